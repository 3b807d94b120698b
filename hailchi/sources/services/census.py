"""The US Census Bureau's batch geocoder. It is called only once the user has agreed to send addresses out."""

import csv
import io
import re
from collections.abc import Collection
from typing import NamedTuple

from hailchi.places.gazetteer import Place
from hailchi.sources.services.client import Client, Garbled, ServiceError

# The service takes up to 10,000 a time, but large batches hang, and even small ones often fail.
BATCH_ADDRESSES = 200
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


class Geocoder:
    def __init__(self) -> None:
        self._client = Client("The US Census geocoder", "HAILCHI_CENSUS_URL", "https://geocoding.geo.census.gov")

    def places(self, batch: list[Address]) -> dict[Address, Place]:
        """Of the addresses that match one place. Only addresses are sent."""
        text = io.StringIO()
        csv.writer(text).writerows([number, *address.split()] for number, address in enumerate(batch))
        places = self._client.ask(
            "/geocoder/locations/addressbatch",
            _read_reply,
            "POST",
            data={"benchmark": "Public_AR_Current"},
            files={"addressFile": ("addresses.csv", text.getvalue().encode(), "text/csv")},
        )
        return {address: places[number] for number, address in enumerate(batch) if number in places}


def geocode(addresses: Collection[Address]) -> tuple[dict[Address, Place], str | None]:
    """The addresses that matched, and why a batch failed if one did. The other batches are still tried."""
    geocoder, distinct, found, failure = Geocoder(), list(dict.fromkeys(addresses)), dict[Address, Place](), None
    for first in range(0, len(distinct), BATCH_ADDRESSES):
        try:
            found |= geocoder.places(distinct[first : first + BATCH_ADDRESSES])
        except ServiceError as error:
            failure = str(error)
    return found, failure


def _read_reply(body: bytes) -> dict[int, Place]:
    """In any order: id, input, Match, exactness, matched address, "lon,lat"; or id, input, Tie or No_Match."""
    places = {}
    try:
        for row in filter(None, csv.reader(io.StringIO(body.decode(errors="replace")), strict=True)):
            if row[2] == "Match":
                lon, lat = map(float, row[5].split(","))
                places[int(row[0])] = Place(row[4], lon, lat, "address", RADIUS_KM[row[3]])
    except (csv.Error, IndexError, KeyError, ValueError) as error:
        raise Garbled from error
    return places
