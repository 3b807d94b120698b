"""The archive's Parquet files. Rows are sorted by place, so one place is in a few row groups and the rest go unread."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hailchi.events import KINDS, SOURCES, utc_times
from hailchi.geo import Box

ROW_GROUP_ROWS = 16_384
BAND_DEG = 4
WORDS = ["kind", "source", "radar"]


def write_part(path: Path, events: pd.DataFrame) -> None:
    """On the disk when it returns."""
    band = ((events["lat"].to_numpy() + 90) / BAND_DEG).astype(np.uint16)
    order = np.argsort(band * 720 + ((events["lon"].to_numpy() + 180) * 2).astype(np.uint16), kind="stable")
    columns = {"time_utc": pa.array(utc_times(events)[order].astype("M8[ms]"), pa.timestamp("ms", "UTC"))}
    columns |= {name: events[name].to_numpy()[order] for name in ("lon", "lat", "weight", "size_in")}
    for name in WORDS:
        codes, words = events[name].cat.codes.to_numpy(np.int32), events[name].cat.categories.tolist()
        columns[name] = pa.DictionaryArray.from_arrays(codes[order], pa.array(words, pa.string()), safe=False)
    table = pa.table(columns | {"repeat": events["repeat"].to_numpy()[order]})
    schema = pa.schema([field.with_nullable(False) for field in table.schema])
    with pa.OSFile(str(path), "wb") as file:
        options = {"use_dictionary": WORDS, "write_statistics": ["lon", "lat"], "write_page_checksum": True}
        pq.write_table(table.cast(schema), file, ROW_GROUP_ROWS, **options)
        os.fsync(file.fileno())


def read_part(path: Path, boxes: Sequence[Box] | None = None) -> pa.Table:
    with pq.ParquetFile(path, page_checksum_verification=True) as part:
        if boxes is None:
            return part.read()
        lon_at, lat_at = part.schema.names.index("lon"), part.schema.names.index("lat")
        wanted = []
        for number in range(part.num_row_groups):
            lon, lat = (part.metadata.row_group(number).column(at).statistics for at in (lon_at, lat_at))
            if any(map(Box(lon.min, lat.min, lon.max, lat.max).meets, boxes)):
                wanted.append(number)
        table = part.read_row_groups(wanted, use_threads=False)
    lon, lat = table["lon"].to_numpy(), table["lat"].to_numpy()
    return table.filter(np.any([box.holds(lon, lat) for box in boxes], axis=0))


def as_events(table: pa.Table) -> pd.DataFrame:
    events = table.to_pandas().astype({"time_utc": "datetime64[s, UTC]"})
    for name, dtype in (("kind", KINDS), ("source", SOURCES)):
        events[name] = events[name].cat.set_categories(dtype.categories)
    return events
