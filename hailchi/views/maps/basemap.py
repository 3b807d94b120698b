"""What every map shares: the view, borders and towns with no network, and layers of events and footprints."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pydeck
import shapely
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from hailchi.arrays import Floats, Ints
from hailchi.events import utc_times
from hailchi.geo import Box, from_local_km, unwrap
from hailchi.model.normal import ellipse_outline
from hailchi.places.outlines import town_labels
from hailchi.places.radars import blind_spots
from hailchi.places.zones import local_clocks
from hailchi.storms.grouping import FOOTPRINT_RADIUS, Grouping
from hailchi.views.maps import markers
from hailchi.views.palette import FOOTPRINT, LABEL, MUTED, REPORT, SIZE_COLOURS, band_names, rgba
from hailchi.words import Units, count

STREETS_STYLE = "https://tiles.openfreemap.org/styles/positron"
# As a style, borders are cut into tiles. As a layer, the whole world's are drawn for every frame, which takes seconds
# on a computer with no graphics card.
OUTLINES_STYLE = "app/static/outlines_style.json"
WIDTH_PX, HEIGHT_PX = 600, 380
# Outlines are the slowest thing to draw.
OUTLINED_FOOTPRINTS = 120
# About 100 m, far finer than the hail is known.
SIMPLIFY_DEG = 0.001
EARTH_AROUND_M = 40_075_000
# Streamlit escapes the value. Every tip starts with our own words, as deck.gl runs text that starts with "@@".
TOOLTIP = {"html": "{tip}", "style": {"whiteSpace": "pre-line", "fontSize": "12px", "maxWidth": "320px"}}


@dataclass(frozen=True)
class Viewport:
    """The map moves only when this changes. Raise `move` to send it back to the same box."""

    box: Box
    move: int = 0

    def state(self) -> pydeck.ViewState:
        lon, lat = self.box.centre
        tall_deg = (self.box.north - self.box.south) / max(math.cos(math.radians(lat)), 0.05)
        pixels_per_deg = min(WIDTH_PX / max(self.box.width_deg, 0.02), HEIGHT_PX / max(tall_deg, 0.02))
        # Streamlit applies only the fields that changed, so all must.
        nudge = self.move % 1000 * 1e-7
        return pydeck.ViewState(lon + nudge, lat + nudge, max(math.log2(pixels_per_deg * 360 / 512), 0) + nudge)

    def positions(self, lon: Any, lat: Any) -> list[list[float]]:
        """On this view's side of the antimeridian."""
        return np.stack([unwrap(lon, self.box.centre[0]), np.asarray(lat)], axis=-1).round(4).tolist()

    def paths(self, lines: Floats) -> list[Any]:
        """(..., points, 2), each line moved whole to this view's side of the antimeridian."""
        lines = lines.copy()
        lines[..., 0] += unwrap(lines[..., :1, 0], self.box.centre[0]) - lines[..., :1, 0]
        return lines.round(4).tolist()


class _CompactDeck(pydeck.Deck):
    def to_json(self) -> str:
        """Pydeck's own indents every number, which doubles the payload and the wait."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def layer(kind: str, name: str, data: Any, **properties: Any) -> pydeck.Layer:
    return pydeck.Layer(kind, data, id=name, **properties)


def deck(layers: Sequence[pydeck.Layer], viewport: Viewport, *, streets: bool) -> pydeck.Deck:
    return _CompactDeck(
        layers=[*layers, *([] if streets else _town_layers(viewport.box))],
        initial_view_state=viewport.state(),
        map_provider="maplibre",
        map_style=STREETS_STYLE if streets else OUTLINES_STYLE,
        tooltip=TOOLTIP,
    )


def pixel_lines(width: float) -> dict[str, Any]:
    return {"line_width_units": String("pixels"), "get_line_width": width}


def text_layer(name: str, data: list[dict[str, Any]], colour: str, **properties: Any) -> pydeck.Layer:
    font = {"font_family": String("sans-serif"), "character_set": String("auto"), "font_settings": {"fontSize": 28}}
    return layer(
        "TextLayer", name, data, get_position="at", get_text="text", get_color=rgba(colour), **font, **properties
    )


@lru_cache(32)
def _town_layers(box: Box) -> list[pydeck.Layer]:
    """Python never learns the zoom, so names for a closer view are sized in metres, to shrink away from afar."""
    wide = box.padded(3 * 111 * max(box.width_deg, box.north - box.south, 0.3))
    close = box.padded(0.25 * 111 * max(box.width_deg, box.north - box.south, 0.3))
    far_towns, near_towns = town_labels(wide), town_labels(close, 7)
    room_deg = close.width_deg / 7
    for lon, lat in zip(far_towns["lon"], far_towns["lat"], strict=True):
        near_towns = near_towns[
            ((near_towns["lon"] - lon).abs() > room_deg) | ((near_towns["lat"] - lat).abs() > room_deg / 3)
        ]
    layers = []
    for name, towns, extent in (("cities", far_towns, wide), ("towns", near_towns, close)):
        data = [{"at": [town.lon, town.lat], "text": town.name} for town in towns.itertuples()]
        size = {
            "size_units": String("meters"),
            "get_size": extent.width_deg / 360 * EARTH_AROUND_M / 45,
            "size_max_pixels": 12,
        }
        layers.append(text_layer(name, data, LABEL, **size))
    return layers


def icon_layer(
    name: str, data: list[dict[str, Any]], shape: str, colour: list[int], size: float, **more: Any
) -> pydeck.Layer:
    icons = {"icon_atlas": String(markers.ATLAS), "icon_mapping": markers.ICONS, "get_icon": f"'{shape}'"}
    return layer("IconLayer", name, data, get_position="at", get_color=colour, get_size=size, **icons, **more)


def event_layers(
    name: str,
    events: pd.DataFrame,
    colour: str,
    viewport: Viewport,
    zone: str,
    units: Units,
    alpha: int = 210,
    report_colour: str = REPORT,
) -> list[pydeck.Layer]:
    """Signatures as dots with an area by weight, and ground reports as triangles. `row` is the event's index."""
    tips = zip(
        events.index.tolist(),
        viewport.positions(events["lon"], events["lat"]),
        event_tips(events, zone, units),
        strict=True,
    )
    radii = (2 + 4 * np.sqrt(events["weight"])).round(1).tolist()
    data = [{"row": row, "at": at, "tip": tip, "r": radius} for (row, at, tip), radius in zip(tips, radii, strict=True)]
    is_radar = (events["kind"] == "radar").tolist()
    radar, reports = (
        [item for item, own in zip(data, is_radar, strict=True) if own == wanted] for wanted in (True, False)
    )
    dots = {
        "get_position": "at",
        "get_radius": "r",
        "radius_units": String("pixels"),
        "get_fill_color": rgba(colour, alpha),
    }
    return [
        layer("ScatterplotLayer", name, radar, pickable=True, **dots),
        icon_layer(f"{name}-reports", reports, "triangle-up", rgba(report_colour), 14, pickable=True),
    ]


