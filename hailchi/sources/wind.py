"""Reports of wind. They can speak for a claim and never against it, so they are kept apart from the hail events."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from hailchi.arrays import Bools, Floats, InTimeOrder, Texts
from hailchi.model.parameters import PARAMETERS

MPH_PER_KNOT = 1.150779
# The strongest gust ever measured outside a tornado was 253 mph.
MOST_MPH = 260


@dataclass(frozen=True, eq=False)
class Wind(InTimeOrder):
    lon: Floats
    lat: Floats
    # NaN for a report of damage.
    gust_mph: Floats
    # By an instrument. Most gusts are someone's estimate.
    measured: Bools
    source: Texts

    @classmethod
    def of_rows(cls, rows: Sequence[tuple] = ()) -> Self:
        kinds = ("M8[s]", "float", "float", "float", "bool", "object")
        columns = list(zip(*rows, strict=True)) or [()] * len(kinds)
        return cls(*(np.array(column, kind) for column, kind in zip(columns, kinds, strict=True)))

    @classmethod
    def combined(cls, parts: Sequence[Self]) -> Self:
        """In time order, with each report once."""
        whole = cls.joined([cls.of_rows(), *parts])
        keys = pd.DataFrame(vars(whole)).sort_values(list(vars(whole)))
        return whole.take(keys.drop_duplicates(["time", "lon", "lat", "gust_mph"], keep="last").index.to_numpy())

    @property
    def is_damaging(self) -> Bools:
        return ~(self.gust_mph < PARAMETERS.damaging_wind_mph)
