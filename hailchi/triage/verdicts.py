"""A verdict and a support score for each claim."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hailchi.arrays import ONE_DAY, Floats
from hailchi.dataset import Dataset
from hailchi.sources.coverage import covered
from hailchi.triage.claims import Claims
from hailchi.triage.evidence import Search, gather_evidence
from hailchi.triage.rules import AROUND_KM, CLOSE_KM, NEAR_KM, Settings

SUPPORT_BANDS = {"supported": (0.6, 1.0), "marginal": (0.2, 0.6), "other_date": (0.1, 0.1), "unsupported": (0.0, 0.0)}
# About what three radars' scans add up to as a cell passes overhead with an even chance of severe hail.
USUAL_DENSITY = 3.0


@dataclass(frozen=True, eq=False)
class Triage:
    """`found` has, for each claim: the claim as parsed, its verdict and support, `hail_day`, what is covered, and the
    evidence of the day that decided it. `hail_days` has a row (place, day) for each day that would support a claim."""

    claims: Claims
    dataset: Dataset
    settings: Settings
    found: pd.DataFrame
    hail_days: pd.DataFrame

    @property
    def simulated(self) -> bool:
        return self.claims.simulated or self.dataset.simulated


def triage(claims: Claims, dataset: Dataset, settings: Settings) -> Triage:
    usable = claims.parsed[claims.parsed["fault"] == ""]
    lon, lat, zone = usable["lon"].to_numpy(), usable["lat"].to_numpy(), usable["zone"].to_numpy(object)
    day, (before, after), tolerance = usable["day"].to_numpy("M8[D]"), settings.window, settings.tolerance_days
    reach_km = NEAR_KM + usable["radius_km"].to_numpy()
    search = Search(
        lon, lat, zone, reach_km, *(day + days * ONE_DAY for days in (-before, after, -tolerance, tolerance))
    )
    evidence = _weighed(gather_evidence(dataset.catalogue, search), usable, tolerance)

    found = claims.parsed.join(_deciding(evidence).rename(columns={"day": "evidence_day"}).set_index("place"))
    for name, kind, offsets, margin_km in (
        ("covered", "radar", [0], 0),
        ("around_covered", "radar", [0], NEAR_KM),
        ("either_side_covered", "radar", range(-tolerance, tolerance + 1), 0),
        ("reports_covered", "report", [0], 0),
    ):
        found[name] = False
        each = [
            covered(dataset.coverage, kind, lon, lat, zone, day + offset * ONE_DAY, margin_km) for offset in offsets
        ]
        found.loc[usable.index, name] = np.all(each, axis=0)

    rank = found["rank"].to_numpy()
    found["verdict"] = np.select(
        [found["fault"] != "", rank == 3, rank == 2, rank == 1, found["covered"]],
        ["invalid", "supported", "marginal", "other_date", "unsupported"],
        "no_data",
    )
    low, high = (found["verdict"].map({name: band[end] for name, band in SUPPORT_BANDS.items()}) for end in (0, 1))
    found["support"] = (low + (high - low) * found["strength"].fillna(0)).round(4)
    found["hail_day"] = found["evidence_day"].where(rank > 0)

    hail_days = evidence.loc[evidence["would_support"], ["place", "day"]].sort_values(["place", "day"])
    # Hail close by on the date of loss counts for the claimant here, even where it is not enough to support the claim.
    last_hail = evidence[evidence["rank"] > 0].groupby("place")["day"].max().reindex(found.index)
    found["only_before_policy"] = last_hail < found["policy_start"]
    return Triage(claims, dataset, settings, found, hail_days)


def _weighed(evidence: pd.DataFrame, usable: pd.DataFrame, tolerance_days: int) -> pd.DataFrame:
    """Each day's `rank` for its claim: 3 supports it, 2 is marginal, 1 is hail on another date, 0 is none."""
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
    evidence["rank"] = np.select(ranked, [3, 2, 1], 0)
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
    closeness = np.where(rank > 0, evidence["days_off"], evidence["nearest_km"])
    order = np.lexsort((-evidence["strength"], closeness, -rank, evidence["place"]))
    return evidence.iloc[order].drop_duplicates("place")
