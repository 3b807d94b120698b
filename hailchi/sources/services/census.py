"""The US Census Bureau's batch geocoder. It is called only once the user has agreed to send addresses out."""

import csv
import io
import re
from collections.abc import Collection
from typing import NamedTuple

from hailchi.places.gazetteer import Place
from hailchi.sources.services.client import Client, PassingFault, ServiceError

# The service takes up to 10,000 a time, but then needs many minutes to answer.
BATCH_ADDRESSES = 1000
BATCH_TIMEOUT_S = 300
# A match is a point along the street's range of numbers. An inexact one may be on a street of a similar name.
RADIUS_KM = {"Exact": 0.2, "Non_Exact": 1.0}


class Address(NamedTuple):
    street: str
    town: str = ""
    state: str = ""
    zip: str = ""

    def split(self) -> "Address":
        """An address written in one line, in its parts."""
        parts = re.fullmatch(r"(.+),\s*([^,]+?),?\s+([A-Za-z]{2})\b,?\s*(\d{5})?(?:-\d{4})?", self.street)
        return Address(*parts.groups("")) if parts and not any(self[1:]) else self


def is_street(text: str) -> bool:
    """A house number and then a name, unlike coordinates or a ZIP code in the same column."""
    number, _, rest = text.partition(" ")
    return number[:1].isdigit() and sum(map(str.isalpha, rest)) > 2


def geocode(addresses: Collection[Address]) -> tuple[dict[Address, Place], str | None]:
    """The addresses that matched one place, and why the service stopped if it did. Only addresses are sent."""
    client = Client("The US Census geocoder", "HAILCHI_CENSUS_URL", "https://geocoding.geo.census.gov")
    distinct, found = list(dict.fromkeys(addresses)), dict[Address, Place]()
    for first in range(0, len(distinct), BATCH_ADDRESSES):
        batch = distinct[first : first + BATCH_ADDRESSES]
        text = io.StringIO()
        csv.writer(text).writerows([number, *address.split()] for number, address in enumerate(batch))
        try:
            places = client.ask(
                "/geocoder/locations/addressbatch",
                _read_reply,
                "POST",
                data={"benchmark": "Public_AR_Current"},
                files={"addressFile": ("addresses.csv", text.getvalue().encode(), "text/csv")},
                patience_s=BATCH_TIMEOUT_S,
            )
        except ServiceError as error:
            return found, str(error)
        found |= {address: places[number] for number, address in enumerate(batch) if number in places}
    return found, None


def _read_reply(body: bytes) -> dict[int, Place]:
    """In any order: id, input, Match, exactness, matched address, "lon,lat"; or id, input, Tie or No_Match."""
    places = {}
    try:
        for row in filter(None, csv.reader(io.StringIO(body.decode(errors="replace")), strict=True)):
            if row[2] == "Match":
                lon, lat = map(float, row[5].split(","))
                places[int(row[0])] = Place(row[4], lon, lat, "address", RADIUS_KM[row[3]])
    except (csv.Error, IndexError, KeyError, ValueError) as error:
        raise PassingFault("sent a reply that was cut short or unreadable") from error
    return places
