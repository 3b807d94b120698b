"""The web service of NOAA's Severe Weather Data Inventory."""

import datetime as dt
import re
import threading

import pandas as pd

from hailchi.events import combine
from hailchi.geo import Box
from hailchi.sources.days import DAY
from hailchi.sources.reading import Reading
from hailchi.sources.services.client import Client, PassingFault, ServiceError
from hailchi.sources.services.replies import read_reply

MAX_DAYS = 31  # 744 hours
# A reply of this many rows may have been cut off without a word.
CAP_ROWS = 10_000
SMALLEST_BOX_DEG = 0.01


class Swdi:
    def __init__(self, cancel: threading.Event) -> None:
        self._client = Client("NOAA's SWDI service", "HAILCHI_SWDI_URL", "https://www.ncei.noaa.gov/swdiws", cancel)

    def signatures(self, box: Box, first: dt.date, last: dt.date, patience_s: float | None) -> pd.DataFrame:
        """For UTC days, both included. A full reply is split by days, and a single day by area."""
        reading = self._ask(first, last, f"?bbox={box}", patience_s)
        if reading.account.read < CAP_ROWS:
            return reading.events
        if first < last:
            middle = first + (last - first) // 2
            parts = [(box, first, middle), (box, middle + DAY, last)]
        else:
            parts = [(half, first, last) for half in _halved(box)]
        return combine([self.signatures(*part, patience_s) for part in parts])

    def has_day(self, day: dt.date, patience_s: float) -> bool:
        """Whether it holds any signature, anywhere. For a box, a missing day and a quiet one look the same."""
        return self._ask(day, day, "/1", patience_s).account.read > 0

    def _ask(self, first: dt.date, last: dt.date, rest: str, patience_s: float | None) -> Reading:
        # The end is exclusive.
        return self._client.ask(
            f"/csv/nx3hail/{first:%Y%m%d}:{last + DAY:%Y%m%d}{rest}", _read_whole_reply, patience_s=patience_s
        )


def _read_whole_reply(body: bytes) -> Reading:
    if not re.search(rb"(?m)^count,\d+", body[-200:]):
        raise PassingFault("sent a reply that was cut short")
    return read_reply(body)


def _halved(box: Box) -> list[Box]:
    lon, lat = (round(middle, 4) for middle in box.centre)
    if max(box.width_deg, box.north - box.south) < SMALLEST_BOX_DEG:
        raise ServiceError("NOAA's SWDI service has more rows for one spot than it will send")
    if box.width_deg > box.north - box.south:
        return [box._replace(east=lon), box._replace(west=lon)]
    return [box._replace(north=lat), box._replace(south=lat)]
