"""Queries the services for what the archive lacks, and records what each answer covers."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hailchi.errors import InputError
from hailchi.events import SOURCE_NAMES, utc_times
from hailchi.geo import Box
from hailchi.places.zones import day_starts_utc, zone_at
from hailchi.sources.archive.store import Archive
from hailchi.sources.coverage import DAY, Coverage, days_from, midnight, now_utc, runs
from hailchi.sources.services import iem, swdi
from hailchi.sources.services.client import ServiceError, Unreachable

SERVICES = ("swdi", "iem-cells", "iem-reports")
FIRST_DAY = dt.date(1995, 1, 1)
WORLD = Box(-180, -90, 180, 90)
US_REGIONS = (
    Box(-126, 23, -65, 51),
    Box(-180, 50, -129, 72),
    Box(-162, 18, -153, 23),
    Box(-69, 16, -63, 20),
    Box(143, 12, 147, 16),
)
# Late rows and reports keep arriving for about this long.
SETTLES_AFTER = dt.timedelta(days=14)
# Today is asked for again once what is held is this old.
STALE_AFTER = dt.timedelta(hours=1)

Progress = Callable[[float, str], object]


@dataclass
class Fetched:
    """Each gap is a sentence: what was not obtained, and why."""

    added: int = 0
    gaps: list[str] = field(default_factory=list)
    failed: bool = False
    offline: bool = False


def utc_span(box: Box, first: dt.date, last: dt.date) -> tuple[dt.datetime, dt.datetime]:
    """From the first local midnight to the last, anywhere in the box. A local evening is already tomorrow in UTC."""
    zones = {zone_at(lon, lat) for lon in (box.west, box.east) for lat in (box.south, box.north)}
    edges = np.array([day_starts_utc(np.array([first, last + DAY], "M8[D]"), zone) for zone in zones])
    return edges[:, 0].min().item(), edges[:, 1].max().item()


def utc_days(box: Box, first: dt.date, last: dt.date) -> list[dt.date]:
    """The UTC days that hold the given local days, up to today."""
    today = now_utc().date()
    if first > last:
        raise InputError(f"The last day, {last}, is before the first, {first}. Swap the dates.")
    if first > today or first < FIRST_DAY:
        raise InputError(f"The services have nothing for {first}. Start between {FIRST_DAY} and today.")
    if not any(map(box.meets, US_REGIONS)):
        raise InputError(f"The box {box} is outside the United States, whose longitudes are negative. Check its signs.")
    start, end = utc_span(box, first, min(last, today))
    return days_from(start.date(), min((end - dt.timedelta(seconds=1)).date(), today))


def fetch(
    archive: Archive,
    needs: Sequence[tuple[Box, Collection[dt.date]]],
    *,
    services: Collection[str] = SERVICES,
    refresh: bool = False,
    progress: Progress = lambda share, text: None,
) -> Fetched:
    """`needs` pairs boxes with UTC days. Each part is stored as it arrives, so a failure loses nothing else."""
    job = _Job(archive, refresh, progress)
    for number, (whole_box, days) in enumerate(needs):
        job.span = number / len(needs), 1 / len(needs)
        for box in (half.rounded_out() for half in whole_box.halves()):
            lacking = job.fetch_signatures(box, days) if "swdi" in services else set(days)
            if "iem-cells" in services:
                lacking = job.fetch_cells(box, lacking)
            if {"swdi", "iem-cells"} & set(services):
                job.gap("radar data", lacking, "the services hold nothing for these days, anywhere")
            if "iem-reports" in services:
                job.fetch_reports(box, days)
    return job.outcome()


class _Job:
    def __init__(self, archive: Archive, refresh: bool, progress: Progress) -> None:
        self._archive, self._refresh, self._progress = archive, refresh, progress
        self._held, self._began = archive.coverage(), now_utc()
        self._new: list[Coverage] = []
        self._swdi, self._iem = swdi.Swdi(), iem.Iem()
        answered = [record for record in self._held if (record.source, record.basis) == ("swdi", "query")]
        self._swdi_has = {day: True for record in answered for day in record.days()}
        self._gaps: dict[tuple[str, str], set[dt.date]] = {}
        self._fetched = Fetched()
        self.span = 0.0, 1.0

    def fetch_signatures(self, box: Box, days: Collection[dt.date]) -> set[dt.date]:
        """Returns the days that SWDI does not have."""
        wanted = self._not_held("swdi", box, days)
        for first, last in runs(wanted, swdi.MAX_DAYS):
            self._report(0.7 * wanted.index(first) / len(wanted), f"Radar signatures, {first} to {last}")
            part = days_from(first, last)
            try:
                events = self._swdi.signatures(box, first, last)
            except ServiceError as error:
                self._failed("swdi", part, error)
                continue
            self._swdi_has |= dict.fromkeys(_days_of(events), True)
            with ThreadPoolExecutor(3) as pool:
                list(pool.map(self._ask_if_swdi_has, [day for day in part if day not in self._swdi_has]))
            answered = [day for day in part if day in self._swdi_has]
            self._store("swdi", box, events, answered, absent={day for day in answered if not self._swdi_has[day]})
        return self._absent("swdi", box, days)

    def _ask_if_swdi_has(self, day: dt.date) -> None:
        try:
            self._swdi_has[day] = self._swdi.has_day(day)
        except ServiceError as error:
            self._failed("swdi", [day], error)

    def fetch_cells(self, box: Box, days: set[dt.date]) -> set[dt.date]:
        """Returns the days that IEM does not have either."""
        wanted = self._not_held("iem-cells", box, [day for day in days if day >= iem.FIRST_CELLS_DAY])
        for number, day in enumerate(wanted):
            self._report(0.7 + 0.2 * number / len(wanted), f"Radar cells, {day}")
            try:
                events = self._iem.cells(day)
            except ServiceError as error:
                self._failed("iem-cells", [day], error)
            else:
                # The reply is the whole country's, so keep it all and spare the next query the download.
                self._store("iem-cells", WORLD, events, [day], absent={day} - _days_of(events))
        return self._absent("iem-cells", box, days) | {day for day in days if day < iem.FIRST_CELLS_DAY}

    def fetch_reports(self, box: Box, days: Collection[dt.date]) -> None:
        for first, last in runs(self._not_held("iem-reports", box, days), iem.MAX_REPORT_DAYS):
            self._report(0.9, f"Ground reports, {first} to {last}")
            try:
                self._store("iem-reports", box, self._iem.reports(box, first, last), days_from(first, last), set())
            except ServiceError as error:
                self._failed("iem-reports", days_from(first, last), error)

    def _answers(self, source: str, box: Box, days: Iterable[dt.date]) -> dict[dt.date, list[tuple[Coverage, bool]]]:
        """For each day, the records that hold the whole box, and whether each is from this job."""
        answers: dict[dt.date, list[tuple[Coverage, bool]]] = {day: [] for day in days}
        for records, is_new in ((self._held, False), (self._new, True)):
            for record in records:
                if record.source == source and not record.is_local and record.box.contains(box):
                    for day in record.days():
                        answers.get(day, []).append((record, is_new))
        return answers

    def _not_held(self, source: str, box: Box, days: Iterable[dt.date]) -> list[dt.date]:
        def stands(record: Coverage, day: dt.date) -> bool:
            if self._refresh:
                return record.had_events and record.obtained >= midnight(day) + SETTLES_AFTER
            return record.end >= min(midnight(day + DAY), self._began - STALE_AFTER)

        answers = self._answers(source, box, days)
        return sorted(day for day in answers if not any(new or stands(record, day) for record, new in answers[day]))

    def _absent(self, source: str, box: Box, days: Iterable[dt.date]) -> set[dt.date]:
        answers = self._answers(source, box, days)
        return {day for day in answers if {record.basis for record, _ in answers[day]} == {"absent"}}

    def _store(self, source: str, box: Box, events: pd.DataFrame, days: list[dt.date], absent: set[dt.date]) -> None:
        obtained, kind = now_utc(), "report" if source == "iem-reports" else "radar"
        eventful = _days_of(events) & set(days)
        records = [
            Coverage(source, kind, basis, box, midnight(first), min(midnight(last + DAY), obtained), obtained, "", had)
            for basis, had, own_days in (
                ("query", True, eventful),
                ("query", False, set(days) - eventful - absent),
                ("absent", False, absent),
            )
            for first, last in runs(own_days)
        ]
        with self._archive.writing() as writer:
            self._fetched.added += writer.add(events)
            writer.cover(records)
        self._new += records

    def _failed(self, source: str, days: list[dt.date], error: ServiceError) -> None:
        self._fetched.failed = True
        self._fetched.offline |= isinstance(error, Unreachable)
        self.gap(SOURCE_NAMES[source].partition(",")[0], days, str(error))

    def gap(self, what: str, days: Iterable[dt.date], why: str) -> None:
        self._gaps.setdefault((what, why), set()).update(days)

    def _report(self, share: float, text: str) -> None:
        self._progress(self.span[0] + self.span[1] * share, text)

    def outcome(self) -> Fetched:
        for (what, why), days in self._gaps.items():
            if spans := [str(first) if first == last else f"{first} to {last}" for first, last in runs(days)]:
                listed = ", ".join(spans[:6]) + (f" and {len(spans) - 6} more stretches" if len(spans) > 6 else "")
                self._fetched.gaps.append(f"Gap in {what}, {listed} (UTC): {why}. That is missing data, not 'no hail'.")
        return self._fetched


def _days_of(events: pd.DataFrame) -> set[dt.date]:
    return set(np.unique(utc_times(events).astype("M8[D]")).tolist())