def event_tips(events: pd.DataFrame, zone: str, units: Units) -> list[str]:
    times = local_clocks(utc_times(events), zone, "%d %b %Y, %H:%M %Z")
    columns = (events[name].tolist() for name in ("kind", "weight", "size_in", "source"))
    tips = []
    for time, kind, weight, size_in, source in zip(times, *columns, strict=True):
        size = (
            ""
            if math.isnan(size_in)
            else f"\n{units.size(size_in)} ({'radar estimate' if kind == 'radar' else 'reported'})"
        )
        what = (
            f"Radar signature\n{time}\n{weight:.0%} chance of severe hail"
            if kind == "radar"
            else f"Ground report\n{time}"
        )
        tips.append(("SIMULATED\n" if source == "simulated" else "") + what + size)
    return tips


def footprint_outlines(swaths: Grouping, groups: Ints, corners: int) -> Floats:
    outlines = ellipse_outline(swaths.footprint_covariance[groups], FOOTPRINT_RADIUS, corners)
    return from_local_km(outlines, swaths.frame.lon[groups, None], swaths.frame.lat[groups, None])


def footprint_layer(name: str, swaths: Grouping, groups: Ints, viewport: Viewport, zone: str) -> pydeck.Layer:
    shapes, few = swaths.shapes.iloc[groups], len(groups) <= OUTLINED_FOOTPRINTS
    peaks = shapes["peak_utc"].dt.tz_convert(zone).dt.strftime("%d %b %Y, %H:%M %Z")
    rings = viewport.paths(footprint_outlines(swaths, groups, 28 if few else 14))
    data = [
        {"swath": group, "ring": ring, "tip": f"Footprint of swath {own_id}\n{peak}\n{count(events, 'signature')}"}
        for group, ring, own_id, peak, events in zip(
            groups.tolist(), rings, shapes["id"], peaks, shapes["events"], strict=True
        )
    ]
    colours = {"get_fill_color": rgba(FOOTPRINT, 40 if few else 70), "get_line_color": rgba(FOOTPRINT, 190)}
    return layer(
        "PolygonLayer", name, data, get_polygon="ring", pickable=True, stroked=few, **colours, **pixel_lines(1)
    )


def path_layer(name: str, paths: list[Any], colour: list[int], width: float = 2) -> pydeck.Layer:
    data = [{"path": path} for path in paths]
    return layer(
        "PathLayer", name, data, get_path="path", get_color=colour, get_width=width, width_units=String("pixels")
    )


def hail_layer(bands: Sequence[shapely.Geometry]) -> pydeck.Layer:
    """Of `HailMap.bands`."""
    data = [
        {"rings": rings_of(polygon), "colour": rgba(colour, 170)}
        for band, colour in zip(bands, SIZE_COLOURS, strict=True)
        for polygon in shapely.get_parts(shapely.simplify(band, SIMPLIFY_DEG))
        if not polygon.is_empty
    ]
    return layer("PolygonLayer", "hail", data, get_polygon="rings", get_fill_color="colour", stroked=False)


def rings_of(polygon: shapely.Polygon) -> list[Any]:
    return [shapely.get_coordinates(ring).round(4).tolist() for ring in shapely.get_rings(polygon)]


def size_legend(units: Units) -> list[tuple[str, str, str]]:
    return [("square", colour, name) for colour, name in zip(SIZE_COLOURS, band_names(units), strict=True)]


def blind_spot_layer(box: Box) -> pydeck.Layer:
    data = [
        {"rings": rings_of(polygon), "tip": f"Radar blind spot: {name}"}
        for name, shape in blind_spots(box).items()
        for polygon in shapely.get_parts(shape)
        if not polygon.is_empty
    ]
    look = {"get_fill_color": rgba(MUTED, 55), "get_line_color": rgba(MUTED, 200), **pixel_lines(1)}
    return layer("PolygonLayer", "blind-spots", data, get_polygon="rings", pickable=True, **look)
