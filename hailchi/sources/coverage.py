"""Where and when the data can speak. Outside it, no event means no data, and not no hail."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hailchi.arrays import ONE_DAY, Bools, Floats
from hailchi.errors import InputError
from hailchi.events import SOURCE_NAMES, utc_times
from hailchi.geo import Box
from hailchi.places.zones import by_zone, day_starts_utc, in_united_states, zones_at
from hailchi.words import day_span

EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
DAY = dt.timedelta(days=1)


@dataclass(frozen=True)
class Coverage:
    """One source, box and stretch of time, whose end is excluded. Its `basis` is one of:

    query   a service answered for this box, from `start` to `end` in UTC
    absent  a service was asked, but holds nothing anywhere for this time in UTC, so it covers nothing
    file    inferred from a file's events; `start` and `end` are local midnights at whichever place is asked about
    stated  as `file`, but given by the user
    """

    source: str
    kind: str
    basis: str
    box: Box
    start: dt.datetime
    end: dt.datetime
    obtained: dt.datetime
    origin: str
    had_events: bool = True

    @property
    def is_local(self) -> bool:
        return self.basis in ("file", "stated")

    @property
    def last_day(self) -> dt.date:
        return (self.end - dt.timedelta(seconds=1)).date()

    def days(self) -> list[dt.date]:
        return days_from(self.start.date(), self.last_day)


def now_utc() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None, microsecond=0)


def midnight(day: dt.date) -> dt.datetime:
    return dt.datetime.combine(day, dt.time())


def runs(days: Iterable[dt.date], longest: int = 10**6) -> Iterator[tuple[dt.date, dt.date]]:
    """Consecutive days as (first, last).

    >>> [(a.day, b.day) for a, b in runs(dt.date(2024, 5, day) for day in (1, 2, 3, 7))]
    [(1, 3), (7, 7)]
    """
    ordered = sorted(set(days))
    first = 0
    for index, day in enumerate(ordered, start=1):
        if index == len(ordered) or ordered[index] != day + DAY or index - first == longest:
            yield ordered[first], day
            first = index


def days_from(first: dt.date, last: dt.date) -> list[dt.date]:
    return [first + offset * DAY for offset in range((last - first).days + 1)]


class Inference:
    """A file's coverage, gathered block by block: its bounding box, on the local days that have events."""

    def __init__(self, origin: str) -> None:
        self._origin = origin
        self._corners: dict[tuple[str, str], list[Box]] = {}
        self._days: dict[tuple[str, str], set[dt.date]] = {}

    def add(self, events: pd.DataFrame) -> None:
        codes = events["source"].cat.codes.to_numpy() * 2 + events["kind"].cat.codes.to_numpy()
        for code in (present := np.flatnonzero(np.bincount(codes))):
            own = events[codes == code] if len(present) > 1 else events
            key = own["source"].iloc[0], own["kind"].iloc[0]
            self._corners.setdefault(key, []).append(Box.around(own["lon"], own["lat"]))
            self._days.setdefault(key, set()).update(_local_days_with_events(own))

    def coverage(self) -> list[Coverage]:
        obtained = now_utc()
        return [
            Coverage(*key, "file", Box.joining(boxes), midnight(first), midnight(last + DAY), obtained, self._origin)
            for key, boxes in self._corners.items()
            for first, last in runs(self._days[key])
        ]


def inferred(events: pd.DataFrame, origin: str) -> list[Coverage]:
    inference = Inference(origin)
    inference.add(events)
    return inference.coverage()


