"""The table of hail events that every source fills and everything else reads."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hailchi.arrays import Floats

KINDS = pd.CategoricalDtype(["radar", "report"])
SOURCE_NAMES = {
    "swdi": "NOAA SWDI radar signatures",
    "iem-cells": "NWS radar cells, from the Iowa Environmental Mesonet",
    "iem-reports": "NWS ground reports, from the Iowa Environmental Mesonet",
    "spc": "Storm Prediction Center ground reports",
    "storm-events": "NOAA Storm Events ground reports",
    "table": "a table of events",
    "simulated": "SIMULATED events",
}
SOURCES = pd.CategoricalDtype(list(SOURCE_NAMES))

# Someone saw the hail, so a report gets the weight of a signature that is certain.
REPORT_WEIGHT = 1.0


def make_events(
    *,
    time_utc: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    weight: ArrayLike,
    size_in: ArrayLike,
    kind: str | ArrayLike,
    source: str | ArrayLike,
    radar: str | ArrayLike = "",
    repeat: ArrayLike = 0,
) -> pd.DataFrame:
    """`time_utc` is naive datetime64. Any other column may be one value for all rows. An unknown size is NaN.

    `repeat` numbers separate reports that agree in time, place and size, so that they are not merged.
    """
    times = pd.DatetimeIndex(np.asarray(time_utc, "datetime64[s]")).tz_localize("UTC")
    numbers = {"lon": lon, "lat": lat, "weight": weight, "size_in": size_in}
    events = pd.DataFrame({"time_utc": times} | {name: np.asarray(column, float) for name, column in numbers.items()})
    for name, column, dtype in (("kind", kind, KINDS), ("source", source, SOURCES), ("radar", radar, "str")):
        events[name] = pd.Series(column, index=events.index, dtype=dtype)
    events["repeat"] = np.asarray(repeat, np.int16)
    return events


def no_events() -> pd.DataFrame:
    return make_events(time_utc=[], lon=[], lat=[], weight=[], size_in=[], kind="radar", source="table")


def utc_times(events: pd.DataFrame) -> NDArray[np.datetime64]:
    return events["time_utc"].dt.tz_localize(None).to_numpy("datetime64[s]")


def hours_since_first(events: pd.DataFrame) -> Floats:
    seconds = utc_times(events).astype(np.int64)
    return (seconds - (seconds.min() if len(seconds) else 0)) / 3600


def is_simulated(events: pd.DataFrame) -> bool:
    return bool((events["source"] == "simulated").any())


def identities(events: pd.DataFrame) -> NDArray[np.uint64]:
    """A hash that two rows share when they are one observation, whichever file or service each came from."""
    # SWDI gives three decimals by its service and five in its bulk files.
    per_degree = np.where(events["source"] == "swdi", 1e3, 1e7)
    repeat = events["repeat"].to_numpy(np.int64)
    radar_codes, radars = pd.factorize(events["radar"])
    parts = [
        utc_times(events),
        *(np.rint(events[name].to_numpy() * per_degree) * (1e7 / per_degree) for name in ("lon", "lat")),
        np.rint(events["weight"].to_numpy() * 1e6) * 1e6 + np.rint(events["size_in"].fillna(0).to_numpy() * 1e3),
        events["kind"].cat.codes.to_numpy() + 2 * (events["source"] == "simulated").to_numpy() + 4 * repeat,
    ]
    identity = pd.util.hash_array(radars.to_numpy(object))[radar_codes]
    for part in parts:
        identity = pd.util.hash_array(identity ^ part.astype(np.int64).view(np.uint64))
    return identity


def in_order(events: pd.DataFrame) -> pd.DataFrame:
    """By time, then by every other column, so that the order in a file changes nothing."""
    rest = identities(events) // 8 * 8 + events["source"].cat.codes.to_numpy(np.uint64)
    return events.iloc[np.lexsort((rest, events["lat"], events["lon"], utc_times(events)))].reset_index(drop=True)


def combine(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One table, in order, with each observation once."""
    events = in_order(pd.concat([no_events(), *tables], ignore_index=True))
    return events[~pd.Index(identities(events)).duplicated()].reset_index(drop=True)
