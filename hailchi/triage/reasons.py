"""Each verdict's reason in one sentence, and the table that the user gets back."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from hailchi.events import utc_times
from hailchi.evidence.question import AROUND_KM, NEAR_KM
from hailchi.model.radial import chi_cdf
from hailchi.places.zones import by_zone, local_clocks
from hailchi.storms.grouping import FOOTPRINT_RADIUS
from hailchi.triage.verdicts import Triage
from hailchi.words import Units, count, day_name

# An event farther off than this says nothing about the place, and naming it would only confuse.
WORTH_NAMING_KM = 80
OTHER_DATES_NAMED = 3

_day = lru_cache(4096)(day_name)


def results(triage: Triage, units: Units) -> pd.DataFrame:
    """What triage adds to each claim."""
    findings = triage.findings
    other_days: dict[int, list[Any]] = {}
    for place, day in zip(triage.hail_days["place"].tolist(), _dates(triage.hail_days["day"]), strict=True):
        other_days.setdefault(place, []).append(day)
    swath_ids = np.array([*triage.dataset.catalogue.swaths.ids, ""], object)
    rows = findings.assign(
        **{name: _dates(findings[name]) for name in ("day", "evidence_day", "hail_day", "policy_start", "policy_end")},
        **{f"{kind}_clock": _clocks(triage, kind) for kind in ("radar", "report")},
        swath_id=swath_ids[findings["swath"].where(findings["rank"] > 0).fillna(-1).astype(int)],
        share=chi_cdf(findings["depth"].to_numpy()),
    )
    reasons, flags, others = [], [], []
    # Plain Python values, which are several times faster to read one by one.
    for row in rows.drop(columns=["rank", "support", "strength"]).astype(object).itertuples():
        days = [day for day in other_days.get(row.Index, ()) if day != row.hail_day]
        flags.append("; ".join(_flags(row)))
        sentence = "; ".join(filter(None, [_finding(row, triage, units), *_context(row, days, units), flags[-1]]))
        reasons.append(("SIMULATED: " if triage.simulated else "") + sentence + ".")
        others.append(" ".join(map(str, days)))
    hail = findings["rank"] > 0
    return pd.DataFrame(
        {
            "verdict": findings["verdict"],
            "support": findings["support"],
            "reason": reasons,
            "hail_date": rows["hail_day"].astype("str"),
            "nearest_km": findings["nearest_km"].where(findings["verdict"] != "no_data").round(2),
            "radar_size_in": findings["radar_size_in"].where(hail),
            "report_size_in": findings["report_size_in"].where(hail),
            "swath": rows["swath_id"],
            "other_hail_dates": others,
            "located_by": findings["located_by"],
            "location_radius_km": findings["radius_km"],
            "flags": flags,
        }
    )


def with_own_columns(triage: Triage, added: pd.DataFrame) -> pd.DataFrame:
    """An own column with one of our names, as in a file that is triaged again, is kept and marked."""
    as_written = triage.claims.as_written
    while clashes := {name: f"{name} (yours)" for name in added.columns if name in as_written.columns}:
        taken = {new: f"{new} (older)" for new in clashes.values()}
        as_written = as_written.rename(columns=lambda name, new=clashes | taken: new.get(name, name))
    return pd.concat([as_written, added], axis=1)


def review_order(triage: Triage) -> pd.Index:
    """Least support first and, among about equal support, the largest amount. Claims that were not judged come last."""
    keys = pd.DataFrame(
        {"support": (triage.findings["support"] * 20).floordiv(1), "amount": -triage.findings["amount"]}
    )
    return keys.sort_values(["support", "amount"], kind="stable").index


def _dates(days: pd.Series) -> np.ndarray:
    return days.to_numpy("M8[D]").astype(object)


def _clocks(triage: Triage, kind: str) -> np.ndarray:
    """The local time of each claim's nearest event."""
    findings, times = triage.findings, utc_times(triage.dataset.events)
    clocks, event = np.full(len(findings), "", object), findings[f"{kind}_row"].fillna(-1).to_numpy(int)
    for zone, rows in by_zone(findings["zone"].to_numpy(object)):
        rows = rows[event[rows] >= 0]
        clocks[rows] = local_clocks(times[event[rows]], zone, "%H:%M %Z")
    return clocks