def _local_days_with_events(events: pd.DataFrame) -> set[dt.date]:
    lon, lat, times = events["lon"].to_numpy(), events["lat"].to_numpy(), utc_times(events)
    # Events of one hour and one whole degree of longitude nearly always share a local day, so one stands for them all.
    rows = np.flatnonzero(~pd.Index(times.view(np.int64) // 3600 * 512 + lon.astype(np.int16)).duplicated())
    moments = zip(times[rows].view(np.int64).tolist(), zones_at(lon[rows], lat[rows]), strict=True)
    return {(EPOCH + dt.timedelta(seconds=moment)).astimezone(ZoneInfo(zone)).date() for moment, zone in moments}


def overridden(coverage: Sequence[Coverage], box: Box | None, dates: tuple[dt.date, dt.date] | None) -> list[Coverage]:
    """With the user's box, dates or both in place of what was inferred from files."""
    if dates and dates[0] > dates[1]:
        raise InputError(f"The coverage would end on {dates[1]}, before it starts on {dates[0]}. Swap the dates.")
    stated = []
    for record in coverage:
        if record.is_local and (box or dates):
            start, end = (midnight(dates[0]), midnight(dates[1] + DAY)) if dates else (record.start, record.end)
            record = replace(record, basis="stated", box=box or record.box, start=start, end=end)
        stated.append(record)
    return list(dict.fromkeys(stated))


def clipped(record: Coverage, box: Box, start: dt.datetime, end: dt.datetime) -> Coverage | None:
    """What is left of a record when only a box and a stretch of its own kind of time were loaded."""
    shared = record.box.overlap(box)
    start, end = max(record.start, start), min(record.end, end)
    return replace(record, box=shared, start=start, end=end) if shared and start < end else None


def describe(coverage: Sequence[Coverage], most: int = 8) -> list[str]:
    """A sentence for each source and way of obtaining it."""
    grouped: dict[tuple[str, str, str], list[Coverage]] = {}
    for record in coverage:
        grouped.setdefault((record.source, record.origin, record.basis), []).append(record)
    sentences = []
    for (source, origin, basis), records in grouped.items():
        days = {day for record in records for day in record.days()}
        spans = [day_span(first, last) for first, last in runs(days)]
        when = ", ".join(spans) if len(spans) <= 3 else f"{len(days):,} days from {day_span(min(days), max(days))}"
        boxes = {record.box for record in records}
        where = f"the box {boxes.pop()}" if len(boxes) == 1 else f"{len(boxes)} boxes"
        obtained = day_span(min(r.obtained for r in records).date(), max(r.obtained for r in records).date())
        what = SOURCE_NAMES[source] + (f" in {origin}" if origin else "")
        how = {
            "query": f"covers {when} (UTC) in {where}; fetched {obtained}",
            "absent": f"no data for {when} (UTC); asked {obtained}",
            "file": f"taken to cover {when} (local days) in {where}, going by its events; read {obtained}",
            "stated": f"stated to cover {when} (local days) in {where}; read {obtained}",
        }
        sentences.append(f"{what[0].upper()}{what[1:]}: {how[basis]}.")
    return sentences[:most] + [f"And {len(sentences) - most:,} more sources."] * (len(sentences) > most)


def covered(
    coverage: Sequence[Coverage],
    kind: str,
    lon: Floats,
    lat: Floats,
    zones: NDArray[np.object_],
    days: NDArray[np.datetime64],
    margin_km: float = 0,
) -> Bools:
    """Whether each place's whole local day is covered, by one record or by several end to end."""
    reached, day_end = np.empty(len(days), "M8[s]"), np.empty(len(days), "M8[s]")
    for zone, rows in by_zone(zones):
        reached[rows], day_end[rows] = day_starts_utc(days[rows], zone), day_starts_utc(days[rows] + ONE_DAY, zone)
    by_file = np.zeros(len(days), bool)
    for record in sorted(coverage, key=lambda record: record.start):
        if record.kind != kind or record.basis == "absent":
            continue
        start, end = np.datetime64(record.start, "s"), np.datetime64(record.end, "s")
        at = days if record.is_local else reached
        rows = np.flatnonzero((start <= at) & (at < end))
        rows = rows[record.box.holds(lon[rows], lat[rows], margin_km)]
        if record.is_local:
            by_file[rows] = True
        else:
            reached[rows] = end
    # The services answer for any box on earth, but their radars and reports are the United States'.
    return by_file | ((reached >= day_end) & in_united_states(zones))
