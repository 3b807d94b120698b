"""Rows as CSV, JSON, GeoJSON or text. A user's cell never becomes a formula."""

import json
import math
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from hailchi.tables.block import OUTLINE

EVENT_COLUMNS = ["time_utc", "lon", "lat", "weight", "size_in", "kind", "source", "radar"]
# What a spreadsheet would run, unless it is just a number.
FORMULA = r"^\s*[=+\-@＝＋－＠]|^[\t\r]"
NUMBER = r"^\s*[-+][$€£]?[\d.,]*(?:[eE][-+]?\d+)?\s*$"
NEEDS_QUOTES = r'[,"\r\n]'
CSV_ROWS_AT_ONCE = 10_000
CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def _plain(rows: pd.DataFrame) -> pd.DataFrame:
    """Times as ISO 8601, categories and dates as text, and numbers without noise in their last digits."""
    columns = {}
    for name, column in rows.items():
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            column = (
                pd.Series(np.datetime_as_string(column.dt.tz_localize(None).to_numpy("M8[s]")), rows.index).where(
                    column.notna()
                )
                + "Z"
            )
        elif column.dtype.kind == "f":
            column = column.where(column.abs() < 1e-4, column.round(7)).replace([np.inf, -np.inf], np.nan)
        columns[name] = column if column.dtype.kind in "fiub" else column.astype("str")
    return pd.DataFrame(columns)


def _csv_cells(column: pd.Series) -> pa.Array:
    cells = pc.cast(pa.array(column), pa.large_string()).fill_null("")
    if column.dtype != "str":
        return cells
    # Most columns need neither change, which one search shows.
    if not pc.any(pc.match_substring_regex(cells, rf"{FORMULA}|{NEEDS_QUOTES}")).as_py():
        return cells
    risky = pc.and_not(pc.match_substring_regex(cells, FORMULA), pc.match_substring_regex(cells, NUMBER))
    cells = pc.if_else(risky, _joined("'", cells), cells)
    quoted = _joined('"', pc.replace_substring(cells, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(cells, NEEDS_QUOTES), quoted, cells)


def _joined(*parts: pa.Array | str, between: str = "") -> pa.Array:
    texts = (pa.scalar(part, pa.large_string()) if isinstance(part, str) else part for part in (*parts, between))
    return pc.binary_join_element_wise(*texts)


def to_csv(rows: pd.DataFrame, *, header: bool = True) -> bytes:
    """Text that starts like a formula gets an apostrophe before it.

    Joined here, as pandas' writer is slow on a million rows and Arrow's puts quotes around all text.
    """
    names = ",".join(_csv_cells(pd.Series(rows.columns, dtype="str")).to_pylist())

    def piece(first: int) -> bytes:
        columns = _plain(rows.iloc[first : first + CSV_ROWS_AT_ONCE]).items()
        lines = _joined(*(_csv_cells(column) for _, column in columns), between=",").to_pylist()
        return "\n".join([*lines, ""]).encode()

    with ThreadPoolExecutor(2) as pool:
        return b"".join([f"{names}\n".encode() * header, *pool.map(piece, range(0, len(rows), CSV_ROWS_AT_ONCE))])


def to_spreadsheet_csv(rows: pd.DataFrame) -> bytes:
    """With the byte-order mark that Excel needs to see UTF-8."""
    return "\ufeff".encode() + to_csv(rows)


def records(rows: pd.DataFrame) -> list[dict[str, object]]:
    plain = _plain(rows)
    return plain.astype(object).where(plain.notna(), None).to_dict("records")


def to_json(rows: pd.DataFrame) -> bytes:
    return json.dumps(records(rows), ensure_ascii=False, indent=1).encode() + b"\n"


def to_geojson(rows: pd.DataFrame, places: pd.DataFrame) -> bytes:
    """`places` has each row's lon and lat, and may have its outline. A row with no position stays, with no geometry."""
    positions = zip(places["lon"].tolist(), places["lat"].tolist(), strict=True)
    points = [None if math.isnan(x) else {"type": "Point", "coordinates": [x, y]} for x, y in positions]
    if "outline" in places and len(outlined := np.flatnonzero(places["outline"].notna())):
        for row, shape in zip(outlined, shapely.orient_polygons(places["outline"].to_numpy()[outlined]), strict=True):
            points[row] = shape.__geo_interface__
        rows = rows.drop(columns=OUTLINE, errors="ignore")
    features = [
        {"type": "Feature", "geometry": point, "properties": properties}
        for point, properties in zip(points, records(rows), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode() + b"\n"


def to_text(rows: pd.DataFrame) -> bytes:
    """Aligned columns for a terminal, which control characters in a cell could otherwise command."""
    columns = []
    for name, column in _plain(rows).items():
        values = (f"{value:.7g}" if isinstance(value, float) else str(value) for value in column.dropna().tolist())
        cells = pd.Series(list(values), column.dropna().index, object).reindex(column.index, fill_value="")
        shown = [CONTROL.sub(" ", cell) for cell in (str(name), *cells)]
        width = max(map(len, shown))
        columns.append([cell.ljust(width) if column.dtype == "str" else cell.rjust(width) for cell in shown])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True)).encode()
