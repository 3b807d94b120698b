"""What to fetch for a question or an area, and in which order."""

import datetime as dt
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hailchi.arrays import Bools, Days, Floats, Ints, Texts
from hailchi.events import utc_times
from hailchi.evidence.archived import SQUARE_DEG, archived, dataset_for, places_by_square
from hailchi.evidence.judging import judge
from hailchi.evidence.question import HailQuestion
from hailchi.geo import Box
from hailchi.model.parameters import PARAMETERS
from hailchi.places.zones import day_starts_utc, local_days, zone_at
from hailchi.sources.coverage import MESH, SETTLES_AFTER
from hailchi.sources.days import DAY, days_from, midnight, now_utc, utc_span, windows
from hailchi.sources.fetching import CELLS, REPORTS, SERVICES, SWDI, Fetched, Fetcher
from hailchi.sources.services.client import Cancelled
from hailchi.sources.services.reach import FIRST_DAY, US_REGIONS, utc_days
from hailchi.sources.services.swdi import MAX_DAYS

Progress = Callable[[float, bool], object]

# Room beyond a square for the storms that pass a place at its edge.
MARGIN_KM = 50
# A city may lie across the corner of four squares, which are then asked for as one.
MOST_SQUARES_ACROSS = 2
# A grid is a download of its own, so of the other hail days only the strongest get one.
OTHER_GRIDS = 12
# IEM's cells are the whole country's, so they stand in for a failed SWDI only for a short query.
SHORT_QUERY_DAYS = 10


@dataclass(frozen=True, eq=False)
class Area:
    """Squares of a fixed grid: they tell the services nothing of an address, and they can be reused."""

    box: Box
    question: HailQuestion

    def utc_days(self, first: Days, last: Days) -> list[dt.date]:
        """The UTC days that hold these stretches of local days, up to today."""
        days, today = set[dt.date](), now_utc().date()
        for first_day, last_day in set(zip(first.tolist(), last.tolist(), strict=True)):
            if first_day:
                start, end = utc_span(self.box, max(first_day, FIRST_DAY), min(last_day, today))
                days.update(days_from(start.date(), min((end - dt.timedelta(seconds=1)).date(), today)))
        return sorted(days)


def areas_for(question: HailQuestion) -> list[Area]:
    joined: list[tuple[Box, Ints]] = []
    for square, places in places_by_square(question):
        for at, (box, earlier) in enumerate(joined):
            both = Box.joining([box, square])
            if max(both.width_deg, both.north - both.south) <= MOST_SQUARES_ACROSS * SQUARE_DEG:
                joined[at] = both, np.append(earlier, places)
                break
        else:
            if any(map(square.meets, US_REGIONS)):
                joined.append((square, places))
    return [
        Area(half.rounded_out(), question.take(places))
        for box, places in joined
        for half in box.padded(MARGIN_KM).halves()
    ]


def fetch_for(question: HailQuestion, fetcher: Fetcher, on_progress: Progress = lambda *_: None) -> Fetched:
    """The dates of loss first, and then the other days. Progress is a share, and whether the first part is done."""
    areas = areas_for(question)
    with suppress(Cancelled):
        for number, area in enumerate(areas):
            on_progress(0.3 * number / len(areas), False)
            _fetch_dates_of_loss(area, fetcher)
        for number, area in enumerate(areas):
            months = list(windows(days := area.utc_days(area.question.first_day, area.question.last_day), MAX_DAYS))
            for done, (first, last) in enumerate(reversed(months)):
                on_progress(0.3 + 0.7 * (number + done / (len(months) + 2)) / len(areas), True)
                fetcher.signatures(area.box, [day for day in days if first <= day <= last])
            fetcher.reports(area.box, days)
            fetcher.grids(_grids_of_other_days(area.question, fetcher))
    return fetcher.outcome()


def _grids_of_other_days(question: HailQuestion, fetcher: Fetcher) -> list[dt.datetime]:
    """Each place gets its own strongest days, whichever other places are asked about."""
    days = judge(question, replace(dataset_for(question, fetcher.archive), grids=[]))
    has_grid = question.is_close(days["place"], days["day"].to_numpy()) & _is_short(question)[days["place"]]
    days = days[~has_grid & (days["nearest_km"] <= PARAMETERS.area_km + question.radius_km[days["place"]])]
    days = days.sort_values(["strength", "day"], ascending=False).groupby("place").head(OTHER_GRIDS)
    wanted = set(zip(question.zone[days["place"]], days["day"].dt.date, strict=True))
    return sorted(end for zone, day in wanted for end in _grid_ends(zone, day))


