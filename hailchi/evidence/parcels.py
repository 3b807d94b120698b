"""Hail over places that have an outline, such as farm fields. Each is judged at spots spread evenly over it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from hailchi.arrays import Days, Floats, Ints, Records, Shapes, Texts
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.hail_field import BANDS_IN, SMALLEST_IN, USUAL_SIZE_IN, HailField, rounded_in, tree_of
from hailchi.geo import acres_of, to_earth_km
from hailchi.places.zones import by_local_day

# About 65 m apart, where the hail field takes a kilometre to change.
ACRES_PER_SPOT = 1.0
FEWEST_SPOTS, MOST_SPOTS = 8, 20_000
# A thin strip fills little of its bounding box. Trying more points than this for each spot would take too long.
MOST_TRIES = 30
TRIES_AT_ONCE = 300_000
GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Spots(Records):
    # The position of its outline, and the ground that it stands for.
    owner: Ints
    lon: Floats
    lat: Floats
    acres: Floats


def spots_over(outlines: Shapes) -> Iterator[Spots]:
    """In batches of whole outlines. An outline gets the same spots whatever others there are."""
    parts, owner = shapely.get_parts(outlines, return_index=True)
    shapely.prepare(parts)
    acres, bounds = acres_of(parts), shapely.bounds(parts)
    corner, sides = bounds[:, :2], bounds[:, 2:] - bounds[:, :2]
    per_spot = (sides.prod(axis=1) / shapely.area(parts)).clip(max=MOST_TRIES)
    tries = np.ceil((acres / ACRES_PER_SPOT).clip(FEWEST_SPOTS, MOST_SPOTS) * per_spot).astype(int)
    batch_of = (np.bincount(owner, tries).cumsum() // TRIES_AT_ONCE)[owner]
    for batch in np.unique(batch_of):
        own = np.flatnonzero(batch_of == batch)
        part = np.repeat(own, tries[own])
        # A Fibonacci lattice, which no straight edge of a field or a band lines up with.
        step = np.arange(len(part)) - np.searchsorted(part, part) + 0.5
        points = corner[part] + sides[part] * np.column_stack([step / tries[part], step * GOLDEN % 1])
        inside = shapely.contains_xy(parts[part], *points.T)
        missed = np.setdiff1d(own, part[inside])
        part = np.append(part[inside], missed)
        lon, lat = np.vstack([points[inside], shapely.get_coordinates(shapely.point_on_surface(parts[missed]))]).T
        yield Spots(owner[part], lon, lat, acres[part] / np.bincount(part)[part])


def worst_spots(hail_field: HailField, outlines: Shapes, events_km: Floats) -> tuple[Floats, Floats, Floats]:
    """Where each outline was hit hardest, or else is nearest to an event; and the most `evidenced_in` within it."""
    (lon, lat, evidenced_in), events = np.zeros((3, len(outlines))), tree_of(events_km)
    for spots in spots_over(outlines):
        hail, km = hail_field.at(spots.lon, spots.lat), events.query(to_earth_km(spots.lon, spots.lat))[0]
        size_in = np.nan_to_num(hail.size_in, nan=USUAL_SIZE_IN)
        order = np.lexsort((km, -hail.strength, ~hail.touched, -size_in, hail.evidenced_in == 0, spots.owner))
        owners, first = np.unique(spots.owner[order], return_index=True)
        lon[owners], lat[owners] = spots.lon[order[first]], spots.lat[order[first]]
        np.maximum.at(evidenced_in, spots.owner, hail.evidenced_in)
    return lon, lat, evidenced_in


def acres_by_band(dataset: Dataset, outlines: Shapes, zones: Texts, places: Ints, days: Days) -> Floats:
    """A row for each outline and a column for each of BANDS_IN. `places` and `days` list who had hail when.

    Ground that was hit on several days counts once, by its largest hail. Hail of unknown size is in the lowest band.
    """
    acres, hit = np.zeros((len(outlines), len(BANDS_IN) + 1)), np.unique(places)
    for spots in spots_over(outlines[hit]):
        owner, worst_in = hit[spots.owner], np.zeros(len(spots))
        listed = np.flatnonzero(np.isin(places, owner))
        for hours, alike in by_local_day(zones[places[listed]], days[listed]):
            own = np.isin(owner, places[listed[alike]])
            hail = HailField(dataset, *hours).at(spots.lon[own], spots.lat[own])
            size_in = np.nan_to_num(rounded_in(hail.size_in), nan=SMALLEST_IN) * (hail.evidenced_in > 0)
            worst_in[own] = np.maximum(worst_in[own], size_in)
        np.add.at(acres, (owner, np.searchsorted(BANDS_IN, worst_in, side="right")), spots.acres)
    return acres[:, 1:]
