"""The Location screen: one place's finding, its hail days, and the report."""

import datetime as dt

import streamlit as st

from hailchi.errors import InputError
from hailchi.places.gazetteer import Place, find_place
from hailchi.sources.services.census import Address, geocode, is_street
from hailchi.triage.history import Finding, History, finding_for, history_at, question_at
from hailchi.triage.rules import Settings
from hailchi.ui.shared import evidence_panel, session
from hailchi.ui.shared.map_panel import show_map
from hailchi.ui.shared.widgets import day_input, download, plain, plain_errors, plot, stopping_at_errors
from hailchi.views.documents.report import location_report
from hailchi.views.documents.tables import to_spreadsheet_csv
from hailchi.views.maps import place_maps
from hailchi.views.maps.basemap import Viewport
from hailchi.views.palette import CAUTION, EVENT, FOOTPRINT, REPORT, SELECTED, VERDICT_LOOKS
from hailchi.views.plots.triage_plots import timeline_plot
from hailchi.views.wording.history_tables import evidence_table, hail_days_table
from hailchi.words import day_name

LEGEND = [
    ("diamond", SELECTED, "the place"),
    ("circle", EVENT, "radar signature"),
    ("triangle-up", REPORT, "ground report"),
    ("area", FOOTPRINT, "swath footprint"),
]


def show() -> None:
    settings = evidence_panel.settings()
    with st.container():
        place, loss_day = _question()
        if not place:
            return
        source, listing = evidence_panel.choose_source(
            "Fetch the year around this date" if loss_day else "Fetch the past year",
            lambda: question_at(place, loss_day, settings),
        )
        with stopping_at_errors(), st.spinner("Looking through the events"):
            history = session.remembered("history", (place, source), lambda: history_at(place, source))
            evidence_panel.list_coverage(listing, history.dataset)
            finding = finding_for(history, loss_day, settings, session.units())
        verdict = f" {VERDICT_LOOKS[finding.verdict].name}." if finding.verdict else ""
        st.container(border=True, key="finding").markdown(
            f"**{plain(place.label)}.{verdict}** {plain(finding.sentence)}"
        )
    _evidence(history, finding, settings)


def _question() -> tuple[Place | None, dt.date | None]:
    st.subheader("Did it hail here?", anchor=False)
    left, right = st.columns([3, 1])
    hint = "Plano, TX  ·  75025  ·  -96.745, 33.105  ·  a street address"
    text = left.text_input("Place", placeholder=hint, key="place", persist_state="session").strip()
    with right:
        loss_day = day_input("Date of loss (optional)", None, key="loss-day", persist_state="session")
    if not text:
        st.info("Type a place and press Enter. To try it on the Laurel sample, type **Laurel, MS**.")
        return None, None
    # The key holds the address, so agreeing to send one is not agreeing to send the next.
    agreed = is_street(text) and st.checkbox(
        "Send this address to the US Census geocoder, for a better position", key=f"geocode-{hash(text)}"
    )
    with plain_errors():
        if agreed:
            places, failure = session.remembered("geocoded", text, lambda: geocode([Address(text)]))
            if places:
                return next(iter(places.values())), loss_day
            st.warning(plain(f"{failure or 'The geocoder found no single match'}. Going by the ZIP code or town."))
        try:
            return find_place(text), loss_day
        except InputError:
            if not is_street(text) or agreed:
                raise
            st.info("Add the ZIP code, or agree to send the address.")
    return None, None


def _evidence(history: History, finding: Finding, settings: Settings) -> None:
    units, place = session.units(), history.place
    left, right = st.columns(2)
    with right:
        days = sorted({*history.days["date"], *filter(None, [finding.day])}, reverse=True)
        day = st.selectbox("Day on the map", days, days.index(finding.day), day_name) if finding.day else None
        if len(events := evidence_table(history, day, units, 9)):
            st.dataframe(events, hide_index=True, row_height=29)
        with st.container(horizontal=True):
            download("Report (PDF)", "hail_report.pdf", lambda: location_report(history, finding, settings, units))
            download("Hail days (CSV)", "hail_days.csv", lambda: to_spreadsheet_csv(history.days))
    with left:
        viewport = Viewport(place_maps.place_box(place.lon, place.lat), hash(place))
        show_map(place_maps.location_layers(history, day, viewport, units), viewport, LEGEND, "location-map")
    st.markdown("**When the data can speak, and what they show**")
    plot(timeline_plot(history, finding.loss_day, units), "timeline")
    if len(history.days):
        st.markdown(
            "**Every hail day in the data:** the largest size at the site (half a mile) and within each distance"
        )
        st.dataframe(hail_days_table(history, units), hide_index=True)
    st.caption(f"Days are local ({history.zone}). Radar sizes are estimates. {CAUTION}")