def _finding(row: Any, triage: Triage, units: Units) -> str:
    if row.verdict == "invalid":
        return f"This row cannot be checked: {row.fault}"
    loss_day, tolerance = _day(row.day), triage.settings.tolerance_days
    if row.verdict == "no_data":
        return f"The radar data do not cover this place on {loss_day}, so they cannot say whether it hailed"
    if row.verdict == "unsupported":
        either_side = f" or within {count(tolerance, 'day')} of it" if tolerance and row.either_side_covered else ""
        unseen = "" if row.either_side_covered else " (the days either side are not all in the data)"
        reach = units.distance(NEAR_KM + row.radius_km)
        return (
            f"Radar shows no hail within {reach} on {loss_day}{either_side}{unseen}, and no other day in the data fits"
        )

    when = _day(row.hail_day)
    if row.verdict == "other_date":
        claimed = (
            f"No hail was found here on {loss_day}"
            if row.covered
            else f"The claimed day, {loss_day}, is outside the data"
        )
        return f"{claimed}, but hail is indicated here on {when}"
    if row.days_off:
        when += (
            f", {count(int(row.days_off), 'day')} {'before' if row.hail_day < row.day else 'after'} the date of loss"
        )
    if row.verdict == "supported":
        return f"Hail is indicated here on {when}"
    if row.hit and row.too_small:
        threshold = units.size(row.damage_from_in)
        return f"Hail is indicated here on {when}, but smaller than the {threshold} that usually damages {row.asset}"
    if row.too_coarse:
        return (
            f"Hail is indicated in this area on {when}, but the location is too coarse to tell if it reached the "
            "property"
        )
    return f"Hail passed nearby on {when}, and may have reached this place"


def _context(row: Any, other_days: list[Any], units: Units) -> list[str]:
    if row.verdict == "invalid":
        return []
    parts, swath = [], f"storm {row.swath_id.partition('-')[0]}'s swath {row.swath_id}"
    if row.swath_id and row.depth <= FOOTPRINT_RADIUS:
        parts.append(f"inside the footprint of {swath}, in its inner {max(5, 5 * math.ceil(row.share * 20))}%")
    elif row.swath_id:
        parts.append(f"outside the footprint of {swath}")
    on_day = "" if row.hail_day or not row.evidence_day else f" on {_day(row.evidence_day)}"
    around = units.distance(AROUND_KM)
    if row.radar_km <= WORTH_NAMING_KM:
        parts.append(f"nearest radar signature {units.distance(row.radar_km)} away at {row.radar_clock}{on_day}")
        if row.hail_day and row.radar_size_in > 0:
            within = f" within {around}" if row.radar_km <= AROUND_KM else ""
            parts.append(f"radar estimate up to {units.size(row.radar_size_in)}{within}")
    if row.report_km <= WORTH_NAMING_KM:
        parts.append(f"nearest ground report {units.distance(row.report_km)} away at {row.report_clock}{on_day}")
        if row.hail_day and row.report_size_in > 0:
            parts.append(f"reported size up to {units.size(row.report_size_in)}")
    elif row.verdict != "no_data":
        parts.append(
            "no ground report nearby" if row.reports_covered else "no ground reports in the data for this place"
        )
    if other_days:
        named = sorted(sorted(other_days, key=lambda day: abs(day - row.day))[:OTHER_DATES_NAMED])
        more = f" and {count(len(other_days) - len(named), 'more day')}" if len(other_days) > len(named) else ""
        parts.append(f"other hail here on {', '.join(map(_day, named))}{more}")
    if row.located_by != "coordinates":
        parts.append(f"placed by {row.located_by}, to within about {units.distance(row.radius_km)}")
    return parts


def _flags(row: Any) -> list[str]:
    if row.verdict == "invalid":
        return []
    flags = [row.remark] if row.remark else []
    if row.verdict in ("unsupported", "other_date") and row.covered and not row.around_covered:
        flags.append("the place is near the edge of the data, so hail just beyond it would be missed")
    if row.only_before_policy:
        flags.append(f"the hail in the data fell only before the policy began on {_day(row.policy_start)}")
    if (row.policy_start and row.day < row.policy_start) or (row.policy_end and row.day > row.policy_end):
        flags.append("the date of loss is outside the policy period")
    return flags
