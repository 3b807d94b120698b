"""The sidebar's query, and fetching with progress for every screen."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace

import streamlit as st

from hailchi.evidence.archived import archived
from hailchi.geo import Box
from hailchi.places.gazetteer import Place, find_place, state_box, states
from hailchi.sources import fetching
from hailchi.sources.archive.store import Archive
from hailchi.sources.coverage import describe
from hailchi.ui.shared import session
from hailchi.ui.shared.widgets import day_input, plain, plain_errors, progress_bar
from hailchi.words import day_span

OFFLINE = (
    "The weather services cannot be reached; this computer may be offline. Use **Upload** for files that you have, "
    "or a **Sample**."
)
LOWER_48 = "-125,24,-66,50"


def fetch(needs: Sequence[tuple[Box, Collection[dt.date]]], *, refresh: bool = False) -> fetching.Fetched:
    with progress_bar("Fetching") as progress:
        fetched = fetching.fetch(Archive(), needs, refresh=refresh, progress=progress)
    st.session_state["fetches"] = st.session_state.get("fetches", 0) + 1
    if fetched.offline:
        st.error(OFFLINE)
    return fetched


def show_gaps(gaps: Sequence[str]) -> None:
    if gaps:
        st.warning(plain("\n".join(gaps)))


def prefill(box: str, first: dt.date, last: dt.date) -> None:
    st.session_state.update({"way": "Query", "area": "Box", "query-box": box, "query-first": first, "query-last": last})


def query_form() -> None:
    units, yesterday = session.units(), dt.date.today() - dt.timedelta(days=1)
    st.session_state.setdefault("query-first", yesterday - dt.timedelta(days=6))
    st.session_state.setdefault("query-last", yesterday)
    area = st.radio("Area", ["Place", "State", "Box"], horizontal=True, key="area", persist_state="session")
    with st.form("query", border=False):
        if area == "Place":
            text = st.text_input(
                "Town, ZIP code or coordinates", placeholder="Plano, TX", key="query-place", persist_state="session"
            )
            radius = st.number_input(
                f"Radius ({units.length_name})", 5, 500, 30, 5, key="query-radius", persist_state="session"
            )
        elif area == "State":
            text = st.selectbox("State", states().index, key="query-state", persist_state="session")
        else:
            text = st.text_input(
                "West, south, east, north",
                placeholder="-98.8,31.8,-95.7,33.6",
                key="query-box",
                persist_state="session",
            )
        first = day_input("First day", None, key="query-first", persist_state="session")
        last = day_input("Last day", None, key="query-last", persist_state="session")
        refresh = st.checkbox(
            "Refresh recent and empty days", help="What was fetched before comes from the archive on this computer."
        )
        with st.container(horizontal=True):
            online = st.form_submit_button("Fetch", type="primary")
            offline = st.form_submit_button(
                "Archive only", help="Use what was fetched or imported before, with no network."
            )
    if not (online or offline):
        return
    if not (text.strip() and first and last):
        st.error("Give an area and both days.")
        return
    with plain_errors():
        if area == "Place":
            circle = replace(find_place(text), radius_km=radius / units.per_km)
            box = Box(circle.lon, circle.lat, circle.lon, circle.lat).padded(circle.radius_km)
            _run(circle.label, box, circle, first, last, online=online, refresh=refresh)
        else:
            box = state_box(text) if area == "State" else Box.parse(text)
            _run(
                f"the box around {text}" if area == "State" else str(box),
                box,
                None,
                first,
                last,
                online=online,
                refresh=refresh,
            )


def _run(
    where: str, box: Box, circle: Place | None, first: dt.date, last: dt.date, *, online: bool, refresh: bool
) -> None:
    fetched = fetch([(box, fetching.utc_days(box, first, last))], refresh=refresh) if online else fetching.Fetched()
    with st.spinner("Reading the archive"):
        found = archived(Archive(), f"{where}, {day_span(first, last)}", box, first, last)
    if len(found.events) or any(record.basis != "absent" for record in found.coverage):
        session.load(replace(found, notes=describe(found.coverage), gaps=fetched.gaps, circle=circle))
        return
    if not fetched.offline:
        show_gaps(fetched.gaps or ["The archive has no data for this area and these days. That is not 'no hail'."])
    st.caption("What was loaded before stays.")
