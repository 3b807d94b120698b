"""A place's history as tables of text, for the screen and the PDF alike."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from hailchi.events import utc_times
from hailchi.evidence.judgement import Hail
from hailchi.geo import KM_PER_MILE
from hailchi.model.parameters import PARAMETERS
from hailchi.places.zones import local_clocks
from hailchi.triage.history import History
from hailchi.views.wording.results import size_columns
from hailchi.views.wording.witnesses import as_named_in
from hailchi.words import CLOCK, Units, day_name

# Positions are seldom better than half a mile, so that much counts as the site itself.
RINGS_MI = {"site": 0.5, "1mi": 1.0, "3mi": 3.0, "5mi": 5.0, "10mi": 10.0}


def history_rows(history: History) -> pd.DataFrame:
    """A row for each hail day, as `hailchi history` prints them."""
    days = history.days.set_index("day")
    rows = pd.DataFrame(
        {
            "date": days.index.to_numpy("M8[D]").astype(object),
            "hail": days["hail"].map({Hail.HERE: "here", Hail.NEAR: "nearby"}).astype("str").fillna("in the area"),
            "nearest_km": days["nearest_km"].replace(np.inf, np.nan).round(2),
        }
    )
    for kind, counted in (("radar", "signatures"), ("report", "reports")):
        of_kind = history.events[history.events["kind"] == kind]
        rows[counted] = of_kind.groupby("day").size().reindex(rows.index, fill_value=0)
        for name, miles in RINGS_MI.items():
            rows[f"{kind}_{name}_in"] = of_kind[of_kind["km"] <= miles * KM_PER_MILE].groupby("day")["size_in"].max()
    notes = {
        day: f"MESH cannot tell the day: it may have been {day_name(other)}."
        for day, other in days["or_day"].dropna().items()
    }
    note = ["Simulated. " * history.simulated + notes.get(day, "") for day in days.index]
    return rows.join(size_columns(days)).assign(note=[text.strip() for text in note]).reset_index(drop=True)


def _size(inches: float, units: Units) -> str:
    return "–" if pd.isna(inches) else units.size(inches).split()[0]


def _size_here(day: dict[str, Any], units: Units) -> str:
    middle, low, high = (day[f"site_size{end}_in"] for end in ("", "_low", "_high"))
    if not high > 0:
        return "–"
    named = [units.round_size(size).split()[0] for size in (as_named_in(middle), low, high)]
    return "{} ({} to {})".format(*named) if middle else f"up to {named[2]}"


def hail_days_table(history: History, units: Units) -> pd.DataFrame:
    """A row for each day and witness, so that radar's and reported sizes never share a cell."""
    rings = {"Site" if name == "site" else units.ring(miles): name for name, miles in RINGS_MI.items()}
    rows = []
    for day in history_rows(history)[::-1].to_dict("records"):
        witnesses = [
            [f"{title} ({day[counted]})", *(_size(day[f"{kind}_{name}_in"], units) for name in rings.values())]
            for kind, counted, title in (("radar", "signatures", "Radar"), ("report", "reports", "Reports"))
            if day[counted]
        ]
        if day["mesh_in"] > 0 or not witnesses:
            witnesses.append(
                ["MESH" if day["mesh_in"] >= 0 else "Inferred", _size(day["mesh_in"], units), *["–"] * (len(rings) - 1)]
            )
        lead = [
            day_name(day["date"]) + " (unsure)" * ("MESH" in day["note"]),
            day["hail"].replace("here", "likely here"),
            _size_here(day, units),
        ]
        rows += [[*(["", "", ""] if number else lead), *witness] for number, witness in enumerate(witnesses)]
    return pd.DataFrame(rows, columns=["Day", "Hail", f"Size here ({units.size_name})", "Largest by", *rings])


def evidence_table(history: History, day: dt.date | None, units: Units, most: int) -> pd.DataFrame:
    """The day's nearest events. The nearest reports, and the largest of each kind within five miles, are always in."""
    events = history.events[history.events["day"] == pd.Timestamp(day)].sort_values("km")
    around = events[events["km"] <= PARAMETERS.around_km].sort_values("size_in", ascending=False, kind="stable")
    events = pd.concat([events[events["kind"] == "report"].head(3), around.drop_duplicates("kind"), events])
    events = events[~events.index.duplicated()].head(most).sort_values("km")
    is_radar = events["kind"] == "radar"
    return pd.DataFrame(
        {
            "What": ("Radar " + events["radar"].astype("str")).where(is_radar, "Ground report").str.strip(),
            "Distance": [units.distance(km) for km in events["km"]],
            f"Size ({units.size_name})": [
                _size(size, units) + (" est." if radar and size > 0 else "")
                for size, radar in zip(events["size_in"], is_radar, strict=True)
            ],
            "Severe chance": [
                f"{weight:.0%}" if radar else "–" for weight, radar in zip(events["weight"], is_radar, strict=True)
            ],
            "Local time": local_clocks(utc_times(events), history.zone, f"%b %d, {CLOCK}"),
            "UTC": events["time_utc"].dt.strftime("%Y-%m-%d %H:%M"),
            "Lat, lon": [f"{lat:.3f}, {lon:.3f}" for lon, lat in zip(events["lon"], events["lat"], strict=True)],
            "Source": events["source"].astype(str),
        }
    )
