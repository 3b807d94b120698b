"""The hail of one local day at any point, by its three witnesses: radar signatures, MESH and ground reports."""

from dataclasses import dataclass

import numpy as np
import scipy

from hailchi.arrays import Bools, Floats, Ints, Records, Times
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.mesh import MM_PER_INCH, MeshAt, as_signature_size_in, mesh_at
from hailchi.evidence.question import AROUND_KM, CLOSE_KM
from hailchi.geo import to_earth_km
from hailchi.model import field
from hailchi.sources.grids import MeshGrid

# Hail of some size fell where the scans' hail adds up to this: 2 miles from a lone scan, and about 4 from a track.
SOME_HAIL = 0.5
# MESH shows hail of some size from this value on the signatures' scale.
SOME_MESH_IN = 0.4
# Radar's size fades toward a track's edge, so this share of a size is evidence of it.
SHARE_OF_SIZE = 0.85
# Any hail at all is at least a pea.
SMALLEST_IN = 0.25
# The lower edge of each band of size. Every map, plot and report uses these.
BANDS_IN = (SMALLEST_IN, 0.75, 1.0, 1.25, 1.75, 2.5)
# For ranking, hail of unknown size counts as this large.
USUAL_SIZE_IN = 1.0
# Sizes on the ground change within a mile or two. Radar's estimate counts as much as a report from the spot itself,
# and the lack of one as a twentieth, which fades a lone report's size away from it.
REPORT_KM, RADAR_AS_REPORTS, NOTHING_AS_REPORTS = 2.5, 1.0, 0.05
POINTS_AT_ONCE = 4000


@dataclass(frozen=True, eq=False)
class HailAt(Records):
    """One entry for each point."""

    # The estimate of the size on the ground: 0 for no hail, and NaN for hail of unknown size.
    size_in: Floats
    # The largest size of which there is evidence here: 0 for no hail, and inf for hail of unknown size.
    evidenced_in: Floats
    # For ranking: the size that the strongest witness shows, fading with distance from the hail.
    strength: Floats
    # When it fell, or NaT if only MESH tells of it.
    time: Times
    # Which witnesses show hail here.
    by_signatures: Bools
    by_mesh: Bools
    by_reports: Bools
    # Most of the signatures' share comes from scans that were filled in along a track.
    inferred: Bools
    # A scan's hail, or any MESH, comes near the point.
    touched: Bools
    # The largest signature and ground report within AROUND_KM.
    radar_size_in: Floats
    report_size_in: Floats
    # MESH in the point's own cell (NaN for no data), and the largest within 3 miles; `speck` if all near is clutter.
    mesh_in: Floats
    mesh_around_in: Floats
    speck: Bools
    # The end of the grid with the most hail here, or NaT.
    mesh_end: Times


