"""The hail at and near each of many places, local day by local day."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hailchi.arrays import Bools, Days, Floats, Ints, Records, Times
from hailchi.events import utc_times
from hailchi.evidence.dataset import Dataset, Sightings
from hailchi.evidence.hail_field import HailAt, HailField, middle_of, rounded_in, tree_of
from hailchi.evidence.mesh import mesh_at
from hailchi.evidence.parcels import worst_spots
from hailchi.evidence.question import AREA_KM, NEAR_KM, HailQuestion
from hailchi.geo import from_local_km, to_earth_km
from hailchi.model import field
from hailchi.places.zones import by_zone, day_starts_utc, local_days

# A place known to within this is a point. A coarser one is a disc, judged at its centre and these many more points.
POINT_KM, DISC_POINTS = 1.0, 40
# A disc lies under the hail if all but this share of its points do. Its rim is only a guess at a town's edge.
RIM_SHARE = 0.1
# A grid that holds more than this of a second day may be showing that day's hail.
SHARED_HOURS = np.timedelta64(90, "m")


@dataclass(frozen=True, eq=False)
class HailDays(HailAt):
    """One entry for each place and local day with something to show.

    For a place with a date of loss, those are the close days and the days with hail at the place. For any other place,
    they are the days with hail within AREA_KM.

    For a disc, `size_in` and `strength` are the medians, `evidenced_in` holds for nearly all of it, and the witnesses
    are those of any part. The rest of `HailAt` is for its centre. For an outline, all is for its worst-hit spot.
    """

    # The place's position in the question.
    place: Ints
    day: Days
    # The point that it is for.
    spot_lon: Floats
    spot_lat: Floats
    size_low_in: Floats
    size_high_in: Floats
    # As `evidenced_in`, at the centre and in the worst-hit part.
    centre_in: Floats
    somewhere_in: Floats
    # The nearest signature and ground report: its row in the events, and its distance (-1 and inf for none).
    radar_row: Ints
    radar_km: Floats
    report_row: Ints
    report_km: Floats
    nearest_km: Floats
    # Hail fell at the place or near it.
    near: Bools
    # A grid that went to the day before or after shows hail here, and holds some hours of this day too.
    undated_mesh: Bools

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(vars(self), copy=False)


def hail_days(question: HailQuestion, dataset: Dataset) -> HailDays:
    quarter_hours = np.unique(np.append(utc_times(dataset.events), dataset.scans.time).view(np.int64) // 900 * 900)
    of_grids = [
        [np.datetime64(grid.start, "s"), middle_of(grid) - 1, np.datetime64(grid.end, "s")] for grid in dataset.grids
    ]
    moments = np.append(quarter_hours.view("M8[s]"), np.array(of_grids, "M8[s]"))
    # Zones whose clocks agree share one search.
    by_hours: dict[tuple[np.datetime64, ...], list[Ints]] = {}
    for zone, places in by_zone(question.zone):
        # Sort by position, so that k-d tree queries hit the cache.
        places = places[np.lexsort((question.lon[places], question.lat[places] // 0.2))]
        first, last = question.first_day[places], question.last_day[places]
        for day in np.unique(local_days(moments, zone)):
            if len(asking := places[(first <= day) & (day <= last)]):
                by_hours.setdefault((day, *day_starts_utc(day + np.arange(2), zone)), []).append(asking)
    # With nothing to search, one empty search still gives every column its type.
    by_hours = by_hours or {(np.datetime64(0, "D"), np.datetime64(0, "s"), np.datetime64(0, "s")): [np.zeros(0, int)]}
    search = _Search(question, dataset)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return HailDays.joined(
            list(
                pool.map(lambda key: search.on_day(key[0], np.array(key[1:]), np.concatenate(by_hours[key])), by_hours)
            )
        )


class _Search:
    def __init__(self, question: HailQuestion, dataset: Dataset) -> None:
        self.question, self.dataset = question, dataset
        self.points, self.own_reach_km = to_earth_km(question.lon, question.lat), question.reach_km()
        self.signatures, self.reports = dataset.signatures, dataset.reports

    def on_day(self, day: np.datetime64, hours: Times, places: Ints) -> HailDays:
        question, points = self.question, self.points[places]
        radius_km, close = question.radius_km[places], question.is_close(places, day)
        bounds_km = np.array([points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)])
        bounds_km += np.array([[-1], [1]]) * self.own_reach_km[places].max(initial=0)
        hail_field = HailField(self.dataset, hours[0], hours[1], bounds_km)
        lon, lat, in_outline_in = question.lon[places], question.lat[places], np.zeros(len(places))
        if len(parcels := self._parcels_in_reach(hail_field, places)):
            events_km = np.vstack([kind.between(*hours).point_km for kind in (self.signatures, self.reports)])
            worst = worst_spots(hail_field, question.outline[places[parcels]], events_km)
            lon[parcels], lat[parcels], in_outline_in[parcels] = worst
            points[parcels] = to_earth_km(lon[parcels], lat[parcels])
        undated = np.isnat(question.day[places])
        reach_km = np.where(undated, AREA_KM, NEAR_KM) + radius_km
        radar, report = (
            _nearest(kind.between(*hours), points, reach_km, close) for kind in (self.signatures, self.reports)
        )
        in_reach = close | (np.minimum(radar.km, report.km) <= reach_km)
        wanted = in_reach | bool(hail_field.grids)
        if len(filled_in := hail_field.scans.point_km[hail_field.scans.inferred]):
            wanted |= tree_of(filled_in).query(points, distance_upper_bound=reach_km.max(initial=0))[0] <= reach_km
        places, radar, report = places[wanted], radar.take(wanted), report.take(wanted)

        asked = replace(question.take(places), lon=lon[wanted], lat=lat[wanted])
        columns = _over_areas(hail_field, asked)
        for name in ("evidenced_in", "somewhere_in"):
            columns[name] = np.maximum(columns[name], in_outline_in[wanted])
        for name, nearest in (("radar", radar), ("report", report)):
            # The nearest event's size counts even beyond AROUND_KM, if it is near.
            near_in = np.where(nearest.km <= NEAR_KM, nearest.size_in, np.nan)
            columns[f"{name}_size_in"] = np.fmax(columns[f"{name}_size_in"], near_in)
            columns |= {f"{name}_row": nearest.row, f"{name}_km": nearest.km}
        nearest_km, undated_mesh = np.minimum(radar.km, report.km), self._undated_mesh(day, hours, asked)
        near = columns["touched"] | undated_mesh | (nearest_km <= NEAR_KM + question.radius_km[places])
        found = HailDays(
            **columns,
            place=places,
            day=np.full(len(places), day),
            spot_lon=asked.lon,
            spot_lat=asked.lat,
            nearest_km=nearest_km,
            near=near,
            undated_mesh=undated_mesh,
        )
        return found.take(np.where(undated[wanted], in_reach[wanted] | near, close[wanted] | (found.somewhere_in > 0)))

    def _parcels_in_reach(self, hail_field: HailField, places: Ints) -> Ints:
        """Positions among `places` of those with an outline that the day's hail could touch."""
        parcels = np.flatnonzero(self.own_reach_km[places] > self.question.radius_km[places])
        if hail_field.grids or not len(parcels):
            return parcels
        hail = tree_of(np.vstack([hail_field.scans.point_km, hail_field.reports.point_km]))
        return parcels[hail.query(self.points[places[parcels]])[0] <= AREA_KM + self.own_reach_km[places[parcels]]]

    def _undated_mesh(self, day: np.datetime64, hours: Times, asked: HailQuestion) -> Bools:
        undated, on_date = np.zeros(len(asked), bool), np.flatnonzero(asked.day == day)
        for grid in self.dataset.grids:
            shared = min(hours[1], np.datetime64(grid.end)) - max(hours[0], np.datetime64(grid.start))
            if len(on_date) and shared > SHARED_HOURS and not hours[0] < middle_of(grid) <= hours[1]:
                undated[on_date] |= mesh_at(grid, asked.lon[on_date], asked.lat[on_date]).anything > 0
        return undated


