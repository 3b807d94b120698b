"""The map of the Storms screen."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pydeck
from pydeck.types import String

from hailchi.arrays import Floats, Ints
from hailchi.geo import Box, to_earth_km
from hailchi.model.bootstrap import Bands
from hailchi.model.normal import ellipse_axes
from hailchi.model.radial import chi_quantile
from hailchi.storms.catalogue import Catalogue
from hailchi.storms.linkage import space_time_points
from hailchi.storms.selected import CONTOUR_SHARES, SelectedStorm
from hailchi.views.maps import basemap
from hailchi.views.maps.basemap import Viewport, layer, path_layer
from hailchi.views.palette import CHI, EVENT, FOOTPRINT, LABEL, MUTED, REPORT, SELECTED, rgba
from hailchi.words import Units, count

# Past these, a click would wait for the browser.
MAX_EVENTS = 5000
MAX_FOOTPRINTS = 400
NEAREST_EVENTS = 600
NEAREST_FOOTPRINTS = 40
RINGED_EVENTS = 300
MAX_CELLS = 1200


@dataclass(frozen=True, eq=False)
class Backdrop:
    """What the map shows of everything but the chosen storm."""

    catalogue: Catalogue

    @property
    def aggregated(self) -> bool:
        return len(self.catalogue.events) > MAX_EVENTS

    @cached_property
    def box(self) -> Box:
        return Box.around(self.catalogue.events["lon"], self.catalogue.events["lat"]).padded(12)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Counts on a grid, each with the event of most weight to stand for it."""
        events = self.catalogue.events
        side_deg = np.sqrt(self.box.width_deg * (self.box.north - self.box.south) / MAX_CELLS)
        column, row = (np.floor(events[name].to_numpy() / side_deg).astype(int) for name in ("lon", "lat"))
        cells = events["weight"].groupby(column * 10**6 + row).agg(events="size", row="idxmax")
        lon, lat = ((index[cells["row"]] + 0.5) * side_deg for index in (column, row))
        return cells.assign(
            lon=lon, lat=lat, metres=side_deg * 42_000 * (cells["events"] / cells["events"].max()) ** 0.35
        )

    def footprints(self, chosen: SelectedStorm) -> Ints:
        """All of them; or, where there are too many, a chosen storm's own and the nearest in space and time."""
        swaths = self.catalogue.swaths
        groups = np.flatnonzero(swaths.has_footprint)
        if len(groups) <= MAX_FOOTPRINTS or not self.aggregated:
            return groups
        own = np.isin(groups, chosen.swaths if chosen.level_name == "storm" else chosen.group)
        hours = (swaths.shapes["peak_utc"].iloc[groups] - chosen.shape["peak_utc"]).dt.total_seconds().to_numpy() / 3600
        apart = _apart_km(chosen, swaths.frame.lon[groups], swaths.frame.lat[groups], hours)
        return groups[np.lexsort((apart, ~own))[: max(NEAREST_FOOTPRINTS, own.sum())]]

    def other_events(self, chosen: SelectedStorm) -> pd.DataFrame:
        """All of them; or, where there are too many, the nearest of a chosen swath's storm."""
        if not self.aggregated:
            return self.catalogue.events.drop(chosen.rows)
        others = chosen.storm.events.drop(chosen.rows)
        hours = (others["time_utc"] - chosen.shape["peak_utc"]).dt.total_seconds().to_numpy() / 3600
        return others.iloc[np.argsort(_apart_km(chosen, others["lon"], others["lat"], hours))[:NEAREST_EVENTS]]


def _apart_km(chosen: SelectedStorm, lon: Floats, lat: Floats, hours: Floats) -> Floats:
    centre = np.append(to_earth_km(chosen.shape["lon"], chosen.shape["lat"]), 0)
    return np.linalg.norm(space_time_points(lon, lat, hours) - centre, axis=1)


def chosen_box(chosen: SelectedStorm) -> Box:
    points = chosen.events[["lon", "lat"]].to_numpy()
    if chosen.fits:
        points = np.vstack([points, chosen.contour(float(chi_quantile(CONTOUR_SHARES[-1])))])
    lon, lat = points.T
    return Box.around((lon + 180) % 360 - 180, lat).padded(12)


def storm_layers(
    backdrop: Backdrop, chosen: SelectedStorm, viewport: Viewport, zone: str, units: Units
) -> list[pydeck.Layer]:
    layers = [
        basemap.footprint_layer("footprints", backdrop.catalogue.swaths, backdrop.footprints(chosen), viewport, zone)
    ]
    if backdrop.aggregated:
        layers.insert(0, _cell_layer(backdrop.cells, viewport))
    layers += basemap.event_layers("others", backdrop.other_events(chosen), MUTED, viewport, zone, units, alpha=130)
    layers += basemap.event_layers("events", chosen.events, EVENT, viewport, zone, units)
    return [*layers, *contour_layers(chosen, viewport)]


