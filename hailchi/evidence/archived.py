"""What the archive holds for a question, or for an area and some local days."""

import datetime as dt
from collections.abc import Iterable

import pandas as pd

from hailchi.arrays import Ints
from hailchi.events import no_events
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.question import HailQuestion
from hailchi.geo import Box
from hailchi.sources.archive.store import Archive, Stored
from hailchi.sources.coverage import Coverage, clipped
from hailchi.sources.days import DAY, midnight
from hailchi.sources.services.reach import utc_span

SQUARE_DEG = 2
# All that bears on a place lies within this: a bridged track and its ends, or a ground report that radar missed.
# Reading that far makes an answer the same whichever other places are asked about.
BEARING_KM = 140


def places_by_square(question: HailQuestion) -> list[tuple[Box, Ints]]:
    corners = pd.DataFrame({"west": question.lon, "south": question.lat}) // SQUARE_DEG * SQUARE_DEG
    squares = corners.groupby(["west", "south"]).indices
    return [(Box(x, y, x + SQUARE_DEG, y + SQUARE_DEG), places) for (x, y), places in squares.items()]


def archived(archive: Archive, name: str, box: Box, first: dt.date, last: dt.date) -> Dataset:
    """Coverage is cut down to what was read, or a place beyond it would seem to have had no hail."""
    utc, local = utc_span(box, first, last), (midnight(first), midnight(last + DAY))
    stored = archive.read([box], *utc)
    return _dataset(
        name, stored, (clipped(record, box, *(local if record.is_local else utc)) for record in stored.coverage)
    )


def archived_for(question: HailQuestion, archive: Archive) -> Dataset:
    if not len(question):
        return Dataset("the archive", no_events(), [])
    reach_km = question.reach_km()
    boxes = [
        Box.around(question.lon[places], question.lat[places]).padded(BEARING_KM + reach_km[places].max())
        for _, places in places_by_square(question)
    ]
    start, end = midnight(question.first_day.min().item() - DAY), midnight(question.last_day.max().item() + 2 * DAY)
    stored = archive.read(boxes, start, end)
    # The archive may cover more days than were read, and those must not pass for days with no hail.
    spans = {False: (start, end), True: (start + DAY, end - DAY)}
    return _dataset(
        "the archive", stored, (clipped(record, record.box, *spans[record.is_local]) for record in stored.coverage)
    )


def _dataset(name: str, stored: Stored, coverage: Iterable[Coverage | None]) -> Dataset:
    return Dataset(name, stored.events, list(filter(None, coverage)), gaps=stored.losses, grids=stored.grids)
