"""Cells of text into dates and times, never guessing between day and month."""

import calendar
import datetime as dt
import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hailchi.arrays import Bools, Floats
from hailchi.errors import InputError
from hailchi.places.zones import OFFSET_H, named_zone
from hailchi.tables.numbers import digits, each_distinct, number, tidy
from hailchi.tables.table import Table

EPOCH = dt.datetime(1970, 1, 1)
EXCEL_EPOCH = dt.datetime(1899, 12, 30)
YEARS = range(1900, 2200)
MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:length]: n for n, name in enumerate(MONTH_NAMES.split(), start=1) for length in (3, 4, 9)}
FILLER = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b|\b(at|of)\b|(?<=\d)(st|nd|rd|th)\b")
CLOCK = re.compile(
    r"(?:^|(?<=[\st,_]))(?P<h>\d\d?)(?::(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m\b))"
    r" ?(?P<half>[ap]\.?m\b\.?)? ?(?P<zone>z|[a-z_/]*[+-]\d\d?:?(?:\d\d)?$|[a-z_/]{2,})?"
)
PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)?(\d\d)?)?(z?)")
# A date, then a time with no colon.
MILITARY = re.compile(r"(\d+[-/.]\w+[-/.]\d+)[ t](\d\d?)(\d\d)(?= ?[a-z]*$)")


@dataclass(frozen=True)
class Stamps:
    """What clocks showed (NaT where a cell has no date), and their offset from UTC (NaN where a cell gives none)."""

    wall: NDArray[np.datetime64]
    offset_s: Floats
    has_clock: Bools


class _Stamp(NamedTuple):
    wall_s: float = math.nan
    offset_s: float = math.nan
    has_clock: bool = False


def stamps(table: Table, cells: pa.Array, title: str, *, usual_order: str | None = None) -> Stamps:
    """`usual_order` is the format's own order of day and month, which holds unless the cells show otherwise."""
    if len(cells) and (quick := _machine_written(cells)):
        return quick
    order = _date_order(table, cells, title, usual_order)
    wall_s, offset_s, has_clock = each_distinct(cells, lambda cell: _stamp(cell, order)).reshape(-1, 3).T
    wall = np.where(np.isnan(wall_s), np.datetime64("NaT", "s"), np.nan_to_num(wall_s).astype(np.int64).view("M8[s]"))
    return Stamps(wall, offset_s, has_clock > 0)


def clock_seconds(cell: str) -> float:
    """A time of day alone, with or without its colon, in seconds. A spreadsheet drops the zeros of 0042.

    >>> clock_seconds("42"), clock_seconds("1510"), clock_seconds("3:10 pm")
    (2520.0, 54600.0, 54600.0)
    """
    cell = re.sub(r"^1(899-12-3[01]|900-01-01) ", "", cell if re.fullmatch(r"\d\d?\.00", cell) else digits(cell))
    if re.fullmatch(r"\d{1,6}", cell):
        cell = ":".join(re.findall("..", cell.zfill(4 if len(cell) < 5 else 6)))
    elif re.fullmatch(r"0[.,]\d{3,}", cell):
        return float(round(number(cell) * 86400))
    clock = CLOCK.fullmatch(cell)
    return _seconds(clock) if clock and not clock["zone"] else math.nan


def parse_day(text: str) -> dt.date | None:
    """One date that reads the same whether day or month comes first."""
    readings = {_stamp(tidy(text), order).wall_s for order in ("mdy", "dmy")}
    days = {(EPOCH + dt.timedelta(seconds=seconds)).date() for seconds in readings if not math.isnan(seconds)}
    return days.pop() if len(days) == 1 else None


def is_date(cell: str) -> bool:
    """A tidied cell that is a date in either order of day and month."""
    return not math.isnan(_stamp(cell, "either").wall_s)


def is_written_date(cell: str) -> bool:
    """One that no count, id or amount could be taken for."""
    return is_date(cell) and math.isnan(number(cell))


def time_of_day_s(cell: str) -> float:
    """0 for a bare date, which programs write as midnight, and NaN for a cell that is no date."""
    return _stamp(cell, "either").wall_s % 86400


def wall_clock(cell: str, order: str | None) -> dt.date | None:
    """A date, or a date and time. None if it reads two ways, or if its zone would be lost."""
    readings = [_stamp(cell, own) for own in ([order] if order else ["mdy", "dmy"])]
    readings = [reading for reading in readings if not math.isnan(reading.wall_s)]
    if len({reading.wall_s for reading in readings}) != 1:
        return None
    moment = EPOCH + dt.timedelta(seconds=readings[0].wall_s)
    if moment.time() == dt.time():
        return moment.date()
    return moment if math.isnan(readings[0].offset_s) else None


def given_day(text: str) -> dt.date:
    if not (day := parse_day(text)):
        raise InputError(f"'{text}' is not a date that reads only one way. Write it as YYYY-MM-DD.")
    return day


