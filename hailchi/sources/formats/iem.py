"""The Iowa Environmental Mesonet's radar cells and local storm reports."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hailchi.events import REPORT_WEIGHT
from hailchi.sources.formats.batch import CELL_WITHOUT_HAIL, OTHER_WEATHER, Batch, Format
from hailchi.sources.wind import Wind
from hailchi.tables.block import Block
from hailchi.tables.numbers import each_distinct

NO_RESULTS = "ERROR: no results found for your query"
# Each kind of report by its codes and by its names.
GUSTS = ("g", "n", "tstm wnd gst", "non-tstm wnd gst")
WIND_DAMAGE = ("d", "o", "tstm wnd dmg", "non-tstm wnd dmg")


def header_for(row: Sequence[str]) -> list[str] | None:
    return list(Cells.needs) if row[0].strip() == NO_RESULTS else None


class Cells(Format):
    title = "IEM radar cells"
    needs = ("valid", "posh", "poh", "maxsize", "lat", "lon")

    def data_rows(self, block: Block) -> Block:
        return block.where(~pd.RangeIndex(len(block)).isin(block.rows_starting_with(NO_RESULTS)))

    def read(self, batch: Batch) -> pd.DataFrame:
        batch.refuse_long_rows()
        severe, size_in = batch.numbers("posh"), batch.numbers("maxsize")
        batch.set_aside((severe <= 0) & (batch.numbers("poh") <= 0) & (size_in <= 0), CELL_WITHOUT_HAIL)
        return batch.events(
            time_utc=batch.times("valid"),
            lon=batch.degrees("lon"),
            lat=batch.degrees("lat"),
            weight=severe / 100,
            size_in=batch.sizes("maxsize", size_in),
            kind="radar",
            source="iem-cells",
            radar=batch.radar_names("nexrad"),
        )


class Reports(Format):
    title = "IEM ground reports"
    needs = ("valid", "lat", "lon", "mag", "typetext")

    def read(self, batch: Batch) -> pd.DataFrame:
        # Nothing is quoted, so a comma in a town's name adds a field. All that is read here comes before it.
        keys = self.table.keys
        if "city" not in keys or max(map(keys.index, self.needs)) > keys.index("city"):
            batch.refuse_long_rows()
        is_gust, is_damage = (
            batch.says("typecode" if "typecode" in keys else "typetext", *names) & self.takes_wind
            for names in (GUSTS, WIND_DAMAGE)
        )
        batch.set_aside(~(batch.says("typetext", "hail", "marine hail") | is_gust | is_damage), OTHER_WEATHER)
        # VALID2 repeats the time in a form that a spreadsheet does not round.
        rounded = "valid2" in keys and "e+" in "".join(batch.cells("valid")[:1].to_pylist()).lower()
        times, lon, lat = batch.times("valid2" if rounded else "valid"), batch.degrees("lon"), batch.degrees("lat")
        if (is_gust | is_damage).any():
            gust_mph = np.where(is_gust, batch.numbers("mag"), np.nan)
            batch.set_aside(is_gust & ~(gust_mph > 0), OTHER_WEATHER)
            measured = np.zeros(len(times), bool)
            if "qualifier" in keys:
                measured = each_distinct(batch.block.column(keys.index("qualifier")), lambda cell: cell == "m", bool)
            source = np.full(len(times), "iem-reports", object)
            batch.take_wind(is_gust | is_damage, Wind(times, lon, lat, gust_mph, measured, source))
        return batch.events(
            time_utc=times,
            lon=lon,
            lat=lat,
            weight=REPORT_WEIGHT,
            size_in=batch.sizes("mag"),
            kind="report",
            source="iem-reports",
        )
