"""Whether a party, or a recurring pair or triplet, has more claims without support than everyone else."""

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from hailchi.arrays import Bools, Floats, Ints
from hailchi.book.roles import PARTIES

MIN_CLAIMS = 10
FALSE_DISCOVERY_RATE = 0.05
MEASURES = {"unsupported": ["unsupported"], "unsupported or other date": ["unsupported", "other_date"]}
COUNTS = ["claims", "without_support", "others_claims", "others_without_support"]


def compare_parties(findings: pd.DataFrame) -> pd.DataFrame:
    """A row for each party, pair or triplet and each measure, the most unusual first.

    Each gets Fisher's exact test, one-sided, against all other claims. Benjamini and Hochberg's rule then runs over all
    the rows together, so the rate holds for the whole table.
    """
    # A claim whose own day is outside the data was never put to the test, even if another day had hail.
    judged = findings[findings["verdict"].isin(["supported", "marginal"]) | findings["covered"]]
    judged = judged[~judged["repeats_id"]]
    names = {role: judged[role].to_numpy(object) for role in PARTIES if role in judged}
    keys = pd.DataFrame({role: judged[role].str.casefold().str.split().str.join(" ").to_numpy() for role in names})
    outcomes = {measure: judged["verdict"].isin(verdicts).to_numpy() for measure, verdicts in MEASURES.items()}
    totals = {measure: outcome.sum() for measure, outcome in outcomes.items()}

    rows = []
    for roles in (list(roles) for size in (1, 2, 3) for roles in combinations(names, size)):
        group_of = keys.groupby(roles).ngroup().where((keys[roles] != "").all(axis=1))
        large = group_of[group_of.map(group_of.value_counts()).between(MIN_CLAIMS, len(judged) - MIN_CLAIMS)]
        for at in large.groupby(large).indices.values():
            its_claims = large.index.to_numpy()[at]
            who = " + ".join(f"{role.replace('_', ' ')} {names[role][its_claims[0]]}" for role in roles)
            for measure, outcome in outcomes.items():
                without = outcome[its_claims].sum()
                counts = len(its_claims), without, len(judged) - len(its_claims), totals[measure] - without
                rows.append((who, len(roles), measure, its_claims, *counts))

    table = pd.DataFrame(rows, columns=["who", "parties", "measure", "rows", *COUNTS])
    claims, without, others, others_without = (table[name].to_numpy(int) for name in COUNTS)
    table["share"], table["others_share"] = without / claims, others_without / others
    table["share_low"], table["share_high"] = wilson_interval(without / claims, claims)
    table["p_value"] = _fisher(without, claims, without + others_without, len(judged))
    table["q_value"] = stats.false_discovery_control(table["p_value"].to_numpy()) if len(table) else []
    table["stands_out"] = table["q_value"] <= FALSE_DISCOVERY_RATE
    table = table.sort_values(["p_value", "parties"], ignore_index=True)
    table["explained_by"] = ""
    for measure, outcome in outcomes.items():
        flagged = table[table["stands_out"] & (table["measure"] == measure)]
        table.loc[flagged.index, "explained_by"] = _explanations(flagged, outcome)
    return table.drop(columns="rows")


def _fisher(without: ArrayLike, claims: ArrayLike, all_without: ArrayLike, all_claims: int) -> Floats:
    return stats.hypergeom.sf(np.subtract(without, 1), all_claims, all_without, claims).clip(0, 1)


def _explanations(flagged: pd.DataFrame, outcome: Bools) -> list[str]:
    """Whoever shares claims with a more unusual group stands out through them. Name that group where, without its
    claims, nothing unusual is left."""
    led_by, explanations = np.full(len(outcome), "", object), []
    for who, its_claims in zip(flagged["who"], flagged["rows"], strict=True):
        rest = led_by == ""
        left, leaders = its_claims[rest[its_claims]], led_by[its_claims[~rest[its_claims]]]
        ordinary = not len(left) or _fisher(outcome[left].sum(), len(left), outcome[rest].sum(), rest.sum()) > 0.01
        if len(leaders) and ordinary:
            explanations.append(pd.Series(leaders).mode()[0])
        else:
            explanations.append("")
            led_by[left] = who
    return explanations


def wilson_interval(share: Floats, claims: Ints) -> tuple[Floats, Floats]:
    """At 95%, for whole columns; scipy's takes one count at a time."""
    z = stats.norm.ppf(0.975)
    middle, half = share + z * z / (2 * claims), z * np.sqrt(share * (1 - share) / claims + (z / (2 * claims)) ** 2)
    return ((middle - half) / (1 + z * z / claims)).clip(0), ((middle + half) / (1 + z * z / claims)).clip(max=1)
