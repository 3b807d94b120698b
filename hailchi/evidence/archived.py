"""What the archive holds for a question, or for an area and some local days."""

import datetime as dt

from hailchi.events import no_events
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.queries import MARGIN_KM, places_by_square
from hailchi.evidence.question import HailQuestion
from hailchi.geo import Box
from hailchi.sources.archive.store import Archive
from hailchi.sources.coverage import DAY, clipped, midnight
from hailchi.sources.fetching import utc_span


def archived(archive: Archive, name: str, box: Box, first: dt.date, last: dt.date) -> Dataset:
    """Coverage is cut down to what was read, or a place beyond it would seem to have had no hail."""
    utc, local = utc_span(box, first, last), (midnight(first), midnight(last + DAY))
    events, coverage = archive.read([box], *utc)
    parts = (clipped(record, box, *(local if record.is_local else utc)) for record in coverage)
    return Dataset(name, events, [part for part in parts if part])


def archived_for(question: HailQuestion, archive: Archive) -> Dataset:
    if not len(question):
        return Dataset.of_events("the archive", no_events())
    squares = places_by_square(question)
    boxes = [Box.around(question.lon[places], question.lat[places]).padded(MARGIN_KM) for _, places in squares]
    start, end = midnight(question.first_day.min().item() - DAY), midnight(question.last_day.max().item() + 2 * DAY)
    events, coverage = archive.read(boxes, start, end)
    # The archive may cover more days than were read, and those must not pass for days with no hail.
    parts = (
        clipped(record, record.box, start + record.is_local * DAY, end - record.is_local * DAY) for record in coverage
    )
    return Dataset("the archive", events, [part for part in parts if part])
