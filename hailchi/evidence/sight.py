"""Whether radar could have shown hail at a place on a day, and if not, why not."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import shapely

from hailchi.arrays import ONE_DAY, Bools, Days, Floats, Ints, Records, Texts, Times
from hailchi.evidence.dataset import Dataset, Sightings
from hailchi.evidence.hail_field import tree_of
from hailchi.evidence.holes import in_a_hole, missed_reports
from hailchi.evidence.question import NEAR_KM, HailQuestion
from hailchi.geo import Box, to_earth_km
from hailchi.places.radars import RadarView, long_range_sites, radar_view
from hailchi.places.zones import by_local_day, by_zone, day_starts_utc, in_united_states
from hailchi.sources.coverage import MESH, SETTLES_AFTER, Basis, Coverage

# A storm that crosses a cone of silence is seen coming or going, this near to it.
STORM_BY_CONE_KM = 40.0
# Grids are stamped a minute or two off the half hour.
GRID_SLACK = dt.timedelta(minutes=5)
FROM_US_RADARS = ("swdi", "iem-cells", MESH)


class Blind(IntEnum):
    """Why the data cannot rule out hail. Of several reasons, the user is told the last."""

    NO = 0
    OUTSIDE = 1
    UNCONFIRMED = 2
    PART_OF_DAY = 3
    FAULTY_FILE = 4
    HOLE = 5
    CONE = 6
    OUT_OF_RANGE = 7


@dataclass(frozen=True, eq=False)
class Sight(Records):
    """One entry for each place, about its date of loss."""

    # Radar could see the place, and the data hold that whole local day.
    covered: Bools
    blind: Ints
    # What is wrong with a file that bears on the place, whether or not it is covered.
    file_remark: Texts
    # The nearest radar, as in `RadarView`.
    site: Ints
    site_km: Floats
    in_cone: Bools
    # The data also hold the ground around it, and the close days before and after.
    around_covered: Bools
    before_covered: Bools
    after_covered: Bools
    # It was fetched while late rows could still arrive.
    provisional: Bools
    signatures_covered: Bools
    # Ground reports were collected there that day.
    reports_covered: Bools


def sight_on_dates_of_loss(question: HailQuestion, dataset: Dataset) -> Sight:
    """An outline is seen as badly as the worst of its point and the corners of its bounding box."""
    if not len(parcels := np.flatnonzero(shapely.is_geometry(question.outline))):
        return _sight_at_points(question, dataset)
    west, south, east, north = shapely.bounds(question.outline[parcels]).T
    owner = np.append(np.arange(len(question)), np.tile(parcels, 4))
    lon = np.concatenate([question.lon, west, east, west, east])
    lat = np.concatenate([question.lat, south, south, north, north])
    sight = _sight_at_points(replace(question.take(owner), lon=lon, lat=lat), dataset)
    order = np.lexsort((sight.around_covered, -sight.blind, owner))
    return sight.take(order[np.unique(owner[order], return_index=True)[1]])


def _sight_at_points(question: HailQuestion, dataset: Dataset) -> Sight:
    watch, days = Watch(dataset, question.lon, question.lat, question.zone), question.day
    blind, remark = watch.blindness(days)
    covered = blind == Blind.NO
    sides = []
    for step, last in ((-ONE_DAY, question.first_close), (ONE_DAY, question.last_close)):
        sides.append(covered.copy())
        days_off = np.nan_to_num((last - days) / step)
        for off in range(1, int(days_off.max(initial=0)) + 1):
            sides[-1] &= (watch.blindness(days + off * step)[0] == Blind.NO) | (days_off < off)
    settled = [
        replace(record, end=min(record.end, record.obtained - SETTLES_AFTER)) if record.basis == Basis.QUERY else record
        for record in watch.radar_records
    ]
    return Sight(
        covered=covered,
        blind=blind,
        file_remark=remark,
        site=watch.view().site,
        site_km=watch.view().km,
        in_cone=watch.view().in_cone,
        around_covered=watch.holds(watch.radar_records, days, NEAR_KM),
        before_covered=sides[0],
        after_covered=sides[1],
        provisional=covered & ~watch.holds(settled, days),
        signatures_covered=watch.holds(watch.records_of("radar"), days),
        reports_covered=watch.holds(watch.records_of("report"), days),
    )


class Watch:
    """How well a dataset watches some places. Its methods take one local day for each place."""

    def __init__(self, dataset: Dataset, lon: Floats, lat: Floats, zones: Texts) -> None:
        self._dataset, self._lon, self._lat, self._zones = dataset, lon, lat, zones
        self._points, self._in_us = to_earth_km(lon, lat), in_united_states(zones)
        self._rows_by_zone = list(by_zone(zones))
        self._views: dict[tuple[str, ...], RadarView] = {}
        self.radar_records = self.records_of("radar", MESH)

    def records_of(self, *kinds: str) -> list[Coverage]:
        return [record for record in self._dataset.coverage if record.kind in kinds]

    def view(self, radars: tuple[str, ...] = ()) -> RadarView:
        if radars not in self._views:
            self._views[radars] = radar_view(self._points, radars)
        return self._views[radars]

    def blindness(self, days: Days) -> tuple[Ints, Texts]:
        """Each place's `Blind`, and the remark of a file that bears on it."""
        blind, remark = self._follow(self.radar_records, days)
        suspect = np.flatnonzero(blind == Blind.NO)
        hole = suspect[in_a_hole(self._missed, self._points[suspect], self._zones[suspect], days[suspect])]
        if len(hole):
            blind[hole[~self.holds(self.records_of(MESH), days)[hole]]] = Blind.HOLE
        beyond = self._in_us & ~self.view().in_range & (not self._dataset.simulated)
        blind[beyond & (blind != Blind.NO)] = Blind.OUT_OF_RANGE
        return blind, remark

    def holds(self, records: Sequence[Coverage], days: Days, margin_km: float = 0) -> Bools:
        return self._follow(records, days, margin_km)[0] == Blind.NO

    @cached_property
    def _missed(self) -> Sightings:
        return missed_reports(self._dataset)

    def _follow(self, records: Sequence[Coverage], days: Days, margin_km: float = 0) -> tuple[Ints, Texts]:
        """Follows each place's day from its start, through records that join end to end."""
        blind, remark = np.full(len(days), Blind.OUTSIDE), np.full(len(days), "", object)
        if not records or np.isnat(days).all():
            return blind, remark
        day_start, day_end = np.empty((2, len(days)), "M8[s]")
        for zone, rows in self._rows_by_zone:
            day_start[rows], day_end[rows] = (
                day_starts_utc(days[rows], zone),
                day_starts_utc(days[rows] + ONE_DAY, zone),
            )
        reached, by_day = day_start.copy(), np.argsort(days)
        sorted_days, doubted = days[by_day], dict[tuple, Bools]()

        def excuse(rows: Ints, why: Blind, text: str = "") -> None:
            blind[rows] = np.maximum(blind[rows], why)
            if text:
                remark[rows] = text

        # Doubts come first, as they void the other records of their file.
        for record in sorted(records, key=lambda record: (record.basis != Basis.DOUBT, record.utc_span[0])):
            slack = 0 if record.is_local else 1
            bounds = np.array([record.start.date(), record.last_day], "M8[D]") + np.array([-slack, slack + 1])
            rows = by_day[slice(*np.searchsorted(sorted_days, bounds))]
            start, end = _span(record)
            rows = rows[(start < day_end[rows]) & (end > day_start[rows])]
            rows = rows[record.holds(self._lon[rows], self._lat[rows], margin_km)]
            if not len(rows) or record.basis == Basis.ABSENT:
                continue
            if record.basis == Basis.DOUBT:
                doubted.setdefault(record.file, np.zeros(len(days), bool))[rows] = True
            elif record.file in doubted:
                rows = rows[~doubted[record.file][rows]]
            if not record.covers:
                excuse(
                    rows, Blind.UNCONFIRMED if record.basis == Basis.UNCONFIRMED else Blind.FAULTY_FILE, record.remark
                )
                continue
            excuse(rows, Blind.OUTSIDE, record.remark)
            if not record.is_local:
                # The services answer for any box on earth, but their radars and reports are the United States'.
                rows = rows[self._in_us[rows]]
            if record.kind != "report" and record.source != "simulated":
                rows, out_of_range, in_cone = self._seen_by_radar(record, rows, days)
                excuse(out_of_range, Blind.FAULTY_FILE if record.radars else Blind.OUT_OF_RANGE)
                excuse(in_cone, Blind.CONE)
            excuse(rows, Blind.PART_OF_DAY)
            reached[rows[(start <= reached[rows]) & (reached[rows] < end)]] = end
        blind[reached >= day_end] = Blind.NO
        return blind, remark

    def _seen_by_radar(self, record: Coverage, rows: Ints, days: Days) -> tuple[Ints, Ints, Ints]:
        """The rows that a record's radars could see, those out of their range, and those in a cone with a storm by."""
        if record.source == MESH:
            grids = [grid for grid in self._dataset.grids if grid.start <= record.start and grid.end >= record.end]
            rows = rows[sum(grid.sees(self._lon[rows], self._lat[rows]) for grid in grids) > np.zeros(len(rows))]
        # A table from another country has radars of its own.
        view, modelled = self.view(record.radars), self._in_us[rows] | (record.source in FROM_US_RADARS)
        out_of_range, hidden = modelled & ~view.in_range[rows], modelled & view.hidden_in_cone[rows]
        hidden[hidden] = self._storm_by(rows[hidden], view, days)
        return rows[~out_of_range & ~hidden], rows[out_of_range], rows[hidden]

    def _storm_by(self, rows: Ints, view: RadarView, days: Days) -> Bools:
        """Whether radar shows hail that day near each place, or near the radar that it lies under."""
        found, sites = np.zeros(len(rows), bool), long_range_sites().iloc[view.site[rows]]
        radars = to_earth_km(sites["lon"], sites["lat"])
        for (start, end), alike in by_local_day(self._zones[rows], days[rows]):
            around = Box.around(self._lon[rows[alike]], self._lat[rows[alike]]).padded(2 * STORM_BY_CONE_KM)
            hail = [self._dataset.signatures.between(start, end).point_km] + [
                to_earth_km(*grid.cropped([around]).positions())
                for grid in self._dataset.grids
                if np.datetime64(grid.start) < end and np.datetime64(grid.end) > start
            ]
            tree = tree_of(np.concatenate(hail))
            km = np.minimum(tree.query(self._points[rows[alike]])[0], tree.query(radars[alike])[0])
            found[alike] = km <= STORM_BY_CONE_KM
        return found


def _span(record: Coverage) -> Times:
    start, end = record.utc_span
    return np.array([start - GRID_SLACK, end + GRID_SLACK] if record.source == MESH else [start, end], "M8[s]")
