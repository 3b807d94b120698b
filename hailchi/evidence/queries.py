"""The areas and days to ask the services for, to answer a question."""

import datetime as dt

import pandas as pd

from hailchi.arrays import Ints
from hailchi.evidence.question import HailQuestion
from hailchi.geo import Box
from hailchi.sources.coverage import DAY, days_from, now_utc
from hailchi.sources.fetching import FIRST_DAY, US_REGIONS

# Queries are for squares of a fixed grid: they tell the services nothing of an address, and they can be reused.
SQUARE_DEG = 2
# Room for the whole of a swath that passes the place.
MARGIN_KM = 50


def places_by_square(question: HailQuestion) -> list[tuple[Box, Ints]]:
    corners = pd.DataFrame({"west": question.lon, "south": question.lat}) // SQUARE_DEG * SQUARE_DEG
    squares = corners.groupby(["west", "south"]).indices
    return [(Box(x, y, x + SQUARE_DEG, y + SQUARE_DEG), places) for (x, y), places in squares.items()]


def queries_for(question: HailQuestion) -> list[tuple[Box, list[dt.date]]]:
    """Boxes, and the UTC days of each. A day more to either side holds the local days in every zone."""
    queries, today = [], now_utc().date()
    for square, places in places_by_square(question):
        days = set()
        for first, last in set(
            zip(question.first_day[places].tolist(), question.last_day[places].tolist(), strict=True)
        ):
            days.update(days_from(max(first - DAY, FIRST_DAY), min(last + DAY, today)))
        if days and any(map(square.meets, US_REGIONS)):
            queries.append((square.padded(MARGIN_KM), sorted(days)))
    return queries
