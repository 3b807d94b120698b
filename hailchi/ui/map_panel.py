"""A map whose clicks reach Python."""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pydeck
import streamlit as st

from hailchi.places.outlines import CREDIT
from hailchi.ui import session
from hailchi.views import basemap, markers

HEIGHT_PX = 400


def show_map(
    layers: Sequence[pydeck.Layer],
    viewport: basemap.Viewport,
    legend: Iterable[tuple[str, str, str]],
    key: str,
    on_click: Callable[[str, dict[str, Any]], None] | None = None,
) -> None:
    """`on_click` is given the layer's name and the clicked item."""
    clicks = st.session_state.get(f"{key}-clicks", 0)

    def clicked() -> None:
        # An empty selection is only the echo of the layers' new ids.
        for name, items in st.session_state[key]["selection"]["objects"].items():
            if items and on_click:
                st.session_state[f"{key}-clicks"] = clicks + 1
                on_click(name.partition("#")[0], items[0])

    # The map holds on to its own selection, and would take a second click as letting go. New ids make it forget.
    renamed = [copy.copy(layer) for layer in layers]
    for layer in renamed:
        if getattr(layer, "pickable", False):
            layer.id = f"{layer.id}#{clicks}"
    deck = basemap.deck(renamed, viewport, streets=session.streets())
    st.pydeck_chart(deck, height=HEIGHT_PX, key=key, on_select=clicked if on_click else "ignore")
    st.html(markers.legend(legend))


def credit() -> None:
    st.caption(CREDIT + (" Streets: OpenFreeMap, © OpenStreetMap contributors." if session.streets() else ""))
