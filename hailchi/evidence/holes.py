"""Ground reports of hail for which the radar data have no row at all. They show that rows are missing."""

import numpy as np

from hailchi.arrays import Bools, Days, Floats, Texts
from hailchi.evidence.dataset import Dataset, Sightings
from hailchi.evidence.hail_field import tree_of
from hailchi.places.radars import radar_view
from hailchi.places.zones import by_local_day
from hailchi.sources.days import DAY

# Smaller hail often falls with no signature.
FROM_SIZE_IN = 0.75
# Reports are often an hour and some kilometres off, so a signature within this distance or two hours explains one.
EXPLAINED_KM, KM_PER_HOUR = 30.0, 15.0
# A report near the edge of the data may have its signature just outside them.
INSIDE_BY_KM = 20.0
# One such report may be a slip of the pen, and casts doubt only nearby. Two show a hole.
ONE_REACHES_KM, TWO_REACH_KM = 40.0, 100.0


def missed_reports(dataset: Dataset) -> Sightings:
    reports, signatures = dataset.reports.take(~(dataset.reports.size_in < FROM_SIZE_IN)), dataset.signatures
    if len(reports) and len(signatures):
        in_space_and_time = [
            np.column_stack([kind.point_km, kind.time.view(np.int64) / 3600 * KM_PER_HOUR])
            for kind in (signatures, reports)
        ]
        reports = reports.take(tree_of(in_space_and_time[0]).query(in_space_and_time[1])[0] > EXPLAINED_KM)
    if not len(reports):
        return reports
    lon, lat = (dataset.events[name].to_numpy()[reports.row] for name in ("lon", "lat"))
    watched = np.zeros(len(reports), bool)
    for record in dataset.coverage:
        if record.kind == "radar" and record.covers:
            start, end = record.utc_span
            slack = DAY / 2 * record.is_local
            span = np.array([max(start, record.start - slack), min(end, record.end + slack)], "M8[s]")
            during = slice(*np.searchsorted(reports.time, span))
            watched[during] |= record.box.holds(lon[during], lat[during], INSIDE_BY_KM)
    view = radar_view(reports.point_km)
    return reports.take(watched & view.in_range & ~view.hidden_in_cone)


def in_a_hole(missed: Sightings, points: Floats, zones: Texts, days: Days) -> Bools:
    found = np.zeros(len(points), bool)
    for hours, places in by_local_day(zones, days) if len(missed) else ():
        if len(of_day := missed.between(*hours)):
            km = tree_of(of_day.point_km).query(points[places], k=[1, 2])[0]
            found[places] = (km[:, 0] <= ONE_REACHES_KM) | (km[:, 1] <= TWO_REACH_KM)
    return found
