"""The events of one kind as arrays, and searches among them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy

from hailchi.arrays import Floats, Ints, Records, Times
from hailchi.events import utc_times
from hailchi.geo import to_earth_km


@dataclass(frozen=True, eq=False)
class Sightings(Records):
    """In time order."""

    time: Times
    # The position in the table of events.
    row: Ints
    point_km: Floats
    size_in: Floats

    @classmethod
    def of(cls, events: pd.DataFrame, kind: str) -> Self:
        rows = np.flatnonzero(events["kind"] == kind)
        lon, lat, size_in = (events[name].to_numpy()[rows] for name in ("lon", "lat", "size_in"))
        return cls(utc_times(events)[rows], rows, to_earth_km(lon, lat), size_in)

    def between(self, start: np.datetime64, end: np.datetime64) -> Self:
        return self.take(slice(*np.searchsorted(self.time, [start, end])))

    def nearest(self, points: Floats, hours: Times, within_km: float = np.inf) -> tuple[Floats, "Sightings"]:
        """To each point, in its own start and end. Where there is none, the distance is inf and the rest is blank."""
        km = np.full(len(points), np.inf)
        found = Sightings(np.full(len(km), "NaT", "M8[s]"), np.full(len(km), -1), points * np.nan, km * np.nan)
        for span, rows in by_hours(hours) if len(self) else ():
            if len(own := self.between(*span)):
                km[rows], index = tree_of(own.point_km).query(points[rows], distance_upper_bound=within_km)
                for name, column in vars(own.take(index[index < len(own)])).items():
                    getattr(found, name)[rows[index < len(own)]] = column
        return km, found


def by_hours(hours: Times) -> Iterator[tuple[Times, Ints]]:
    """Each distinct start and end, and the rows that have it."""
    seconds = hours.view(np.int64)
    codes = pd.factorize(seconds[:, 0] * 2**20 + seconds[:, 1] - seconds[:, 0])[0]
    for code in range(codes.max(initial=-1) + 1):
        rows = np.flatnonzero(codes == code)
        yield hours[rows[0]], rows


def for_each(span: Times, points: Floats) -> Times:
    return np.tile(span, (len(points), 1))


def tree_of(points: Floats) -> "scipy.spatial.KDTree":
    return scipy.spatial.KDTree(points, balanced_tree=False, compact_nodes=False)