class HailField:
    """For the hours from `start` to `end` in UTC. Earth-centred `bounds_km` of the points to come save time."""

    def __init__(
        self, dataset: Dataset, start: np.datetime64, end: np.datetime64, bounds_km: Floats | None = None
    ) -> None:
        self.scans = dataset.scans.take(slice(*np.searchsorted(dataset.scans.time, [start, end])))
        if bounds_km is not None:
            reach_km = field.REACH_KM + field.MAX_DRIFT_KM
            self.scans = self.scans.take(within(self.scans.point_km, bounds_km, reach_km))
        self.reports = dataset.reports.between(start, end)
        self.grids = grids_within(dataset, start, end)
        drift_km = field.travelled_km(self.scans.velocity_kmh, field.FALL_H, field.MAX_DRIFT_KM)
        # Where each scan's hail comes down.
        self._landings = tree_of(self.scans.point_km + drift_km)
        self._smear_km = field.travelled_km(self.scans.velocity_kmh, field.SCAN_H, field.MAX_SMEAR_KM)
        self._report_tree = tree_of(self.reports.point_km)

    def at(self, lon: Floats, lat: Floats) -> HailAt:
        points = to_earth_km(lon, lat)
        batches = [points[first : first + POINTS_AT_ONCE] for first in range(0, max(len(points), 1), POINTS_AT_ONCE)]
        radar = _ByScans.joined([self._by_scans(batch) for batch in batches])
        ground = _ByReports.joined([self._by_reports(batch) for batch in batches])
        mesh, mesh_end = self._by_mesh(lon, lat)

        mesh_size_in = as_signature_size_in(mesh.smoothed)
        by_signatures = (radar.hail >= SOME_HAIL) | (radar.size_in >= SHARE_OF_SIZE)
        by_mesh, by_reports = mesh_size_in >= SOME_MESH_IN, ground.close_in > 0
        radar_in = np.maximum(radar.size_in, mesh_size_in)
        evidenced_in = np.where(by_signatures | by_mesh, np.maximum(radar_in / SHARE_OF_SIZE, SMALLEST_IN), 0)
        evidenced_in = np.where(radar.unsized >= SOME_HAIL, np.inf, np.maximum(evidenced_in, ground.close_in))

        radar_weight = NOTHING_AS_REPORTS + (RADAR_AS_REPORTS - NOTHING_AS_REPORTS) * radar_in.clip(max=1)
        size_in = (radar_weight * field.ground_size_in(radar_in) + ground.weight * ground.mean_in) / (
            radar_weight + ground.weight
        )
        unsized = np.isinf(evidenced_in) | (radar.unsized > 0)
        size_in = np.where(evidenced_in > 0, np.maximum(size_in, SMALLEST_IN), size_in)
        return HailAt(
            size_in=np.where(unsized & (size_in <= SMALLEST_IN), np.nan, size_in),
            evidenced_in=evidenced_in,
            strength=np.maximum(radar_in, USUAL_SIZE_IN * radar.unsized / (radar.unsized + 1)) + ground.strength,
            time=np.where(by_signatures | np.isnat(ground.time), radar.time, ground.time),
            by_signatures=by_signatures,
            by_mesh=by_mesh,
            by_reports=by_reports,
            inferred=radar.inferred > radar.hail / 2,
            touched=(radar.hail > 0) | (mesh.anything > 0),
            radar_size_in=radar.largest_in,
            report_size_in=ground.largest_in,
            mesh_in=mesh.raw / MM_PER_INCH,
            mesh_around_in=mesh.largest / MM_PER_INCH,
            speck=(mesh.anything > 0) & (mesh.smoothed == 0) & (mesh.largest == 0),
            mesh_end=mesh_end,
        )

    def _by_scans(self, points: Floats) -> "_ByScans":
        count, scans = len(points), self.scans
        point, scan, _ = _pairs(points, self._landings, field.REACH_KM)
        here = points.take(point, axis=0)
        hail = field.scan_hail(here - self._landings.data.take(scan, axis=0), self._smear_km.take(scan, axis=0))
        size_in, inferred = scans.size_in[scan], scans.inferred[scan]
        offsets = here - scans.point_km.take(scan, axis=0)
        around = (np.einsum("ni,ni->n", offsets, offsets) <= AROUND_KM**2) & ~inferred
        unsized = np.isnan(size_in)
        sized_in = np.where(unsized, 0, size_in)
        return _ByScans(
            hail=_total(point, hail, count),
            unsized=_total(point[unsized], hail[unsized], count),
            inferred=_total(point[inferred], hail[inferred], count),
            size_in=field.radar_size_in(point, hail, sized_in, count),
            largest_in=_largest(point[around], size_in[around], count),
            time=_time_of_most(point, hail * (sized_in + SMALLEST_IN), scans.time[scan], count),
        )

    def _by_reports(self, points: Floats) -> "_ByReports":
        count = len(points)
        point, report, km = _pairs(points, self._report_tree, AROUND_KM)
        size_in, close = self.reports.size_in[report], km <= CLOSE_KM
        nearness = np.exp(-((km / REPORT_KM) ** 2) / 2) - np.exp(-((AROUND_KM / REPORT_KM) ** 2) / 2)
        weight = np.where(np.isnan(size_in), 0, nearness)
        return _ByReports(
            weight=np.nan_to_num(_largest(point, weight, count)),
            mean_in=_total(point, weight * np.nan_to_num(size_in), count) / (_total(point, weight, count) + 1e-12),
            close_in=np.nan_to_num(
                _largest(point[close], np.nan_to_num(size_in[close], nan=np.inf), count), posinf=np.inf
            ),
            largest_in=_largest(point, size_in, count),
            strength=np.nan_to_num(_largest(point, nearness * np.nan_to_num(size_in, nan=USUAL_SIZE_IN), count)),
            time=_time_of_most(point, nearness, self.reports.time[report], count),
        )

    def _by_mesh(self, lon: Floats, lat: Floats) -> tuple[MeshAt, Times]:
        most = MeshAt(np.full(len(lon), np.nan), *np.zeros((3, len(lon))))
        end = np.full(len(lon), "NaT", "M8[s]")
        for grid in sorted(self.grids, key=lambda grid: (grid.end, grid.minutes)):
            found = mesh_at(grid, lon, lat)
            end[found.anything > most.anything] = grid.end
            most = MeshAt(*map(np.fmax, vars(most).values(), vars(found).values()))
        return most, end