def _cell_layer(cells: pd.DataFrame, viewport: Viewport) -> pydeck.Layer:
    columns = (
        cells["row"].tolist(),
        viewport.positions(cells["lon"], cells["lat"]),
        cells["metres"].tolist(),
        cells["events"],
    )
    data = [
        {"row": row, "at": at, "r": round(metres), "tip": f"{count(events, 'event')} around here"}
        for row, at, metres, events in zip(*columns, strict=True)
    ]
    look = {"get_fill_color": rgba(MUTED, 90), "radius_max_pixels": 7, "radius_min_pixels": 1}
    return layer("ScatterplotLayer", "cells", data, get_position="at", get_radius="r", pickable=True, **look)


def contour_layers(chosen: SelectedStorm, viewport: Viewport) -> list[pydeck.Layer]:
    layers = []
    if (track := chosen.track_km()) is not None:
        ahead = (track[1] - track[0]) / 16
        side = np.array([-ahead[1], ahead[0]]) / 2
        arrow = np.array([track[0], track[1], track[1] - ahead + side, track[1], track[1] - ahead - side])
        layers.append(path_layer("track", [viewport.paths(chosen.on_map(arrow))], rgba(LABEL), 2))
    if chosen.fits:
        contours = viewport.paths(np.array([chosen.contour(float(chi_quantile(share))) for share in CONTOUR_SHARES]))
        # The rear end of each ellipse is where they are farthest apart, and clear of the arrow's head.
        rear = 36 if track is None or (track[1] - track[0])[0] >= 0 else 0
        labels = [
            {"at": ring[rear], "text": f"{share:.0%}"} for ring, share in zip(contours, CONTOUR_SHARES, strict=True)
        ]
        size = {
            "size_units": String("meters"),
            "get_size": 330 * ellipse_axes(chosen.covariance)[0],
            "size_max_pixels": 13,
        }
        look = {"background": True, "get_background_color": [255, 255, 255, 215], "font_weight": 700}
        layers += [
            path_layer("contours", contours, rgba(CHI), 1.5),
            basemap.text_layer("shares", labels, CHI, **size, **look),
        ]
    return layers


def selection_layers(chosen: SelectedStorm, selected: Ints, viewport: Viewport) -> list[pydeck.Layer]:
    """`selected` counts within the chosen storm. The ellipses pass through the nearest and the farthest of them."""
    events = chosen.events.iloc[selected]
    marks = [{"at": at} for at in viewport.positions(events["lon"], events["lat"])]
    few = len(marks) <= RINGED_EVENTS
    look = {"get_radius": 8.5 if few else 3, "radius_units": String("pixels"), "filled": not few, "stroked": few}
    colours = {"get_fill_color": rgba(SELECTED), "get_line_color": rgba(SELECTED)}
    depths = chosen.depths[selected] if chosen.fits else np.zeros(0)
    ellipses = [
        viewport.paths(chosen.contour(d)) for d in (np.unique([depths.min(), depths.max()]) if len(depths) else [])
    ]
    return [
        layer("ScatterplotLayer", "selected", marks, get_position="at", **look, **colours, **basemap.pixel_lines(2.5)),
        path_layer("selected-ellipses", ellipses, rgba(SELECTED), 2.5),
    ]


def band_layer(chosen: SelectedStorm, bands: Bands, viewport: Viewport) -> pydeck.Layer:
    rings: Floats = chosen.on_map(np.array([bands.outer, bands.inner]))
    data = [{"rings": viewport.paths(rings)}]
    return layer("PolygonLayer", "band", data, get_polygon="rings", get_fill_color=rgba(CHI, 45), stroked=False)


def legend_entries(backdrop: Backdrop) -> Sequence[tuple[str, str, str]]:
    kinds = backdrop.catalogue.trees
    entries = [
        ("radar" in kinds, "circle", EVENT, "radar signature, by weight"),
        ("radar" in kinds, "circle", MUTED, "counts" if backdrop.aggregated else "others"),
        ("report" in kinds, "triangle-up", REPORT, "ground report"),
        ("radar" in kinds, "area", FOOTPRINT, "footprint"),
        (True, "ring", CHI, "damage inside"),
        (True, "arrow", LABEL, "track"),
    ]
    return [(shape, colour, meaning) for shown, shape, colour, meaning in entries if shown]
