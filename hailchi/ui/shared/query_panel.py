"""The sidebar's query."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from hailchi.evidence.archived import archived
from hailchi.evidence.fetching import fetch_area
from hailchi.geo import Box
from hailchi.places.gazetteer import Place, find_place, state_box, states
from hailchi.sources.archive.store import Archive
from hailchi.sources.coverage import describe
from hailchi.sources.fetching import Fetched, Fetcher
from hailchi.sources.services.reach import utc_days
from hailchi.ui.shared import fetch_job, session
from hailchi.ui.shared.widgets import day_input, plain_errors
from hailchi.words import day_span

QUERY = "query"
LOWER_48 = "-125,24,-66,50"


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
    def work(fetcher: Fetcher, on_progress: Callable[[float, bool], None]) -> Fetched:
        fetcher.refresh = refresh
        return fetch_area(box, first, last, fetcher, on_progress=on_progress)

    def load(fetched: Fetched) -> None:
        with plain_errors():
            found = archived(Archive(), f"{where}, {day_span(first, last)}", box, first, last)
            if len(found.events) or any(record.covers for record in found.coverage):
                session.load(replace(found, notes=describe(found.coverage), circle=circle))
            elif not fetched.offline:
                st.warning("The archive has no data for this area and these days. That is not 'no hail'.")

    if online:
        utc_days(box, first, last)
        fetch_job.start(QUERY, work, load)
    else:
        load(Fetched())
