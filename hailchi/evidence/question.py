"""The question that everything asks: what is known of hail at these places on these days?"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from hailchi.arrays import ONE_DAY, Bools, Days, Floats, Ints, Records, Shapes, Texts
from hailchi.geo import spans_km, to_earth_km
from hailchi.places.gazetteer import Place
from hailchi.places.zones import zones_at

EARLIEST, LATEST, NEVER = np.array(["1800-01-01", "2300-01-01", "NaT"], "M8[D]")


@dataclass(frozen=True, eq=False)
class HailQuestion(Records):
    """One entry for each place. Days are the place's own local days, with both ends included."""

    lon: Floats
    lat: Floats
    points_km: Floats
    zone: Texts
    # How far the true place may be from its point, as for a ZIP code or a town.
    radius_km: Floats
    # The ground that the place takes up, as of a farm field, or None for a point.
    outline: Shapes
    # How far any part of the place may be from its point.
    reach_km: Floats
    # The size at which damage starts. It bears only on what is worth fetching.
    damage_from_in: Floats
    # The close days are judged whether or not they had hail: a date of loss and its tolerance. NaT for none.
    first_close: Days
    last_close: Days
    # The days to search for hail.
    first_day: Days
    last_day: Days

    @classmethod
    def of_every_day(cls, places: pd.DataFrame) -> Self:
        lon, lat, radius_km = (places[name].to_numpy(float) for name in ("lon", "lat", "radius_km"))
        zone, outline = (places[name].to_numpy(object) for name in ("zone", "outline"))
        days = (np.full(len(places), day) for day in (NEVER, NEVER, EARLIEST, LATEST))
        reach_km, damage_from_in = radius_km + spans_km(outline), places["damage_from_in"].to_numpy(float)
        return cls(lon, lat, to_earth_km(lon, lat), zone, radius_km, outline, reach_km, damage_from_in, *days)

    @classmethod
    def at(cls, place: Place, damage_from_in: float) -> Self:
        """Of every day."""
        lon, lat, radius_km, size_in = np.array([[place.lon, place.lat, place.radius_km, damage_from_in]], float).T
        zone, days = zones_at(lon, lat), np.array([[NEVER], [NEVER], [EARLIEST], [LATEST]])
        return cls(lon, lat, to_earth_km(lon, lat), zone, radius_km, np.full(1, None), radius_km, size_in, *days)

    def only_on(self, first: Days | np.datetime64, last: Days | np.datetime64) -> Self:
        """With these as its close days, and no others to search."""
        first, last = (np.broadcast_to(days, len(self)).astype("M8[D]") for days in (first, last))
        return replace(self, first_close=first, last_close=last, first_day=first, last_day=last)

    def is_close(self, places: Ints, days: Days | np.datetime64) -> Bools:
        return (self.first_close[places] <= days) & (days <= self.last_close[places])

    def close_days(self) -> Days:
        """Those of any place."""
        stretches = np.column_stack([self.first_close, self.last_close])[~np.isnat(self.first_close)]
        days = [
            np.arange(first, last + ONE_DAY) for first, last in np.unique(stretches.view(int), axis=0).view("M8[D]")
        ]
        return np.unique(np.concatenate([np.zeros(0, "M8[D]"), *days]))
