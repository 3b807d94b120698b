"""The table that the user gets back, and the order in which to review it."""

import numpy as np
import pandas as pd

from hailchi.book.roles import ACRE_COLUMNS
from hailchi.book.rows import Rows
from hailchi.triage.facts import facts_of
from hailchi.triage.reasons import explain
from hailchi.triage.verdicts import Triage
from hailchi.words import Units


def results(triage: Triage, units: Units) -> pd.DataFrame:
    """What triage adds to each claim."""
    findings, reasons, flags, other_days = triage.findings, [], [], []
    for facts in facts_of(triage):
        explanation = explain(facts, triage, units)
        reasons.append(explanation.text)
        flags.append("; ".join(explanation.flags))
        other_days.append(" ".join(map(str, facts.other_days)))
    hail, in_swath = findings["hail_day"].notna(), findings["swath"] >= 0
    swath_ids = np.array([*(triage.dataset.catalogue.swaths.ids if in_swath.any() else []), ""], object)
    return pd.DataFrame(
        {
            "verdict": findings["verdict"],
            "support": findings["support"],
            "reason": reasons,
            "hail_date": findings["hail_day"].dt.strftime("%Y-%m-%d").astype("str"),
            "nearest_km": findings["nearest_km"]
            .where(findings["verdict"] != "no_data")
            .replace(np.inf, np.nan)
            .round(2),
            "radar_size_in": findings["radar_size_in"].where(hail),
            "report_size_in": findings["report_size_in"].where(hail),
            "swath": swath_ids[findings["swath"]],
            "other_hail_dates": other_days,
            "located_by": findings["located_by"],
            "location_radius_km": findings["radius_km"],
            "flags": flags,
        }
    ).join([size_columns(findings, hail), field_columns(findings)])


def field_columns(places: pd.DataFrame) -> pd.DataFrame:
    """No columns where the file has no polygons."""
    if ACRE_COLUMNS[0] not in places:
        return places[[]]
    return places[["acres", *ACRE_COLUMNS]].rename(columns={"acres": "field_acres"}).round(2)


def size_columns(hail_days: pd.DataFrame, has_hail: pd.Series) -> pd.DataFrame:
    """From the columns of `HailDays`."""
    return pd.DataFrame(
        {
            "site_size_in": hail_days["size_in"],
            "site_size_low_in": hail_days["size_low_in"],
            "site_size_high_in": hail_days["size_high_in"],
            "hail_time_utc": hail_days["time"].where(has_hail).dt.round("min").dt.tz_localize("UTC"),
            "mesh_in": hail_days["mesh_in"].round(2),
        }
    )


def with_own_columns(rows: Rows, added: pd.DataFrame, *, typed: bool = False) -> pd.DataFrame:
    """An own column with one of our names, as in a file that is triaged again, is kept and marked."""
    as_written = rows.typed() if typed else rows.as_written
    while clashes := {name: f"{name} (yours)" for name in added.columns if name in as_written.columns}:
        taken = {new: f"{new} (older)" for new in clashes.values()}
        as_written = as_written.rename(columns=lambda name, new=clashes | taken: new.get(name, name))
    return pd.concat([as_written, added], axis=1)


def review_order(triage: Triage) -> pd.Index:
    """Least support first and, among about equal support, the largest amount. Claims that were not judged come last."""
    keys = pd.DataFrame({"support": (triage.findings["support"] * 20).floordiv(1), "amount": -triage.findings["total"]})
    return keys.sort_values(["support", "amount"], kind="stable").index
