"""Parquet and GIS layers into rows of text. Points become two columns of WGS84 degrees, and polygons one of WKT."""

import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pyproj
import shapely

from hailchi.errors import InputError, OpenQuestions, Question
from hailchi.tables.block import OUTLINE, Block, check_width
from hailchi.tables.containers import Member
from hailchi.tables.crs import crs_question, named_crs
from hailchi.tables.options import ReadOptions
from hailchi.tables.tangles import MOST_NESTING, is_nested_too_deep

Note = Callable[[str], None]
BATCH_ROWS = 200_000
# A name that no column of a file has.
GEOMETRY = "\0geometry"


def parquet_blocks(member: Member, options: ReadOptions, note: Note) -> Iterator[Block]:
    content = member.whole()
    try:
        parquet = pq.ParquetFile(content)
        if b"geo" in (parquet.schema_arrow.metadata or {}):
            import geopandas

            binary = list(json.loads(parquet.schema_arrow.metadata[b"geo"])["columns"])
            for column in parquet.read(binary).columns:
                if any(isinstance(cell, bytes) and is_nested_too_deep(cell) for cell in column.to_pylist()):
                    raise InputError(f"{member.name} has a shape that is broken or nested too deep. Export it again.")
            yield from layer_blocks(member.name, geopandas.read_parquet(content), options, note)
        else:
            yield from _arrow_blocks(member.name, parquet.schema_arrow.names, parquet.iter_batches(BATCH_ROWS))
    except InputError:
        raise
    except (
        pa.ArrowException,
        OSError,
        ValueError,
        KeyError,
        shapely.errors.ShapelyError,
        pyproj.exceptions.CRSError,
    ) as error:
        raise InputError(f"{member.name} is not a readable Parquet file. Export it again.") from error


def feature_blocks(
    name: str, rows: list[dict[str, Any]], shapes: list[Any], crs: str | None, options: ReadOptions, note: Note
) -> Iterator[Block]:
    """`shapes` are GeoJSON geometries or None. Their formats define them as WGS84, unless they name a system."""
    import geopandas

    layer = geopandas.GeoDataFrame(pd.DataFrame(rows, range(len(rows)), dtype=object))
    try:
        layer = layer.set_geometry(geopandas.GeoSeries(list(map(_shape, shapes)), crs=crs).rename(GEOMETRY))
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{name} names a coordinate system that is unknown. Export it again, in WGS84.") from error
    if not crs and not options.crs and _fits_degrees(layer):
        layer = layer.set_crs(4326)
    return layer_blocks(name, layer, options, note)


def _shape(geometry: Any) -> shapely.Geometry | None:
    """A shape that cannot be built costs only its own row. It is left empty, so that it can be named."""
    try:
        if geometry and _nesting(geometry) > MOST_NESTING:
            return shapely.Polygon()
        return shapely.geometry.shape(geometry) if geometry else None
    except (shapely.errors.ShapelyError, ArithmeticError, ValueError, LookupError, TypeError, AttributeError):
        return None if geometry.get("type") == "Point" else shapely.Polygon()
    except RecursionError:
        return shapely.Polygon()


def _nesting(geometry: dict[str, Any]) -> int:
    return 1 + max(map(_nesting, geometry.get("geometries", ())), default=0)


def gis_blocks(
    member: Member, options: ReadOptions, note: Note, header_score: Callable[[Sequence[str]], int], likes_polygons: bool
) -> Iterator[Block]:
    import pyogrio

    content = member.whole().getvalue()

    def score(name: str) -> int:
        return header_score(pyogrio.read_info(content, layer=name)["fields"].tolist())

    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL remarks that a file in memory has no extension.
            layers = pyogrio.list_layers(content)
            names = [name for name, _ in layers]
            if len(names) > 1 and options.sheet not in names:
                liked = [name for name, shape in layers if ("Polygon" if likes_polygons else "Point") in (shape or "")]
                liked = liked or [name for name, shape in layers if "Point" in (shape or "")]
                # Polygons may only be a backdrop to a layer that has more of the columns sought.
                if liked and (not likes_polygons or max(map(score, liked)) >= max(map(score, names))):
                    names = liked
            if len(names) > 1 and options.sheet not in names:
                raise OpenQuestions(member.name, [Question("sheet", "Which layer holds the table?", tuple(names))])
            chosen = options.sheet if options.sheet in names else names[0]
            if not options.sheet and (others := [name for name, _ in layers if name != chosen]):
                note(f"Its layer '{chosen}' was read, and not {', '.join(map(repr, others))} (change with --sheet).")
            layer = pyogrio.read_dataframe(content, layer=chosen, datetime_as_string=True, on_invalid="fix")
    except InputError:
        raise
    except Exception as error:  # On a damaged file, pyogrio fails with errors of any kind.
        needs = ", with its .shx and .dbf" * (member.form == "shapefile")
        raise InputError(f"{member.name} is not a readable {member.form}. Export it again{needs}.") from error
    return layer_blocks(member.name, layer, options, note)


def _fits_degrees(layer: Any) -> bool:
    return not (layer.bounds.abs() > 360).any(axis=None)


def layer_blocks(name: str, layer: Any, options: ReadOptions, note: Note) -> Iterator[Block]:
    columns = {str(title): _as_arrow(column) for title, column in layer.items() if column.dtype.name != "geometry"}
    if hasattr(layer, "crs"):
        if layer.crs is None or not (layer.crs.is_geographic or layer.crs.is_projected):
            if not options.crs:
                if not _fits_degrees(layer):
                    raise OpenQuestions(name, [crs_question(*layer.bounds[["minx", "miny"]].median())])
                note("It names no coordinate system, so its points were taken as WGS84 degrees.")
            layer = layer.set_crs(named_crs(options.crs or "EPSG:4326"), allow_override=True)
        shapes = layer.geometry.to_crs(4326).force_2d()
        bounds = shapes.bounds.round(7)
        is_point = (bounds["minx"] == bounds["maxx"]) & (bounds["miny"] == bounds["maxy"])
        if is_point.any():
            columns["point lon"], columns["point lat"] = (pa.array(bounds[c].where(is_point)) for c in ("minx", "miny"))
        # Paths and broken shapes too, so that each can be used or named.
        is_outline = ~is_point & ~shapely.is_missing(shapes) & ~(shapes.is_empty & (shapes.geom_type == "Point"))
        if is_outline.any():
            outlines = shapely.to_wkt(np.where(is_outline, shapes, None), rounding_precision=7)
            columns[OUTLINE] = pa.array(outlines, pa.string())
    return _arrow_blocks(name, list(columns), iter(pa.table(columns).combine_chunks().to_batches(BATCH_ROWS)))


def _as_arrow(column: pd.Series) -> pa.Array:
    return pa.array(column.map(str, na_action="ignore") if column.dtype == object else column, from_pandas=True)


def _arrow_blocks(name: str, header: list[str], batches: Iterator[pa.RecordBatch]) -> Iterator[Block]:
    """Rows are numbered as in a spreadsheet, the header being row 1."""
    check_width(name, len(header))
    yield Block.of_rows(name, [(1, header)])
    line = 2
    for batch in batches:
        columns = [_as_text(column).fill_null("") for column in batch.columns]
        yield Block(columns, np.arange(line, line + len(batch)), np.full(len(batch), len(header)))
        line += len(batch)


def _as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(column.type):
        text = column.cast(pa.timestamp("s"), safe=False).cast(pa.string())
        return pc.binary_join_element_wise(text, "Z", "") if column.type.tz else text
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        return pa.array([None if value is None else str(value) for value in column.to_pylist()], pa.string())
