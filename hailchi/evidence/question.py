"""The question that everything asks: what is known of hail at these places on these days?"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hailchi.arrays import Bools, Days, Floats, Ints, Records, Shapes, Texts
from hailchi.geo import KM_PER_MILE, spans_km
from hailchi.places.gazetteer import Place
from hailchi.places.zones import zone_at

# A ground report this near speaks for a place: a cell's radius, and the error in a report's position.
CLOSE_KM = 3 * KM_PER_MILE
# Most ground reports have a signature this near, so the largest size is taken from this far around.
AROUND_KM = 5 * KM_PER_MILE
# Four cell radii, for wind drift and for radars' errors of position.
NEAR_KM = 12.0
# Hail farther off than this has no bearing on a place.
AREA_KM = 10 * KM_PER_MILE
EARLIEST, LATEST = np.datetime64("1800-01-01"), np.datetime64("2300-01-01")


@dataclass(frozen=True, eq=False)
class HailQuestion(Records):
    """One entry for each place. Days are the place's own local days, with both ends included."""

    lon: Floats
    lat: Floats
    zone: Texts
    # How far the true place may be from its point, as for a ZIP code or a town.
    radius_km: Floats
    # The ground that the place takes up, as of a farm field, or None for a point.
    outline: Shapes
    # The date of loss, and the days around it whose hail counts as on it. NaT where there is none.
    day: Days
    first_close: Days
    last_close: Days
    # The days to search for hail.
    first_day: Days
    last_day: Days

    @classmethod
    def of_every_day(cls, place: Place) -> Self:
        lon, lat, radius_km = np.array([[place.lon], [place.lat], [place.radius_km]])
        none, first_day, last_day = np.array([["NaT"], [EARLIEST], [LATEST]], "M8[D]")
        zone = np.array([zone_at(place.lon, place.lat)], object)
        return cls(lon, lat, zone, radius_km, np.array([None]), none, none, none, first_day, last_day)

    def reach_km(self) -> Floats:
        """How far any part of each place may be from its point."""
        return self.radius_km + spans_km(self.outline)

    def is_close(self, places: Ints, days: Days | np.datetime64) -> Bools:
        return (self.first_close[places] <= days) & (days <= self.last_close[places])
