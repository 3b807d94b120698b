"""The local store of events and their coverage.

Events live in Parquet parts that never change. An SQLite catalogue lists the parts and the coverage, and a part counts
only once it is listed: it is written and flushed first, then listed in one transaction. So a crash leaves at most an
unlisted file, which the next writer removes. SQLite's write lock lets one writer in at a time and holds no reader up.
"""

import datetime as dt
import os
import sqlite3
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import platformdirs
import pyarrow as pa
from numpy.typing import NDArray

from hailchi.errors import InputError
from hailchi.events import identities, in_order, no_events, utc_times
from hailchi.geo import Box
from hailchi.sources.archive.parts import as_events, read_part, write_part
from hailchi.sources.coverage import DAY, Coverage

FORMAT_VERSION = 1
SCHEMA = (
    "CREATE TABLE parts (name TEXT PRIMARY KEY, start TEXT, end TEXT, west REAL, south REAL, east REAL, north REAL)",
    """CREATE TABLE coverage (source TEXT, kind TEXT, basis TEXT, west REAL, south REAL, east REAL, north REAL,
       start TEXT, end TEXT, obtained TEXT, origin TEXT, had_events INTEGER)""",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
WAIT_FOR_WRITER_S = 600


class Archive:
    def __init__(self, home: Path | None = None) -> None:
        self.home = home or Path(os.environ.get("HAILCHI_HOME") or platformdirs.user_data_dir("hailchi", False))
        self._catalogue, self._parts = self.home / "archive.sqlite", self.home / "events"

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self._catalogue, timeout=WAIT_FOR_WRITER_S, isolation_level=None)) as database:
                if (version := _version(database)) > FORMAT_VERSION:
                    raise InputError(
                        f"The archive in {self.home} has format {version}, from a newer hailchi; this one reads "
                        f"format {FORMAT_VERSION}. It was left untouched. Upgrade hailchi, or set HAILCHI_HOME to "
                        "another folder."
                    )
                yield database
        except (sqlite3.Error, OSError, pa.ArrowException) as error:
            raise self._unusable(error) from error

    def _unusable(self, error: Exception) -> InputError:
        return InputError(
            f"The archive in {self.home} cannot be used: {error}. What it held is unchanged. Check that the disk has "
            "room and that the folder is whole and writable, or set HAILCHI_HOME to another folder."
        )

    def _rows(self, query: str) -> list[tuple]:
        if not self._catalogue.exists():
            return []
        with self._connected() as database:
            return database.execute(query).fetchall() if _version(database) else []

    def coverage(self) -> list[Coverage]:
        times = dt.datetime.fromisoformat
        return [
            Coverage(source, kind, basis, Box(*box), times(start), times(end), times(obtained), origin, bool(had))
            for source, kind, basis, *box, start, end, obtained, origin, had in self._rows("SELECT * FROM coverage")
        ]

    def read(
        self, boxes: Sequence[Box], start: dt.datetime = dt.datetime.min, end: dt.datetime = dt.datetime.max
    ) -> tuple[pd.DataFrame, list[Coverage]]:
        """The events in any of the boxes from `start` up to `end` in UTC, and the coverage that bears on them."""
        halves = [half for box in boxes for half in box.halves()]
        # Coverage first: a writer in between can then add events, but never coverage whose events are missed.
        coverage = [
            record
            for record in self.coverage()
            if record.start - DAY < end and record.end + DAY > start and any(map(record.box.meets, halves))
        ]
        names = [
            name
            for name, first, last, *box in self._rows("SELECT * FROM parts")
            if first < end.isoformat() and last >= start.isoformat() and any(map(Box(*box).meets, halves))
        ]
        try:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                tables = list(pool.map(lambda name: read_part(self._parts / name, halves), names))
        except (OSError, pa.ArrowException) as error:
            raise self._unusable(error) from error
        events = as_events(pa.concat_tables(tables)) if tables else no_events()
        times = utc_times(events)
        events = events[(times >= np.datetime64(start, "s")) & (times < np.datetime64(end, "s"))]
        if any(record.source != "simulated" for record in coverage):
            # Simulated rows must never bear on a real claim.
            events = events[events["source"] != "simulated"]
            coverage = [record for record in coverage if record.source != "simulated"]
        return in_order(_without_cells_seen_twice(events)), coverage

    @contextmanager
    def writing(self) -> Iterator["Writer"]:
        """All that is added in the block is stored, or, if the block fails, none of it."""
        try:
            self.home.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unusable(error) from error
        with self._connected() as database:
            database.execute("BEGIN IMMEDIATE")
            if not _version(database):
                if any(self._parts.glob("*.parquet")):
                    raise self._unusable(FileNotFoundError("it has events, but its catalogue is gone"))
                for statement in SCHEMA:
                    database.execute(statement)
                database.execute("COMMIT")
                database.execute("BEGIN IMMEDIATE")
            self._parts.mkdir(exist_ok=True)
            listed = {name for (name,) in database.execute("SELECT name FROM parts")}
            self._remove_all_but(listed)
            try:
                with ThreadPoolExecutor(2) as pool:
                    yield (writer := Writer(database, self._parts, self.coverage(), pool))
                    writer.wait()
                _flush_folder(self._parts)
            except BaseException:
                if database.in_transaction:  # Otherwise the lock is gone, and the files may be another writer's.
                    self._remove_all_but(listed)
                raise
            database.execute("COMMIT")

    def _remove_all_but(self, listed: set[str]) -> None:
        for path in self._parts.glob("*.parquet"):
            if path.name not in listed:
                path.unlink()


