"""Who was hit: the worst hail at each place of a schedule, over some local days."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from hailchi.book.roles import ACRE_COLUMNS
from hailchi.book.schedule import Schedule
from hailchi.errors import InputError
from hailchi.evidence import Evidence, Source, ask, dataset_of
from hailchi.evidence.archived import archived_for
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.hail_field import BANDS_IN, SMALLEST_IN, USUAL_SIZE_IN
from hailchi.evidence.question import HailQuestion
from hailchi.places.counties import county_names
from hailchi.sources.days import days_from, now_utc
from hailchi.sources.reading import Progress, no_progress
from hailchi.triage.settings import MAX_WINDOW_DAYS
from hailchi.triage.verdicts import SIZES, acre_columns, for_every_row
from hailchi.words import day_name

HIT, NEARBY, NO_HAIL, NO_DATA, INVALID = STATUSES = ("hit", "nearby", "no_hail", "no_data", "invalid")
# Bounds the memory that one search takes.
PLACES_AT_ONCE = 100_000
# Places this close together need the same data.
FETCH_STEP_DEG = 0.05
OF_THE_WORST_DAY = [*SIZES, "mesh_in", "strength", "day", "time"]


@dataclass(frozen=True, eq=False)
class Exposure:
    """`places` is `Schedule.parsed` with the columns of `worst_hail`, the `county`, and the place's `order` of
    inspection, from 1. With polygons it also has ACRE_COLUMNS."""

    schedule: Schedule
    dataset: Dataset
    first: dt.date
    last: dt.date
    places: pd.DataFrame

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def simulated(self) -> bool:
        return self.schedule.simulated or self.dataset.simulated


def check_days(first: dt.date, last: dt.date) -> None:
    if last < first:
        raise InputError(f"The last day, {day_name(last)}, is before the first, {day_name(first)}. Swap them.")
    if last > (now_utc() + dt.timedelta(hours=14)).date():
        raise InputError(f"{day_name(last)} is in the future. End the days with today or earlier.")
    if (last - first).days > MAX_WINDOW_DAYS:
        raise InputError(f"Those are more than {MAX_WINDOW_DAYS:,} days. Ask for ten years at a time or less.")


def _question(places: pd.DataFrame, first: dt.date, last: dt.date) -> HailQuestion:
    lon, lat, radius_km = (places[name].to_numpy(float) for name in ("lon", "lat", "radius_km"))
    zone, outline = (places[name].to_numpy(object) for name in ("zone", "outline"))
    firsts, lasts = (np.full(len(places), day, "M8[D]") for day in (first, last))
    return HailQuestion(lon, lat, zone, radius_km, outline, firsts, firsts, lasts, firsts, lasts)


def question_to_fetch(schedule: Schedule, first: dt.date, last: dt.date) -> HailQuestion:
    check_days(first, last)
    usable = schedule.usable
    return _question(usable[~(usable[["lon", "lat"]] // FETCH_STEP_DEG).duplicated()], first, last)


def exposure(
    schedule: Schedule, source: Source, first: dt.date, last: dt.date, progress: Progress = no_progress
) -> Exposure:
    check_days(first, last)
    dataset = dataset_of(source, lambda archive: archived_for(_question(schedule.usable, first, last), archive))
    hail, hits = worst_hail(schedule.usable, dataset, first, last, progress)
    places = schedule.parsed.join(for_every_row(hail, schedule.parsed.index))
    places["status"] = places["status"].fillna(INVALID)
    places["county"] = county_names(places["lon"].to_numpy(), places["lat"].to_numpy())
    if schedule.has_outlines:
        places[list(ACRE_COLUMNS)] = acre_columns(places, dataset, hits["row"].to_numpy(int), hits["day"])
    places["order"] = _inspection_order(places)
    return Exposure(schedule, dataset, first, last, places)


def worst_hail(
    places: pd.DataFrame, dataset: Dataset, first: dt.date, last: dt.date, progress: Progress = no_progress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For usable `Rows.parsed`: each one's worst hail, and the `row` and `day` of every hit on a polygon.

    Each day is asked about as triage asks about a date of loss, so the sizes are the same. The columns are
    OF_THE_WORST_DAY, `status`, `band` (the position in BANDS_IN, or -1 with no hit or no size), `too_small`,
    `days_covered`, `covered` (on all days), `provisional`, `inferred` and the worst `blind`.
    """
    shape = places[["lon", "lat", "radius_km", "acres"]].fillna(0)
    # Many rows share one ZIP code or town. Sorted, each search also keeps to a strip of the map.
    which = shape.groupby(list(shape.columns)).ngroup().to_numpy()
    distinct = places.iloc[np.unique(which, return_index=True)[1]]
    question, worst = _question(distinct, first, last), _Worst(len(distinct))
    days = days_from(first, last)
    for number, day in enumerate(days):
        of_day = dataset.near_day(day)
        if not (of_day.coverage or len(of_day.events) or of_day.grids):
            continue
        for start in range(0, len(question), PLACES_AT_ONCE):
            progress((number + start / len(question)) / len(days))
            some = question.take(slice(start, start + PLACES_AT_ONCE))
            on_day = dict.fromkeys(
                ("day", "first_close", "last_close", "first_day", "last_day"), np.full(len(some), day, "M8[D]")
            )
            worst.add(start, some, ask(replace(some, **on_day), of_day))
    progress(1.0)

    hail = worst.table(len(days)).iloc[which].set_axis(places.index)
    hail["too_small"] = (hail["status"] == HIT) & (hail.pop("somewhere_in") < places["damage_from_in"])
    hits = pd.DataFrame({"place": which, "row": places.index}).merge(pd.concat(worst.hits))
    return hail, hits


