"""Which areas and days some claims need, and those events from the archive."""

import datetime as dt

import numpy as np
import pandas as pd

from hailchi.dataset import Dataset
from hailchi.geo import Box
from hailchi.sources.archive import Archive
from hailchi.sources.coverage import DAY, clipped, days_from, midnight, now_utc
from hailchi.sources.fetching import FIRST_DAY, US_REGIONS
from hailchi.triage.claims import Claims
from hailchi.triage.rules import Settings

# Queries are for squares of a fixed grid: they tell the services nothing of an address, and they can be reused.
SQUARE_DEG = 2
# Room for the whole of a swath that passes the place.
MARGIN_KM = 50


def _by_square(claims: Claims) -> list[tuple[Box, pd.DataFrame]]:
    usable = claims.parsed[claims.parsed["fault"] == ""]
    corners = [usable[name] // SQUARE_DEG * SQUARE_DEG for name in ("lon", "lat")]
    return [(Box(x, y, x + SQUARE_DEG, y + SQUARE_DEG), own) for (x, y), own in usable.groupby(corners)]


def queries_for(claims: Claims, settings: Settings) -> list[tuple[Box, list[dt.date]]]:
    """Boxes, and the UTC days of each. A day more to either side holds the local days in every zone."""
    (before, after), today = settings.window, now_utc().date()
    queries = []
    for square, own in _by_square(claims):
        days = set()
        for day in np.unique(own["day"].to_numpy("M8[D]")).tolist():
            days.update(days_from(max(day - (before + 1) * DAY, FIRST_DAY), min(day + (after + 1) * DAY, today)))
        if days and any(map(square.meets, US_REGIONS)):
            queries.append((square.padded(MARGIN_KM), sorted(days)))
    return queries


def from_archive(archive: Archive, claims: Claims, settings: Settings) -> Dataset:
    squares, (before, after) = _by_square(claims), settings.window
    boxes = [Box.around(own["lon"], own["lat"]).padded(MARGIN_KM) for _, own in squares]
    days = [day.date() for _, own in squares for day in (own["day"].min(), own["day"].max())] or [FIRST_DAY]
    start, end = midnight(min(days) - (before + 1) * DAY), midnight(max(days) + (after + 2) * DAY)
    events, coverage = archive.read(boxes, start, end)
    # The archive may cover more days than were read, and those must not pass for days with no hail.
    parts = (clipped(own, own.box, start + own.is_local * DAY, end - own.is_local * DAY) for own in coverage)
    return Dataset("the archive", events, [part for part in parts if part])


def around_place(archive: Archive, lon: float, lat: float) -> Dataset:
    return Dataset("the archive", *archive.read([Box(lon, lat, lon, lat).padded(MARGIN_KM)]))
