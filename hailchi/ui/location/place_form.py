"""The Location screen's question: a place and a date, typed or from a link."""

import datetime as dt
from dataclasses import dataclass

import streamlit as st

from hailchi.book.locating import DISTRUSTED, match_agrees
from hailchi.errors import InputError
from hailchi.places.gazetteer import Place, WrongState, find_place
from hailchi.sources.services.census import Address, geocode, is_street
from hailchi.triage.history import question_at
from hailchi.ui.shared import fetch_job, session
from hailchi.ui.shared.widgets import day_input, linked_day, plain, plain_errors, set_link

HINT = "Street address  ·  Plano, TX  ·  75025  ·  33.105, -96.745"


@dataclass(frozen=True)
class Asked:
    text: str
    place: Place
    day: dt.date | None

    @property
    def link(self) -> dict[str, str]:
        """A street address stays out of the browser's history."""
        place = self.place
        where = f"{place.lat:.5f}, {place.lon:.5f}" if place.located_by in ("coordinates", "address") else place.label
        return {"place": where.removeprefix("ZIP ")} | ({"date": str(self.day)} if self.day else {})


def show() -> Asked | None:
    state = st.session_state
    if follows_link := "asked" not in state and "place" in st.query_params:
        state["place"], state["loss-day"] = st.query_params["place"][:200], linked_day("date")
    state.setdefault("asked", None)
    st.subheader("Did it hail here?", anchor=False)
    with st.form("location", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        text = st.text_input("Place", placeholder=HINT, key="place", persist_state="session").strip()
        day = day_input("Date of loss", None, key="loss-day", persist_state="session", width=165)
        pressed = st.form_submit_button(
            "Check for hail" if session.offline() else "Ask NOAA about hail", type="primary"
        )
    if not session.offline():
        st.caption(fetch_job.WHAT_IS_SENT)
    if pressed or follows_link:
        state["asked"] = state["unplaced"] = None
        with plain_errors():
            _ask(text, day, fetch=pressed)
    if unplaced := state.get("unplaced"):
        st.info("Add the ZIP code, or let the Census geocoder find the address.")
        _geocoder_button(*unplaced)
    if asked := state["asked"]:
        fetch_job.show(asked)
    elif not (pressed or follows_link or unplaced):
        st.info("Type a place and a date. With no date, you get the hail of the past year.")
    set_link(asked.link if asked else {})
    return asked


def _ask(text: str, day: dt.date | None, *, fetch: bool, place: Place | None = None) -> None:
    if not text:
        raise InputError("Type a place first.")
    try:
        asked = Asked(text, place or find_place(text, lat_first=True), day)
    except InputError as error:
        if isinstance(error, WrongState) or not is_street(text):
            raise
        st.session_state["unplaced"] = text, day
        return
    st.session_state.update(asked=asked, unplaced=None)
    if fetch:
        fetch_job.ask(asked, question_at(asked.place, day, session.settings()))


def offer_geocoder(asked: Asked) -> None:
    if is_street(asked.text) and asked.place.located_by in ("ZIP", "town"):
        _geocoder_button(asked.text, asked.day)


def _geocoder_button(text: str, day: dt.date | None) -> None:
    """A failure leaves the button there, to try again."""
    if not st.button("For a closer answer, send the address to the US Census geocoder", icon=":material/my_location:"):
        return
    with st.spinner("Asking the geocoder"):
        places, failure = geocode([Address(text)])
    match = places.get(Address(text))
    if match and match_agrees(match, Address(text)):
        _ask(text, day, fetch=True, place=match)
        st.rerun()
    why = failure or (DISTRUSTED if match else "The geocoder found no single match")
    st.warning(plain(f"{why[0].upper()}{why[1:]}."))
    if failure:
        fetch_job.offer_check("geocoder")
