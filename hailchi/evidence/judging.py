"""Judges places day by day. This is the only code that decides whether it hailed."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

from hailchi.arrays import ONE_DAY, Bools, Ints, Times
from hailchi.events import utc_times
from hailchi.evidence import sizes
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.hail_field import HailField
from hailchi.evidence.judgement import DATED_ELSEWHERE, Blind, Cause, Hail, Judgement
from hailchi.evidence.question import HailQuestion
from hailchi.evidence.sight import sight_of
from hailchi.evidence.sightings import for_each
from hailchi.evidence.spots import hail_over
from hailchi.geo import east_and_north, to_earth_km
from hailchi.model.parameters import PARAMETERS
from hailchi.places.zones import by_zone, day_starts_utc, local_days


def judge(question: HailQuestion, dataset: Dataset) -> pd.DataFrame:
    """A `Judgement` for each place on each of its close days, and on each other day with hail in its area."""
    quarter_hours = np.unique(np.append(utc_times(dataset.events), dataset.scans.time).view(np.int64) // 900 * 900)
    spans = dataset.grid_spans
    moments = np.concatenate(
        [quarter_hours.view("M8[s]"), spans[:, 0], spans[:, 0] + np.diff(spans)[:, 0] // 2, spans[:, 1]]
    )
    # Zones whose clocks agree share one search.
    asked: dict[tuple[np.datetime64, ...], list[Ints]] = {}
    for zone, places in by_zone(question.zone):
        # Sorted by position, so that k-d tree queries hit the cache.
        places = places[np.lexsort((question.lon[places], question.lat[places] // 0.2))]
        first, last = question.first_day[places], question.last_day[places]
        days = np.union1d(local_days(moments, zone), question.take(places).close_days())
        for day, *midnights in zip(days, *(day_starts_utc(days + later, zone) for later in (0, 1)), strict=True):
            if len(asking := places[(first <= day) & (day <= last)]):
                asked.setdefault((day, *midnights), []).append(asking)

    def search(key: tuple[np.datetime64, ...]) -> pd.DataFrame | None:
        day, field, places = key[0], HailField(dataset, np.array(key[1:])), np.concatenate(asked[key])
        wanted = question.is_close(places, day) | field.may_reach(question.points_km[places], question.reach_km[places])
        if not wanted.any():
            return None
        judged = _judge_day(field, question.take(places[wanted]), day).assign(place=places[wanted])
        return judged[question.is_close(places[wanted], day) | is_hail_day(judged, question)]

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        found = [judged for judged in pool.map(search, asked) if judged is not None]
    if not found:
        # An empty search gives every column its type.
        nowhere, field = np.zeros(0, int), HailField(dataset, np.array([0, 86_400], "M8[s]"))
        found = [_judge_day(field, question.take(nowhere), np.datetime64(0, "D")).assign(place=nowhere)]
    return pd.concat(found, ignore_index=True)[list(Judgement._fields)]


def is_hail_day(judged: pd.DataFrame, question: HailQuestion) -> Bools:
    """Whether the day has hail of its own in the place's area."""
    in_area = judged["nearest_km"].to_numpy() <= PARAMETERS.area_km + question.radius_km[judged["place"]]
    return in_area | ((judged["hail"].to_numpy() >= Hail.NEAR) & ~np.isin(judged["cause"], DATED_ELSEWHERE))


