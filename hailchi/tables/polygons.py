"""A column of polygons, as well-known text, into valid shapes in degrees."""

from typing import NamedTuple

import numpy as np
import shapely

from hailchi.arrays import Shapes, Texts
from hailchi.geo import spans_km
from hailchi.tables.block import Block
from hailchi.tables.numbers import texts
from hailchi.tables.points import PROJECTED_FROM, unprojected
from hailchi.tables.table import Table

# A larger shape is a region, or has a stray corner.
WIDEST_KM = 100
REPAIRED = "its outline crossed or overlapped itself and was repaired, so check its acres"


class Polygons(NamedTuple):
    # None where a row has no usable polygon.
    shapes: Shapes
    # Why a row's polygon was changed or left unused.
    remarks: Texts


def read_polygons(table: Table, block: Block, column: int) -> Polygons:
    cells = texts(block.column(column)).str.replace(r"(?i)^srid=\d+; ?", "", regex=True)
    given = ((cells != "") & ~cells.str.lower().str.startswith("point")).to_numpy()
    shapes = shapely.force_2d(shapely.from_wkt(np.where(given, cells, None), on_invalid="fix"))
    size = np.abs(shapely.bounds(shapes)).max(axis=1)
    if (size >= PROJECTED_FROM).sum() > (size < PROJECTED_FROM).sum():
        shapes = shapely.transform(shapes, lambda x, y: unprojected(table, x, y), interleaved=False)
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    astray = np.isin(np.arange(len(shapes)), owner[~(np.abs(points) <= [180, 90]).all(axis=1)])
    unreadable = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    shapes[astray | unreadable] = None

    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.union_all(parts[shapely.area(parts) > 0])
    checks = {
        "its outline cannot be read, so export it again": unreadable,
        "its outline has corners that are not on the globe": astray,
        "its outline encloses no ground": ~(shapely.area(shapes) > 0),
        f"its outline is over {WIDEST_KM} km across, so split it or mend its corners": spans_km(shapes) > WIDEST_KM,
    }
    remarks = np.where(given, np.select(list(checks.values()), list(checks), ""), "").astype(object)
    shapes[remarks != ""] = None
    table.note_lines("Some outlines could not be used, and their rows say why", block.lines[remarks != ""])
    repaired = broken & (remarks == "")
    remarks[repaired] = REPAIRED
    table.note_lines("Outlines that crossed or overlapped themselves were repaired", block.lines[repaired])
    return Polygons(shapes, remarks)
