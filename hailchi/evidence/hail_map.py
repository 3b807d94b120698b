"""One local day's hail as polygons by size. They are contours of the same field that judges claims."""

import datetime as dt
import math
from collections import deque
from dataclasses import dataclass

import contourpy
import numpy as np
import shapely

from hailchi.arrays import Floats
from hailchi.evidence.archived import BEARING_KM, Source, archived, dataset_of
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.hail_field import HailAt, HailField
from hailchi.evidence.sizes import BANDS_IN, RANGE_STEP_IN, STEP_IN
from hailchi.geo import WGS84, Box
from hailchi.model.parameters import PARAMETERS
from hailchi.places.zones import by_zone, day_starts_utc, zone_at, zones_at
from hailchi.sources.coverage import clipped
from hailchi.sources.days import DAY, utc_span
from hailchi.sources.services.reach import WORLD

# The field is worked out on squares of this many steps, wherever there is hail within the margin.
STEP_DEG, TILE_STEPS, MARGIN_DEG = 0.01, 50, 0.2
# A file of polygons may be read at one roof, so up to this many squares it is drawn with half the step.
MOST_FINE_TILES = 150
# Corners are kept to about a metre.
GRID_DEG = 1e-5
KEPT_MAPS = 12

# The ground where hail is only possible, and then one shape for each of BANDS_IN. Any may be empty, and none overlap.
Bands = list[shapely.Geometry]


@dataclass(frozen=True, eq=False)
class HailMap:
    day: dt.date
    dataset: Dataset
    bands: Bands
    # Whether the data cover any of that day.
    has_data: bool


def hail_map(day: dt.date, source: Source, box: Box | None = None) -> HailMap:
    """Hail of unknown size is in the lowest band."""
    area = box.padded(BEARING_KM) if box else WORLD
    dataset = dataset_of(source, lambda archive: archived(archive, "the archive", area, day - DAY, day + DAY))
    has_data = any(
        record.covers and clipped(record, box or WORLD, *utc_span(record.box, day, day)) for record in dataset.coverage
    )
    return HailMap(day, dataset, size_bands(DayField(dataset.around(area, day), day), box, fine=True), has_data)


class HailMaps:
    """The bands of one dataset, for maps that move about. The latest few are kept."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._kept: deque[tuple[dt.date, bool, Box, Bands]] = deque(maxlen=KEPT_MAPS)

    def around(self, day: dt.date, box: Box, *, raw_mesh: bool = False) -> Bands:
        """They reach at least to the box's edges."""
        for kept_day, kept_raw, kept_box, bands in list(self._kept):
            if (kept_day, kept_raw) == (day, raw_mesh) and (kept_box == box or kept_box.contains(box)):
                return bands
        whole = Box(math.floor(box.west), math.floor(box.south), math.ceil(box.east), math.ceil(box.north))
        day_field = (MeshField if raw_mesh else DayField)(self.dataset.around(whole.padded(BEARING_KM), day), day)
        bands = size_bands(day_field, whole)
        self._kept.append((day, raw_mesh, whole if box.west <= box.east else box, bands))
        return bands


class DayField:
    """The estimated size anywhere, on each place's own local day."""

    def __init__(self, dataset: Dataset, day: dt.date) -> None:
        self._dataset, self._day = dataset, np.datetime64(day)
        self._by_zone: dict[str, HailField] = {}

    def has_grid(self, zone: str) -> bool:
        return bool(self._field(zone).grids.within(*self._field(zone).midnights))

    def hail_at(self, lon: Floats, lat: Floats, zone: str) -> HailAt:
        return self._field(zone).at(lon, lat)

    def _field(self, zone: str) -> HailField:
        if zone not in self._by_zone:
            self._by_zone[zone] = HailField(self._dataset, day_starts_utc(self._day + np.arange(2), zone))
        return self._by_zone[zone]

    def sizes_in(self, lon: Floats, lat: Floats, zone: str) -> Floats:
        """The top of the range, the fringe and the estimate, each lifted to meet the size that it rounds to."""
        hail = self.hail_at(lon, lat, zone)
        return np.array(
            [hail.high_in + RANGE_STEP_IN / 2, hail.fringe_in + STEP_IN / 2, hail.estimate_in + STEP_IN / 2]
        )

    def sightings(self) -> tuple[Floats, Floats]:
        """The positions of all that tells of hail."""
        events, scans = self._dataset.events, self._dataset.scans
        x, y, z = scans.point_km[scans.inferred].T
        filled_in = np.degrees([np.arctan2(y, x), np.arctan2(z, (1 - WGS84.es) * np.hypot(x, y))])
        # Less MESH than this colours nothing.
        of_grids = [
            np.array(grid.positions())[:, grid.mm > PARAMETERS.some_mesh_mm / 2] for grid in self._dataset.grids
        ]
        lon, lat = np.hstack([events[["lon", "lat"]].to_numpy().T, filled_in, *of_grids])
        return lon, lat


