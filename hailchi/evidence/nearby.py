"""What the events say at each of many places, local day by local day."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hailchi.arrays import ONE_DAY, Bools, Days, Floats, Ints
from hailchi.events import utc_times
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.question import AROUND_KM, CLOSE_KM, NEAR_KM, HailQuestion
from hailchi.geo import east_and_north, to_earth_km
from hailchi.model.normal import ellipse_axes, quadratic_norm
from hailchi.places.zones import by_zone, day_starts_utc, local_days
from hailchi.storms.catalogue import Catalogue
from hailchi.storms.cuts import CELL_RADIUS_KM
from hailchi.storms.grouping import FOOTPRINT_RADIUS

# A signature of severe probability 0 still tells of small hail.
LEAST_WEIGHT = 0.05
# Beyond this distance d, which holds all but 0.03% of the damage, a swath has no bearing on a place.
MAX_DEPTH = 4.0
PLACES_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class HailDays:
    """One entry for each place and local day with something to show."""

    # The place's position in the question.
    place: Ints
    day: Days
    # For signatures and for ground reports: the nearest one's row in the events and its distance (-1 and inf for
    # none); the largest size within AROUND_KM; and their weights, fading with distance as a cell's hail does.
    radar_row: Ints
    radar_km: Floats
    radar_size_in: Floats
    radar_density: Floats
    report_row: Ints
    report_km: Floats
    report_size_in: Floats
    report_density: Floats
    # The swath whose footprint the place is deepest in, and its distance d there (-1 and inf for none).
    swath: Ints
    depth: Floats
    nearest_km: Floats
    # Hail is indicated at the place; or at it or near it.
    hit: Bools
    near: Bools

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(vars(self))


def hail_days(question: HailQuestion, dataset: Dataset) -> HailDays:
    scene = _Scene(dataset.catalogue)
    here = to_earth_km(question.lon, question.lat)
    parts = [scene.on_day(question, here, np.zeros(0, int), np.zeros(0, int), np.datetime64("NaT", "D"))]
    # Zones whose days hold the same events share one search.
    asking: dict[tuple[np.datetime64, int, int], list[Ints]] = {}
    for zone, places in by_zone(question.zone):
        # Sort by position, so that k-d tree queries hit the cache.
        places = places[np.lexsort((question.lon[places], question.lat[places] // 0.2))]
        days = np.unique(local_days(scene.quarter_hours, zone))
        starts = np.searchsorted(scene.times, day_starts_utc(days, zone))
        first, last = question.first_day[places], question.last_day[places]
        for day, start, end in zip(days, starts, np.append(starts, len(scene.times))[1:], strict=True):
            if len(own := places[(first <= day) & (day <= last)]):
                asking.setdefault((day, start, end), []).append(own)

    def on_day(key: tuple[np.datetime64, int, int]) -> dict[str, np.ndarray]:
        return scene.on_day(question, here, np.concatenate(asking[key]), np.arange(*key[1:]), key[0])

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        parts += pool.map(on_day, asking)
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    found["nearest_km"] = np.minimum(found["radar_km"], found["report_km"])
    inside = found["depth"] <= FOOTPRINT_RADIUS
    # A swath may run past midnight, so its footprint counts on a day when its hail came near.
    found["hit"] = (found["nearest_km"] <= CLOSE_KM) | (inside & (found["radar_km"] <= NEAR_KM))
    found["near"] = inside | (found["nearest_km"] <= NEAR_KM + question.radius_km[found["place"]])
    return HailDays(**found)


class _Scene:
    def __init__(self, catalogue: Catalogue) -> None:
        events, self.swaths = catalogue.events, catalogue.swaths
        self.times = utc_times(events)
        self.quarter_hours = np.unique(self.times.astype(np.int64) // 900 * 900).view("M8[s]")
        self.points = to_earth_km(events["lon"], events["lat"])
        self.is_radar = (events["kind"] == "radar").to_numpy()
        self.weight, self.size_in = events["weight"].to_numpy() + LEAST_WEIGHT, events["size_in"].to_numpy()
        self.centres = to_earth_km(self.swaths.frame.lon, self.swaths.frame.lat)
        self.has_footprint = self.swaths.has_footprint
        self.east_and_north = east_and_north(self.swaths.frame.lon, self.swaths.frame.lat)
        self.major_km = ellipse_axes(self.swaths.footprint_covariance)[0]
        self.inverse = np.linalg.inv(self.swaths.footprint_covariance)

    def on_day(
        self, question: HailQuestion, here: Floats, places: Ints, rows: Ints, day: np.datetime64
    ) -> dict[str, np.ndarray]:
        always = np.abs(day - question.day[places]) <= question.tolerance_days * ONE_DAY
        reach_km = question.reach_km + question.radius_km[places]
        own_rows = {"radar": rows[self.is_radar[rows]], "report": rows[~self.is_radar[rows]]}
        trees = {kind: _tree(self.points[own]) for kind, own in own_rows.items()}
        nearest = {kind: _nearest(trees[kind], here[places], reach_km, always) for kind in trees}
        keep = always | (np.minimum(nearest["radar"][0], nearest["report"][0]) <= reach_km)
        places = places[keep]
        found: dict[str, np.ndarray] = {"place": places, "day": np.full(len(places), day)}
        for kind, own in own_rows.items():
            km, row = nearest[kind][0][keep], np.append(own, -1)[nearest[kind][1][keep]]
            size_in, density = self._around(trees[kind], own, here[places], km)
            size_in[km <= NEAR_KM] = np.fmax(size_in[km <= NEAR_KM], self.size_in[row[km <= NEAR_KM]])
            found |= {f"{kind}_row": row, f"{kind}_km": km, f"{kind}_size_in": size_in, f"{kind}_density": density}
        found["swath"], found["depth"] = self._deepest(here, places, np.unique(self.swaths.group_of[rows]))
        return found

    def _around(self, tree: KDTree, rows: Ints, here: Floats, nearest_km: Floats) -> tuple[Floats, Floats]:
        size_in, density = np.full(len(here), np.nan), np.zeros(len(here))
        within = np.flatnonzero(nearest_km <= AROUND_KM)
        for first in range(0, len(within), PLACES_AT_ONCE):
            some = within[first : first + PLACES_AT_ONCE]
            pairs = _tree(here[some]).sparse_distance_matrix(tree, AROUND_KM, output_type="ndarray")
            place, event = some[pairs["i"]], rows[pairs["j"]]
            np.fmax.at(size_in, place, self.size_in[event])
            np.add.at(density, place, self.weight[event] * np.exp(-((pairs["v"] / CELL_RADIUS_KM) ** 2) / 2))
        return size_in, density

    def _deepest(self, here: Floats, places: Ints, swaths: Ints) -> tuple[Ints, Floats]:
        deepest, depth = np.full(len(places), -1), np.full(len(places), np.inf)
        swaths = swaths[self.has_footprint[swaths]]
        if not (len(swaths) and len(places)):
            return deepest, depth
        reached = _tree(here[places]).query_ball_point(
            self.centres[swaths], MAX_DEPTH * self.major_km[swaths], return_sorted=False
        )
        swath = np.repeat(swaths, list(map(len, reached)))
        place = np.fromiter(chain.from_iterable(reached), int, len(swath))
        offsets = np.einsum("nij,nj->ni", self.east_and_north[swath], here[places[place]] - self.centres[swath])
        d = quadratic_norm(offsets, self.inverse[swath])
        np.minimum.at(depth, place, np.where(d <= MAX_DEPTH, d, np.inf))
        deepest[place[d == depth[place]]] = swath[d == depth[place]]
        return deepest, depth


def _tree(points: Floats) -> KDTree:
    return KDTree(points, balanced_tree=False)


def _nearest(tree: KDTree, here: Floats, reach_km: Floats, always: Bools) -> tuple[Floats, Ints]:
    km, index = np.full(len(here), np.inf), np.full(len(here), tree.n)
    if tree.n:
        for some, limit in ((always, np.inf), (~always, reach_km.max(initial=0) + 1e-6)):
            if some.any():
                km[some], index[some] = tree.query(here[some], distance_upper_bound=limit)
    return km, index
