"""A roof's hail set against its policy and its notice. These are facts beside a verdict, and never change it."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hailchi.arrays import Floats
from hailchi.evidence.judgement import Chance, chance
from hailchi.evidence.sizes import as_named_in
from hailchi.model.parameters import PARAMETERS


def damaging_in(damage_from_in: ArrayLike) -> Floats:
    """The size that counts in a history. Earlier hail can be held against a claim, so with no asset a pea is not it."""
    return np.where(np.greater(damage_from_in, 0), damage_from_in, PARAMETERS.usual_size_in)


def hail_before_and_after(days: pd.DataFrame, claims: pd.DataFrame, tolerance_days: int) -> pd.DataFrame:
    """The largest likely damaging hail before each claim's policy, as `before_policy_day` and `before_policy_in`; and
    as `later_day` and `later_in`, that between its loss and its notice, if it is larger than at the loss.

    `days` holds `Judgement`s by the row of their claim.
    """
    has_dates = claims[["policy_start", "reported"]].notna().to_numpy().any(axis=1)
    days = days[(days["size_in"].to_numpy() > 0) & has_dates[days["place"]]]
    claim = claims[["day", "policy_start", "reported", "damage_from_in"]].iloc[days["place"]]
    is_damaging = chance(days, damaging_in(claim["damage_from_in"].to_numpy())) == Chance.LIKELY
    named_in, days_off = as_named_in(days["size_in"]), (days["day"] - claim["day"]).dt.days
    at_loss_in = named_in.where(days_off.abs() <= tolerance_days, 0).groupby(level=0).transform("max")
    # Hail that may be of either of two days is taken for the one that is better for the claimant.
    either = days[["day", "or_day"]]
    kinds = {
        "before_policy": either.max(axis=1) < claim["policy_start"],
        "later": ((either.min(axis=1) - claim["day"]).dt.days > tolerance_days)
        & (days["day"] <= claim["reported"])
        & (named_in > at_loss_in),
    }
    columns: dict[str, pd.Series] = {}
    for name, rows in kinds.items():
        largest = days.loc[is_damaging & rows.to_numpy(), ["size_in", "day"]].sort_values(["size_in", "day"])
        largest = largest[~largest.index.duplicated(keep="last")]
        columns |= {f"{name}_day": largest["day"], f"{name}_in": largest["size_in"]}
    return pd.DataFrame(columns).reindex(claims.index)
