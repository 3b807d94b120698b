"""The Iowa Environmental Mesonet's radar cells and local storm reports."""

from collections.abc import Sequence

import pandas as pd

from hailchi.events import REPORT_WEIGHT
from hailchi.sources.formats.batch import CELL_WITHOUT_HAIL, OTHER_WEATHER, Batch, Format
from hailchi.tables.block import Block

NO_RESULTS = "ERROR: no results found for your query"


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
        batch.set_aside(~batch.says("typetext", "hail", "marine hail"), OTHER_WEATHER)
        # VALID2 repeats the time in a form that a spreadsheet does not round.
        rounded = "valid2" in keys and "e+" in "".join(batch.cells("valid")[:1].to_pylist()).lower()
        return batch.events(
            time_utc=batch.times("valid2" if rounded else "valid"),
            lon=batch.degrees("lon"),
            lat=batch.degrees("lat"),
            weight=REPORT_WEIGHT,
            size_in=batch.sizes("mag"),
            kind="report",
            source="iem-reports",
        )
