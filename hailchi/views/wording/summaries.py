"""Storms in plain words, and their table."""

import numpy as np
import pandas as pd

from hailchi.geo import to_local_km
from hailchi.model.field import CELL_KM
from hailchi.model.normal import quadratic_norm
from hailchi.model.radial import chi_cdf, chi_quantile
from hailchi.model.travelling import TravellingStorm, bend_km, fit_motion
from hailchi.places.gazetteer import nearest_towns, towns
from hailchi.places.zones import by_zone, zone_at, zones_at
from hailchi.storms.catalogue import Catalogue
from hailchi.storms.grouping import Grouping
from hailchi.storms.selected import SelectedStorm
from hailchi.views.maps.storm_map import chosen_box
from hailchi.views.plots.storm_plots import residuals
from hailchi.words import Units, compass, count, time_span

OUTER = float(chi_quantile(0.95))
LONG_KM = 300
# About the time in which the earth's turning bends a track at middle latitudes.
LONG_H = 4
# A track that bends by two cell radii leaves its ellipse's centre line outside the hail.
MOST_BEND_KM, BEND_FROM_EVENTS = 2 * CELL_KM, 15
CITY_PEOPLE = 50_000
TABLE_ROWS = 1000


def headline(catalogue: Catalogue, units: Units) -> str:
    events = catalogue.events
    parts = [count(len(events), "event"), count(len(catalogue.storms), "storm"), count(len(catalogue.swaths), "swath")]
    for kind, size_in in events.groupby("kind", observed=True)["size_in"].max().dropna().items():
        parts.append(f"largest {units.size(size_in)} ({'radar estimate' if kind == 'radar' else 'ground report'})")
    return " · ".join(parts)


def zone_of(chosen: SelectedStorm) -> str:
    return zone_at(chosen.shape["lon"], chosen.shape["lat"])


def sentence(chosen: SelectedStorm, units: Units) -> str:
    shape = chosen.shape
    parts = [
        f"near {nearest_towns(shape['lon'], shape['lat'])[0]}",
        time_span(shape["start_utc"], shape["end_utc"], zone_of(chosen)),
    ]
    if not np.isnan(shape["heading_deg"]):
        parts.append(f"moving {compass(shape['heading_deg'])} at {units.speed(shape['speed_kmh'])}")
    what = count(shape["events"], "radar signature" if shape["kind"] == "radar" else "ground report")
    if shape["max_size_in"] > 0:
        what += f", up to {units.size(shape['max_size_in'])}" + (
            " (radar estimate)" if shape["kind"] == "radar" else ""
        )
    if chosen.fits:
        length, width = (units.distance(2 * OUTER * shape[axis]) for axis in ("major_km", "minor_km"))
        what += f"; the 95% ellipse is {length} by {width}"
    return f"{', '.join(parts)}. {what}. {shape['note']}".strip()


def fit_quality(chosen: SelectedStorm) -> str:
    if not (fits := chosen.fits):
        return ""
    worst, pvalue = np.abs(residuals(fits)[0]).max(), fits.f_pvalue[0]
    how = "closely" if worst < 0.1 else "roughly" if worst < 0.2 else "poorly"
    rival = "fits better" if pvalue < 0.05 else "fits no better, beyond chance"
    few = " With so few events, take it as a sketch." if chosen.shape["events"] < 15 else ""
    return (
        f"The chi curve follows these events {how}: it is off by at most {worst * 100:.0f} points in 100. The "
        f"log-normal {rival} (P = {pvalue:.3f}, a guide only, as several radars see one cell).{few}"
    )


def selection_sentence(chosen: SelectedStorm, selected: np.ndarray) -> str:
    text = f"{count(len(selected), 'event')} selected."
    if not chosen.fits:
        return text
    through = "it" if len(selected) == 1 else "the farthest"
    return f"{text} The ellipse through {through} holds {chi_cdf(chosen.depths[selected].max()):.0%} of the damage."


