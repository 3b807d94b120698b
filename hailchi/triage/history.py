"""Every hail day at one place, and the days that the data cover there."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from hailchi.book.claims import one_claim
from hailchi.events import utc_times
from hailchi.evidence.archived import Source, dataset_for
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.judgement import Blind
from hailchi.evidence.judging import judge
from hailchi.evidence.question import HailQuestion
from hailchi.evidence.sight import sight_of
from hailchi.geo import to_earth_km
from hailchi.model.parameters import PARAMETERS
from hailchi.places.gazetteer import Place
from hailchi.places.zones import day_starts_utc, local_days, zone_at
from hailchi.sources.coverage import Coverage
from hailchi.sources.days import DAY, now_utc
from hailchi.triage.settings import Settings
from hailchi.triage.verdicts import Triage, question_for


@dataclass(frozen=True, eq=False)
class History:
    place: Place
    zone: str
    dataset: Dataset
    # A `Judgement` for each local day with hail in reach, in order.
    days: pd.DataFrame
    # The events in reach, with their local `day` and their distance `km`.
    events: pd.DataFrame
    coverage: list[Coverage]
    # The days on which radar could see the place, and those that only SWDI, which has holes, speaks for.
    covered_days: list[dt.date]
    unconfirmed_days: list[dt.date]
    simulated: bool
    # A claim's field. The place is then its worst-hit spot.
    outline: shapely.Geometry | None = None

    @property
    def reach_km(self) -> float:
        return PARAMETERS.area_km + self.place.radius_km


def question_at(place: Place, loss_day: dt.date | None, settings: Settings) -> HailQuestion:
    """What to fetch for a place: the days around a loss, or with none the year up to today."""
    if loss_day:
        return question_for(one_claim(place, loss_day), settings)
    today = np.array([now_utc().date()], "M8[D]")
    return replace(_every_day_at(place), first_day=today - settings.days_before, last_day=today)


def _every_day_at(place: Place) -> HailQuestion:
    return HailQuestion.of_every_day(one_claim(place, now_utc().date()).parsed)


def history_at(place: Place, source: Source) -> History:
    question, zone = _every_day_at(place), zone_at(place.lon, place.lat)
    dataset = dataset_for(question, source)
    days = judge(question, dataset).sort_values("day", ignore_index=True)
    km = np.linalg.norm(to_earth_km(dataset.events["lon"], dataset.events["lat"]) - question.points_km, axis=1)
    events = dataset.events.assign(km=km)[km <= PARAMETERS.area_km + place.radius_km]
    events["day"] = local_days(utc_times(events), zone)
    # A storm over midnight keeps its events.
    for day, start, end in days[["day", "start", "end"]].itertuples(index=False):
        events.iloc[slice(*np.searchsorted(utc_times(events), [start.to_numpy(), end.to_numpy()])), -1] = day

    coverage = [record for record in dataset.coverage if record.holds(question.lon, question.lat)[0]]
    # A UTC day also holds the evening before it.
    touched = {
        own for record in coverage if record.kind != "report" for day in record.days() for own in (day - DAY, day)
    }
    blind = {
        day: sight_of(dataset, question, day_starts_utc(np.datetime64(day) + np.arange(2), zone)).blind[0]
        for day in sorted(touched)
    }
    return History(
        place=place,
        zone=zone,
        dataset=dataset,
        days=days,
        events=events,
        coverage=coverage,
        covered_days=[day for day in blind if blind[day] == Blind.NO],
        unconfirmed_days=[day for day in blind if blind[day] == Blind.UNCONFIRMED],
        simulated=dataset.simulated,
    )


def claim_history(judged: Triage, row: int) -> History:
    claim, (lon, lat) = judged.findings.loc[row], judged.deciding.loc[row, ["spot_lon", "spot_lat"]]
    place = Place(f"claim {claim['label']}", lon, lat, claim["located_by"], claim["radius_km"])
    return replace(history_at(place, judged.dataset), simulated=judged.simulated, outline=claim["outline"])