class Writer:
    """Parts are written by `pool`, while the caller reads on."""

    def __init__(self, database: sqlite3.Connection, folder: Path, coverage: list[Coverage], pool: Executor) -> None:
        self._database, self._folder, self._coverage, self._pool = database, folder, coverage, pool
        self._identities: dict[str, NDArray[np.uint64]] = {}
        self._writes: deque[Future[None]] = deque()

    def add(self, events: pd.DataFrame) -> int:
        """Stores the events that are new, and says how many those were."""
        if events.empty:
            return 0
        own, times = identities(events), utc_times(events)
        known = np.sort(own)
        if (repeated := known[1:] == known[:-1]).any():
            known = known[np.append(True, ~repeated)]
        overlapping = "SELECT name FROM parts WHERE start <= ? AND end >= ?"
        for (name,) in self._database.execute(overlapping, (str(times.max()), str(times.min()))).fetchall():
            if name not in self._identities:
                self._identities[name] = np.sort(identities(as_events(read_part(self._folder / name))))
            stored = self._identities[name]
            known = known[stored[np.searchsorted(stored, known).clip(max=len(stored) - 1)] != known]
        if not len(known):
            return 0
        if len(known) < len(own):
            events = events[pd.Index(own).isin(known) & ~pd.Index(own).duplicated()]

        name, times = f"{uuid.uuid4().hex}.parquet", utc_times(events)
        entry = (name, str(times.min()), str(times.max()), *Box.around(events["lon"], events["lat"]))
        self._database.execute("INSERT INTO parts VALUES (?, ?, ?, ?, ?, ?, ?)", entry)
        self._identities[name] = known
        self._writes.append(self._pool.submit(write_part, self._folder / name, events))
        self.wait(leaving=2)
        return len(events)

    def wait(self, leaving: int = 0) -> None:
        while len(self._writes) > leaving:
            self._writes.popleft().result()

    def cover(self, coverage: Sequence[Coverage]) -> None:
        """A file's coverage is recorded once. A query's is recorded each time, as its date matters."""
        held = {replace(record, obtained=dt.datetime.min, origin="") for record in self._coverage if record.is_local}
        for record in coverage:
            if replace(record, obtained=dt.datetime.min, origin="") not in held:
                times = (moment.isoformat() for moment in (record.start, record.end, record.obtained))
                row = (record.source, record.kind, record.basis, *record.box, *times, record.origin, record.had_events)
                self._database.execute(f"INSERT INTO coverage VALUES ({', '.join('?' * len(row))})", row)


def _version(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def _flush_folder(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _without_cells_seen_twice(events: pd.DataFrame) -> pd.DataFrame:
    """Once SWDI has caught up with a day that came from IEM, the same radar scans are there from both."""
    from_iem, from_swdi = events["source"] == "iem-cells", events["source"] == "swdi"
    if not (from_iem.any() and from_swdi.any()):
        return events
    scans = pd.MultiIndex.from_arrays(
        [events["radar"].str[-3:], events["time_utc"].dt.floor("min"), events["weight"], events["size_in"]]
    )
    return events[~(from_iem & scans.isin(scans[from_swdi]))]
