"""The table of hail events that every source fills and everything else reads."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hailchi.arrays import Floats
from hailchi.model.parameters import PARAMETERS

KINDS = pd.CategoricalDtype(["radar", "report"])
SOURCE_NAMES = {
    "swdi": "NOAA's Severe Weather Data Inventory of radar signatures",
    "iem-cells": "National Weather Service radar cells, from the Iowa Environmental Mesonet",
    "iem-reports": "National Weather Service ground reports, from the Iowa Environmental Mesonet",
    "spc": "Storm Prediction Center ground reports",
    "storm-events": "NOAA Storm Events ground reports",
    "table": "a table of events",
    "simulated": "SIMULATED events",
}
SOURCES = pd.CategoricalDtype(list(SOURCE_NAMES))

# Someone saw the hail, so a report gets the weight of a signature that is certain.
REPORT_WEIGHT = 1.0
# A large odd number, the golden ratio in 64 bits, whose multiples spread small differences over all the bits.
MIXER = np.uint64(0x9E3779B97F4A7C15)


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
    columns = {"time_utc": times} | {name: np.asarray(column, float) for name, column in numbers.items()}
    for name, words, dtype in (("kind", kind, KINDS), ("source", source, SOURCES), ("radar", radar, None)):
        columns[name] = (
            _one_word(words, dtype).repeat(len(times)) if isinstance(words, str) else pd.Categorical(words, dtype=dtype)
        )
    return pd.DataFrame(columns | {"repeat": np.asarray(repeat, np.int16)}, copy=False)


@cache
def _one_word(word: str, dtype: pd.CategoricalDtype | None) -> pd.Categorical:
    return pd.Categorical([word], dtype=dtype)


def no_events() -> pd.DataFrame:
    return _no_events().copy(deep=False)


@cache
def _no_events() -> pd.DataFrame:
    return make_events(time_utc=[], lon=[], lat=[], weight=[], size_in=[], kind="radar", source="table")


def utc_times(events: pd.DataFrame) -> NDArray[np.datetime64]:
    return events["time_utc"].to_numpy("datetime64[s]")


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
    radars = events["radar"].array
    parts = [
        utc_times(events),
        *(np.rint(events[name].to_numpy() * per_degree) * (1e7 / per_degree) for name in ("lon", "lat")),
        np.rint(events["weight"].to_numpy() * 1e6) * 1e6 + np.rint(events["size_in"].fillna(0).to_numpy() * 1e3),
        events["kind"].cat.codes.to_numpy() + 2 * (events["source"] == "simulated").to_numpy() + 4 * repeat,
    ]
    identity = pd.util.hash_array(radars.categories.to_numpy(object))[radars.codes]
    for part in parts:
        identity ^= part.astype(np.int64).view(np.uint64)
        identity *= MIXER
        identity ^= identity >> 32
    return identity


def in_order(events: pd.DataFrame) -> pd.DataFrame:
    """By time, then by every other column, so that the order in a file changes nothing."""
    # One sort by time and longitude settles nearly all, and is far quicker than one for each column.
    seconds, lon = utc_times(events).view(np.int64), events["lon"].to_numpy()
    keys = seconds * 2**26 + ((lon + 180) * 1e5).astype(np.int64)
    order = np.argsort(keys)
    is_tied = np.diff(keys[order]) == 0
    if len(at := np.flatnonzero(np.append(is_tied, False) | np.append(False, is_tied))):
        tied = events.iloc[order[at]]
        rest = identities(tied) // 8 * 8 + tied["source"].cat.codes.to_numpy(np.uint64)
        order[at] = order[at][np.lexsort((order[at], rest, tied["lat"], tied["lon"], utc_times(tied)))]
    return events.iloc[order].reset_index(drop=True)


def combine(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One table, in order, with each observation once."""
    if not (tables := [table for table in tables if len(table)]):
        return no_events()
    radars = sorted({name for table in tables for name in table["radar"].cat.categories})
    events = in_order(pd.concat([table.assign(radar=table["radar"].cat.set_categories(radars)) for table in tables]))
    return events[~pd.Index(identities(events)).duplicated()].reset_index(drop=True)


def without_cells_seen_twice(events: pd.DataFrame) -> pd.DataFrame:
    """A day that came from both SWDI and IEM has the same radar scans twice. IEM gives their times to the minute."""
    from_iem, from_swdi = events["source"] == "iem-cells", events["source"] == "swdi"
    if not (from_iem.any() and from_swdi.any()):
        return events
    minute = utc_times(events).view(np.int64) // 60

    def scans(rows: pd.Series, later: int) -> pd.MultiIndex:
        own = events[rows]
        return pd.MultiIndex.from_arrays([own["radar"].str[-3:], minute[rows] + later, own["weight"], own["size_in"]])

    twice = from_iem.to_numpy(copy=True)
    twice[twice] = scans(from_iem, 0).isin(scans(from_swdi, 0)) | scans(from_iem, -1).isin(scans(from_swdi, 0))
    return events[~twice].reset_index(drop=True)


def are_faint(events: pd.DataFrame) -> NDArray[np.bool_]:
    """Radar's cells with no chance of severe hail and the least size, which may mean 'under 0.5 in'.

    Radar gives most of them a chance of any hail of a third or so.
    """
    return (
        events["source"].isin(["swdi", "iem-cells"])
        & (events["weight"] == 0)
        & (events["size_in"] <= PARAMETERS.faint_in)
    ).to_numpy()
