"""A schedule's exposure as the rows that the user gets back, as sums, and in plain words."""

from typing import Any

import numpy as np
import pandas as pd

from hailchi.book.roles import ACRE_COLUMNS
from hailchi.evidence.hail_field import BANDS_IN
from hailchi.evidence.nearby import POINT_KM
from hailchi.evidence.question import NEAR_KM
from hailchi.evidence.sight import Blind
from hailchi.patterns.losses import totals
from hailchi.places.gazetteer import nearest_zip_codes
from hailchi.triage.exposure import HIT, INVALID, NEARBY, NO_DATA, NO_HAIL, Exposure
from hailchi.triage.reasons import FIELD_FROM_ACRES, size_sentence
from hailchi.triage.results import field_columns, size_columns
from hailchi.triage.verdicts import SIZES
from hailchi.views.palette import band_names
from hailchi.words import Units, count, day_name, day_span

UNKNOWN_SIZE = "Hail of unknown size"
STATUS_NAMES = {NEARBY: "Hail nearby", NO_HAIL: "No hail seen", NO_DATA: "No data", INVALID: "Not placed"}
SEVERE_IN = 1.0
PATCHY = (
    "Real damage is patchy: under the same hail, one roof or field is ruined and its neighbor is spared. Sizes and "
    "expected amounts hold for many places together, and say nothing against any one claim."
)
BLIND_SPOTS = {
    Blind.OUTSIDE: "the data do not cover it",
    Blind.UNCONFIRMED: "NOAA sent no rows, and it is unconfirmed that it has every day",
    Blind.PART_OF_DAY: "the data hold only part of a local day",
    Blind.FAULTY_FILE: "a file of events is cut or filtered there",
    Blind.HOLE: "the radar data have a hole",
    Blind.CONE: "a storm was near, and radar cannot see overhead",
    Blind.OUT_OF_RANGE: "it is beyond radar range",
}


def groups(places: pd.DataFrame, units: Units) -> pd.Series:
    """Each place's band of size, or else its status. The largest hail sorts first."""
    names = [*band_names(units)[::-1], UNKNOWN_SIZE, *STATUS_NAMES.values()]
    band = places["band"].fillna(-1).to_numpy(int)
    codes = np.where(band >= 0, len(BANDS_IN) - 1 - band, len(BANDS_IN) + places["status"].cat.codes)
    return pd.Series(pd.Categorical.from_codes(codes, names), places.index)


def added_columns(exposure: Exposure, units: Units) -> pd.DataFrame:
    places = exposure.places
    columns = {
        "hail_status": places["status"],
        "hail_date": places["day"]
        .astype("category")
        .cat.rename_categories(lambda day: f"{day:%Y-%m-%d}")
        .astype("str"),
        **size_columns(places, places["day"].notna()),
        "size_band": groups(places, units).where(places["status"] == HIT),
        "inspection_order": places["order"],
        "days_covered": places["days_covered"].astype("Int64"),
        "in_county": places["county"],
        "located_by": places["located_by"],
        "location_radius_km": places["radius_km"],
        **field_columns(places),
        "hail_note": notes(exposure, places),
    }
    return pd.DataFrame(columns)


def notes(exposure: Exposure, places: pd.DataFrame) -> pd.Series:
    """What to keep in mind about each of these rows."""
    facts = places[
        ["status", "fault", "remark", "days_covered", "blind", "provisional", "inferred", "too_small", "asset"]
    ]
    facts = facts.assign(coarse=places["radius_km"] > POINT_KM)
    which = facts.groupby(list(facts.columns), sort=False, dropna=False, observed=True).ngroup().to_numpy()
    distinct = facts.iloc[np.unique(which, return_index=True)[1]]
    codes, texts = pd.factorize(np.array([_note(exposure, place) for place in distinct.itertuples()], object))
    return pd.Series(pd.Categorical.from_codes(codes[which], texts), places.index)


