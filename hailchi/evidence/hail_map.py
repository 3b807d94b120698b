"""One local day's hail as polygons by size. They are contours of the same field that judges claims."""

import datetime as dt
import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import contourpy
import numpy as np
import shapely

from hailchi.arrays import Floats
from hailchi.evidence import Source, dataset_of
from hailchi.evidence.archived import BEARING_KM, archived
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.hail_field import BANDS_IN, SMALLEST_IN, HailAt, HailField, grids_within
from hailchi.geo import WGS84, Box
from hailchi.places.zones import by_zone, day_starts_utc, zone_at, zones_at
from hailchi.sources.days import DAY
from hailchi.sources.services.reach import WORLD
from hailchi.words import day_name

# The field is worked out on squares of this many steps, wherever there is hail within the margin.
STEP_DEG, TILE_STEPS, MARGIN_DEG = 0.01, 50, 0.2
KEPT_MAPS = 12

# One shape for each of BANDS_IN, which may be empty. They do not overlap.
Bands = list[shapely.Geometry]


@dataclass(frozen=True, eq=False)
class HailMap:
    day: dt.date
    dataset: Dataset
    bands: Bands

    @property
    def note(self) -> str:
        if not all(band.is_empty for band in self.bands):
            return "Sizes are estimates. Ground outside the polygons had no hail only where the data cover it."
        if any(self.day in record.days() for record in self.dataset.coverage if record.covers):
            return f"The data show no hail on {day_name(self.day)}, which means none only where they cover that day."
        return f"There are no data for {day_name(self.day)} here. That is not 'no hail'."


def hail_map(day: dt.date, source: Source, box: Box | None = None) -> HailMap:
    """Hail of unknown size is in the lowest band."""
    area = box.padded(BEARING_KM) if box else WORLD
    dataset = dataset_of(source, lambda archive: archived(archive, "the archive", area, day - DAY, day + DAY))
    return HailMap(day, dataset, size_bands(DayField(dataset.around(area, day), day), box))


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
        return bool(grids_within(self._dataset, *day_starts_utc(self._day + np.arange(2), zone)))

    def hail_at(self, lon: Floats, lat: Floats, zone: str) -> HailAt:
        if zone not in self._by_zone:
            self._by_zone[zone] = HailField(self._dataset, *day_starts_utc(self._day + np.arange(2), zone))
        return self._by_zone[zone].at(lon, lat)

    def size_in(self, lon: Floats, lat: Floats, zone: str) -> Floats:
        hail = self.hail_at(lon, lat, zone)
        # Rounded as a claim's size is, and lifted off the bands' edges so that it is clear which side it is on.
        size_in = np.nan_to_num(hail.size_in, nan=SMALLEST_IN) + 0.025
        return np.where(hail.evidenced_in > 0, size_in, np.minimum(size_in, 0.9 * SMALLEST_IN) * hail.touched)

    def sightings(self) -> tuple[Floats, Floats]:
        """The positions of all that tells of hail."""
        events, scans = self._dataset.events, self._dataset.scans
        x, y, z = scans.point_km[scans.inferred].T
        filled_in = np.degrees([np.arctan2(y, x), np.arctan2(z, (1 - WGS84.es) * np.hypot(x, y))])
        of_grids = [grid.positions() for grid in self._dataset.grids]
        lon, lat = np.hstack([events[["lon", "lat"]].to_numpy().T, filled_in, *of_grids])
        return lon, lat


class MeshField(DayField):
    """MESH as NOAA gives it, with its specks."""

    def size_in(self, lon: Floats, lat: Floats, zone: str) -> Floats:
        return np.nan_to_num(self.hail_at(lon, lat, zone).mesh_in)


def size_bands(day_field: DayField, box: Box | None) -> Bands:
    pieces: list[list[shapely.Polygon]] = [[] for _ in BANDS_IN]
    for column, row in _tiles(*day_field.sightings(), box):
        steps = np.arange(TILE_STEPS + 1)
        # On the centres of MESH's cells. Whole steps first, so that neighbouring tiles share their edge exactly.
        lon, lat = (((corner * TILE_STEPS + steps) + 0.5) * STEP_DEG for corner in (column, row))
        points = np.array(np.meshgrid(lon, lat)).reshape(2, -1)
        size_in = np.zeros(points.shape[1])
        corners = {zone_at(x, y) for x in lon[::25] for y in lat[::25]}
        zones = zones_at(*points) if len(corners) > 1 else np.full(len(size_in), corners.pop(), object)
        for zone, rows in by_zone(zones):
            size_in[rows] = day_field.size_in(points[0, rows], points[1, rows], zone)
        contours = contourpy.contour_generator(lon, lat, size_in.reshape(len(lat), -1), fill_type="OuterOffset")
        for band, (low, high) in zip(pieces, pairwise([*BANDS_IN, np.inf]), strict=True):
            for outline, offsets in zip(*contours.filled(low, high), strict=True):
                shell, *holes = np.split(outline, offsets[1:-1])
                band.append(shapely.Polygon(shell, holes))
    frame = shapely.union_all([shapely.box(*half) for half in (box or WORLD).halves()])
    return [
        _polygons(shapely.intersection(_polygons(shapely.union_all(shapely.make_valid(band))), frame, grid_size=1e-5))
        for band in pieces
    ]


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
