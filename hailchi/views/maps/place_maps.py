"""The maps of the Claims and Location screens."""

import datetime as dt

import numpy as np
import pandas as pd
import pydeck
import shapely

from hailchi.arrays import ONE_DAY, Floats, Ints
from hailchi.events import utc_times
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.hail_field import BANDS_IN
from hailchi.evidence.hail_map import hail_map
from hailchi.geo import KM_PER_MILE, Box, from_local_km
from hailchi.model.normal import ellipse_outline
from hailchi.places.zones import day_starts_utc
from hailchi.triage.history import History
from hailchi.triage.verdicts import Triage
from hailchi.views.maps import basemap
from hailchi.views.maps.basemap import Viewport
from hailchi.views.palette import EVENT, LABEL, SELECTED, VERDICT_LOOKS, rgba
from hailchi.words import Units, day_name

MAX_FOOTPRINTS = 400
MAX_EVENTS = 4000
PLACE_REACH_KM = 20
RINGS_MI = (1, 3, 5, 10)


def place_box(lon: float, lat: float) -> Box:
    return Box(lon, lat, lon, lat).padded(PLACE_REACH_KM)


def day_around(dataset: Dataset, lon: float, lat: float, zone: str, day: dt.date | None) -> tuple[pd.DataFrame, Ints]:
    """The events of one local day around a place, and their swaths that have footprints."""
    days = np.array([day, day + dt.timedelta(days=1)] if day else ["1900-01-01"] * 2, "M8[D]")
    events = dataset.events.iloc[slice(*np.searchsorted(utc_times(dataset.events), day_starts_utc(days, zone)))]
    events = events[place_box(lon, lat).padded(PLACE_REACH_KM).holds(events["lon"], events["lat"])]
    swaths = dataset.catalogue.swaths
    groups = np.unique(swaths.group_of[events.index])
    return events, groups[swaths.has_footprint[groups]]


def bands_around(dataset: Dataset, lon: float, lat: float, day: dt.date | None) -> list[shapely.Geometry]:
    box = place_box(lon, lat).padded(2 * PLACE_REACH_KM)
    return hail_map(day, dataset, box).bands if day else [shapely.MultiPolygon()] * len(BANDS_IN)


def distance_rings(lon: float, lat: float) -> Floats:
    return from_local_km(np.array([ellipse_outline(np.eye(2), miles * KM_PER_MILE) for miles in RINGS_MI]), lon, lat)


def location_layers(history: History, day: dt.date | None, viewport: Viewport, units: Units) -> list[pydeck.Layer]:
    lon, lat = history.place.lon, history.place.lat
    events, swaths = day_around(history.dataset, lon, lat, history.zone, day)
    rings = viewport.paths(distance_rings(lon, lat))
    labels = [{"at": ring[0], "text": units.ring(miles)} for ring, miles in zip(rings, RINGS_MI, strict=True)]
    return [
        basemap.blind_spot_layer(place_box(lon, lat).padded(300)),
        basemap.hail_layer(bands_around(history.dataset, lon, lat, day)),
        basemap.footprint_layer("footprints", history.dataset.catalogue.swaths, swaths, viewport, history.zone),
        basemap.path_layer("rings", rings, rgba(LABEL, 170), 1),
        basemap.text_layer("ring-labels", labels, LABEL, get_size=11, get_pixel_offset=[0, -7]),
        *basemap.event_layers("events", events.head(MAX_EVENTS), EVENT, viewport, history.zone, units),
        basemap.icon_layer("place", [{"at": [lon, lat]}], "diamond", rgba(SELECTED), 18),
    ]


def relevant_footprints(triage: Triage, claims: pd.DataFrame) -> Ints:
    """Those of the claims' dates and those that claims matched; the matched first, if there are too many."""
    swaths = triage.dataset.catalogue.swaths
    matched = np.isin(np.arange(len(swaths)), claims["swath"])
    peak_days = swaths.shapes["peak_utc"].dt.tz_localize(None).to_numpy("M8[D]")
    days = claims["day"].dropna().to_numpy("M8[D]")
    groups = np.flatnonzero(
        swaths.has_footprint & (matched | np.isin(peak_days, np.concatenate([days, days + ONE_DAY])))
    )
    return groups[np.argsort(~matched[groups], kind="stable")[:MAX_FOOTPRINTS]]


def claim_layers(triage: Triage, claims: pd.DataFrame, viewport: Viewport) -> list[pydeck.Layer]:
    """`claims` are rows of `triage.findings`. Those that most need a look are drawn on top."""
    zone = claims["zone"].mode().iloc[0] if len(claims) else "UTC"
    swaths = triage.dataset.catalogue.swaths
    layers = [basemap.footprint_layer("footprints", swaths, relevant_footprints(triage, claims), viewport, zone)]
    simulated = "SIMULATED\n" if triage.simulated else ""
    for verdict in ("no_data", "supported", "marginal", "other_date", "unsupported"):
        own, look = claims[claims["verdict"] == verdict], VERDICT_LOOKS[verdict]
        columns = (own.index.tolist(), viewport.positions(own["lon"], own["lat"]), own["label"], own["day"])
        data = [
            {"claim": row, "at": at, "tip": f"{simulated}Claim {label}\n{day_name(day)}\n{look.name}"}
            for row, at, label, day in zip(*columns, strict=True)
        ]
        size = 10 if verdict == "supported" and len(claims) > 50 else 14
        layers.append(
            basemap.icon_layer(f"claims-{verdict}", data, look.shape, rgba(look.colour, 235), size, pickable=True)
        )
    return layers


def picked_layers(triage: Triage, row: int, viewport: Viewport, units: Units) -> list[pydeck.Layer]:
    """The picked claim's footprints and events, and a ring around it."""
    claim = triage.findings.loc[row]
    if claim["verdict"] == "invalid":
        return []
    day = claim["day"] if pd.isna(claim["hail_day"]) else claim["hail_day"]
    events, swaths = day_around(triage.dataset, claim["lon"], claim["lat"], claim["zone"], day.date())
    own = basemap.footprint_layer("own-footprints", triage.dataset.catalogue.swaths, swaths, viewport, claim["zone"])
    ring = [{"at": viewport.positions(claim["lon"], claim["lat"])}]
    return [
        basemap.hail_layer(bands_around(triage.dataset, claim["lon"], claim["lat"], day.date())),
        own,
        *basemap.event_layers(
            "events", events.head(MAX_EVENTS), EVENT, viewport, claim["zone"], units, alpha=90, report_colour=EVENT
        ),
        basemap.icon_layer("picked", ring, "ring", rgba(SELECTED), 30),
    ]