class _Worst:
    """What the days so far have shown at each place."""

    def __init__(self, places: int) -> None:
        self.columns = {name: np.full(places, np.nan) for name in (*SIZES, "mesh_in", "strength")}
        self.columns |= {name: np.full(places, "NaT", "M8[s]") for name in ("day", "time")}
        self.columns |= {name: np.zeros(places, bool) for name in ("inferred", "provisional", "near")}
        self.columns |= {name: np.zeros(places, int) for name in ("days_covered", "blind")}
        self.columns["somewhere_in"], self._score = np.zeros(places), np.full(places, -1.0)
        self.hits = [pd.DataFrame({"place": np.zeros(0, int), "day": np.zeros(0, "M8[s]")})]

    def add(self, start: int, asked: HailQuestion, evidence: Evidence) -> None:
        columns, hail, sight = self.columns, evidence.hail, evidence.sight
        rows = slice(start, start + len(asked))
        columns["days_covered"][rows] += sight.covered
        columns["provisional"][rows] |= sight.provisional
        columns["blind"][rows] = np.maximum(columns["blind"][rows], sight.blind)
        place, hit = start + hail.place, hail.somewhere_in > 0
        columns["near"][place] |= hail.near
        columns["somewhere_in"][place] = np.maximum(columns["somewhere_in"][place], hail.somewhere_in)
        # The size decides. The rest only breaks ties, in that order.
        size_in = np.where(np.isnan(hail.size_in), USUAL_SIZE_IN * hit, hail.size_in)
        score = size_in + 0.01 * hit + 0.005 * hail.near + 0.001 * np.tanh(hail.strength)
        worse = score > self._score[place]
        self._score[place[worse]] = score[worse]
        for name in (*OF_THE_WORST_DAY, "inferred"):
            columns[name][place[worse]] = getattr(hail, name)[worse]
        on_parcel = hit & shapely.is_geometry(asked.outline[hail.place])
        self.hits.append(pd.DataFrame({"place": place[on_parcel], "day": hail.day[on_parcel]}))

    def table(self, days: int) -> pd.DataFrame:
        hail = pd.DataFrame(self.columns)
        hail["covered"], near = hail["days_covered"] == days, hail.pop("near")
        hail.loc[~near, SIZES] = 0.0
        hail.loc[(hail["size_high_in"] == 0) & ~hail["covered"], SIZES] = np.nan
        hail["day"] = hail["day"].where(near)
        # Of a ZIP code or town, most must have had hail.
        hit = (hail["somewhere_in"] > 0) & (self._score >= SMALLEST_IN)
        hail["status"] = pd.Categorical.from_codes(np.select([hit, near, hail["covered"]], [0, 1, 2], 3), STATUSES)
        band = np.searchsorted(BANDS_IN, hail["size_in"], side="right") - 1
        return hail.assign(band=np.where(hit & hail["size_in"].notna(), band, -1))


def _inspection_order(places: pd.DataFrame) -> pd.Series:
    """Hail that could damage the asset comes first, then by band of size, then by insured value."""
    own = places.loc[places["status"].isin([HIT, NEARBY]), ["status", "too_small", "band", "insured_value", "strength"]]
    usual_band = np.searchsorted(BANDS_IN, USUAL_SIZE_IN)
    band = own["band"].mask((own["status"] == HIT) & (own["band"] < 0), usual_band)
    order = np.lexsort(
        (-own["strength"], -own["insured_value"].fillna(0), -band, own["too_small"], own["status"] != HIT)
    )
    return pd.Series(np.arange(1, len(own) + 1), own.index[order], "Int64")
