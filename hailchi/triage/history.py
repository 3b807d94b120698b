"""Every hail day at one place, and the days that the data cover there."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from hailchi.arrays import ONE_DAY, Days
from hailchi.book.claims import one_claim
from hailchi.events import utc_times
from hailchi.evidence import Source, ask
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.question import AREA_KM, HailQuestion
from hailchi.evidence.sight import Blind, Watch
from hailchi.geo import KM_PER_MILE, to_earth_km
from hailchi.places.gazetteer import Place
from hailchi.places.zones import local_days, zone_at
from hailchi.sources.coverage import Basis, Coverage
from hailchi.sources.days import name_days, now_utc
from hailchi.triage.facts import facts_of
from hailchi.triage.reasons import Explanation, explain, size_sentence
from hailchi.triage.results import size_columns
from hailchi.triage.settings import Settings
from hailchi.triage.verdicts import SIZES, Triage, question_for, triage
from hailchi.words import Units, count, day_name

# Positions are seldom better than half a mile, so that much counts as the site itself.
RINGS_MI = {"site": 0.5, "1mi": 1.0, "3mi": 3.0, "5mi": 5.0, "10mi": 10.0}


@dataclass(frozen=True, eq=False)
class History:
    place: Place
    zone: str
    dataset: Dataset
    # A row for each local day with hail in reach, as `hailchi history` prints it.
    days: pd.DataFrame
    # The events in reach, with their local `day` and their distance `km`.
    events: pd.DataFrame
    coverage: list[Coverage]
    # The days on which radar could see the place, and the quiet days that NOAA may simply lack.
    covered_days: list[dt.date]
    unconfirmed_days: list[dt.date]
    # For a ZIP code or a town: the days with hail on some of it, but not at its centre.
    partly_hit_days: list[dt.date]
    simulated: bool
    # A claim's field. The place is then its worst-hit spot.
    outline: shapely.Geometry | None = None

    @property
    def reach_km(self) -> float:
        return AREA_KM + self.place.radius_km

    def map_day(self, day: dt.date) -> str:
        """The day's name for a map's title, with a warning if its blank ground could pass for no hail."""
        return day_name(day) + " (data are missing, so blank is not 'no hail')" * (day not in self.covered_days)


@dataclass(frozen=True)
class Finding:
    """`verdict` is None where no date of loss was given. `day` is the day to show on the map."""

    explanation: Explanation
    verdict: str | None
    day: dt.date | None
    loss_day: dt.date | None = None

    @property
    def sentence(self) -> str:
        return self.explanation.text


def question_at(place: Place, loss_day: dt.date | None, settings: Settings) -> HailQuestion:
    """What to fetch for a place: the days around a loss, or with none the year up to today."""
    if loss_day:
        return question_for(one_claim(place, loss_day), settings)
    today = np.array([now_utc().date()], "M8[D]")
    return replace(HailQuestion.of_every_day(place), first_day=today - settings.days_before, last_day=today)


def history_at(place: Place, source: Source) -> History:
    evidence = ask(HailQuestion.of_every_day(place), source)
    dataset, zone = evidence.dataset, zone_at(place.lon, place.lat)
    offsets = to_earth_km(dataset.events["lon"], dataset.events["lat"]) - to_earth_km(place.lon, place.lat)
    events = dataset.events.assign(km=np.linalg.norm(offsets, axis=1))
    events = events[events["km"] <= AREA_KM + place.radius_km]
    events["day"] = local_days(utc_times(events), zone)

    hail = evidence.hail.table().set_index("day").sort_index()
    table = pd.DataFrame(
        {
            "date": hail.index.to_numpy("M8[D]").astype(object),
            "hail": np.select([hail["centre_in"] > 0, hail["near"]], ["here", "nearby"], "in the area"),
            "nearest_km": hail["nearest_km"].replace(np.inf, np.nan).round(2),
        }
    )
    for kind, counted in (("radar", "signatures"), ("report", "reports")):
        of_kind = events[events["kind"] == kind]
        table[counted] = of_kind.groupby("day").size().reindex(table.index, fill_value=0)
        for name, miles in RINGS_MI.items():
            within = of_kind[of_kind["km"] <= miles * KM_PER_MILE]
            table[f"{kind}_{name}_in"] = within.groupby("day")["size_in"].max()

    coverage = [record for record in dataset.coverage if record.holds(np.array([place.lon]), np.array([place.lat]))[0]]
    days = np.array(sorted({day for record in coverage if record.kind != "report" for day in record.days()}), "M8[D]")
    lon, lat = np.full(len(days), place.lon), np.full(len(days), place.lat)
    blind = Watch(dataset, lon, lat, np.full(len(days), zone, object)).blindness(days)[0]
    covered = days[blind == Blind.NO]
    hail.loc[(hail["size_high_in"] == 0) & ~hail.index.isin(covered), SIZES] = np.nan
    table = table.join(size_columns(hail, hail["near"]))
    if dataset.simulated:
        table["note"] = "Simulated."
    unconfirmed = days[(blind != Blind.NO) & np.isin(days, _days_of(coverage, Basis.UNCONFIRMED))]
    return History(
        place=place,
        zone=zone,
        dataset=dataset,
        days=table.reset_index(drop=True),
        events=events,
        coverage=coverage,
        covered_days=covered.tolist(),
        unconfirmed_days=sorted(set(unconfirmed.tolist()) - set(table["date"])),
        partly_hit_days=table["date"][(hail["somewhere_in"] > 0) & (hail["centre_in"] == 0)].tolist(),
        simulated=dataset.simulated,
    )


def _days_of(coverage: list[Coverage], basis: Basis) -> Days:
    """The local days that these records touch. A UTC day also holds the evening before it."""
    days = np.array([day for record in coverage if record.basis == basis for day in record.days()], "M8[D]")
    return np.append(days, days - ONE_DAY)


def claim_place(judged: Triage, row: int) -> Place:
    claim = judged.findings.loc[row]
    lon, lat = claim[["spot_lon", "spot_lat"] if pd.notna(claim["spot_lon"]) else ["lon", "lat"]]
    return Place(f"claim {claim['label']}", lon, lat, claim["located_by"], claim["radius_km"])


def claim_history(judged: Triage, row: int) -> History:
    history = history_at(claim_place(judged, row), judged.dataset)
    return replace(history, simulated=judged.simulated, outline=judged.findings["outline"][row])


def claim_finding(judged: Triage, row: int, units: Units) -> Finding:
    facts = next(facts_of(judged, pd.Index([row])))
    return Finding(explain(facts, judged, units), facts.verdict, facts.hail_day or facts.day, facts.day)


def with_report_count(finding: Finding, history: History, units: Units) -> Finding:
    """Adds how many people saw hail around the place, which takes a search of its own."""
    events, explanation = history.events, finding.explanation
    reports = events[(events["kind"] == "report") & (events["day"] == pd.Timestamp(finding.day))]
    if len(reports) < 2 or not finding.verdict:
        return finding
    largest = f", of up to {units.size(reports['size_in'].max())}" if reports["size_in"].max() > 0 else ""
    line = f"That day has {count(len(reports), 'ground report')} within {units.distance(history.reach_km)}{largest}."
    after = max((at + 1 for at, text in enumerate(explanation.evidence) if "ground report" in text), default=0)
    evidence = [*explanation.evidence[:after], line, *explanation.evidence[after:]]
    return replace(finding, explanation=explanation._replace(evidence=evidence))


def finding_for(history: History, loss_day: dt.date | None, settings: Settings, units: Units) -> Finding:
    if loss_day:
        judged = triage(one_claim(history.place, loss_day), history.dataset, settings)
        return with_report_count(claim_finding(judged, 0, units), history, units)
    here, place = history.days[history.days["hail"] == "here"], history.place
    reach, size = units.distance(history.reach_km), ""
    if len(here):
        headline = (
            f"Hail is indicated at this place on {count(len(here), 'day')}, last on {day_name(here['date'].iloc[-1])}."
        )
        if here["site_size_in"].max() > 0:
            worst = here.loc[here["site_size_in"].idxmax()]
            sizes = worst[["site_size_in", "site_size_low_in", "site_size_high_in"]]
            size = f"The largest was on {day_name(worst['date'])}. {size_sentence(*sizes, units)}"
    elif partly := history.partly_hit_days:
        headline = f"Hail fell on part of this area on {count(len(partly), 'day')}, last on {day_name(partly[-1])}."
    elif len(history.days):
        headline = (
            f"Hail came within {reach} on {count(len(history.days), 'day')}, but is not indicated at the place itself."
        )
    elif history.covered_days:
        headline = f"The data show no hail within {reach}."
    else:
        headline = "There are no radar data for this place, so they cannot say whether it has hailed."
    cautions = []
    if place.radius_km:
        cautions.append(f"It was placed by {place.located_by}, to within about {units.distance(place.radius_km)}.")
    explanation = Explanation(
        ("SIMULATED: " if history.simulated else "") + headline, size, scope_of(history), cautions, []
    )
    shown = here if len(here) else history.days
    return Finding(explanation, None, shown["date"].iloc[-1] if len(shown) else None)


def scope_of(history: History) -> list[str]:
    """Which days the history can speak for."""
    lines = []
    if history.covered_days:
        lines.append(
            f"Radar data cover {count(len(history.covered_days), 'day')} here, and say nothing of any other day."
        )
    elif len(history.days):
        lines.append("Radar data cover no whole day here, so there may have been hail on any other day.")
    if history.unconfirmed_days:
        lines.append(
            f"NOAA sent no hail for {name_days(history.unconfirmed_days)}, but these quiet days are unconfirmed: "
            "it may lack some."
        )
    return lines
