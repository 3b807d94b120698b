"""Calendar days, and stretches of them."""

import datetime as dt
from collections.abc import Iterable, Iterator
from functools import lru_cache

from hailchi.geo import Box
from hailchi.places.zones import day_start_utc, zone_at
from hailchi.words import day_span

DAY = dt.timedelta(days=1)
# In UTC, with its end excluded.
Span = tuple[dt.datetime, dt.datetime]


def now_utc() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None, microsecond=0)


def midnight(day: dt.date) -> dt.datetime:
    return dt.datetime.combine(day, dt.time())


@lru_cache(8192)
def utc_span(box: Box, first: dt.date, last: dt.date) -> Span:
    """From the first local midnight to the last, anywhere in the box. A local evening is already tomorrow in UTC."""
    zones = {zone_at(lon, lat) for lon in (box.west, box.east) for lat in (box.south, box.north)}
    return min(day_start_utc(first, zone) for zone in zones), max(day_start_utc(last + DAY, zone) for zone in zones)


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


def windows(days: Iterable[dt.date], longest: int) -> Iterator[tuple[dt.date, dt.date]]:
    """The fewest stretches of at most `longest` days that hold all these days, and maybe others between them.

    >>> [(a.day, b.day) for a, b in windows((dt.date(2024, 5, day) for day in (1, 4, 6, 7)), 5)]
    [(1, 4), (6, 7)]
    """
    left = sorted(set(days))
    while left:
        within = [day for day in left[:longest] if day < left[0] + longest * DAY]
        yield within[0], within[-1]
        left = left[len(within) :]


def name_days(days: Iterable[dt.date], most: int = 3) -> str:
    distinct = set(days)
    spans = [day_span(first, last) for first, last in runs(distinct)]
    if len(spans) <= most:
        return "; ".join(spans)
    return f"{len(distinct):,} days from {day_span(min(distinct), max(distinct))}"
