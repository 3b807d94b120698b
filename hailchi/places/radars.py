"""The weather radars of the United States, and what each can see."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import scipy
import shapely

from hailchi.arrays import Bools, Floats, Ints
from hailchi.data import DATA
from hailchi.geo import Box, from_local_km, to_earth_km
from hailchi.model.normal import ellipse_outline
from hailchi.places.gazetteer import nearest_towns


@cache
def radar_sites() -> pd.DataFrame:
    """By code: lon, lat, `airport`, `range_km` and `cone_km`."""
    return pd.read_csv(DATA / "radars.csv", index_col="code")


@cache
def long_range_sites() -> pd.DataFrame:
    """Airport radars miss most hail within their own range, so only these count as watching a place."""
    return radar_sites()[~radar_sites()["airport"]]


def site_code(name: str) -> str | None:
    """
    >>> site_code("KFWS"), site_code("FWS"), site_code("KDAL"), site_code("SIM1")
    ('KFWS', 'KFWS', 'TDAL', None)
    """
    return _codes_by_ending().get(name[-3:]) if len(name) <= 4 else None


@cache
def _codes_by_ending() -> dict[str, str]:
    # IEM drops a code's first letter, and SWDI writes K for an airport radar's T.
    return {code[1:]: code for code in [*radar_sites().index, *long_range_sites().index]}


@cache
def site_name(site: int) -> str:
    """Of a position in `long_range_sites`."""
    row = long_range_sites().iloc[site]
    return f"{row.name}, near {nearest_towns(row['lon'], row['lat'])[0]}"


@dataclass(frozen=True, eq=False)
class RadarView:
    """One entry for each place."""

    # The nearest radar's position in `long_range_sites`, and its distance.
    site: Ints
    km: Floats
    in_range: Bools
    # The place lies in that radar's cone of silence; and no other radar can see into it.
    in_cone: Bools
    hidden_in_cone: Bools


@cache
def site_points_km() -> Floats:
    return to_earth_km(long_range_sites()["lon"], long_range_sites()["lat"])


@cache
def _site_search() -> tuple["scipy.spatial.KDTree", Floats]:
    return scipy.spatial.KDTree(site_points_km(), leafsize=8), long_range_sites()[["cone_km", "range_km"]].to_numpy()


def radar_view(points: Floats) -> RadarView:
    """For rows of `to_earth_km`, as seen by the long-range radars."""
    tree, limits_km = _site_search()
    km, nearest = tree.query(points)
    cone_km, range_km = limits_km[nearest].T
    hidden = (in_cone := km <= cone_km).copy()
    hidden[in_cone] = tree.query(points[in_cone], k=[2])[0][:, 0] > range_km[in_cone]
    return RadarView(nearest, km, km <= range_km, in_cone, hidden)


def blind_spots(box: Box) -> dict[str, shapely.Geometry]:
    """The parts of a box that radar cannot see, by their cause. Far from the United States, nothing is known."""
    sites, frame = long_range_sites(), shapely.box(*box.halves()[0])
    sites = sites[box.padded(2 * sites["range_km"].max()).holds(sites["lon"], sites["lat"])]
    if sites.empty:
        return {}

    def circles(radius_km: pd.Series) -> np.ndarray:
        outline = np.reshape(radius_km, (-1, 1, 1)) * ellipse_outline(np.eye(2), 1.0)
        return shapely.polygons(from_local_km(outline, sites[["lon"]], sites[["lat"]]))

    ranges, cones = shapely.intersection(circles(sites["range_km"]), frame), circles(sites["cone_km"])
    hidden = [
        cones[at] - shapely.union_all(np.delete(ranges, at)) for at in np.flatnonzero(shapely.intersects(cones, frame))
    ]
    return {
        "beyond radar range": frame - shapely.union_all(ranges),
        "the cone of silence over a radar": frame & shapely.union_all(hidden),
    }
