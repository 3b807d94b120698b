"""The Iowa Environmental Mesonet's ground reports and radar cells."""

import datetime as dt
import threading

import pandas as pd

from hailchi.geo import Box
from hailchi.sources.days import DAY
from hailchi.sources.formats.iem import NO_RESULTS
from hailchi.sources.reading import Reading
from hailchi.sources.services.client import Client, PassingFault
from hailchi.sources.services.replies import read_reply

MAX_REPORT_DAYS = 366
# The service allows ten, but each day is the whole country's.
MAX_CELL_DAYS = 4
FIRST_CELLS_DAY = dt.date(2005, 1, 1)
MIN_CELL_SIZE_IN = 0.5


class Iem:
    def __init__(self, cancel: threading.Event) -> None:
        self._client = Client(
            "The Iowa Environmental Mesonet", "HAILCHI_IEM_URL", "https://mesonet.agron.iastate.edu", cancel
        )

    def reports(self, box: Box, first: dt.date, last: dt.date) -> pd.DataFrame:
        return self._ask("lsr.py", first, last, type="HAIL", **box._asdict())

    def cells(self, first: dt.date, last: dt.date) -> pd.DataFrame:
        """The whole country's, as the service takes no box."""
        return self._ask("nexrad_storm_attrs.py", first, last, min_hail_size=MIN_CELL_SIZE_IN)

    def _ask(self, script: str, first: dt.date, last: dt.date, **filters: object) -> pd.DataFrame:
        query = {"fmt": "csv", "sts": f"{first}T00:00:00Z", "ets": f"{last + DAY}T00:00:00Z"} | filters
        return self._client.ask(f"/cgi-bin/request/gis/{script}", _read_whole_reply, params=query).events


def _read_whole_reply(body: bytes) -> Reading:
    # There is no trailer, so a short last line is the only sign of a broken download.
    lines = body.strip().splitlines() or [b""]
    if lines[0] != NO_RESULTS.encode() and (b"VALID" not in lines[0] or lines[-1].count(b",") < lines[0].count(b",")):
        raise PassingFault("sent a reply that was cut short or unreadable")
    return read_reply(body)
