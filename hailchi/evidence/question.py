"""The question that everything asks: what is known of hail at these places on these days?"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hailchi.arrays import Days, Floats, Texts
from hailchi.geo import KM_PER_MILE
from hailchi.places.gazetteer import Place
from hailchi.places.zones import zone_at

# A cell's radius, and half the way that it moves between two scans.
CLOSE_KM = 3 * KM_PER_MILE
# Most ground reports have a signature this near, so the largest size is taken from this far around.
AROUND_KM = 5 * KM_PER_MILE
# Four cell radii, for wind drift and for radars' errors of position.
NEAR_KM = 12.0
EARLIEST, LATEST = np.datetime64("1800-01-01"), np.datetime64("2300-01-01")


@dataclass(frozen=True, eq=False)
class HailQuestion:
    """Each array has one entry for each place. Days are the place's own local days, with both ends included."""

    lon: Floats
    lat: Floats
    zone: Texts
    # How far the true place may be from its point, as for a ZIP code or a town.
    radius_km: Floats
    # The date of loss, or NaT where there is none.
    day: Days
    # The days to search for hail.
    first_day: Days
    last_day: Days
    # Hail this many days from the date of loss counts as on it.
    tolerance_days: int = 0
    # A day is reported if an event came this near. Days within the tolerance always are.
    reach_km: float = NEAR_KM

    @classmethod
    def of_every_day(cls, place: Place, reach_km: float) -> Self:
        lon, lat, radius_km = np.array([[place.lon], [place.lat], [place.radius_km]])
        day, first_day, last_day = np.array([["NaT"], [EARLIEST], [LATEST]], "M8[D]")
        zone = np.array([zone_at(place.lon, place.lat)], object)
        return cls(lon, lat, zone, radius_km, day, first_day, last_day, reach_km=reach_km)

    def __len__(self) -> int:
        return len(self.lon)
