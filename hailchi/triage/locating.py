"""Puts each claim on the map by the best that it gives: coordinates, address, ZIP code or town."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa

from hailchi.arrays import Floats
from hailchi.errors import InputError
from hailchi.geo import to_earth_km, unwrap
from hailchi.places.gazetteer import Place, find_place, town_place, zip_place
from hailchi.sources.services.census import Address, geocode, is_street
from hailchi.tables.numbers import each_distinct, has_value
from hailchi.tables.positions import all_mirror_the_us, position_faults
from hailchi.tables.table import Table

FAR_FROM_ZIP_KM = 80
# A postal town can lie this far beyond its ZIP code's reach.
AGREE_WITHIN_KM = 40
ROUND_COORDINATES = "the coordinates look rounded, so check that they are the property's own"
NEEDS_GEOCODER = "a street address alone needs the Census geocoder, which is used only if you agree (--geocode)"


def locate(
    table: Table, cells: Mapping[str, pa.Array], lon: Floats, lat: Floats, *, send_addresses: bool
) -> pd.DataFrame:
    """lon, lat, located_by, radius_km, a `remark` on the position or on why there is none, and `may_geocode`."""
    remark = np.full(len(lon), "", object)
    for rows, fault in position_faults(lon, lat):
        remark[rows & (remark == "")] = fault
    placed = remark == ""
    remark[~has_value(cells["lon"]) & ~has_value(cells["lat"])] = ""
    if all_mirror_the_us(lon[placed], lat[placed]):
        table.note("All its claims lie in Asia. If they are in the United States, give the longitudes a minus sign.")

    unplaced = np.flatnonzero(~placed)
    texts = (_tidy_texts(cells[role].take(unplaced)) for role in ("address", "town", "state", "zip"))
    addresses = dict(zip(unplaced.tolist(), map(Address, *texts), strict=True))
    may_geocode = np.zeros(len(lon), bool)
    may_geocode[unplaced] = [is_street(address.street) for address in addresses.values()]
    geocoded: dict[Address, Place] = {}
    if send_addresses and may_geocode.any():
        geocoded, failure = geocode([addresses[row] for row in addresses if may_geocode[row]])
        if failure:
            table.note(f"{failure}. Addresses that it did not place fall back on their ZIP code or town.")

    offline = cache(_offline_place)
    located_by, radius_km = np.where(placed, "coordinates", "").astype(object), np.where(placed, 0, np.nan)
    lon, lat = np.where(placed, unwrap(lon), np.nan), np.where(placed, lat, np.nan)
    for row in addresses:
        place = geocoded.get(addresses[row]) or offline(addresses[row])
        if isinstance(place, Place):
            lon[row], lat[row], located_by[row], radius_km[row] = (
                place.lon,
                place.lat,
                place.located_by,
                place.radius_km,
            )
            continue
        if may_geocode[row]:
            place = f"the geocoder did not place the address; {place}" if send_addresses else NEEDS_GEOCODER
        remark[row] = "; ".join(filter(None, [remark[row], place])) or "no place is given"

    in_tenths = (lon.round(1) == lon.round(7)) & (lat.round(1) == lat.round(7))
    remark[in_tenths & (located_by == "coordinates")] = ROUND_COORDINATES
    zip_lon, zip_lat = each_distinct(cells["zip"], _zip_centre).reshape(-1, 2).T
    far = np.linalg.norm(to_earth_km(lon, lat) - to_earth_km(zip_lon, zip_lat), axis=1) > FAR_FROM_ZIP_KM
    remark[far] = "the position is far from the ZIP code given, so check both"
    columns = {"lon": lon, "lat": lat, "located_by": located_by, "radius_km": radius_km}
    return pd.DataFrame(columns | {"remark": remark, "may_geocode": may_geocode})


def _tidy_texts(cells: pa.Array) -> list[str]:
    return [
        " ".join(text.split()) if given else "" for text, given in zip(cells.to_pylist(), has_value(cells), strict=True)
    ]


def _zip_centre(code: str) -> tuple[float, float]:
    place = _offline_place(Address("", zip=code))
    return (place.lon, place.lat) if isinstance(place, Place) else (np.nan, np.nan)


def _offline_place(address: Address) -> Place | str:
    """The place, or why there is none."""
    places, reasons = [], []
    attempts = (
        (address.zip, lambda: zip_place(address.zip)),
        (address.town, lambda: town_place(address.town, address.state)),
        (address.street, lambda: find_place(address.street)),
    )
    for given, attempt in attempts:
        try:
            if given:
                places.append(attempt())
        except InputError as error:
            reasons.append(str(error).rstrip("."))
    if len(places) > 1:
        first, second = (to_earth_km(place.lon, place.lat) for place in places[:2])
        if np.linalg.norm(first - second) > AGREE_WITHIN_KM + places[0].radius_km + places[1].radius_km:
            return f"{places[0].label} is far from {places[1].label}, so correct one of them"
    return places[0] if places else "; ".join(reasons)
