"""What every plot shares."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from hailchi.arrays import Floats

WEBGL_FROM_POINTS = 1000

# Plain data, which is not checked: Plotly's checks would be half the cost of a click.
Trace = dict[str, Any]


def figure(traces: Sequence[Any], x_title: str, y_title: str, *, height: int = 300, **layout: Any) -> go.Figure:
    defaults = {
        "height": height,
        # Every trace has its colors, and Streamlit's theme is added in the browser.
        "template": {"layout": {}},
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom", "x": 0},
    }
    axes = {
        axis: {"title": {"text": title, "standoff": standoff}} | layout.get(axis, {})
        for axis, title, standoff in (("xaxis", x_title, 4), ("yaxis", y_title, 6))
    }
    return go.Figure(list(traces), defaults | layout | axes, _validate=False)


def flush(plot: go.Figure, height: int) -> go.Figure:
    """With no room above or below it."""
    plot.layout.margin.t = plot.layout.margin.b = 0
    plot.layout.height = height
    return plot


def line(x: Floats, y: Floats, name: str, style: dict[str, Any], **more: Any) -> Trace:
    return {"type": "scatter", "x": x, "y": y, "name": name, "mode": "lines", "line": style, "hoverinfo": "skip"} | more


def dots(x: Any, y: Any, name: str, marker: dict[str, Any], **more: Any) -> Trace:
    kind = "scattergl" if len(x) >= WEBGL_FROM_POINTS else "scatter"
    return {"type": kind, "x": x, "y": y, "name": name, "mode": "markers", "marker": marker} | more


def as_text(text: str) -> str:
    """Plotly reads tags in any text, and knows these three entities."""
    return html.escape(text, quote=False)
