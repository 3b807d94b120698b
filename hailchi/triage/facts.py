"""All that triage found out about one claim, as plain Python values. The names are the columns of its findings."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from hailchi.arrays import Texts, Times
from hailchi.events import utc_times
from hailchi.geo import unwrap
from hailchi.places.zones import by_zone, local_clocks
from hailchi.triage.verdicts import Triage
from hailchi.words import CLOCK


class Facts(NamedTuple):
    """A number that is not known is NaN, and a day or a time None or empty."""

    # The claim, as in `Claims.parsed`.
    fault: str
    remark: str
    day: dt.date
    located_by: str
    radius_km: float
    acres: float
    asset: str
    damage_from_in: float
    policy_start: dt.date | None
    policy_end: dt.date | None
    may_be_other_peril: bool
    verdict: str
    only_before_policy: bool
    # The day that decided the verdict, and the same again if it had hail at or near the place.
    evidence_day: dt.date | None
    hail_day: dt.date | None
    too_small: bool
    acres_hit: float
    # That day, as in `HailDays`.
    size_in: float
    size_low_in: float
    size_high_in: float
    somewhere_in: float
    by_signatures: bool
    by_mesh: bool
    by_reports: bool
    inferred: bool
    radar_km: float
    radar_size_in: float
    report_km: float
    report_size_in: float
    mesh_in: float
    mesh_around_in: float
    speck: bool
    undated_mesh: bool
    # The date of loss, as in `Sight`.
    covered: bool
    blind: float
    file_remark: str
    site: float
    site_km: float
    in_cone: bool
    around_covered: bool
    before_covered: bool
    after_covered: bool
    provisional: bool
    signatures_covered: bool
    reports_covered: bool
    # Not columns. The local times of the hail, of the nearest ground report, and of the end of the MESH grid.
    hail_clock: str
    report_clock: str
    mesh_clock: str
    # The direction of the nearest signature.
    radar_bearing_deg: float
    # The other days with hail at the place that could damage the asset, and those with smaller hail.
    other_days: list[dt.date]
    smaller_days: list[dt.date]


def facts_of(triage: Triage, claims: pd.Index | None = None) -> Iterator[Facts]:
    findings = triage.findings if claims is None else triage.findings.loc[claims]
    events, zones = triage.dataset.events, findings["zone"].to_numpy(object)
    radar_row, report_row = (findings[name].fillna(-1).to_numpy(int) for name in ("radar_row", "report_row"))
    signature = np.vstack([events[["lon", "lat"]].to_numpy(), [0, 0]])[radar_row]
    east, north = (signature - findings[["spot_lon", "spot_lat"]].to_numpy()).T
    days = ("day", "evidence_day", "hail_day", "policy_start", "policy_end")
    columns = {name: findings[name].to_numpy("M8[D]").tolist() for name in days}
    columns |= {
        "hail_clock": _clocks(findings["time"].to_numpy("M8[s]"), zones, CLOCK),
        "report_clock": _clocks(np.append(utc_times(events), np.datetime64("NaT", "s"))[report_row], zones, CLOCK),
        "mesh_clock": _clocks(findings["mesh_end"].to_numpy("M8[s]"), zones, f"{CLOCK} on %b %d"),
        "radar_bearing_deg": np.degrees(np.arctan2(unwrap(east) * np.cos(np.radians(signature[:, 1])), north)).tolist(),
    }
    for name, too_small in (("other_days", False), ("smaller_days", True)):
        listed = triage.hail_days[(triage.hail_days["too_small"] == too_small)]
        listed = listed[listed["place"].isin(findings.index)]
        listed = listed[listed["day"].to_numpy() != findings["hail_day"][listed["place"]].to_numpy()]
        by_claim: dict[int, list[dt.date]] = {}
        for claim, day in zip(listed["place"].tolist(), listed["day"].to_numpy("M8[D]").tolist(), strict=True):
            by_claim.setdefault(claim, []).append(day)
        columns[name] = [by_claim.get(claim, []) for claim in findings.index.tolist()]
    values = (columns[name] if name in columns else findings[name].tolist() for name in Facts._fields)
    return map(Facts._make, zip(*values, strict=True))


def _clocks(times: Times, zones: Texts, pattern: str) -> list[str]:
    clocks = np.full(len(times), "", object)
    for zone, rows in by_zone(zones):
        rows = rows[~np.isnat(times[rows])]
        clocks[rows] = local_clocks(times[rows], zone, pattern)
    return clocks.tolist()
