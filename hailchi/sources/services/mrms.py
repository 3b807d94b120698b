"""NOAA's public bucket of MRMS grids, which has the past 24 hours' MESH every half hour."""

import datetime as dt
import re
import threading
from xml.etree import ElementTree

from hailchi.sources.grids import DAY_MINUTES, MeshGrid
from hailchi.sources.services.client import Client, NotFound, PassingFault
from hailchi.sources.services.replies import read_reply

FIRST_GRID = dt.datetime(2020, 10, 14)
PRODUCT = "MESH_Max_1440min_00.50"
# Stamps are not always round, and a few files are missing. One this near will do.
NEAR_ENOUGH = dt.timedelta(minutes=65)
PATIENCE_S = 20
# A day has 48 files, and a page lists up to 1,000.
MAX_PAGES = 50


class Mrms:
    def __init__(self, cancel: threading.Event) -> None:
        self._client = Client(
            "NOAA's MRMS bucket", "HAILCHI_MRMS_URL", "https://noaa-mrms-pds.s3.amazonaws.com", cancel
        )

    def grid(self, end: dt.datetime) -> MeshGrid | None:
        """The 24 hours up to about this time in UTC, or None if the bucket lacks them."""
        try:
            return self._download(end)
        except NotFound:
            nearest = min(self._stamps(end.date()), key=lambda stamp: abs(stamp - end), default=None)
        return self._download(nearest) if nearest and abs(nearest - end) <= NEAR_ENOUGH else None

    def _download(self, stamp: dt.datetime) -> MeshGrid:
        def read(body: bytes) -> MeshGrid:
            for grid, _ in read_reply(body).account.grids:
                if grid.minutes == DAY_MINUTES:
                    return grid
            raise PassingFault("sent something other than a day's grid")

        path = f"/{_folder(stamp.date())}MRMS_{PRODUCT}_{stamp:%Y%m%d-%H%M%S}.grib2.gz"
        return self._client.ask(path, read, patience_s=PATIENCE_S)

    def _stamps(self, day: dt.date) -> list[dt.datetime]:
        keys, query = list[str](), {"list-type": "2", "prefix": _folder(day)}
        for _ in range(MAX_PAGES):
            page = self._client.ask("/", _read_listing, patience_s=PATIENCE_S, params=query)
            keys += [key.text or "" for key in page.iterfind("{*}Contents/{*}Key")]
            if not (token := page.findtext("{*}NextContinuationToken")):
                break
            query["continuation-token"] = token
        clocks = re.findall(rf"{day:%Y%m%d}-([01]\d|2[0-3])([0-5]\d)([0-5]\d)\.grib2\.gz", " ".join(keys))
        return [dt.datetime.combine(day, dt.time.fromisoformat(":".join(clock))) for clock in clocks]


def _folder(day: dt.date) -> str:
    return f"CONUS/{PRODUCT}/{day:%Y%m%d}/"


def _read_listing(body: bytes) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(body)
    except ElementTree.ParseError as error:
        raise PassingFault("sent a list of files that was cut short") from error
