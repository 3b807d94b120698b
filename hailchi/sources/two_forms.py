"""A zip often has one table twice, as a shapefile and as a CSV with rounded positions. It must count once."""

import numpy as np
import pandas as pd
import scipy

from hailchi.arrays import Bools, Floats
from hailchi.events import utc_times

# How far one row's two forms may differ: in seconds, in degrees rounded to two decimals, and in inches.
SAME_S, SAME_DEG, SAME_IN = 59.5, 0.0101, 0.011
# Only exports for people come in two forms, and they are far smaller than this.
MOST_ROWS = 1_000_000


class SeenInZip:
    def __init__(self) -> None:
        self._by_ending: dict[str, list[Floats]] = {}

    def repeats(self, ending: str, events: pd.DataFrame) -> Bools:
        """Which of these events were already read from a member with another ending."""
        own = self._by_ending.setdefault(ending, [])
        others = [rows for other, blocks in self._by_ending.items() if other != ending for rows in blocks]
        if not len(events) or (sum(map(len, own)) > MOST_ROWS and not others):
            return np.zeros(len(events), bool)
        columns = utc_times(events).astype(float), events["lon"], events["lat"], events["size_in"].fillna(0)
        own.append(rows := np.column_stack(columns) / [SAME_S, SAME_DEG, SAME_DEG, SAME_IN])
        if not others:
            return np.zeros(len(events), bool)
        return scipy.spatial.KDTree(np.vstack(others)).query(rows, p=np.inf, distance_upper_bound=1)[0] < 1
