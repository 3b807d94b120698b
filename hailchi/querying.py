"""What the archive holds for an area and some local days."""

import datetime as dt

from hailchi.dataset import Dataset
from hailchi.geo import Box
from hailchi.sources.archive import Archive
from hailchi.sources.coverage import DAY, clipped, midnight
from hailchi.sources.fetching import utc_span


def archived(archive: Archive, name: str, box: Box, first: dt.date, last: dt.date) -> Dataset:
    """Coverage is cut down to what was read, or a place beyond it would seem to have had no hail."""
    utc, local = utc_span(box, first, last), (midnight(first), midnight(last + DAY))
    events, coverage = archive.read([box], *utc)
    parts = (clipped(record, box, *(local if record.is_local else utc)) for record in coverage)
    return Dataset(name, events, [part for part in parts if part])
