"""The archive's SQLite tables, which list its parts and its coverage."""

import datetime as dt
import sqlite3
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from hailchi.geo import Box
from hailchi.sources.coverage import MESH, Basis, Coverage
from hailchi.sources.days import DAY, midnight, utc_span
from hailchi.sources.services.reach import FIRST_REPORTS_DAY

FORMAT_VERSION = 2
FORMAT_1_TABLES = (
    "CREATE TABLE parts (name TEXT PRIMARY KEY, start TEXT, end TEXT, west REAL, south REAL, east REAL, north REAL)",
    """CREATE TABLE coverage (source TEXT, kind TEXT, basis TEXT, west REAL, south REAL, east REAL, north REAL,
       start TEXT, end TEXT, obtained TEXT, origin TEXT, had_events INTEGER)""",
)
FORMAT_2_COLUMNS = ("held_from TEXT", "held_until TEXT", "radars TEXT", "remark TEXT", "patches BLOB")
EVENTS_SUFFIX, GRID_SUFFIX = ".parquet", ".npz"


class Part(NamedTuple):
    """A file of events or a grid, with the first and last moment and the box of what it holds."""

    name: str
    first: dt.datetime
    last: dt.datetime
    box: Box

    @property
    def is_grid(self) -> bool:
        return self.name.endswith(GRID_SUFFIX)

    def may_back(self, record: Coverage) -> bool:
        """Whether the record would be false without this part."""
        if record.basis == Basis.DOUBT:
            return False
        if self.is_grid or record.source == MESH:
            return self.is_grid and record.source == MESH and (record.start, record.end) == (self.first, self.last)
        # A file's quiet hours rest on its rows of the day before or after.
        slack = DAY * record.is_of_events_file
        return record.start - slack <= self.last and record.end + slack > self.first and record.box.meets(self.box)


def version(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def bring_tables_up_to_date(database: sqlite3.Connection) -> None:
    for statement in () if version(database) else FORMAT_1_TABLES:
        database.execute(statement)
    for column in FORMAT_2_COLUMNS:
        database.execute(f"ALTER TABLE coverage ADD COLUMN {column}")
    database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def listed_parts(database: sqlite3.Connection) -> list[Part]:
    return [
        Part(name, dt.datetime.fromisoformat(first), dt.datetime.fromisoformat(last), Box(*box))
        for name, first, last, *box in database.execute("SELECT * FROM parts")
    ]


def list_part(database: sqlite3.Connection, part: Part) -> None:
    row = (part.name, part.first.isoformat(), part.last.isoformat(), *part.box)
    database.execute("INSERT INTO parts VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def listed_coverage(database: sqlite3.Connection) -> list[Coverage]:
    records = (_record(*row) for row in database.execute("SELECT * FROM coverage"))
    return [record for record in records if record.start < record.end]


def _record(source: str, kind: str, basis: str, *rest: Any) -> Coverage:
    """A file's row has local days as its start and end, and of those it holds the hours from `held_from` in UTC."""
    box, (origin, had_events, *added) = Box(*rest[:4]), rest[7:]
    start, end, obtained = map(dt.datetime.fromisoformat, rest[4:7])
    held_from, held_until, only_radars, remark, patches = added or [None] * len(FORMAT_2_COLUMNS)
    record = Coverage(
        source, kind, Basis(basis), box, start, end, obtained, origin, bool(had_events), remark or "", patches or b""
    )
    if source == "iem-reports" and not record.is_of_events_file:
        # Earlier versions asked for the years before IEM's reports begin, and took the silence for an answer.
        return replace(record, start=max(start, midnight(FIRST_REPORTS_DAY)))
    if not record.is_of_events_file:
        return record
    start, end = utc_span(box, start.date(), end.date() - DAY)
    return replace(
        record,
        basis=Basis.PARTIAL if only_radars and record.covers else record.basis,
        start=max(start, dt.datetime.fromisoformat(held_from)) if held_from else start,
        end=min(end, obtained, dt.datetime.fromisoformat(held_until) if held_until else end),
    )


def list_coverage(database: sqlite3.Connection, coverage: Iterable[Coverage]) -> None:
    for record in coverage:
        start, end = held = record.start, record.end
        if record.is_of_events_file:
            # Local days that hold the span in any zone.
            start, end = midnight(start.date() - DAY), midnight(end.date() + 2 * DAY)
        times = [moment.isoformat() for moment in (start, end, record.obtained, *held)]
        row: list = [record.source, record.kind, record.basis.value, *record.box, *times[:3], record.origin]
        row += [record.had_events, *times[3:], "", record.remark, record.patches]
        database.execute(f"INSERT INTO coverage VALUES ({', '.join('?' * len(row))})", row)


def replace_coverage(database: sqlite3.Connection, coverage: Iterable[Coverage]) -> None:
    database.execute("DELETE FROM coverage")
    list_coverage(database, coverage)