def limits(chosen: SelectedStorm, units: Units) -> dict[str, str]:
    """The paper's limits of the model that apply here, by name."""
    shape, found = chosen.shape, {}
    if (length_km := 2 * OUTER * shape["major_km"]) > LONG_KM:
        found["size"] = (
            f"It is {units.distance(length_km)} long. The model is for a storm small enough to lie flat on a map."
        )
    if (hours := (shape["end_utc"] - shape["start_utc"]).total_seconds() / 3600) > LONG_H:
        found["duration"] = (
            f"It lasted {hours:.1f} hours. Over so long a track bends, and the model's track is straight."
        )
    if chosen.fits:
        cities = towns()[towns()["population"] >= CITY_PEOPLE]
        cities = cities[chosen_box(chosen).holds(cities["lon"], cities["lat"])]
        offsets = to_local_km(cities["lon"], cities["lat"], shape["lon"], shape["lat"])
        inside = cities["name"][
            quadratic_norm(offsets, np.linalg.inv(chosen.level.footprint_covariance[chosen.group])) <= OUTER
        ]
        if len(inside):
            found["uneven ground"] = (
                f"It crosses {inside.iloc[0]}. The model assumes even ground, such as farmland; in a city, damage "
                "follows the buildings as much as the hail."
            )
    is_track = chosen.level_name == "swath" and shape["kind"] == "radar" and shape["events"] >= BEND_FROM_EVENTS
    if is_track and chosen.fits and (bend := bend_km(chosen.points[:, :2], chosen.weights + 0.1)) > MOST_BEND_KM:
        found["bent track"] = (
            f"Its track bends by {units.distance(bend)}, too much for an ellipse. The coloured bands follow the "
            "real track, and claims are judged by them."
        )
    smallest, largest = chosen.events["size_in"].min(), shape["max_size_in"]
    if smallest < 1 and largest >= 2:
        found["kinds of hail"] = (
            f"Its hail runs from {units.size(smallest)} to {units.size(largest)}. Many small stones harm crops, and "
            "large ones roofs and cars; the model treats them alike."
        )
    return found


def level_table(level: Grouping, units: Units) -> pd.DataFrame:
    """The strongest first, indexed by group."""
    rows = level.table.nlargest(TABLE_ROWS, ["total_weight", "events"])
    start = pd.Series("", rows.index)
    for zone, own in by_zone(zones_at(rows["lon"], rows["lat"])):
        start.iloc[own] = rows["start_utc"].iloc[own].dt.tz_convert(zone).dt.strftime("%Y-%m-%d %H:%M %Z")
    columns = {"Id": rows["id"], "Near": nearest_towns(rows["lon"], rows["lat"]), "Events": rows["events"]}
    for kind, title in (("radar", "Radar"), ("report", "Reported")):
        if (sizes := rows["max_size_in"].where(rows["kind"] == kind)).notna().any():
            columns[f"{title} ({units.size_name})"] = (sizes * units.per_inch).round(0 if units.metric else 2)
    penalties = {
        "Chi misfit": "chi_sse",
        "Log-normal misfit": "lognormal_sse",
        "Straight-line misfit": "lognormal_euclid_sse",
        "P": "f_pvalue",
    }
    columns |= {"Start": start, f"Speed ({units.speed_name})": (rows["speed_kmh"] * units.per_km).round()}
    return pd.DataFrame(
        columns
        | {title: rows[name] for title, name in penalties.items()}
        | {"Kind": rows["kind"].astype(str), "Note": rows["note"]}
    )


def beside_truth(chosen: SelectedStorm, truth: TravellingStorm, units: Units) -> pd.DataFrame:
    motion = fit_motion(chosen.level.frame.covariance[[chosen.group]])
    fitted = TravellingStorm(
        *(value.item() for value in (motion.speed_kmh, motion.heading_deg, motion.sigma_t_h, motion.radius_km))
    )
    rows = {
        name: [
            units.speed(storm.speed_kmh),
            f"{storm.heading_deg:.0f}°",
            f"{storm.sigma_t_h * 60:.0f} min",
            units.distance(storm.radius_km),
        ]
        for name, storm in (("True", truth), ("Fitted", fitted))
    }
    return pd.DataFrame(rows, index=["Speed", "Heading", "Duration (σₜ)", "Cell radius"]).T
