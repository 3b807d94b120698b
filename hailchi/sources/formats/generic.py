"""Any other table of events, with its columns guessed."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hailchi.arrays import Floats
from hailchi.events import SOURCE_NAMES
from hailchi.sources.formats.batch import OTHER_WEATHER, SIZE_ZERO, Batch, Format
from hailchi.sources.formats.plain_columns import measures_hail, plain_columns
from hailchi.sources.formats.plain_times import plain_times
from hailchi.sources.formats.sizes import per_inch_of, size_and_unit, unit_of_column
from hailchi.sources.formats.weather import check_is_hail, other_measures, says_hail
from hailchi.tables.columns import named
from hailchi.tables.numbers import each_distinct, has_value
from hailchi.tables.options import PER_INCH
from hailchi.tables.points import read_points
from hailchi.tables.table import Table


class PlainTable(Format):
    title = "a plain table"

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self.columns = plain_columns(table)
        self._measures_hail = measures_hail(table, self.columns)
        self.warning = check_is_hail(table, self.columns, has_measure=self._measures_hail)
        self.guess = named(table, self.columns)

    def _keep_hail(self, batch: Batch) -> None:
        """A row is hail by its type or, where it has none, by a size or a probability."""
        untyped = np.ones(len(batch.block), bool)
        if "type" in self.columns:
            kinds = batch.block.column(self.columns["type"])
            untyped = ~batch.block.filled(self.columns["type"])
            batch.set_aside(~each_distinct(kinds, says_hail, bool) & ~untyped, OTHER_WEATHER)
        elif not (self._measures_hail and other_measures(self.table, self.columns)):
            return
        for role in ("size", "weight"):
            if role in self.columns and self._measures_hail:
                untyped &= ~has_value(batch.block.column(self.columns[role]))
        batch.set_aside(untyped, OTHER_WEATHER)

    def read(self, batch: Batch) -> pd.DataFrame:
        batch.refuse_long_rows()
        self._keep_hail(batch)
        batch.need(max(self.columns["lon"], self.columns["lat"]))
        lon, lat = read_points(self.table, batch.block, self.columns["lon"], self.columns["lat"])
        weight = self._weights(batch)
        return batch.events(
            time_utc=plain_times(batch, self.columns, lon, lat),
            lon=lon,
            lat=lat,
            weight=weight,
            size_in=self._sizes(batch, weight) if "size" in self.columns else np.nan,
            kind=self._kinds(batch),
            source=self._known_words(batch, "source", list(SOURCE_NAMES), "table"),
            radar=batch.radar_names(self.columns["radar"]) if "radar" in self.columns else "",
        )

    def _known_words(self, batch: Batch, role: str, words: list[str], otherwise: str) -> str | NDArray[np.object_]:
        if role not in self.columns:
            return otherwise
        cells = batch.block.column(self.columns[role])
        return each_distinct(
            cells, lambda cell: next((word for word in words if word in cell.split()), otherwise), object
        )

    def _kinds(self, batch: Batch) -> str | NDArray[np.object_]:
        kinds = self._known_words(batch, "kind", ["radar", "report"], "")
        if np.all(kinds != ""):
            return kinds
        # Reports are the cautious reading: they never make a claim unsupported.
        assumed = self.table.options.kind or ("radar" if "weight" in self.columns else "report")
        if not self.table.options.kind:
            self.table.note(
                "It has a probability, so its rows count as radar signatures (change with --kind)."
                if assumed == "radar"
                else "It has no probability, so its rows count as ground reports (change with --kind)."
            )
        return assumed if isinstance(kinds, str) else np.where(kinds == "", assumed, kinds)

    def _weights(self, batch: Batch) -> Floats | float:
        if "weight" not in self.columns:
            self.table.note("With no probability, every event has the weight 1.")
            return 1.0
        column = self.columns["weight"]
        cells, values, title = batch.cells(column), batch.numbers(column), batch.title(column)
        if "weight_scale" not in self.table.settled:
            marked = re.search("%|pct|percent", (title + "".join(cells[:200].to_pylist())).lower())
            percent = marked or (values > 1).sum() > ((values > 0) & (values < 1)).sum()
            self.table.settled["weight_scale"] = "100" if percent else "1"
            if percent:
                self.table.note(f"'{title}' was read as percent.")
        values = (values / int(self.table.settled["weight_scale"])).round(10)
        empty = np.flatnonzero(np.isnan(values) & batch.kept)
        empty = empty[~has_value(cells.take(empty))]
        self.table.note_lines("Events with no probability have the weight 1", batch.block.lines[empty])
        values[empty] = 1
        return values

    def _sizes(self, batch: Batch, weight: Floats | float) -> Floats:
        column = self.columns["size"]
        size, per_inch = each_distinct(batch.cells(column), size_and_unit).reshape(-1, 2).T
        if "unit" in self.columns:
            per_inch = np.where(
                np.isnan(per_inch), each_distinct(batch.cells(self.columns["unit"]), per_inch_of), per_inch
            )
            if "type" not in self.columns:
                batch.set_aside(np.isinf(per_inch), OTHER_WEATHER)
            size[np.isinf(per_inch)] = np.nan
        # With a chance of hail beside it, a size of 0 only means that none was given.
        batch.set_aside((size == 0) & ((weight == 0) | ("weight" not in self.columns)), SIZE_ZERO)
        if (bare := (size > 0) & np.isnan(per_inch) & batch.kept).any():
            if "size_unit" not in self.table.settled:
                self.table.settled["size_unit"] = unit_of_column(self.table, batch.title(column), size[bare])
            per_inch[bare] = PER_INCH[self.table.settled["size_unit"]]
        return batch.sizes(column, np.where(size == 0, 0, size / per_inch))
