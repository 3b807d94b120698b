"""What a MESH grid says at some places."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from hailchi.arrays import Floats, Records, Times
from hailchi.model.parameters import PARAMETERS
from hailchi.sources.grids import CELL_DEG, STAMP_SLACK, MeshGrid

MM_PER_INCH = 25.4
GRID_SLACK = np.timedelta64(STAMP_SLACK, "s")
# In cells, as (north to south, west to east): about 3 and 5 miles to each side.
AROUND, NEAR = (9, 11), (15, 19)
# The margin holds any speck whole, and the filters' reach beyond it.
TILE, MARGIN, KEPT_TILES = 100, 45, 128


@dataclass(frozen=True, eq=False)
class MeshAt(Records):
    """One entry for each place, in mm."""

    # The place's own cell. NaN where the grid has no coverage.
    raw: Floats
    # Without specks: smoothed, and the largest within about 3 miles.
    smoothed: Floats
    largest: Floats
    # The largest within about 5 miles, specks too.
    anything: Floats


class MeshReader:
    """It keeps the latest tiles that it has worked out."""

    def __init__(self) -> None:
        self._layers = lru_cache(KEPT_TILES)(_layers)

    def at(self, grid: MeshGrid, lon: Floats, lat: Floats) -> MeshAt:
        found, (row, column) = np.zeros((4, len(lon))), grid.row_and_column(lon, lat)
        tile = row // TILE * 2**20 + column // TILE
        for places in (np.flatnonzero(tile == own) for own in np.unique(tile)):
            top, left = row[places[0]] // TILE * TILE - 1, column[places[0]] // TILE * TILE - 1
            if (layers := self._layers(grid, top, left)) is not None:
                found[:, places] = layers[:, row[places] - top, column[places] - left]
                # Between the cells' centres, so that a place gets what the map's contours show.
                exact = (grid.north - lat[places]) / CELL_DEG - top, (lon[places] - grid.west) / CELL_DEG - left
                found[1, places] = scipy.ndimage.map_coordinates(layers[1], exact, order=1)
        found[0, ~grid.sees(lon, lat)] = np.nan
        return MeshAt(*found)


def _layers(grid: MeshGrid, top: int, left: int) -> Floats | None:
    """Those of `MeshAt`, for a tile and one cell around it. None where there is no hail."""
    if (raw := grid.window(top - MARGIN, left - MARGIN, TILE + 2 + 2 * MARGIN)) is None:
        return None
    raw = raw.clip(max=PARAMETERS.most_mesh_mm)
    patch = scipy.ndimage.label(raw, np.ones((3, 3)))[0]
    storms = raw * (np.bincount(patch.ravel()) >= PARAMETERS.speck_cells)[patch]
    layers = (
        raw,
        scipy.ndimage.gaussian_filter(storms, PARAMETERS.mesh_smoothing, truncate=3),
        scipy.ndimage.maximum_filter(storms, AROUND),
        scipy.ndimage.maximum_filter(raw, NEAR),
    )
    return np.array([layer[MARGIN:-MARGIN, MARGIN:-MARGIN] for layer in layers])


def span_of(grid: MeshGrid) -> Times:
    return np.array([grid.start, grid.end], "M8[s]")
