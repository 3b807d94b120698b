"""The paper's own test: claimed money by elliptical ring, against what the chi law expects."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hailchi.arrays import Floats
from hailchi.evidence.footprints import MAX_DEPTH
from hailchi.geo import to_local_km
from hailchi.model.groups import Groups
from hailchi.model.normal import quadratic_norm
from hailchi.model.radial import chi_cdf, chi_quantile, empirical_cdf
from hailchi.places.zones import zone_at
from hailchi.storms.selected import SelectedStorm
from hailchi.triage.verdicts import Triage

RING_SHARES = np.array([0, 0.25, 0.5, 0.75, 0.95, 1])
RING_NAMES = ["inner 25%", "25–50%", "50–75%", "75–95%", "beyond 95%"]


@dataclass(frozen=True, eq=False)
class RingTest:
    """`rings` has claims, claimed_share and expected_share for each ring. `claims` has, by rising distance, depth,
    amount, expected and claimed_cdf. `expected_curve` is the model's share within each distance."""

    rings: pd.DataFrame
    claims: pd.DataFrame
    expected_curve: tuple[Floats, Floats]
    assumptions: list[str]


def ring_test(triage: Triage, chosen: SelectedStorm) -> RingTest | None:
    """None where no money is claimed around it on its dates."""
    claims = _claims_around(triage, chosen)
    assumptions = []
    if claims["amount"].isna().all():
        claims["amount"] = 1.0
        assumptions.append("No amounts are given, so each claim counts as 1.")
    elif left_out := int((~(claims["amount"] >= 0)).sum()):
        claims = claims[claims["amount"] >= 0]
        assumptions.append(f"Claims with no amount or a negative one are left out ({left_out:,}).")
    if not claims["amount"].sum() > 0:
        return None

    depth, amount, value = (claims[name].to_numpy() for name in ("depth", "amount", "insured_value"))
    valued, one_group = value > 0, Groups.single(len(claims))
    exposure = np.where(valued, value, np.median(value[valued])) if valued.any() else 1.0
    damage = exposure * np.exp(-(depth**2) / 2)
    claims["expected"] = amount.sum() * damage / damage.sum()
    claims["claimed_cdf"] = empirical_cdf(depth, amount, one_group)

    ring = np.searchsorted(chi_quantile(RING_SHARES[1:-1]), depth)
    rings = pd.DataFrame({"claims": np.bincount(ring, minlength=len(RING_NAMES))}, index=RING_NAMES)
    rings["claimed_share"] = np.bincount(ring, amount, len(rings)) / amount.sum()
    if valued.any():
        rings["expected_share"] = np.bincount(ring, damage, len(rings)) / damage.sum()
        curve = depth, empirical_cdf(depth, damage, one_group)
        filled = "" if valued.all() else f" Where it is missing ({(~valued).sum():,}), the median stands in."
        assumptions.append(
            f"Exposure is the insured value of these rows.{filled} If they are only those who claimed, even sound "
            "claims lean outward of the expected; add the other policies, with an amount of 0, for a fairer test."
        )
    else:
        rings["expected_share"] = np.diff(RING_SHARES)
        curve = (smooth := np.linspace(0, MAX_DEPTH, 80)), chi_cdf(smooth)
        assumptions.append("No insured values are given, so even exposure is assumed: as much property everywhere.")
    return RingTest(rings, claims, curve, assumptions)


def _claims_around(triage: Triage, chosen: SelectedStorm) -> pd.DataFrame:
    """Those dated to it and within its reach, less those that another storm or swath supports better."""
    shape, findings = chosen.shape, triage.findings
    zone, tolerance = zone_at(shape["lon"], shape["lat"]), pd.Timedelta(days=triage.settings.tolerance_days)
    first, last = (shape[end].tz_convert(zone).tz_localize(None).normalize() for end in ("start_utc", "end_utc"))
    own_swaths = chosen.swaths if chosen.level_name == "storm" else [chosen.group]
    elsewhere = (findings["verdict"] == "supported") & (findings["swath"] >= 0) & ~findings["swath"].isin(own_swaths)
    claims = findings[
        (findings["fault"] == "")
        & ~findings["repeats_id"]
        & findings["day"].between(first - tolerance, last + tolerance)
        & ~elsewhere
    ]
    offsets = to_local_km(claims["lon"], claims["lat"], shape["lon"], shape["lat"])
    depth = quadratic_norm(offsets, np.linalg.inv(chosen.level.footprint_covariance[chosen.group]))
    claims = claims[["label", "verdict", "amount", "insured_value"]].assign(depth=depth)
    return claims[depth <= MAX_DEPTH].sort_values("depth")