@dataclass(frozen=True, eq=False)
class _ByScans(Records):
    # The sum of the scans' hail: of all, of those with no size, and of those that were filled in.
    hail: Floats
    unsized: Floats
    inferred: Floats
    size_in: Floats
    largest_in: Floats
    time: Times


@dataclass(frozen=True, eq=False)
class _ByReports(Records):
    # Reports gather in towns, so together they weigh only as much as the nearest.
    weight: Floats
    mean_in: Floats
    # The largest report within CLOSE_KM, and within AROUND_KM.
    close_in: Floats
    largest_in: Floats
    strength: Floats
    time: Times


def rounded_in(size_in: Floats) -> Floats:
    """As sizes are given to the user."""
    return (size_in * 20).round() / 20


def middle_of(grid: MeshGrid) -> np.datetime64:
    return np.datetime64(grid.start + (grid.end - grid.start) / 2, "s")


def grids_within(dataset: Dataset, start: np.datetime64, end: np.datetime64) -> list[MeshGrid]:
    """A grid does not say when in its hours the hail fell, so it goes to the day that has most of them."""
    return [grid for grid in dataset.grids if start < middle_of(grid) <= end]


def tree_of(points: Floats) -> "scipy.spatial.KDTree":
    return scipy.spatial.KDTree(points, balanced_tree=False, compact_nodes=False)


def within(points: Floats, bounds_km: Floats, margin_km: float) -> Bools:
    inside = np.ones(len(points), bool)
    for axis, low, high in zip(points.T, *bounds_km, strict=True):
        inside &= (axis >= low - margin_km) & (axis <= high + margin_km)
    return inside


def _pairs(points: Floats, tree: "scipy.spatial.KDTree", km: float) -> tuple[Ints, Ints, Floats]:
    if not (tree.n and len(points)):
        return np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    pairs = tree_of(points).sparse_distance_matrix(tree, km, output_type="ndarray")
    return pairs["i"].copy(), pairs["j"].copy(), pairs["v"]


def _total(point: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(point, values, count).astype(float, copy=False)


def _largest(point: Ints, values: Floats, count: int) -> Floats:
    largest = np.full(count, np.nan)
    np.fmax.at(largest, point, values)
    return largest


def _time_of_most(point: Ints, weight: Floats, times: Times, count: int) -> Times:
    best, seconds = (weight == _largest(point, weight, count)[point]) & (weight > 0), np.full(count, "NaT", "M8[s]")
    np.maximum.at(seconds.view(np.int64), point[best], times[best].view(np.int64))
    return seconds
