"""A map whose clicks reach Python."""

import copy
import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pydeck
import streamlit as st
from streamlit import runtime

from hailchi.places.outlines import CREDIT
from hailchi.ui.shared import session
from hailchi.views.maps import basemap, markers

HEIGHT_PX = 400
INLINE_ITEMS = 900


def show_map(
    layers: Sequence[pydeck.Layer],
    viewport: basemap.Viewport,
    legend: Iterable[tuple[str, str, str]],
    key: str,
    on_click: Callable[[str, dict[str, Any]], None] | None = None,
    *,
    large_by_url: bool = False,
) -> None:
    """`on_click` is given the layer's name and the clicked item. `large_by_url` is for events, never for claims."""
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
        if large_by_url and len(layer.data) > INLINE_ITEMS:
            layer.data = _served(f"{key}-{layer.id}", layer.data)
        if getattr(layer, "pickable", False):
            layer.id = f"{layer.id}#{clicks}"
    deck = basemap.deck(renamed, viewport, streets=session.streets())
    st.pydeck_chart(deck, height=HEIGHT_PX, key=key, on_select=clicked if on_click else "ignore")
    st.html(markers.legend(legend))


def _served(name: str, items: list[dict[str, Any]]) -> str:
    """An address like a download's, held in memory for this session. The map loads it once, and not on every click."""
    content = session.remembered(name, items, lambda: json.dumps(items, separators=(",", ":")).encode())
    return runtime.get_instance().media_file_mgr.add(content, "application/json", name).lstrip("/")


def credit() -> None:
    st.caption(
        CREDIT + (" Streets: OpenFreeMap, © OpenMapTiles, © OpenStreetMap contributors." if session.streets() else "")
    )
