"""The datasets that come with the dashboard."""

import datetime as dt
from functools import cache

from hailchi.data import DATA
from hailchi.evidence.dataset import Dataset
from hailchi.geo import Box
from hailchi.sources.coverage import overridden
from hailchi.sources.file_coverage import inferred
from hailchi.sources.reading import read_files
from hailchi.sources.simulation import outbreak_days
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions

LAUREL = "Laurel, MS, 2010 (the paper's storm)"
OUTBREAK = "Simulated outbreak"


@cache
def laurel() -> Dataset:
    events = read_files([File.at(DATA / "laurel_2010-01-20.csv")], ReadOptions()).events
    note = "The 46 radar signatures that Kettler and Muntingh print. They give no sizes; times are taken as UTC."
    return Dataset(LAUREL, events, inferred(events, "Kettler and Muntingh's table of the Laurel storm"), [note])


@cache
def outbreak() -> Dataset:
    events = next(outbreak_days(2400, seed=4, region=Box(-100, 34.5, -96, 38), tracks=4))
    # The simulation is the whole truth: the rest of these two months had no hail.
    box = Box.around(events["lon"], events["lat"]).padded(30)
    coverage = overridden(inferred(events, "the simulator"), box, (dt.date(2024, 3, 1), dt.date(2024, 4, 30)))
    return Dataset(OUTBREAK, events, coverage, ["None of these storms happened."])


SAMPLES = {LAUREL: laurel, OUTBREAK: outbreak}
