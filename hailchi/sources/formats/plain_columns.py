"""Which column of a plain table of events plays which role."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from hailchi.errors import InputError
from hailchi.sources.formats.plain_times import is_clock_alone
from hailchi.sources.formats.sizes import per_inch_of, size_and_unit, size_by_name
from hailchi.sources.formats.weather import TYPE_ROLE, rows_of_hail, type_column
from hailchi.tables.columns import (
    POSITION_ROLES,
    MissingColumns,
    Role,
    Roles,
    chosen_by_user,
    guess_columns,
    has_word,
    most,
    note_unused,
    only_column,
)
from hailchi.tables.date_parts import has_clocks, hour_column
from hailchi.tables.dates import is_date, is_written_date, time_of_day_s
from hailchi.tables.numbers import number, numbers
from hailchi.tables.points import outline_column
from hailchi.tables.table import Table, name_words
from hailchi.tables.zone_columns import HAS_ZONE, ZONE_ROLE, without_false_zone, zone_in

_WHEN = "(utc|gmt|local|z|x?z|begin|start|event|report(ed)?|obs|observ(ed|ation)|valid|hail|storm)?"
_ZONE = "(utc|gmt|z|zulu|local|iso|[ecmp][sd]?t|(utc|gmt)\\d+)?"
_UNIT = "(in)?(in|inch|inches|mm|cm|millimet(er|re)s|centimet(er|re)s)?"
_PERCENT = "(pct|percent)?"
_OTHER_TIMES = (
    r"entry|entered|creat\w*|updat\w*|modif\w*|edit\w*|receiv\w*|submi\w*|issu\w*|upload\w*|process\w*|publi\w*|"
    r"insert\w*|load\w*|export\w*|end\w*|expir\w*|duration|lead|elapsed|offset|accuracy|error|^time zone"
)
OTHER_UNITS = ("mph", "kt", "kts", "knots", "km/h", "m/s", "f", "c", "acre", "acres", "ft", "mile")
_SIZE = r"\w*size|diam\w*"
_EXTENT = r"max(imum)?|largest|biggest|avg|average|mean|median|typical|common|min(imum)?|smallest"
_OTHER_SIZES = (
    r"min\w*|smallest|file|sample|cell|grid|pixel|area|lot|fire|icon|font|marker|crowd|pad|units?|accuracy|id|code|"
    r"wind|rain\w*|snow\w*|tornado|count|days?|depth|duration|prob\w*|chance|damage|cost|time|date|number|num"
)


def _utc_first(name: str, cells: list[str]) -> int:
    """A local clock may be an office's and not the place's, and once a year it shows an hour twice."""
    return int(not (zone_in(name) == "UTC" or most(cells, lambda cell: re.search(HAS_ZONE, cell))))


ROLES: Roles = {
    "time": Role(
        "time",
        (
            f"{_WHEN}(date(and)?time|timestamp|time(ofday)?|uhrzeit|zeit|hora|heure){_ZONE}",
            f"(valid|when|t|utc|observed(at)?){_ZONE}",
        ),
        (r"\w*time|\w*timestamp", "valid|utc|gmt|observed|occurred|dttm"),
        _OTHER_TIMES,
        lambda cell: time_of_day_s(cell) > 0 or is_clock_alone(cell, True),
        _utc_first,
    ),
    "date": Role(
        "date",
        (f"{_WHEN}(date|datum|fecha){_ZONE}", "(begin|start|event|z)?(day|dy|dd)"),
        (r"\w*date|dt",),
        _OTHER_TIMES,
        is_date,
        _utc_first,
    ),
    "zone": ZONE_ROLE,
    **POSITION_ROLES,
    "weight": Role(
        "probability",
        (
            # A shapefile cuts names to ten characters.
            f"(sev|severe|severehail)(pro|prob|probability){_PERCENT}|probabilityofseverehail|p(rob)?sev(ere)?|posh|weight",
            f"(hail)?(prob|probability|probabilit){_PERCENT}|pi?|w",
        ),
        (r"posh", r"(prob\w*|chance) (\w+ )*hail|hail (\w+ )*(prob\w*|chance)"),
        holds=lambda cell: 0 <= number(cell) <= 100,
    ),
    "size": Role(
        "size",
        (
            f"(max|maximum|largest)?(hail|stone|hailstone)?(size|diameter|diam){_UNIT}",
            f"((max)?hail|mag|magf|magnitude|mesh){_UNIT}|inches",
        ),
        (
            rf"(max\w*|largest|biggest) (\w+ )*({_SIZE})|({_SIZE}) (\w+ )*max\w*",
            _SIZE,
            r"mesh|mag|magnitude|hail (\w+ )*(in|inch\w*|mm|cm)",
        ),
        _OTHER_SIZES,
        lambda cell: size_and_unit(cell)[0] >= 0,
    ),
    "unit": Role(
        "unit of size",
        (),
        (r"\w*units?|uom",),
        holds=lambda cell: math.isfinite(per_inch_of(cell)) or cell in OTHER_UNITS,
    ),
    "type": TYPE_ROLE,
    "kind": Role("kind", ("kind",)),
    "source": Role("source", ("source",)),
    "radar": Role("radar", ("radar|wsrid|nexrad",)),
}


def plain_columns(table: Table) -> dict[str, int]:
    given, settled = table.options.columns, chosen_by_user(table, ROLES)
    if "type" not in given and (at := type_column(table)) is not None and at not in settled.values():
        settled["type"] = at
    hail_rows = None
    if "type" in settled:
        hail_rows = rows_of_hail(table.header[settled["type"]], table.first.column(settled["type"]))
    hail_rows = hail_rows if hail_rows is not None and hail_rows.any() else None
    columns = guess_columns(table, ROLES, settled, hail_rows)
    if _clock_and_date_disagree(table, columns):
        local_first = {
            role: replace(ROLES[role], preference=lambda name, cells: -_utc_first(name, cells))
            for role in ("time", "date")
        }
        columns = guess_columns(table, {**ROLES, **local_first}, settled, hail_rows)
    if "type" not in settled:
        columns.pop("type", None)
    columns = without_false_zone(table, columns)
    _settle_times(table, columns)
    if "size" in columns and "size" not in given:
        # Beside size_mm, a bare size may be the code of a class.
        key = table.keys[columns["size"]]
        twins = [at for at, own in enumerate(table.keys) if own != key and re.fullmatch(re.escape(key) + _UNIT, own)]
        columns["size"] = next((at for at in twins if most(table.sample(at), ROLES["size"].holds)), columns["size"])
    if "size" not in {*columns, *given}:
        # '2.5 in' alone may be rain, so it takes a type beside it.
        test = (lambda cell: size_and_unit(cell)[1] > 0) if "type" in columns else size_by_name
        if (at := only_column(table, ROLES["size"], test, columns, hail_rows)) is not None:
            columns["size"] = at
    _check_needed(table, columns)
    if "weight" in columns and _weight_may_be_mass(table, columns["weight"]):
        title = table.header[columns.pop("weight")]
        table.note(f"'{title}' was left unused, as it may be the stones' weight (--kind radar makes it a probability).")
    others = {f"size {at}": at for at in other_sizes(table, columns)}
    note_unused(table, ROLES, columns | others, ["time" if "time" in columns else "date", "lon", "lat", "size"])
    if "size" not in {*columns, *given}:
        table.note("No column of sizes was found, so the sizes are unknown (--column size=NAME).")
    return {role: columns[role] for role in ROLES if role in columns}


def other_sizes(table: Table, columns: Mapping[str, int]) -> list[int]:
    """Columns named as the size is, but for the average or the smallest stones."""

    def without_extent(at: int) -> str:
        return " ".join(re.sub(rf"\b({_EXTENT})\b", "", name_words(table.header[at])).split())

    if "size" not in columns or "size" in table.options.columns:
        return []
    free = set(range(len(table.header))) - set(columns.values())
    return sorted(at for at in free if without_extent(at) == without_extent(columns["size"]))


def measures_hail(table: Table, columns: Mapping[str, int]) -> bool:
    """A magnitude, or a number of inches, could as well be of wind, rain or an earthquake."""
    if "size" not in columns or "size" in table.options.columns:
        return bool({"size", "weight"} & set(columns))
    return "weight" in columns or not re.fullmatch(r"(mag\w*|inches)( \w+)*", name_words(table.header[columns["size"]]))


def _is_clock(table: Table, column: int) -> bool:
    return most(table.sample(column), lambda cell: is_clock_alone(cell, True))


def _clock_and_date_disagree(table: Table, columns: Mapping[str, int]) -> bool:
    """A UTC time of day on a local date is a day off for most evening storms."""
    if not {"time", "date"} <= set(columns) or not _is_clock(table, columns["time"]):
        return False
    return len({zone_in(table.header[columns[role]]) == "UTC" for role in ("time", "date")}) > 1


def _settle_times(table: Table, columns: dict[str, int]) -> None:
    given = table.options.columns
    if not {"time", "date"} & {*columns, *given}:
        if (at := only_column(table, ROLES["date"], is_written_date, columns)) is not None:
            columns["date"] = at
    elif "time" in columns and "time" not in given:
        time, loosely_named = columns["time"], not ROLES["time"].is_named(table.header[columns["time"]])
        if "date" in columns and loosely_named and has_clocks(table, columns["date"]):
            date_title, cells = table.header[columns["date"]], table.sample(columns["date"])
            if _is_clock(table, time) or _utc_first(date_title, cells) <= _utc_first(
                table.header[time], table.sample(time)
            ):
                del columns["time"]
        elif most(table.sample(time), is_date) and not _is_clock(table, time):
            # They may be bare dates under the name of a time, with the time of day beside them.
            hours = hour_column(table, time)
            if hours is not None and hours != time:
                columns |= {"date": time, "time": hours}
    untimed = "date" in columns and "time" not in {*columns, *given}
    if untimed and (hours := hour_column(table, columns["date"])) is not None:
        columns["time"] = hours
    titles = " ".join(table.header[columns[role]] for role in ("date", "time") if role in columns)
    if "zone" not in given and zone_in(titles) == "UTC":
        columns.pop("zone", None)


def _check_needed(table: Table, columns: Mapping[str, int]) -> None:
    missing = {role: ROLES[role].title for role in POSITION_ROLES if role not in columns}
    if missing and outline_column(table) is not None:
        raise InputError(
            f"{table.name} holds polygons, and polygons are not events: a swath is someone's estimate, drawn from "
            "them. Load the radar signatures, ground reports or MESH grid behind it."
        )
    if not {"time", "date"} & set(columns):
        missing["time"] = "the time"
    if missing:
        raise MissingColumns(table, columns, " or ".join(missing.values()), f"--column {next(iter(missing))}")


def _weight_may_be_mass(table: Table, column: int) -> bool:
    """A probability would make the rows radar signatures, whose silence can refute a claim."""
    title, options = table.header[column].lower(), table.options
    if not re.match(r"w(eight)?\b", title) or "weight" in options.columns or options.kind == "radar":
        return False
    values = numbers(table.first.column(column))
    over_one = (values > 1).sum() > ((values > 0) & (values < 1)).sum()
    return "%" not in title and bool(over_one or has_word("k?g|grams?|oz|ounces?|lbs?", title))
