"""A place's history as tables of text, for the screen and the PDF alike."""

import datetime as dt
from typing import Any

import pandas as pd

from hailchi.events import utc_times
from hailchi.evidence.question import AROUND_KM
from hailchi.places.zones import local_clocks
from hailchi.triage.history import RINGS_MI, History
from hailchi.triage.reasons import WORTH_SIZING_IN
from hailchi.words import CLOCK, Units, day_name


def _size(inches: float, units: Units) -> str:
    return "–" if pd.isna(inches) else units.size(inches).split()[0]


def _size_here(day: dict[str, Any], units: Units) -> str:
    if day["hail"] != "here" or not day["site_size_in"] > 0:
        return "–"
    middle = max(round(4 * day["site_size_in"]) / 4, WORTH_SIZING_IN)
    middle, low, high = (
        units.round_size(size).split()[0] for size in (middle, day["site_size_low_in"], day["site_size_high_in"])
    )
    return f"{middle} ({low} to {high})"


def hail_days_table(history: History, units: Units) -> pd.DataFrame:
    """A row for each day and witness, so that radar's and reported sizes never share a cell."""
    rings = {"Site" if name == "site" else units.ring(miles): name for name, miles in RINGS_MI.items()}
    rows = []
    for day in history.days[::-1].to_dict("records"):
        witnesses = [
            [f"{title} ({day[counted]})", *(_size(day[f"{kind}_{name}_in"], units) for name in rings.values())]
            for kind, counted, title in (("radar", "signatures", "Radar"), ("report", "reports", "Reports"))
            if day[counted]
        ]
        if day["mesh_in"] > 0 or not witnesses:
            witnesses.append(
                ["MESH" if day["mesh_in"] >= 0 else "Inferred", _size(day["mesh_in"], units), *["–"] * (len(rings) - 1)]
            )
        lead = [day_name(day["date"]), day["hail"], _size_here(day, units)]
        rows += [[*(["", "", ""] if number else lead), *witness] for number, witness in enumerate(witnesses)]
    return pd.DataFrame(rows, columns=["Day", "Hail", f"Size here ({units.size_name})", "Largest by", *rings])


def evidence_table(history: History, day: dt.date | None, units: Units, most: int) -> pd.DataFrame:
    """The day's nearest events. The nearest reports, and the largest of each kind within five miles, are always in."""
    events = history.events[history.events["day"] == pd.Timestamp(day)].sort_values("km")
    around = events[events["km"] <= AROUND_KM].sort_values("size_in", ascending=False, kind="stable")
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