def _note(exposure: Exposure, place: Any) -> str:
    if place.status == INVALID:
        return "SIMULATED. " * exposure.simulated + f"Not placed: {place.fault}."
    parts = ["SIMULATED"] * exposure.simulated
    covered = f"The data cover {place.days_covered:.0f} of the {exposure.days} days here"
    if place.status == NO_DATA:
        parts.append(f"The data cannot rule out hail: {BLIND_SPOTS[Blind(int(place.blind) or Blind.OUTSIDE)]}")
        parts += [f"{covered}, and show no hail on those"] * bool(place.days_covered)
    elif place.days_covered < exposure.days:
        parts.append(
            f"{covered if exposure.days > 1 else 'The data do not cover this day wholly'}, so it may have been worse"
        )
    if place.status == NEARBY:
        parts.append(
            f"Hail fell near it{', or on part of its ZIP code or town' * place.coarse}, and may have reached it"
        )
    elif place.coarse and place.status == HIT:
        parts.append("The size is the median over its ZIP code or town")
    parts += [f"The hail was likely too small to damage {place.asset}"] * place.too_small
    parts += ["The hail is inferred across a gap in radar"] * (place.inferred and place.status == HIT)
    parts += ["NOAA's data can still grow, so fetch again later"] * place.provisional
    parts += [place.remark[0].upper() + place.remark[1:]] if place.remark else []
    return " ".join(f"{part}." for part in parts)


def headline(exposure: Exposure, units: Units) -> tuple[str, str]:
    """The answer, and then what is not known."""
    places, when = exposure.places[exposure.schedule.is_place], day_span(exposure.first, exposure.last)
    status, when = places["status"], f"{'on' if exposure.days == 1 else 'from'} {when}"
    hit, of_all = status == HIT, f"of {count(len(places), 'place')}"
    severe = hit & (places["size_in"] >= SEVERE_IN)
    if hit.any():
        leading, size = (severe, f" of {units.round_size(SEVERE_IN)} or more") if severe.any() else (hit, "")
        value = places["insured_value"][leading].sum()
        answer = f"Hail{size} fell on {leading.sum():,} {of_all} {when}{f', insured for {value:,.0f}' * bool(value)}."
    elif (status == NEARBY).any():
        answer = f"Hail passed near {(status == NEARBY).sum():,} {of_all} {when}, but is not indicated at any."
    elif (status == NO_HAIL).any():
        answer = f"Radar shows no hail at {(status == NO_HAIL).sum():,} {of_all} {when}."
    else:
        answer = f"The data cannot say whether any {of_all} had hail {when}."
    unknown = []
    if number := int((status == NO_DATA).sum()):
        unknown.append(f"For {count(number, 'place')} the data cannot rule out hail. That is not 'no hail'.")
    if number := int((status == INVALID).sum()):
        unknown.append(f"{count(number, 'row')} could not be placed.")
    if places["insured_value"].notna().any() and (number := int(places["insured_value"][hit].isna().sum())):
        unknown.append(f"The sums lack the insured value of {count(number, 'place')} with hail.")
    return answer, " ".join(unknown)


def by_band(exposure: Exposure, units: Units) -> pd.DataFrame:
    """A place counts by its worst hail, and each acre of a field by its own."""
    places = exposure.places[exposure.schedule.is_place]
    own = groups(places, units)
    table = totals(places, own).rename(columns={"places": "Places", "insured_value": "Insured value"})
    if exposure.schedule.has_outlines:
        bands = places[list(ACRE_COLUMNS)]
        rest = places["acres"] - bands.sum(axis=1)
        # The unhit part of a field that was hit had hail nearby.
        acres = rest.groupby(own.mask(places["status"] == HIT, STATUS_NAMES[NEARBY]), observed=False).sum()
        acres.iloc[: len(BANDS_IN)] = bands.sum().to_numpy()[::-1]
        table = table.reindex(acres.index).assign(**{units.area_name.capitalize(): (acres * units.per_acre).round()})
        table = table[table["Places"].notna() | (acres >= 0.5)].fillna({"Places": 0}).astype({"Places": int})
    return table.dropna(axis=1, how="all").rename_axis("Worst hail").reset_index()


