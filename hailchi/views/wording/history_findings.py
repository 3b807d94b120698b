"""The finding for one place or claim, as the card and the report give it."""

import datetime as dt
from dataclasses import dataclass, replace

import pandas as pd

from hailchi.book.claims import one_claim
from hailchi.evidence.judgement import Chance, Hail, chance, each_of
from hailchi.sources.days import name_days
from hailchi.triage.history import History
from hailchi.triage.settings import Settings
from hailchi.triage.verdicts import Triage, triage
from hailchi.views.wording import witnesses
from hailchi.views.wording.findings import SEVERE_IN, Explanation, explanations, placed_by
from hailchi.words import Units, count, day_name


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


def claim_finding(judged: Triage, row: int, units: Units) -> Finding:
    claim = judged.findings.loc[row]
    hail_day, loss_day = (None if pd.isna(day) else day.date() for day in claim[["hail_day", "day"]])
    return Finding(next(explanations(judged, pd.Index([row]), units)), claim["verdict"], hail_day or loss_day, loss_day)


def with_report_count(finding: Finding, history: History, units: Units) -> Finding:
    """Adds how many people saw hail around the place, which takes a search of its own."""
    events, explanation = history.events, finding.explanation
    reports = events[(events["kind"] == "report") & (events["day"] == pd.Timestamp(finding.day))]
    if len(reports) < 2 or not finding.verdict:
        return finding
    largest = f", of up to {units.size(reports['size_in'].max())}" if reports["size_in"].max() > 0 else ""
    line = f"That day has {count(len(reports), 'ground report')} within {units.distance(history.reach_km)}{largest}."
    after = max((at + 1 for at, text in enumerate(explanation.evidence) if "was reported" in text), default=0)
    evidence = [*explanation.evidence[:after], line, *explanation.evidence[after:]]
    return replace(finding, explanation=explanation._replace(evidence=evidence))


def finding_for(history: History, loss_day: dt.date | None, settings: Settings, units: Units) -> Finding:
    if loss_day:
        judged = triage(one_claim(history.place, loss_day), history.dataset, settings)
        return with_report_count(claim_finding(judged, 0, units), history, units)
    days, place = history.days, history.place
    here, possible = days[days["hail"] == Hail.HERE], days[chance(days, 0) == Chance.POSSIBLE]
    reach, size = units.distance(history.reach_km), ""

    def on(some: pd.DataFrame) -> str:
        return f"on {count(len(some), 'day')}, last on {day_name(some['day'].iloc[-1])}"

    if len(here):
        headline = (
            f"{'Small hail' if (here['size_in'] < SEVERE_IN).all() else 'Hail'} likely fell at this place {on(here)}."
        )
        headline += f" It is possible on {count(len(possible), 'more day')}." if len(possible) else ""
        for worst in each_of(here.nlargest(1, "size_in").dropna(subset="size_in")):
            size = f"The largest was on {day_name(worst.day)}. {witnesses.size(worst, units)}"
    elif len(possible):
        where = "in part of this area" if place.radius_km > 1 else "at this place"
        headline = f"Hail is possible {where} {on(possible)}, though not likely."
    elif len(days):
        headline = f"Hail came within {reach} on {count(len(days), 'day')}, but is not indicated at the place itself."
    elif history.covered_days or history.unconfirmed_days:
        headline = f"The data show no hail within {reach}."
    else:
        headline = "There are no radar data for this place, so they cannot say whether it has hailed."
    cautions = placed_by(place.located_by, place.radius_km, units)
    explanation = Explanation("SIMULATED: " * history.simulated + headline, size, scope_of(history), cautions, [])
    shown = next((some["day"].iloc[-1].date() for some in (here, possible, days) if len(some)), None)
    return Finding(explanation, None, shown)


def scope_of(history: History) -> list[str]:
    """Which days the history can speak for."""
    lines = []
    if history.covered_days:
        others = "" if history.unconfirmed_days else ", and say nothing of any other day"
        lines.append(f"Radar data cover {count(len(history.covered_days), 'day')} here{others}.")
    elif len(history.days) and not history.unconfirmed_days:
        lines.append("Radar data cover no whole day here, so there may have been hail on any other day.")
    if history.unconfirmed_days:
        lines.append(
            f"NOAA's archive was searched for {name_days(history.unconfirmed_days)}. It has holes, so its quiet days "
            "are unconfirmed until one is checked as a date of loss."
        )
    return lines


def map_day(history: History, day: dt.date) -> str:
    """The day's name for a map's title, with a warning if its blank ground could pass for no hail."""
    gap = "may be" if day in history.unconfirmed_days else "are"
    return day_name(day) + f" (data {gap} missing, so blank is not 'no hail')" * (day not in history.covered_days)
