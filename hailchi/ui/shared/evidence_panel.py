"""Which events a claim or a place is checked against, what they cover, and the rules' settings."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from hailchi.evidence import Source
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.fetching import fetch_for
from hailchi.evidence.question import HailQuestion
from hailchi.geo import Box
from hailchi.sources.coverage import describe
from hailchi.triage.rules import MAX_TOLERANCE_DAYS, MAX_WINDOW_DAYS, Settings
from hailchi.ui.shared import fetch_job, session
from hailchi.ui.shared.widgets import day_input, plain, plain_errors

LOADED, ARCHIVE = "The loaded events", "The archive"


def settings() -> Settings:
    with st.sidebar.expander("Matching dates"):
        tolerance, before, after = (
            st.number_input(label, 0, most, getattr(Settings, name), key=name, persist_state="session")
            for name, label, most in (
                ("tolerance_days", "Days that the date of loss may be off", MAX_TOLERANCE_DAYS),
                ("days_before", "Days before it to search for other hail", MAX_WINDOW_DAYS),
                ("days_after", "Days after it to search", MAX_WINDOW_DAYS),
            )
        )
    return Settings(tolerance, before, after)


def choose_source(fetch_label: str, question: Callable[[], HailQuestion]) -> tuple[Source, DeltaGenerator]:
    """Also gives the place on the page where `list_coverage` writes, once the question is answered."""
    row, messages = st.container(horizontal=True, vertical_alignment="center"), st.container()
    choice = row.container(width="content")
    why = "Asks NOAA and the Iowa Mesonet for squares about 130 miles wide. No claim or address is sent."
    if row.button(fetch_label, icon=":material/cloud_download:", help=why):
        asked = question()
        fetch_job.start(fetch_label, lambda fetcher, on_progress: fetch_for(asked, fetcher, on_progress))
        st.session_state["evidence"] = ARCHIVE
    with messages:
        fetch_job.show(fetch_label)
    source = choice.radio(
        "Check against",
        [LOADED, ARCHIVE],
        horizontal=True,
        key="evidence",
        persist_state="session",
        label_visibility="collapsed",
    )

    with row.popover("What the data cover"):
        listing = st.container()
        if source == ARCHIVE:
            return session.archive(), listing
        return _with_stated_coverage(session.dataset(), f"covers-{session.loads()}"), listing


def list_coverage(listing: DeltaGenerator, dataset: Dataset) -> None:
    listing.markdown(plain("\n".join(describe(dataset.coverage) or ["Nothing: there are no data here yet."])))


def _with_stated_coverage(dataset: Dataset, key: str) -> Dataset:
    box, days = None, None
    if any(record.is_local for record in dataset.coverage):
        st.caption(
            "A file does not say what it covers. If you know that it holds all the hail of a larger area or of more "
            "days, say so here."
        )
        text = st.text_input(
            "West, south, east, north", key=f"{key}-box", placeholder="-98.8,31.8,-95.7,33.6", persist_state="session"
        )
        days = day_input("First and last day", (), key=f"{key}-days", persist_state="session")
        with plain_errors():
            box = Box.parse(text) if text.strip() else None
    stated = (days[0], days[-1]) if days else None
    if not (box or stated):
        return dataset
    return session.remembered("stated", (dataset, box, stated), lambda: dataset.stated_to_cover(box, stated))