def _judge_day(field: HailField, places: HailQuestion, day: np.datetime64) -> pd.DataFrame:
    hours, sight = field.hours_at(places.points_km, places.reach_km), sight_of(field.dataset, places, field.midnights)
    seen = _witnessed(field, places, hours)
    size_in = sizes.rounded_in(seen["estimate_in"])
    radar_near, report_near = (seen[km] <= PARAMETERS.near_km + places.radius_km for km in ("radar_km", "report_km"))
    lost_to = _day_that_took_its_storm(field, places, hours)
    radar_saw = sight.covered | (sight.blind == Blind.HOLE)
    causes = {
        Cause.INFERRED_TRACK: (size_in > 0) & seen["inferred"] & ~seen["by_mesh"] & ~seen["by_reports"],
        Cause.WITNESSED: size_in > 0,
        Cause.PART_OF_AREA: sizes.rounded_in(seen["most_in"]) > 0,
        Cause.LONE_REPORT: report_near & ~radar_near & ~seen["touched"] & radar_saw,
        Cause.WEAK_MESH: seen["by_mesh"],
        Cause.PASSED_BY: radar_near | report_near | seen["touched"],
        Cause.UNDATED_GRID: seen["mesh_elsewhere"],
        Cause.SPECK: seen["any_mesh"],
        Cause.UNDATED_SPECK: seen["mesh_doubt"] != 0,
        Cause.MIDNIGHT: lost_to != 0,
        Cause.DRY: sight.covered,
    }
    cause = np.select(list(causes.values()), list(causes), Cause.BLIND)
    hail = np.select(
        [size_in > 0, cause == Cause.DRY, cause == Cause.BLIND], [Hail.HERE, Hail.NONE_SEEN, Hail.UNKNOWN], Hail.NEAR
    )

    low_in, high_in = sizes.range_in(seen["least_in"], seen["high_in"])
    # A size of 0 says that there was no hail, which takes data that could have shown some.
    unknown = (seen["unsized"] & (size_in <= PARAMETERS.pea_in)) | ((high_in == 0) & ~sight.covered)
    unknown |= np.isin(cause, DATED_ELSEWHERE)
    # A timed witness of this day settles that the day had hail, whatever a grid may hold besides.
    or_day = np.where(cause == Cause.MIDNIGHT, lost_to, seen["mesh_doubt"] * ~(radar_near | report_near))
    last_minute = field.midnights[1] - np.timedelta64(1, "m")
    decided = {
        "day": np.full(len(places), day, "M8[s]"),
        "hail": hail,
        "cause": cause,
        "or_day": np.where(or_day != 0, day + or_day * ONE_DAY, np.datetime64("NaT", "s")),
        "time": seen["time"].clip(field.midnights[0], last_minute),
        "start": hours[:, 0],
        "end": hours[:, 1],
        "size_in": np.where(unknown, np.nan, size_in),
        "size_low_in": np.where(unknown, np.nan, low_in),
        "size_high_in": np.where(unknown, np.nan, high_in),
    }
    columns = seen | vars(sight) | decided
    return pd.DataFrame({name: columns[name] for name in Judgement._fields if name in columns}, copy=False)


def _witnessed(field: HailField, places: HailQuestion, hours: Times) -> dict[str, np.ndarray]:
    """The columns of `HailOver`, and the nearest events."""
    hail = hail_over(field, places, hours)
    points = to_earth_km(hail.spot_lon, hail.spot_lat)
    radar_km, signature = field.timed.signatures.nearest(points, hours)
    report_km, report = field.timed.reports.nearest(points, hours)
    flatten = east_and_north(hail.spot_lon, hail.spot_lat)
    east, north = np.einsum("nij,nj->in", flatten, signature.point_km - points)
    # The nearest event's size counts even beyond `around_km`, if it is near.
    radar_in, report_in = (
        np.fmax(around_in, np.where(km <= PARAMETERS.near_km, nearest.size_in, np.nan))
        for around_in, km, nearest in (
            (hail.radar_size_in, radar_km, signature),
            (hail.report_size_in, report_km, report),
        )
    )
    heading_deg, overhead_min = np.full((2, len(points)), np.nan)
    if len(under := np.flatnonzero(hail.by_signatures)):
        velocity, overhead_min[under] = field.timed.passage(points[under], hail.time[under])
        to_east, to_north = np.einsum("nij,nj->in", flatten[under], velocity)
        has_course = np.hypot(to_east, to_north) >= PARAMETERS.slowest_kmh
        heading_deg[under[has_course]] = np.degrees(np.arctan2(to_east, to_north))[has_course] % 360
    return vars(replace(hail, radar_size_in=radar_in, report_size_in=report_in)) | {
        "heading_deg": heading_deg,
        "overhead_min": overhead_min,
        "radar_km": radar_km,
        "radar_bearing_deg": np.degrees(np.arctan2(east, north)),
        "report_km": report_km,
        "report_time": report.time,
        "nearest_report_in": report.size_in,
        "nearest_km": np.minimum(radar_km, report_km),
    }


def _day_that_took_its_storm(field: HailField, places: HailQuestion, hours: Times) -> Ints:
    """-1 or 1 where hail passed near between the midnights, but is dated to the day before or after; else 0."""
    taken_by = np.select([hours[:, 0] > field.midnights[0], hours[:, 1] < field.midnights[1]], [-1, 1], 0)
    if len(rows := np.flatnonzero(taken_by)):
        seen = _witnessed(field, places.take(rows), for_each(field.midnights, places.points_km[rows]))
        taken_by[rows] *= (
            seen["touched"] | seen["any_mesh"] | (seen["nearest_km"] <= PARAMETERS.near_km + places.radius_km[rows])
        )
    return taken_by
