"""Asks the services for what the archive lacks, and records what each answer covers. Days here are UTC days."""

import datetime as dt
import threading
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hailchi.events import no_events, utc_times
from hailchi.geo import Box
from hailchi.sources.archive.store import Archive
from hailchi.sources.coverage import MESH, NAMES, SETTLES_AFTER, Basis, Coverage
from hailchi.sources.days import DAY, days_from, midnight, now_utc, runs, windows
from hailchi.sources.grids import STAMP_SLACK
from hailchi.sources.services import iem, mrms, swdi
from hailchi.sources.services.client import ServiceError, Unreachable
from hailchi.sources.services.reach import WORLD
from hailchi.words import day_name, day_span

SWDI, CELLS, REPORTS = "swdi", "iem-cells", "iem-reports"
SERVICES = (SWDI, CELLS, REPORTS, MESH)
# Whole days have reached SWDI two months late.
STAYS_ABSENT_AFTER = dt.timedelta(days=90)
# IEM's cells and NOAA's grids are there within minutes.
LIVE_SETTLES_AFTER = dt.timedelta(hours=2)
# While someone waits for a verdict, SWDI gets this long before IEM is asked in its place.
HURRIED_S = 12.0


@dataclass
class Fetched:
    """Each gap is a sentence: what was not obtained, and why."""

    added: int = 0
    grids: int = 0
    gaps: list[str] = field(default_factory=list)
    # The sources of which some request failed.
    failed: set[str] = field(default_factory=set)
    offline: bool = False
    cancelled: bool = False