@dataclass(frozen=True, eq=False)
class _Nearest(Records):
    row: Ints
    km: Floats
    size_in: Floats


def _nearest(sightings: Sightings, points: Floats, reach_km: Floats, however_far: Bools) -> _Nearest:
    km, index = np.full(len(points), np.inf), np.full(len(points), len(sightings))
    if len(sightings):
        tree = tree_of(sightings.point_km)
        for rows, limit in ((however_far, np.inf), (~however_far, reach_km.max(initial=0) + 1e-6)):
            km[rows], index[rows] = tree.query(points[rows], distance_upper_bound=limit)
    return _Nearest(np.append(sightings.row, -1)[index], km, np.append(sightings.size_in, np.nan)[index])


def _over_areas(hail_field: HailField, question: HailQuestion) -> dict[str, np.ndarray]:
    """The columns of `HailDays` that come from the field."""
    centres = hail_field.at(question.lon, question.lat)
    columns = {name: column.copy() for name, column in vars(centres).items()}
    least_in, most_in, somewhere_in = centres.size_in.copy(), centres.size_in.copy(), centres.evidenced_in.copy()
    if len(discs := np.flatnonzero(question.radius_km > POINT_KM)):
        # Many claims share one ZIP code or town.
        shapes = np.column_stack([question.lon, question.lat, question.radius_km])[discs]
        distinct, which = np.unique(shapes, axis=0, return_inverse=True)
        hail = hail_field.at(*_disc_points(*distinct.T).reshape(-1, 2).T)

        def ranked(values: Floats, share: float) -> Floats:
            return np.sort(values.reshape(len(distinct), -1))[which, round(share * DISC_POINTS)]

        for name in ("by_signatures", "by_mesh", "by_reports", "touched"):
            columns[name][discs] = ranked(getattr(hail, name), 1)
        columns["evidenced_in"][discs], somewhere_in[discs] = (
            ranked(hail.evidenced_in, RIM_SHARE),
            ranked(hail.evidenced_in, 1),
        )
        columns["strength"][discs], columns["size_in"][discs] = ranked(hail.strength, 0.5), ranked(hail.size_in, 0.5)
        least_in[discs], most_in[discs] = (
            ranked(hail.size_in, RIM_SHARE),
            ranked(np.nan_to_num(hail.size_in), 1 - RIM_SHARE),
        )
    columns["size_in"] = rounded_in(columns["size_in"])
    low_in = field.size_range_in(np.minimum(least_in, columns["size_in"]))[0]
    high_in = field.size_range_in(np.maximum(most_in, columns["size_in"]))[1]
    return columns | {
        "size_low_in": low_in,
        "size_high_in": high_in,
        "centre_in": centres.evidenced_in,
        "somewhere_in": somewhere_in,
    }


def _disc_points(lon: Floats, lat: Floats, radius_km: Floats) -> Floats:
    """The centre, and a sunflower's spiral around it, in which each point stands for the same area."""
    steps = np.arange(DISC_POINTS + 1)
    turn = steps * np.pi * (3 - np.sqrt(5))
    spiral = np.sqrt(steps / (DISC_POINTS + 0.5))[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    return from_local_km(radius_km[:, None, None] * spiral, lon[:, None], lat[:, None])