def by_area(exposure: Exposure, units: Units, *, by_zip: bool) -> pd.DataFrame:
    """The hardest hit first."""
    places = exposure.places[exposure.places["status"] != INVALID]
    area = places["county"].astype("str")
    if by_zip:
        area, lacking = places["zip"].copy(), places[places["zip"] == ""]
        area[lacking.index] = nearest_zip_codes(lacking["lon"].to_numpy(), lacking["lat"].to_numpy())
    area = area.fillna("").replace("", "Outside the US").rename("ZIP code" if by_zip else "County")
    hit, size = places["status"] == HIT, units.round_size(SEVERE_IN)
    severe, value = hit & (places["size_in"] >= SEVERE_IN), places["insured_value"]
    columns = {"Places": 1, "Hit": hit, f"{size} or more": severe, "No data": places["status"] == NO_DATA}
    if value.notna().any():
        columns |= {"Insured value": value, "Value hit": value * hit, f"Value, {size} or more": value * severe}
    table = pd.DataFrame(columns).groupby(area).sum(min_count=1)
    table[f"Largest ({units.size_name})"] = (places["size_in"].where(hit).groupby(area).max() * units.per_inch).round(2)
    return table.sort_values([f"{size} or more", "Hit", "Places"], ascending=False).reset_index()


def place_list(places: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Some rows of `Exposure.places`, for the screen."""
    sizes = zip(places["size_in"], places["size_low_in"], places["size_high_in"], places["status"], strict=True)
    hail = [
        f"{units.size(size)} ({low * units.per_inch:.3g} to {high * units.per_inch:.3g})"
        if status == HIT and size > 0
        else STATUS_NAMES.get(status, UNKNOWN_SIZE)
        for size, low, high, status in sizes
    ]
    columns = {
        "Place": places["label"],
        "Hail (likely range)": hail,
        "Day": places["day"],
        "Value": places["insured_value"].round(),
    }
    return pd.DataFrame(columns)


def about_place(exposure: Exposure, row: int, units: Units) -> tuple[str, str]:
    """Its name, and what is known of it."""
    place, parts = exposure.places.loc[row], []
    if place["status"] == HIT:
        parts.append(f"Hail is indicated on {day_name(place['day'])}.")
        parts += [size_sentence(*place[SIZES], units)] if place["size_in"] > 0 else []
    elif place["status"] == NO_HAIL:
        parts.append(f"Radar shows no hail within {units.distance(NEAR_KM + place['radius_km'])}.")
    if place["acres"] >= FIELD_FROM_ACRES and place["status"] == HIT:
        bands = zip(place[list(ACRE_COLUMNS)], band_names(units), strict=True)
        hit = [f"{units.area(acres)} had {name}" for acres, name in bands if acres > 0][::-1]
        parts.append(f"Of its {units.area(place['acres'])}, {'; '.join(hit)}.")
    return place["label"], " ".join([*parts, notes(exposure, exposure.places.loc[[row]]).iloc[0]]).strip()


def loss_rows(table: pd.DataFrame, title: str) -> pd.DataFrame:
    """Of `loss_table`."""
    titles = {
        "claiming_share": "Share that claimed",
        "loss_ratio": "Loss ratio",
        "policies": "Policies",
        "claiming": "With a claim",
        "insured_value": "Insured value",
        "claimed": "Amount claimed",
        "premium_ratio": "Against premium",
    }
    rows = table[list(titles)].round({"insured_value": 0, "claimed": 0})
    if not rows["claimed"].any():
        rows[["claimed", "loss_ratio", "premium_ratio"]] = np.nan
    return rows.dropna(axis=1, how="all").rename(columns=titles).rename_axis(title).reset_index()
