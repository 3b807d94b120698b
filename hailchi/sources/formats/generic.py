"""Any other table of events, with its columns guessed from their names."""

import math
import re
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hailchi.arrays import Floats
from hailchi.events import SOURCE_NAMES
from hailchi.sources.formats.batch import MAX_SIZE_IN, OTHER_WEATHER, SIZE_ZERO, Batch, Format
from hailchi.sources.formats.plain_times import plain_times
from hailchi.tables.columns import POSITION_ROLES, MissingColumns, Roles, guess_columns, named
from hailchi.tables.date_parts import hour_column
from hailchi.tables.numbers import each_distinct, has_value, number, numbers
from hailchi.tables.options import PER_INCH
from hailchi.tables.points import read_points
from hailchi.tables.table import Table, name_key

_WHEN = "(utc|gmt|local|z|x?z|begin|start|event|report(ed)?|obs|observ(ed|ation)|valid|hail|storm)?"
_ZONE = "(utc|gmt|z|zulu|local|iso|[ecmp][sd]?t|(utc|gmt)\\d+)?"
_UNIT = "(in)?(in|inch|inches|mm|cm|millimet(er|re)s|centimet(er|re)s)?"
_PERCENT = "(pct|percent)?"
ROLES: Roles = {
    "time": (
        f"{_WHEN}(date(and)?time|timestamp|time(ofday)?|uhrzeit|zeit|hora|heure){_ZONE}",
        f"(valid|when|t|utc|observed(at)?){_ZONE}",
    ),
    "date": (f"{_WHEN}(date|datum|fecha){_ZONE}", "(begin|start|event)?(day|dy|dd)"),
    "zone": ("timezone|tz",),
    **POSITION_ROLES,
    "weight": (
        # A shapefile cuts names to ten characters.
        f"(sev|severe|severehail)(pro|prob|probability){_PERCENT}|probabilityofseverehail|p(rob)?sev(ere)?|posh|weight",
        f"(hail)?(prob|probability|probabilit){_PERCENT}|pi?|w",
    ),
    "size": (
        f"(max|maximum)?(hail|stone|hailstone)?(size|diameter|diam){_UNIT}",
        f"((max)?hail|mag|magnitude|mesh){_UNIT}|inches",
    ),
    "type": ("(event|report|weather)?type|typetext|event|peril|hazard",),
    "kind": ("kind",),
    "source": ("source",),
    "radar": ("radar|wsrid|nexrad",),
}
UNIT_WORDS = {"mm": r"mm|millimet(?:er|re)s?", "cm": r"cm|centimet(?:er|re)s?", "in": r"in\.?|inch(?:es)?|\"|′′|”"}


class PlainTable(Format):
    title = "a plain table"

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self.columns = guess_columns(table, ROLES, announce=("time", "date", "lon", "lat", "weight", "size"))
        missing = {role: name for role, name in (("lon", "longitude"), ("lat", "latitude")) if role not in self.columns}
        if not {"time", "date"} & set(self.columns):
            missing["time"] = "the time"
        if missing:
            raise MissingColumns(table, self.columns, " or ".join(missing.values()), f"--column {next(iter(missing))}")
        untimed = "time" not in {*self.columns, *table.options.columns}
        if untimed and (hours := hour_column(table, self.columns["date"])) is not None:
            self.columns["time"] = hours
        if "weight" in self.columns and self._weight_may_be_mass():
            title = table.header[self.columns.pop("weight")]
            table.note(
                f"'{title}' was left unused, as it may be the stones' weight (--kind radar makes it a probability)."
            )
        self.guess = named(table, self.columns)

    def _weight_may_be_mass(self) -> bool:
        """A probability would make the rows radar signatures, whose silence can refute a claim."""
        title, options = self.table.header[self.columns["weight"]].lower(), self.table.options
        if not re.match(r"w(eight)?\b", title) or "weight" in options.columns or options.kind == "radar":
            return False
        values = numbers(self.table.first.column(self.columns["weight"]))
        over_one = (values > 1).sum() > ((values > 0) & (values < 1)).sum()
        return "%" not in title and bool(over_one or re.search(r"\b(k?g|grams?|oz|ounces?|lbs?)\b", title))

    def read(self, batch: Batch) -> pd.DataFrame:
        batch.refuse_long_rows()
        if "type" in self.columns:
            batch.set_aside(
                each_distinct(batch.block.column(self.columns["type"]), _is_other_weather, bool), OTHER_WEATHER
            )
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
        size, per_inch = each_distinct(batch.cells(column), _size_and_unit).reshape(-1, 2).T
        # With a chance of hail beside it, a size of 0 only means that none was given.
        batch.set_aside((size == 0) & ((weight == 0) | ("weight" not in self.columns)), SIZE_ZERO)
        if (bare := (size > 0) & np.isnan(per_inch) & batch.kept).any():
            if "size_unit" not in self.table.settled:
                self.table.settled["size_unit"] = self._size_unit(batch.title(column), size[bare])
            per_inch[bare] = PER_INCH[self.table.settled["size_unit"]]
        return batch.sizes(column, np.where(size == 0, 0, size / per_inch))

    def _size_unit(self, title: str, sizes: Floats) -> str:
        if self.table.options.size_unit:
            return self.table.options.size_unit
        if "100" in title:
            return "hundredths"
        for unit, words in UNIT_WORDS.items():
            if re.search(f"({words})$", name_key(title)) or re.search(f"({words})[)\\]]?$", title.lower()):
                return unit
        if sizes.max() <= MAX_SIZE_IN and (sizes % 0.25 == 0).all() and (sizes % 0.5 != 0).any():
            self.table.note(f"'{title}' names no unit. Its quarters show inches (change with --size-unit).")
            return "in"
        question = f"'{title}' names no unit. Is {np.median(sizes):g} in inches, mm, cm or hundredths of an inch?"
        self.table.ask("size_unit", question, *PER_INCH)
        return "in"


def _is_other_weather(cell: str) -> bool:
    return "hail" not in cell and bool(re.search("wind|wnd|tornado|funnel|flood|rain|snow|lightning", cell))


def _size_and_unit(cell: str) -> tuple[float, float]:
    """The number, and how many of its unit make an inch where the cell names one."""
    per_inch = math.nan
    for unit, words in UNIT_WORDS.items():
        if suffixed := re.fullmatch(f"(.*?) ?(?:{words})", cell):
            cell, per_inch = suffixed[1], PER_INCH[unit]
            break
    if mixed := re.fullmatch(r"(?:(\d)[ -]?)?([1357])[/⁄]([248])", cell):
        return float(int(mixed[1] or 0) + Fraction(int(mixed[2]), int(mixed[3]))), PER_INCH["in"]
    return number(cell), per_inch