class MeshField(DayField):
    """MESH as NOAA gives it, with its specks."""

    def sizes_in(self, lon: Floats, lat: Floats, zone: str) -> Floats:
        return np.tile(np.nan_to_num(self.hail_at(lon, lat, zone).mesh_in), (3, 1))


def size_bands(day_field: DayField, box: Box | None, *, fine: bool = False) -> Bands:
    # The outer edge of each band: which of `sizes_in` draws it, and at what size.
    levels = [(0, BANDS_IN[0]), (1, BANDS_IN[0]), *((2, low_in) for low_in in BANDS_IN[1:])]
    pieces: list[list[shapely.Polygon]] = [[] for _ in levels]
    tiles = _tiles(*day_field.sightings(), box)
    steps = np.linspace(0, TILE_STEPS, TILE_STEPS * (2 if fine and len(tiles) <= MOST_FINE_TILES else 1) + 1)
    for column, row in tiles:
        # On the centres of MESH's cells. Whole steps first, so that neighbouring tiles share their edge exactly.
        lon, lat = (((corner * TILE_STEPS + steps) + 0.5) * STEP_DEG for corner in (column, row))
        points = np.array(np.meshgrid(lon, lat)).reshape(2, -1)
        sizes_in = np.zeros((3, points.shape[1]))
        corners = {zone_at(x, y) for x in lon[::25] for y in lat[::25]}
        zones = zones_at(*points) if len(corners) > 1 else np.full(points.shape[1], corners.pop(), object)
        for zone, rows in by_zone(zones):
            sizes_in[:, rows] = day_field.sizes_in(points[0, rows], points[1, rows], zone)
        if sizes_in.max() < BANDS_IN[0]:
            continue
        contours = [
            contourpy.contour_generator(lon, lat, own.reshape(len(lat), -1), fill_type="OuterOffset")
            for own in sizes_in
        ]
        for band, (which, low_in) in zip(pieces, levels, strict=True):
            for outline, offsets in zip(*contours[which].filled(low_in, np.inf), strict=True):
                shell, *holes = np.split(outline, offsets[1:-1])
                band.append(shapely.Polygon(shell, holes))
    frame = shapely.union_all([shapely.box(*half) for half in (box or WORLD).halves()])
    bands, larger = [], shapely.MultiPolygon()
    for band in reversed(pieces):
        within = _polygons(
            shapely.intersection(_polygons(shapely.union_all(shapely.make_valid(band))), frame, grid_size=GRID_DEG)
        )
        bands.append(_polygons(shapely.difference(within, larger, grid_size=GRID_DEG)))
        larger = _polygons(shapely.union(within, larger, grid_size=GRID_DEG))
    return bands[::-1]


def _polygons(shape: shapely.Geometry) -> shapely.MultiPolygon:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.orient_polygons(shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"]))


def _tiles(lon: Floats, lat: Floats, box: Box | None) -> list[tuple[int, int]]:
    side = TILE_STEPS * STEP_DEG
    spots = np.unique(np.round(lon * 20) + 1j * np.round(lat * 20)) / 20
    east_deg = MARGIN_DEG / np.cos(np.radians(spots.imag.clip(-70, 70)))
    tiles = {
        tile
        for east in (-1, 0, 1)
        for north in (-MARGIN_DEG, MARGIN_DEG)
        for tile in zip(
            ((spots.real + east * east_deg) // side).tolist(), ((spots.imag + north) // side).tolist(), strict=True
        )
    }
    wanted = (box or WORLD).padded(1)
    return sorted(
        (int(x), int(y)) for x, y in tiles if Box(x * side, y * side, (x + 1) * side, (y + 1) * side).meets(wanted)
    )
