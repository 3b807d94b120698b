"""What every plot shares."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from hailchi.arrays import Floats

WEBGL_FROM_POINTS = 1000


def figure(traces: Sequence[Any], x_title: str, y_title: str, *, height: int = 300, **layout: Any) -> go.Figure:
    defaults = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom", "x": 0},
        "xaxis_title": {"text": x_title, "standoff": 4},
        "yaxis_title": {"text": y_title, "standoff": 6},
    }
    return go.Figure(list(traces), layout=defaults | layout)


def line(x: Floats, y: Floats, name: str, style: dict[str, Any], **more: Any) -> go.Scatter:
    return go.Scatter(x=x, y=y, name=name, mode="lines", line=style, hoverinfo="skip", **more)


def dots(x: Any, y: Any, name: str, marker: dict[str, Any], **more: Any) -> go.Scatter | go.Scattergl:
    scatter = go.Scattergl if len(x) >= WEBGL_FROM_POINTS else go.Scatter
    return scatter(x=x, y=y, name=name, mode="markers", marker=marker, **more)


def as_text(text: str) -> str:
    """Plotly reads tags in any text, and knows these three entities."""
    return html.escape(text, quote=False)