def _is_short(question: HailQuestion) -> Bools:
    """Whether each place's close days are few enough to get a grid each."""
    return question.last_close - question.first_close < np.timedelta64(SHORT_QUERY_DAYS, "D")


def _fetch_dates_of_loss(area: Area, fetcher: Fetcher) -> None:
    question = area.question.take(~np.isnat(area.question.first_close))
    if not (days := area.utc_days(question.first_close, question.last_close)):
        return
    short = question.take(_is_short(question))
    if (failed := fetcher.signatures(area.box, days, hurried=bool(len(short)))) and len(short):
        fetcher.cells(failed)
    fetcher.reports(area.box, days)
    stretches = set(zip(short.zone, short.first_close.tolist(), short.last_close.tolist(), strict=True))
    fetcher.grids(sorted(end for zone, *ends in stretches for day in days_from(*ends) for end in _grid_ends(zone, day)))

    # Only where the signatures show no hail does a verdict rest on the days being whole.
    close_days = question.only_on(question.first_close, question.last_close)
    judged = judge(close_days, dataset_for(close_days, fetcher.archive))
    dry = question.take(~np.isin(np.arange(len(question)), judged["place"][judged["radar_km"] <= PARAMETERS.near_km]))
    resting = set(area.utc_days(dry.first_close, dry.last_close)) - failed
    lacking = fetcher.confirm(area.box, resting)
    # SWDI may have only a part of a recent day, where IEM has all of it.
    unsettled = {day for day in resting if midnight(day + DAY) + SETTLES_AFTER > now_utc()}
    _stand_in(fetcher, lacking, unsettled)


def _stand_in(fetcher: Fetcher, lacking: set[dt.date], also: Collection[dt.date] = ()) -> None:
    fetcher.note_missing_radar(lacking & fetcher.cells({*lacking, *also}))


def fetch_area(
    box: Box,
    first: dt.date,
    last: dt.date,
    fetcher: Fetcher,
    services: Collection[str] = SERVICES,
    on_progress: Progress = lambda *_: None,
) -> Fetched:
    """Any of these local days may later decide a verdict, so every quiet one is confirmed."""
    days = utc_days(box, first, last)
    short = len(days) <= SHORT_QUERY_DAYS
    with suppress(Cancelled):
        for half in (half.rounded_out() for half in box.halves()):
            lacking = set() if SWDI in services else set(days)
            for month in windows(days, MAX_DAYS) if SWDI in services else ():
                on_progress(0.8 * days.index(month[0]) / len(days), False)
                failed = fetcher.signatures(half, days_from(*month), hurried=short and CELLS in services)
                lacking |= fetcher.confirm(half, set(days_from(*month)) - failed) | (failed if short else set())
            on_progress(0.8, False)
            if CELLS in services:
                _stand_in(fetcher, lacking)
            elif SWDI in services:
                fetcher.note_missing_radar(lacking)
            if REPORTS in services:
                fetcher.reports(half, days)
        if MESH in services:
            zone, last = zone_at(*box.centre), min(last, now_utc().date())
            if set(services) == {MESH}:
                fetcher.grids(end for day in days_from(first, last) for end in _grid_ends(zone, day))
            else:
                events = archived(fetcher.archive, "", box, first, last).events
                hail_days = local_days(utc_times(events), zone)
                fetcher.grids(_strongest_grids(zone, hail_days, events["size_in"].fillna(0).to_numpy()))
    return fetcher.outcome()


def _strongest_grids(zones: Texts | str, days: Days, size_in: Floats) -> list[dt.datetime]:
    largest = pd.DataFrame({"zone": zones, "day": days, "size": size_in}).groupby(["zone", "day"])["size"].max()
    return [end for zone, day in largest.nlargest(OTHER_GRIDS).index for end in _grid_ends(zone, day.date())]


def _grid_ends(zone: str, day: dt.date) -> list[dt.datetime]:
    """The grid stamped at local midnight holds the day, and a day of 25 hours takes a second one."""
    start, end = day_starts_utc(np.array([day, day + DAY], "M8[D]"), zone).tolist()
    # The newest grid is about ten minutes late.
    latest = pd.Timestamp(now_utc() - dt.timedelta(minutes=15)).floor("30min").to_pydatetime()
    if start >= latest:
        return []
    return [min(end, latest), *([start + DAY] if end - start > DAY else [])]