def _machine_written(cells: pa.Array) -> Stamps | None:
    """ISO 8601 in UTC and YYYYMMDDhhmmss, in bulk."""
    count = len(cells)
    try:
        if str(cells[0]).endswith("Z") and pc.all(pc.ends_with(cells, "Z")).as_py():
            wall = pc.cast(cells, pa.timestamp("ms", "UTC")).to_numpy().astype("M8[s]")
            known = (wall >= np.datetime64(f"{YEARS.start}")) & (wall < np.datetime64(f"{YEARS.stop}"))
            return Stamps(wall, np.zeros(count), np.ones(count, bool)) if known.all() else None
        packed = pc.cast(cells, pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    if packed.min() < 19 * 10**12 or packed.max() >= 21 * 10**12:
        return None
    day = packed // 10**6
    clock = (packed - day * 10**6).astype(np.uint32)
    days = each_distinct(pa.array(day), lambda cell: _stamp(cell, "mdy").wall_s)
    hours, minutes = clock // 10**4, clock // 100
    minute, second = minutes - hours * 100, clock - minutes * 100
    if np.isnan(days).any() or hours.max() > 23 or max(minute.max(), second.max()) > 59:
        return None
    wall = (days.astype(np.int64) + (hours * 3600 + minute * 60 + second)).view("M8[s]")
    return Stamps(wall, np.full(count, np.nan), np.ones(count, bool))


def _date_order(table: Table, cells: pa.Array, title: str, usual_order: str | None) -> str:
    if order := table.options.date_order or table.settled.get("date_order"):
        return order
    shown: dict[str, str] = {}
    for cell in cells.unique().to_pylist():
        if found := re.search(r"(?<![\d:/.-])(\d\d?)([-/. ])(\d\d?)\2(\d\d|\d{4})(?![\d:])", _respelled(tidy(cell))):
            first, second = int(found[1]), int(found[3])
            if first != second and min(first, second) <= 12 and max(first, second) <= 31:
                shown.setdefault("dmy" if first > 12 else "mdy" if second > 12 else "either", found[0])
    unclear = shown.pop("either", None)
    if len(shown) == 1:
        order = table.settled["date_order"] = next(iter(shown))
        if unclear and order != usual_order:
            table.note(
                f"Dates were read with the {'day' if order == 'dmy' else 'month'} first, as {shown[order]} shows."
            )
        return order
    if unclear and (shown or not usual_order):
        table.ask("date_order", f"Does '{title}' put the month or the day first, as in {unclear}?", "mdy", "dmy")
    return usual_order or "either"


def _respelled(cell: str) -> str:
    """The forms that insurers' systems write: SAS, DB2, and eight digits that end in the year."""
    cell = re.sub(r"^(\d\d?[a-z]{3}\d{2,4}):", r"\1 ", digits(cell))
    cell = re.sub(r"^(\d{4}-\d\d-\d\d)-(\d\d)\.(\d\d)\.(\d\d)", r"\1 \2:\3:\4", cell)
    return re.sub(r"^([0-3]?\d)([0-3]\d)((?:19|20)\d\d)$", r"\1/\2/\3", cell)


def _stamp(cell: str, order: str) -> _Stamp:
    cell = _respelled(cell)
    if packed := PACKED.fullmatch(cell):
        year, month, day, hour, minute, second, zulu = packed.groups("00")
        cell = f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second}{zulu}" if packed[4] else "")
    elif re.fullmatch(r"(\d{9,10}|\d{13})([.,]\d+)?", cell):
        unix = number(cell)
        return _Stamp(unix // 1000 if unix > 1e11 else unix // 1, 0, True)
    elif re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", cell):
        serial = number(cell)
        return _Stamp(round((EXCEL_EPOCH - EPOCH).total_seconds() + serial * 86400), math.nan, not cell.isdigit())

    cell = MILITARY.sub(r"\1 \2:\3", FILLER.sub("", cell))
    clock = CLOCK.search(cell)
    midnight = _midnight(cell.replace(clock[0], " ") if clock else cell, order)
    if not midnight:
        return _Stamp()
    seconds = _seconds(clock) if clock else 0
    offset_s = math.nan
    if clock and clock["zone"] and not math.isnan(seconds):
        if not (zone := named_zone(clock["zone"])):
            return _Stamp()
        offset_s = (zone.utcoffset(midnight + dt.timedelta(seconds=seconds)) or dt.timedelta()).total_seconds()
    return _Stamp((midnight - EPOCH).total_seconds() + seconds, offset_s, bool(clock))


def _seconds(clock: re.Match[str]) -> float:
    hour, minute, second = int(clock["h"]), int(clock["m"] or 0), int(clock["s"] or 0)
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * clock["half"].startswith("p")
    seconds = hour * 3600.0 + minute * 60 + second
    return seconds if minute < 60 and second <= 60 and seconds <= 86400 else math.nan


def _midnight(text: str, order: str) -> dt.datetime | None:
    parts = [part for part in re.findall(r"[0-9]+|[a-z]+", text) if part != "t" and part.upper() not in OFFSET_H]
    if len(parts) != 3:
        return None
    if words := [part for part in parts if part in MONTHS]:
        parts.remove(words[0])
        day, year = parts[::-1] if len(parts[0]) == 4 else parts
        month = str(MONTHS[words[0]])
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        month, day, year = parts
        if order == "dmy" or (order == "either" and day.isdigit() and month.isdigit() and int(month[:9]) > 12):
            month, day = day, month
    if not (year + month + day).isdigit() or len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return None
    full_year = int(year) if len(year) == 4 else 2000 + int(year)
    if len(year) == 2 and full_year > dt.date.today().year + 5:
        full_year -= 100
    if full_year in YEARS and 1 <= int(month) <= 12 and 1 <= int(day) <= calendar.monthrange(full_year, int(month))[1]:
        return dt.datetime(full_year, int(month), int(day))
    return None
