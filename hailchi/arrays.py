"""Names for the array types and units used across the package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]
# Calendar days, and moments in UTC.
Days = NDArray[np.datetime64]
Times = NDArray[np.datetime64]

ONE_DAY = np.timedelta64(1, "D")


def as_seconds(seconds: Floats) -> NDArray[np.timedelta64]:
    """NaN becomes NaT."""
    return np.where(np.isnan(seconds), np.timedelta64("NaT", "s"), np.nan_to_num(seconds).astype("timedelta64[s]"))
