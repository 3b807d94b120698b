"""A roof's hail set against its policy and its notice. These are facts beside a verdict, and never change it."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hailchi.arrays import ONE_DAY, Columns, Floats, first_of_each
from hailchi.evidence.judgement import Chance, chance
from hailchi.evidence.sizes import as_named_in
from hailchi.model.parameters import PARAMETERS


def damaging_in(damage_from_in: ArrayLike) -> Floats:
    """The size that counts in a history. Earlier hail can be held against a claim, so with no asset a pea is not it."""
    return np.where(np.greater(damage_from_in, 0), damage_from_in, PARAMETERS.usual_size_in)


def hail_before_and_after(days: pd.DataFrame, claims: pd.DataFrame, tolerance_days: int) -> pd.DataFrame:
    """The largest likely damaging hail before each claim's policy, as `before_policy_day` and `before_policy_in`; and
    as `later_day` and `later_in`, that between its loss and its notice, if it is larger than at the loss.

    `days` holds `Judgement`s, whose places are the claims in order.
    """
    place, size_in = days["place"].to_numpy(), days["size_in"].to_numpy()
    day, or_day = (days[name].to_numpy("M8[D]") for name in ("day", "or_day"))
    loss, start, reported = (claims[name].to_numpy("M8[D]")[place] for name in ("day", "policy_start", "reported"))
    is_damaging = chance(days, damaging_in(claims["damage_from_in"].to_numpy())[place]) == Chance.LIKELY
    named_in, tolerance = as_named_in(np.nan_to_num(size_in)), tolerance_days * ONE_DAY
    at_loss_in, close = np.zeros(len(claims)), np.abs(day - loss) <= tolerance
    np.maximum.at(at_loss_in, place[close], named_in[close])
    # Hail that may be of either of two days is taken for the one that is better for the claimant.
    kinds = {
        "before_policy": np.fmax(day, or_day) < start,
        "later": (np.fmin(day, or_day) - loss > tolerance) & (day <= reported) & (named_in > at_loss_in[place]),
    }
    columns: Columns = {}
    for name, of_kind in kinds.items():
        rows = np.flatnonzero(is_damaging & (size_in > 0) & of_kind)
        largest = first_of_each(place[rows], len(claims), -size_in[rows], -day[rows].view(np.int64))
        columns[f"{name}_day"] = np.append(day[rows], np.datetime64("NaT")).astype("M8[s]")[largest]
        columns[f"{name}_in"] = np.append(size_in[rows], np.nan)[largest]
    return pd.DataFrame(columns, claims.index)
