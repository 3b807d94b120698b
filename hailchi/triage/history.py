"""Every hail day at one place, and the days that the data cover there."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hailchi.events import utc_times
from hailchi.evidence import Source, ask
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.question import HailQuestion
from hailchi.geo import KM_PER_MILE, to_earth_km
from hailchi.places.gazetteer import Place
from hailchi.places.zones import local_days, zone_at
from hailchi.sources.coverage import Coverage, covered
from hailchi.triage.claims import one_claim
from hailchi.triage.reasons import results
from hailchi.triage.rules import Settings
from hailchi.triage.verdicts import Triage, triage
from hailchi.words import Units, count, day_name

# Positions are seldom better than half a mile, so that much counts as the site itself.
RINGS_MI = {"site": 0.5, "1mi": 1.0, "3mi": 3.0, "5mi": 5.0, "10mi": 10.0}
REACH_KM = RINGS_MI["10mi"] * KM_PER_MILE


@dataclass(frozen=True, eq=False)
class History:
    """`days` has a row for each local day with an event in reach; `events` has those events, with `day` and `km`."""

    place: Place
    zone: str
    dataset: Dataset
    days: pd.DataFrame
    events: pd.DataFrame
    coverage: list[Coverage]
    covered_days: dict[str, list[dt.date]]
    simulated: bool


@dataclass(frozen=True)
class Finding:
    """`verdict` is None where no date of loss was given. `day` is the day to show on the map."""

    sentence: str
    verdict: str | None
    day: dt.date | None
    loss_day: dt.date | None = None


def history_at(place: Place, source: Source) -> History:
    answer = ask(HailQuestion.of_every_day(replace(place, radius_km=0), REACH_KM), source)
    dataset, zone = answer.dataset, zone_at(place.lon, place.lat)
    km = np.linalg.norm(
        to_earth_km(dataset.events["lon"], dataset.events["lat"]) - to_earth_km(place.lon, place.lat), axis=1
    )
    events = dataset.events.assign(km=km)[km <= REACH_KM]
    events["day"] = local_days(utc_times(events), zone)

    evidence = answer.hail.table().set_index("day").sort_index()
    table = pd.DataFrame(
        {
            "hail": np.select([evidence["hit"], evidence["near"]], ["here", "nearby"], "in the area"),
            "nearest_km": evidence["nearest_km"].round(2),
        }
    )
    for kind, counted in (("radar", "signatures"), ("report", "reports")):
        of_kind = events[events["kind"] == kind]
        table[counted] = of_kind.groupby("day").size().reindex(table.index, fill_value=0)
        for name, miles in RINGS_MI.items():
            table[f"{kind}_{name}_in"] = of_kind[of_kind["km"] <= miles * KM_PER_MILE].groupby("day")["size_in"].max()
    table.insert(0, "date", table.index.to_numpy("M8[D]").astype(object))
    if dataset.simulated:
        table["note"] = "Simulated."

    coverage = [record for record in dataset.coverage if record.box.holds(place.lon, place.lat)]
    covered_days = {kind: _covered_days(coverage, kind, place, zone) for kind in ("radar", "report")}
    return History(
        place, zone, dataset, table.reset_index(drop=True), events, coverage, covered_days, dataset.simulated
    )


def claim_history(judged: Triage, row: int) -> History:
    claim = judged.findings.loc[row]
    place = Place(f"claim {claim['label']}", claim["lon"], claim["lat"], claim["located_by"], claim["radius_km"])
    return replace(history_at(place, judged.dataset), simulated=judged.simulated)


def _covered_days(coverage: list[Coverage], kind: str, place: Place, zone: str) -> list[dt.date]:
    days = np.array(sorted({day for record in coverage if record.kind == kind for day in record.days()}), "M8[D]")
    lon, lat, zones = np.full(len(days), place.lon), np.full(len(days), place.lat), np.full(len(days), zone, object)
    return days[covered(coverage, kind, lon, lat, zones, days)].tolist()


def finding_for(history: History, loss_day: dt.date | None, settings: Settings, units: Units) -> Finding:
    if loss_day:
        added = results(triage(one_claim(history.place, loss_day), history.dataset, settings), units)
        return claim_finding(added.iloc[0], loss_day)
    here = history.days[history.days["hail"] == "here"]
    radar_days, reach = len(history.covered_days["radar"]), units.distance(REACH_KM)
    scope = f"radar data cover {count(radar_days, 'day')} here, and say nothing of any other day"
    if not radar_days:
        scope = "radar data cover no whole day here, so there may have been hail on any other day"
    if len(here):
        sentence = (
            f"Hail is indicated at this place on {count(len(here), 'day')}, last on "
            f"{day_name(here['date'].iloc[-1])}; {scope}"
        )
    elif len(history.days):
        sentence = (
            f"Hail came within {reach} on {count(len(history.days), 'day')}, but is not indicated at the place itself; "
            f"{scope}"
        )
    elif radar_days:
        sentence = f"The data show no hail within {reach}; {scope}"
    else:
        sentence = "There are no radar data for this place, so they cannot say whether it has hailed"
    if history.place.radius_km:
        sentence += f"; placed by {history.place.located_by}, to within about {units.distance(history.place.radius_km)}"
    shown = here if len(here) else history.days
    prefix = "SIMULATED: " if history.simulated else ""
    return Finding(f"{prefix}{sentence}.", None, shown["date"].iloc[-1] if len(shown) else None)


def claim_finding(result: pd.Series, loss_day: dt.date) -> Finding:
    """From a claim's row of `reasons.results`."""
    day = dt.date.fromisoformat(result["hail_date"]) if pd.notna(result["hail_date"]) else loss_day
    return Finding(result["reason"], result["verdict"], day, loss_day)
