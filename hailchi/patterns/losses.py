"""Places summed up by group, and claims set against the book that they come from."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hailchi.arrays import Ints
from hailchi.book.claims import Claims
from hailchi.book.matching import schedule_rows
from hailchi.evidence.judgement import Chance
from hailchi.triage.exposure import Exposure
from hailchi.words import count


def totals(places: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """The places and the insured value in each group that has any."""
    grouped = places["insured_value"].groupby(groups, observed=True)
    return pd.DataFrame({"places": grouped.size(), "insured_value": grouped.sum(min_count=1)})


def policies_of(places: pd.DataFrame) -> pd.Series:
    """A number for each policy. A place that names none is a policy of its own."""
    codes = pd.factorize(places["policy"].str.upper())[0]
    return pd.Series(np.where(places["policy"] == "", -1 - places.index, codes), places.index)


def loss_table(places: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """For places with `claims` and the money `claimed`. A policy counts in each group in which it has a place.

    The ratios take only the places that have an insured value, or a premium.
    """
    policy = policies_of(places)
    table = pd.DataFrame(
        {
            "policies": policy.groupby(groups, observed=True).nunique(),
            "claiming": policy.where(places["claims"] > 0).groupby(groups, observed=True).nunique(),
            "claimed": places["claimed"].groupby(groups, observed=True).sum(),
        }
    )
    table["claiming_share"] = table["claiming"] / table["policies"]
    for base, ratio in (("insured_value", "loss_ratio"), ("premium", "premium_ratio")):
        sums = places[[base, "claimed"]].where(places[base] > 0).groupby(groups, observed=True).sum(min_count=1)
        table[base], table[ratio] = sums[base], sums["claimed"] / sums[base]
    return table


def with_claims(places: pd.DataFrame, rows: Ints, amounts: pd.Series) -> pd.DataFrame:
    """`rows` has each claim's position among the places."""
    claimed = np.bincount(rows, amounts.fillna(0), len(places))
    return places.assign(claims=np.bincount(rows, minlength=len(places)), claimed=claimed)


@dataclass(frozen=True, eq=False)
class Losses:
    # `Exposure.places`, with the `claims` and the money `claimed` at each.
    places: pd.DataFrame
    # The places with likely damaging hail whose policy has no claim, in the order of inspection.
    silent: pd.Index
    joined: int
    notes: list[str]


def losses(exposure: Exposure, claims: Claims, tolerance_days: int) -> Losses:
    places, own, slack = exposure.places, claims.summed, dt.timedelta(days=tolerance_days)
    rows = schedule_rows(own, places, places["size_in"].fillna(0).to_numpy())
    since, until = (
        (own["day"] >= pd.Timestamp(exposure.first - slack)).to_numpy(),
        (own["day"] <= pd.Timestamp(exposure.last + slack)).to_numpy(),
    )
    counted = (rows >= 0) & since & until
    left_out = {
        "of another peril or unreadable": len(set(claims.parsed["label"]) - set(own["label"])),
        "dated to other days": int((~(since & until)).sum()),
        "with no match in the schedule": int(((rows < 0) & since & until).sum()),
    }
    notes = [f"Left out: {count(number, 'claim')} {why}." for why, number in left_out.items() if number]
    if unpriced := int(own["amount"][counted].isna().sum()):
        notes.append(f"No amount is given for {count(unpriced, 'claim')}, so the loss ratios are too low.")

    # Dates of loss are often late, so any later claim shows that the insured has been in touch.
    policy = policies_of(places)
    silent = (
        places["order"][(places["chance"] == Chance.LIKELY) & ~policy.isin(policy.iloc[rows[(rows >= 0) & since]])]
        .dropna()
        .sort_values()
        .index
    )
    joined = own["label"][counted].nunique()
    return Losses(with_claims(places, rows[counted], own["amount"][counted]), silent, joined, notes)
