"""The archive's SQLite tables, which list its parts and its coverage."""

import datetime as dt
import sqlite3
from collections.abc import Iterable
from typing import Any, NamedTuple

from hailchi.geo import Box
from hailchi.sources.coverage import MESH, Basis, Coverage
from hailchi.sources.days import DAY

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
        slack = DAY * record.is_local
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
    def record(source: str, kind: str, basis: str, *rest: Any) -> Coverage:
        box, (start, end, obtained, origin, had_events, *added) = Box(*rest[:4]), rest[4:]
        held_from, held_until, radars, remark, patches = added or [None] * len(FORMAT_2_COLUMNS)
        moment = dt.datetime.fromisoformat
        return Coverage(
            source,
            kind,
            Basis(basis),
            box,
            moment(start),
            moment(end),
            moment(obtained),
            origin,
            bool(had_events),
            moment(held_from) if held_from else dt.datetime.min,
            moment(held_until) if held_until else dt.datetime.max,
            tuple((radars or "").split()),
            remark or "",
            patches or b"",
        )

    return [record(*row) for row in database.execute("SELECT * FROM coverage")]


def list_coverage(database: sqlite3.Connection, coverage: Iterable[Coverage]) -> None:
    for record in coverage:
        times = (moment.isoformat() for moment in (record.start, record.end, record.obtained))
        held = (record.held_from.isoformat(), record.held_until.isoformat())
        row: tuple = (
            record.source,
            record.kind,
            record.basis.value,
            *record.box,
            *times,
            record.origin,
            record.had_events,
        )
        row += (*held, " ".join(record.radars), record.remark, record.patches)
        database.execute(f"INSERT INTO coverage VALUES ({', '.join('?' * len(row))})", row)


def replace_coverage(database: sqlite3.Connection, coverage: Iterable[Coverage]) -> None:
    database.execute("DELETE FROM coverage")
    list_coverage(database, coverage)
