"""A place's history as tables of text, for the screen and the PDF alike."""

import datetime as dt

import pandas as pd

from hailchi.evidence.question import AROUND_KM
from hailchi.triage.history import RINGS_MI, History
from hailchi.words import Units, day_name


def _size(inches: float, units: Units) -> str:
    return "–" if pd.isna(inches) else units.size(inches).split()[0]


def hail_days_table(history: History, units: Units) -> pd.DataFrame:
    """Two rows a day where there are both kinds, so that radar and reported sizes never share a cell."""
    rings = {"Site" if name == "site" else units.ring(miles): name for name, miles in RINGS_MI.items()}
    rows = [
        [
            day_name(day["date"]),
            day["hail"],
            title,
            *(_size(day[f"{kind}_{name}_in"], units) for name in rings.values()),
            day[counted],
        ]
        for day in history.days[::-1].to_dict("records")
        for kind, counted, title in (("radar", "signatures", "Radar estimate"), ("report", "reports", "Ground report"))
        if day[counted]
    ]
    return pd.DataFrame(rows, columns=["Local day", "Hail", f"Largest ({units.size_name})", *rings, "Events"])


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
            "Local time": events["time_utc"].dt.tz_convert(history.zone).dt.strftime("%d %b %H:%M %Z"),
            "UTC": events["time_utc"].dt.strftime("%Y-%m-%d %H:%M"),
            "Lon, lat": [f"{lon:.3f}, {lat:.3f}" for lon, lat in zip(events["lon"], events["lat"], strict=True)],
            "Source": events["source"].astype(str),
        }
    )
