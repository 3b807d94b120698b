"""A verdict and a support score for each claim."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from hailchi.arrays import ONE_DAY, Floats
from hailchi.evidence import Source, ask
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.question import AROUND_KM, CLOSE_KM, NEAR_KM, HailQuestion
from hailchi.triage.claims import Claims
from hailchi.triage.rules import Settings

SUPPORT_BANDS = {"supported": (0.6, 1.0), "marginal": (0.2, 0.6), "other_date": (0.1, 0.1), "unsupported": (0.0, 0.0)}
# About what three radars' scans add up to as a cell passes overhead with an even chance of severe hail.
USUAL_DENSITY = 3.0


class Rank(IntEnum):
    """What one day does for a claim. The day of the highest rank decides it."""

    NO_HAIL = 0
    OTHER_DATE = 1
    MARGINAL = 2
    SUPPORTS = 3


@dataclass(frozen=True, eq=False)
class Triage:
    """`findings` has a row for each claim: the columns of `Claims.parsed` and of `Sight`, those of `HailDays` for the
    day that decided it (`evidence_day`), and its `verdict`, `support` and `hail_day`. `hail_days` has a row
    (place, day) for each day that would support a claim."""

    claims: Claims
    dataset: Dataset
    settings: Settings
    findings: pd.DataFrame
    hail_days: pd.DataFrame

    @property
    def simulated(self) -> bool:
        return self.claims.simulated or self.dataset.simulated


def question_for(claims: Claims, settings: Settings) -> HailQuestion:
    """Its places are the usable claims, in order."""
    usable, (before, after) = claims.usable, settings.window
    day = usable["day"].to_numpy("M8[D]")
    lon, lat, radius_km = (usable[name].to_numpy(float) for name in ("lon", "lat", "radius_km"))
    first_day, last_day = day - before * ONE_DAY, day + after * ONE_DAY
    zone = usable["zone"].to_numpy(object)
    return HailQuestion(lon, lat, zone, radius_km, day, first_day, last_day, settings.tolerance_days)


def triage(claims: Claims, source: Source, settings: Settings) -> Triage:
    answer, usable = ask(question_for(claims, settings), source), claims.usable
    evidence = _weighed(answer.hail.table(), usable, settings.tolerance_days)
    findings = claims.parsed.join(_deciding(evidence).rename(columns={"day": "evidence_day"}).set_index("place"))
    findings = findings.join(pd.DataFrame(vars(answer.sight), usable.index).reindex(findings.index, fill_value=False))

    rank = findings["rank"].to_numpy()
    findings["verdict"] = np.select(
        [
            findings["fault"] != "",
            rank == Rank.SUPPORTS,
            rank == Rank.MARGINAL,
            rank == Rank.OTHER_DATE,
            findings["covered"],
        ],
        ["invalid", "supported", "marginal", "other_date", "unsupported"],
        "no_data",
    )
    low, high = (findings["verdict"].map({name: band[end] for name, band in SUPPORT_BANDS.items()}) for end in (0, 1))
    findings["support"] = (low + (high - low) * findings["strength"].fillna(0)).round(4)
    findings["hail_day"] = findings["evidence_day"].where(rank > Rank.NO_HAIL)

    hail_days = evidence.loc[evidence["would_support"], ["place", "day"]].sort_values(["place", "day"])
    # Hail close by on the date of loss counts for the claimant here, even where it is not enough to support the claim.
    last_hail = evidence[evidence["rank"] > Rank.NO_HAIL].groupby("place")["day"].max().reindex(findings.index)
    findings["only_before_policy"] = last_hail < findings["policy_start"]
    return Triage(claims, answer.dataset, settings, findings, hail_days)


def _weighed(evidence: pd.DataFrame, usable: pd.DataFrame, tolerance_days: int) -> pd.DataFrame:
    """Each day of hail with its `Rank` for its claim."""
    claim = usable.iloc[evidence["place"]]
    evidence = evidence.assign(place=claim.index)
    radius_km = claim["radius_km"].to_numpy()
    evidence["days_off"] = (evidence["day"] - claim["day"].to_numpy()).dt.days.abs()
    evidence["too_small"] = (
        np.fmax(evidence["radar_size_in"], evidence["report_size_in"]) < claim["damage_from_in"].array
    )
    evidence["too_coarse"] = (radius_km > CLOSE_KM) | (
        (radius_km > 1) & (evidence["nearest_km"] + radius_km > AROUND_KM)
    )
    evidence["would_support"] = evidence["hit"] & ~evidence["too_small"]
    on_date = evidence["days_off"] <= tolerance_days
    ranked = [
        on_date & evidence["would_support"] & ~evidence["too_coarse"],
        on_date & evidence["near"],
        evidence["would_support"],
    ]
    evidence["rank"] = np.select(ranked, [Rank.SUPPORTS, Rank.MARGINAL, Rank.OTHER_DATE], Rank.NO_HAIL)
    evidence["strength"] = _strength(evidence)
    return evidence[on_date | evidence["would_support"]]


def _strength(evidence: pd.DataFrame) -> Floats:
    """From 0 to 1: the mean of how deep in a footprint the place is, how much hail was around it, and how near."""
    density = evidence["radar_density"] + USUAL_DENSITY * evidence["report_density"]
    footprint = np.exp(-(evidence["depth"] ** 2) / 2)
    nearness = np.exp(-evidence["nearest_km"] / NEAR_KM)
    return (footprint + density / (density + USUAL_DENSITY) + nearness) / 3


def _deciding(evidence: pd.DataFrame) -> pd.DataFrame:
    """The best-ranked day; of those the closest in time, and then the strongest. With no hail, the closest in space."""
    rank = evidence["rank"].to_numpy()
    closeness = np.where(rank > Rank.NO_HAIL, evidence["days_off"], evidence["nearest_km"])
    order = np.lexsort((-evidence["strength"], closeness, -rank, evidence["place"]))
    return evidence.iloc[order].drop_duplicates("place")
