"""What storms mean to an adjuster: large hail where people live, and what those people reported."""

import numpy as np
import pandas as pd
import scipy

from hailchi.arrays import Floats, Ints
from hailchi.events import hours_since_first
from hailchi.geo import to_earth_km
from hailchi.places.gazetteer import people_near

USUAL_SIZE_IN, HARMLESS_IN = 1.25, 0.5
# A swath crosses only a part of a large city; and open country has a few roofs too.
MOST_PEOPLE, RURAL_PEOPLE = 150_000, 20
# A report belongs to the nearest signature within this. An hour counts as much, as reporters' clocks are loose.
REPORT_KM = 10.0


def impact(events: pd.DataFrame, group_of: Ints) -> Floats:
    """For each group, the people of the towns that it hit, each weighted by its worst hail there. It only ranks."""
    harm = (events["size_in"].fillna(USUAL_SIZE_IN).clip(HARMLESS_IN, 3) - HARMLESS_IN + 0.01) * (
        events["weight"] + 0.05
    )
    town, people = people_near(events["lon"].to_numpy(), events["lat"].to_numpy())
    in_towns = pd.Series(harm.to_numpy() * np.minimum(people, MOST_PEOPLE)).groupby([group_of, town]).max()
    return in_towns.groupby(level=0).sum().to_numpy() + RURAL_PEOPLE * np.bincount(group_of, harm)


def people_under(events: pd.DataFrame, group_of: Ints) -> Ints:
    """For each group, the people of the towns that it passed over with hail that is not known to be small."""
    town, people = people_near(events["lon"].to_numpy(), events["lat"].to_numpy())
    in_towns = pd.Series(people * ~(events["size_in"].to_numpy() <= HARMLESS_IN)).groupby([group_of, town]).max()
    return in_towns.groupby(level=0).sum().to_numpy(int)


def signatures_of_reports(events: pd.DataFrame) -> pd.Series:
    """By the row of each ground report that lies under a storm, the row of its signature."""
    radar, reports = (np.flatnonzero(events["kind"] == kind) for kind in ("radar", "report"))
    if not (len(radar) and len(reports)):
        return pd.Series([], pd.Index([], int), int)
    points = np.column_stack([to_earth_km(events["lon"], events["lat"]), REPORT_KM * hours_since_first(events)])
    km, nearest = scipy.spatial.KDTree(points[radar], balanced_tree=False).query(
        points[reports], distance_upper_bound=REPORT_KM
    )
    return pd.Series(radar[nearest[np.isfinite(km)]], reports[np.isfinite(km)])
