"""Whether radar could have shown hail at some places on one local day, and if not, why not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from hailchi.arrays import Bools, Days, Floats, Ints, Records, Texts, Times
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.holes import in_a_hole
from hailchi.evidence.judgement import Blind
from hailchi.evidence.mesh import GRID_SLACK
from hailchi.evidence.question import HailQuestion
from hailchi.evidence.sightings import tree_of
from hailchi.geo import Box, to_earth_km
from hailchi.model.parameters import PARAMETERS
from hailchi.places.radars import RadarView, radar_view, site_points_km
from hailchi.places.zones import day_starts_utc, in_united_states
from hailchi.sources.coverage import MESH, SETTLES_AFTER, Basis, Coverage

FROM_US_RADARS = ("swdi", "iem-cells", MESH)


@dataclass(frozen=True, eq=False)
class Sight(Records):
    """One entry for each place, as in `Judgement`."""

    covered: Bools
    blind: Ints
    file_remark: Texts
    near_edge: Bools
    provisional: Bools
    signatures_covered: Bools
    reports_covered: Bools


def sight_of(dataset: Dataset, places: HailQuestion, midnights: Times) -> Sight:
    """An outline is seen as badly as the worst of its point and the corners of its bounding box."""
    parcels = np.flatnonzero(shapely.is_geometry(places.outline))
    west, south, east, north = shapely.bounds(places.outline[parcels]).T
    owner = np.append(np.arange(len(places)), np.tile(parcels, 4))
    lon = np.concatenate([places.lon, west, east, west, east])
    lat = np.concatenate([places.lat, south, south, north, north])
    sight = _Watch(dataset, lon, lat, in_united_states(places.zone)[owner], midnights).sight()
    if not len(parcels):
        return sight
    order = np.lexsort((~sight.near_edge, -sight.blind, owner))
    return sight.take(order[np.unique(owner[order], return_index=True)[1]])


def blind_by_day(dataset: Dataset, place: HailQuestion, days: Days) -> Ints:
    """`Blind` for one place on each of many days. Quiet days that the data hold in the same way are judged once."""
    midnights = np.column_stack([day_starts_utc(days + later, place.zone[0]) for later in (0, 1)])
    ways: list[list[tuple]] = [[] for _ in days]
    for record in dataset.coverage:
        if record.kind != "report" and record.holds(place.lon, place.lat)[0]:
            span = np.array([record.start, record.end], "M8[s]")
            source = record if record.source == MESH else (record.source, record.basis, record.file)
            for at in np.flatnonzero((midnights[:, 0] < span[1]) & (midnights[:, 1] > span[0])).tolist():
                lacking = (span - midnights[at]).astype(int) * [1, -1]
                ways[at].append((source, *lacking.clip(0)))
    # Whether a hole or a cone of silence blinds the place depends on the day's own events.
    doubts = [dataset.missed_reports, *[dataset.signatures] * int(radar_view(place.points_km).hidden_in_cone[0])]
    is_eventful = np.any([np.diff(np.searchsorted(own.time, midnights))[:, 0] > 0 for own in doubts], axis=0)
    blind, known = np.zeros(len(days), int), dict[object, int]()
    for at, own in enumerate(ways):
        if (key := at if is_eventful[at] else frozenset(own)) not in known:
            known[key] = sight_of(dataset, place, midnights[at]).blind[0]
        blind[at] = known[key]
    return blind


class _Watch:
    def __init__(self, dataset: Dataset, lon: Floats, lat: Floats, in_us: Bools, midnights: Times) -> None:
        self.dataset, self.lon, self.lat, self.in_us, self.midnights = dataset, lon, lat, in_us, midnights
        self.inside = {record: self._inside(record) for record in dataset.coverage_during(*midnights)}

    def sight(self) -> Sight:
        radar, signatures = self._of("radar", MESH), self._of("radar")
        points, whole = to_earth_km(self.lon, self.lat), self._hold_the_day(radar)
        view, missed = radar_view(points), self.dataset.missed_reports.between(*self.midnights)
        # A table from another country has radars of its own, and simulated storms have none.
        known_radars = self.in_us | self._any([own for own in radar if own.source in FROM_US_RADARS])
        known_radars &= not self.dataset.simulated
        in_part = self._any([record for record in radar if record.covers])
        causes = {
            Blind.OUT_OF_RANGE: known_radars & ~view.in_range,
            Blind.CONE: self._storm_by(known_radars & view.hidden_in_cone & in_part, points, view),
            Blind.HOLE: whole & in_a_hole(missed, points) & ~self._hold_the_day(self._of(MESH)),
            Blind.NO: whole,
            Blind.FAULTY_FILE: self._any([own for own in radar if own.basis in (Basis.PARTIAL, Basis.DOUBT)]),
            Blind.UNCONFIRMED: self._any([record for record in radar if record.basis == Basis.UNCONFIRMED]),
            Blind.PART_OF_DAY: in_part,
        }
        blind = np.select(list(causes.values()), list(causes), Blind.OUTSIDE)
        remark = np.full(len(blind), "", object)
        for record in sorted((own for own in radar if own.remark), key=lambda own: not own.covers):
            remark[self.inside[record]] = record.remark
        return Sight(
            covered=blind == Blind.NO,
            blind=blind,
            file_remark=remark,
            near_edge=whole & ~self._hold_the_day(radar, margin_km=PARAMETERS.near_km),
            provisional=(blind == Blind.NO) & ~self._hold_the_day(radar, settled=True),
            signatures_covered=self._hold_the_day(signatures),
            reports_covered=self._hold_the_day(self._of("report")),
        )

    def _of(self, *kinds: str) -> list[Coverage]:
        return [record for record in self.inside if record.kind in kinds]

    def _any(self, records: Sequence[Coverage]) -> Bools:
        return np.any([np.zeros(len(self.lon), bool), *(self.inside[record] for record in records)], axis=0)

    def _inside(self, record: Coverage) -> Bools:
        inside = record.holds(self.lon, self.lat)
        if record.source == MESH:
            grids = [grid for grid in self.dataset.grids if grid.start <= record.start and grid.end >= record.end]
            inside &= np.any([grid.sees(self.lon, self.lat) for grid in grids], axis=0)
        # The services answer for any box on earth, but their radars and reports are the United States'.
        return inside if record.is_of_events_file else inside & self.in_us

    def _hold_the_day(self, records: Sequence[Coverage], margin_km: float = 0, *, settled: bool = False) -> Bools:
        """Whether records that join end to end hold each place from midnight to midnight."""
        reached = np.full(len(self.lon), self.midnights[0])
        for record in sorted((own for own in records if own.covers), key=lambda own: own.start):
            doubted = self._any([own for own in records if own.basis == Basis.DOUBT and own.file == record.file])
            holds = self.inside[record] & ~doubted & (not margin_km or record.holds(self.lon, self.lat, margin_km))
            if settled and record.basis == Basis.QUERY:
                record = replace(record, end=min(record.end, record.obtained - SETTLES_AFTER))
            slack = GRID_SLACK * (record.source == MESH)
            start, end = np.datetime64(record.start, "s") - slack, np.datetime64(record.end, "s") + slack
            reached[holds & (start <= reached) & (reached < end)] = end
        return reached >= self.midnights[1]

    def _storm_by(self, asked: Bools, points: Floats, view: RadarView) -> Bools:
        """Whether radar shows hail that day near each of these places, or near the radar that it lies under."""
        if not asked.any():
            return asked
        around = Box.around(self.lon[asked], self.lat[asked]).padded(2 * PARAMETERS.storm_by_cone_km)
        start, end = self.midnights + np.array([GRID_SLACK, -GRID_SLACK])
        grids = [
            grid for grid in self.dataset.grids if np.datetime64(grid.start) < end and np.datetime64(grid.end) > start
        ]
        hail = [to_earth_km(*grid.cropped([around]).positions()) for grid in grids]
        tree = tree_of(np.vstack([self.dataset.signatures.between(*self.midnights).point_km, *hail]))
        asked[asked] = (
            np.minimum(*(tree.query(own)[0] for own in (points[asked], site_points_km()[view.site[asked]])))
            <= PARAMETERS.storm_by_cone_km
        )
        return asked