class Fetcher:
    """One run of fetching. Each answer is stored as it arrives, so a failure or a cancel loses nothing else."""

    def __init__(
        self,
        archive: Archive,
        *,
        refresh: bool = False,
        on_step: Callable[[str], object] = lambda text: None,
        cancel: threading.Event | None = None,
    ) -> None:
        self.archive, self.refresh, self._on_step = archive, refresh, on_step
        self._earlier, self._new = archive.coverage(), list[Coverage]()
        self._cancel = cancel or threading.Event()
        self._swdi, self._iem, self._mrms = swdi.Swdi(self._cancel), iem.Iem(self._cancel), mrms.Mrms(self._cancel)
        answered = [record for record in self._earlier if (record.source, record.basis) == (SWDI, Basis.QUERY)]
        self._days_that_swdi_has = {day for record in answered for day in record.days()}
        self._gaps: dict[tuple[str, str], set[dt.date]] = {}
        self._failed_radar_days: set[dt.date] = set()
        self._errors: list[ServiceError] = []
        self._fetched = Fetched()

    def signatures(self, box: Box, days: Collection[dt.date], *, hurried: bool = False) -> set[dt.date]:
        """Returns the days that failed."""
        return self._ask_swdi(box, self._lacking(SWDI, box, days), hurried)

    def _ask_swdi(self, box: Box, days: list[dt.date], hurried: bool) -> set[dt.date]:
        # Once IEM has stood in, nobody is waiting, and a slow SWDI gets its time.
        patience_s = HURRIED_S if hurried and self._lacking(CELLS, box, days) else None
        failed = set()
        for first, last in windows(days, swdi.MAX_DAYS):
            self._on_step(f"Radar signatures, {day_span(first, last)}")
            try:
                events = self._swdi.signatures(box, first, last, patience_s)
            except ServiceError as error:
                failed |= (lost := set(days_from(first, last)) & set(days))
                self._failed(SWDI, lost, error)
                continue
            self._days_that_swdi_has |= _days_of(events)
            known = self._days_that_swdi_has
            bases = {day: Basis.QUERY if day in known else Basis.UNCONFIRMED for day in days_from(first, last)}
            self._store(SWDI, box, events, bases)
        return failed

    def confirm(self, box: Box, days: Collection[dt.date]) -> set[dt.date]:
        """For a box, a quiet day and a day that SWDI lacks look the same. One row from anywhere tells them apart.

        Returns the days that SWDI lacks, or could not be asked about.
        """

        def answers(basis: Basis) -> dict[dt.date, list[Coverage]]:
            records = self._records(SWDI, box, days)
            return {day: found for day in records if (found := [r for r in records[day] if r.basis == basis])}

        absent = {day for day, found in answers(Basis.ABSENT).items() if any(self._stands(r, day) for r in found)}
        empty = {day: found for day, found in answers(Basis.UNCONFIRMED).items() if day not in absent}
        # The day may have reached SWDI since the box came back empty.
        outdated = [
            day
            for day in empty.keys() - answers(Basis.QUERY).keys()
            if not any(r in self._new or r.obtained >= midnight(day) + STAYS_ABSENT_AFTER for r in empty[day])
        ]
        failed = self._ask_swdi(box, sorted(outdated), hurried=True)
        unsure = sorted(empty.keys() - answers(Basis.QUERY).keys() - failed)
        if unsure:
            self._on_step(f"Checking that quiet days are whole, {day_span(unsure[0], unsure[-1])}")
            with ThreadPoolExecutor(3) as pool:
                bases = dict(zip(unsure, pool.map(self._probe, unsure), strict=True))
            self._store(SWDI, box, no_events(), {day: basis for day, basis in bases.items() if basis})
        return set(days) - answers(Basis.QUERY).keys()

    def _probe(self, day: dt.date) -> Basis | None:
        try:
            if day in self._days_that_swdi_has or self._swdi.has_day(day, HURRIED_S):
                self._days_that_swdi_has.add(day)
                return Basis.QUERY
        except ServiceError as error:
            self._failed(SWDI, [day], error)
            return None
        return Basis.ABSENT

    def cells(self, days: Collection[dt.date]) -> set[dt.date]:
        """The reply is the whole country's, and all of it is kept. Returns the days that IEM does not have."""
        wanted = self._lacking(CELLS, WORLD, [day for day in days if day >= iem.FIRST_CELLS_DAY])
        for first, last in runs(wanted, iem.MAX_CELL_DAYS):
            self._on_step(f"Radar cells, {day_span(first, last)}")
            try:
                events = self._iem.cells(first, last)
            except ServiceError as error:
                self._failed(CELLS, days_from(first, last), error)
                continue
            eventful = _days_of(events)
            bases = {day: Basis.QUERY if day in eventful else Basis.ABSENT for day in days_from(first, last)}
            self._store(CELLS, WORLD, events, bases)
        records = self._records(CELLS, WORLD, days)
        return {day for day in days if not any(record.basis == Basis.QUERY for record in records[day])}

    def reports(self, box: Box, days: Collection[dt.date]) -> None:
        for first, last in windows(self._lacking(REPORTS, box, days), iem.MAX_REPORT_DAYS):
            self._on_step(f"Ground reports, {day_span(first, last)}")
            try:
                events = self._iem.reports(box, first, last)
            except ServiceError as error:
                self._failed(REPORTS, days_from(first, last), error)
            else:
                self._store(REPORTS, box, events, dict.fromkeys(days_from(first, last), Basis.QUERY))

    def grids(self, ends: Iterable[dt.datetime]) -> None:
        """MESH for the 24 hours up to each of these times."""
        for end in dict.fromkeys(end for end in ends if mrms.FIRST_GRID <= end <= now_utc()):
            if any(self._is_grid_of(record, end) for record in self._earlier + self._new):
                continue
            self._on_step(f"MESH, {day_name(end - DAY)}")
            try:
                grid = self._mrms.grid(end)
            except ServiceError as error:
                self._failed(MESH, [(end - DAY).date()], error)
                continue
            with self.archive.writing() as writer:
                if grid:
                    self._new.append(grid.coverage("", now_utc()))
                    writer.add_grid(grid, self._new[-1])
                    self._fetched.grids += 1
                else:
                    self._gap(NAMES[MESH], [(end - DAY).date()], "NOAA has no file for them")
                if not (grid and abs(grid.end - end) <= STAMP_SLACK):
                    remark = "a grid of nearly the same hours stands in" if grid else ""
                    self._new.append(
                        Coverage(MESH, MESH, Basis.ABSENT, WORLD, end - DAY, end, now_utc(), "", False, remark)
                    )
                    writer.cover(self._new[-1:])

    def _is_grid_of(self, record: Coverage, end: dt.datetime) -> bool:
        """Another zone's grid will not do, or a verdict would depend on which claims were fetched first."""
        if record.source != MESH or record.end - record.start != DAY or abs(record.end - end) > STAMP_SLACK:
            return False
        settled = record.obtained >= end + LIVE_SETTLES_AFTER and not self.refresh
        return record.basis == Basis.GRID or settled or record in self._new

    def _records(self, source: str, box: Box, days: Iterable[dt.date]) -> dict[dt.date, list[Coverage]]:
        """For each day, the service's answers that hold the whole box."""
        by_day: dict[dt.date, list[Coverage]] = {day: [] for day in days}
        for record in self._earlier + self._new:
            if record.source == source and not record.is_of_events_file and record.box.contains(box):
                for day in record.days():
                    by_day.get(day, []).append(record)
        return by_day

    def _lacking(self, source: str, box: Box, days: Iterable[dt.date]) -> list[dt.date]:
        records = self._records(source, box, days)
        return sorted(day for day in records if not any(self._stands(record, day) for record in records[day]))

    def _stands(self, record: Coverage, day: dt.date) -> bool:
        """Whether an answer is final, so that the day need not be asked for again."""
        if record in self._new:
            return True
        if self.refresh and not record.had_events:
            return False
        wait = LIVE_SETTLES_AFTER if record.source == CELLS and not self.refresh else SETTLES_AFTER
        if record.basis == Basis.ABSENT:
            wait = STAYS_ABSENT_AFTER
        return record.obtained >= midnight(day + DAY) + wait

    def _store(self, source: str, box: Box, events: pd.DataFrame, bases: dict[dt.date, Basis]) -> None:
        obtained, kind, eventful = now_utc(), "report" if source == REPORTS else "radar", _days_of(events)
        alike: dict[tuple[Basis, bool], list[dt.date]] = {}
        for day, basis in bases.items():
            alike.setdefault((basis, day in eventful), []).append(day)
        records = [
            Coverage(source, kind, basis, box, midnight(first), min(midnight(last + DAY), obtained), obtained, "", had)
            for (basis, had), days in alike.items()
            for first, last in runs(days)
        ]
        with self.archive.writing() as writer:
            self._fetched.added += writer.add(events)
            writer.cover(records)
        self._new += records

    def _failed(self, source: str, days: Collection[dt.date], error: ServiceError) -> None:
        self._fetched.failed.add(source)
        if source in (SWDI, CELLS):
            self._failed_radar_days.update(days)
        self._errors.append(error)
        self._gap(NAMES[source].partition(",")[0], days, str(error))

    def _gap(self, what: str, days: Iterable[dt.date], why: str) -> None:
        self._gaps.setdefault((what, why), set()).update(days)

    def note_missing_radar(self, days: set[dt.date]) -> None:
        """Leaves out the days for which a request of radar data failed, as those gaps have their own cause."""
        self._gap("radar data", days - self._failed_radar_days, "the services hold nothing for these days, anywhere")

    def outcome(self) -> Fetched:
        fetched, unreachable = self._fetched, [isinstance(error, Unreachable) for error in self._errors]
        fetched.offline = bool(fetched.failed - {MESH}) and all(unreachable) and not self._new
        fetched.cancelled = self._cancel.is_set()
        for (what, why), days in self._gaps.items():
            if spans := [day_span(first, last) for first, last in runs(days)]:
                listed = "; ".join(spans[:6]) + (f" and {len(spans) - 6} more stretches" if len(spans) > 6 else "")
                fetched.gaps.append(f"Gap in {what}, {listed} (UTC): {why}. That is missing data, not 'no hail'.")
        return fetched


def _days_of(events: pd.DataFrame) -> set[dt.date]:
    return set(np.unique(utc_times(events).astype("M8[D]")).tolist())
