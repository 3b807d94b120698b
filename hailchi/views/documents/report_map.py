"""The PDF's map, as vectors."""

import datetime as dt

import numpy as np
import shapely
from reportlab.graphics.shapes import Circle, Drawing, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import Color, HexColor, white

from hailchi.arrays import Floats
from hailchi.geo import to_local_km
from hailchi.places.outlines import borders_in, town_labels
from hailchi.triage.history import History
from hailchi.views.maps.basemap import footprint_outlines
from hailchi.views.maps.place_maps import MAX_EVENTS, RINGS_MI, day_around, distance_rings, place_box
from hailchi.views.palette import EVENT, FOOTPRINT, LABEL, MUTED, REPORT, SELECTED
from hailchi.words import Units

WIDTH, HEIGHT, KEY_HEIGHT = 504, 236, 16
POINTS_PER_KM = 6.6


def report_map(history: History, day: dt.date | None, units: Units, font: str) -> Drawing:
    lon, lat = history.place.lon, history.place.lat
    drawing, frame = Drawing(WIDTH, HEIGHT + KEY_HEIGHT), (0, KEY_HEIGHT, WIDTH, HEIGHT + KEY_HEIGHT)
    centre = np.array([WIDTH / 2, KEY_HEIGHT + HEIGHT / 2])

    def on_page(points: Floats) -> Floats:
        return centre + POINTS_PER_KM * to_local_km(points[..., 0], points[..., 1], lon, lat)

    def visible(geometry: shapely.Geometry) -> list[list[float]]:
        parts = shapely.get_parts(shapely.clip_by_rect(geometry, *frame))
        return [shapely.get_coordinates(part).ravel().tolist() for part in parts]

    def inside(x: float, y: float, margin: float) -> bool:
        return margin < x < WIDTH - margin and KEY_HEIGHT + 6 < y < frame[3] - 8

    def write(x: float, y: float, text: str, anchor: str = "middle") -> None:
        drawing.add(String(x, y, text, fontName=font, fontSize=7, fillColor=HexColor(LABEL), textAnchor=anchor))

    box = place_box(lon, lat).padded(20)
    for name, width in (("counties", 0.4), ("states", 1.2), ("countries", 1.2)):
        for path in (path for border in borders_in(name, box) for path in visible(shapely.LineString(on_page(border)))):
            drawing.add(PolyLine(path, strokeColor=HexColor(MUTED), strokeWidth=width))
    events, swaths = day_around(history.dataset, lon, lat, history.zone, day)
    for outline in on_page(footprint_outlines(history.dataset.catalogue.swaths, swaths, 72)):
        for path in visible(shapely.Polygon(outline)):
            drawing.add(_footprint(path))
    for ring, miles in zip(on_page(distance_rings(lon, lat)), RINGS_MI, strict=True):
        drawing.add(
            PolyLine(ring.ravel().tolist(), strokeColor=HexColor(LABEL), strokeWidth=0.4, strokeDashArray=[2, 2])
        )
        write(centre[0], ring[:, 1].max() + 2, units.ring(miles))
    events = events.head(MAX_EVENTS).sort_values("kind")
    for (x, y), kind, weight in zip(
        on_page(events[["lon", "lat"]].to_numpy()), events["kind"], events["weight"], strict=True
    ):
        if inside(x, y, 5):
            drawing.add(_signature(x, y, weight) if kind == "radar" else _report(x, y))
    names = town_labels(box)
    for (x, y), name in zip(on_page(names[["lon", "lat"]].to_numpy()), names["name"], strict=True):
        if inside(x, y, 30) and np.hypot(*(centre - (x, y))) > 25:
            write(x, y, name)
    drawing.add(_place(*centre))
    drawing.add(Rect(0, KEY_HEIGHT, WIDTH, HEIGHT, fillColor=None, strokeColor=HexColor(MUTED), strokeWidth=0.5))

    key = [
        (6, _place(6, 6), "the place"),
        (62, _signature(62, 6, 0.6), "radar signature (larger: likelier severe)"),
        (212, _report(212, 6), "ground report"),
        (284, _footprint([278, 2, 290, 2, 290, 10, 278, 10]), "swath footprint"),
    ]
    for x, shape, meaning in key:
        drawing.add(shape)
        write(x + 9, 3.5, meaning, "start")
    write(WIDTH, 3.5, "North is up.", "end")
    return drawing


def _faint(colour: str, alpha: float) -> Color:
    return Color(*HexColor(colour).rgb(), alpha=alpha)


def _footprint(path: list[float]) -> Polygon:
    return Polygon(path, fillColor=_faint(FOOTPRINT, 0.18), strokeColor=HexColor(FOOTPRINT), strokeWidth=0.6)


def _signature(x: float, y: float, weight: float) -> Circle:
    return Circle(x, y, 1.2 + 2 * weight**0.5, fillColor=_faint(EVENT, 0.8), strokeColor=None)


def _report(x: float, y: float) -> Polygon:
    return Polygon(
        [x - 4, y - 3, x + 4, y - 3, x, y + 4], fillColor=HexColor(REPORT), strokeColor=white, strokeWidth=0.4
    )


def _place(x: float, y: float) -> Polygon:
    return Polygon(
        [x - 5, y, x, y - 5, x + 5, y, x, y + 5], fillColor=HexColor(SELECTED), strokeColor=white, strokeWidth=0.6
    )
