"""The Location screen: one place's finding, its map, its hail days, and the report."""

import datetime as dt

import streamlit as st

from hailchi.triage.history import History, history_at
from hailchi.ui.location import place_form
from hailchi.ui.shared import fetch_job, finding_card, map_panel, session
from hailchi.ui.shared.widgets import download, plain, plot, stopping_at_errors
from hailchi.views.documents.report import location_report
from hailchi.views.documents.tables import to_spreadsheet_csv
from hailchi.views.maps import place_maps
from hailchi.views.maps.basemap import Viewport
from hailchi.views.palette import CAUTION
from hailchi.views.plots.triage_plots import timeline_plot
from hailchi.views.wording.history_findings import Finding, finding_for, map_day, scope_of
from hailchi.views.wording.history_tables import evidence_table, hail_days_table, history_rows
from hailchi.words import day_name

MAP = "location-map"


def show() -> None:
    with st.container():
        if not (asked := place_form.show()):
            return
        source, settings, units = session.source(), session.settings(), session.units()
        with stopping_at_errors():
            history = session.remembered("history", (asked.place, source), lambda: history_at(asked.place, source))
            finding = session.remembered(
                "finding",
                (history, asked.day, settings, units),
                lambda: finding_for(history, asked.day, settings, units),
            )
        fetch_job.show_gaps(history.dataset.gaps)
    job = fetch_job.job_for(asked)
    # Until the date of loss has arrived, only hail that is already known can be trusted to stand.
    if job and job.awaiting_answer and finding.verdict != "supported":
        return
    left, right = st.columns([9, 11])
    with left:
        finding_card.show(asked.place.label, finding)
        _downloads(history, finding, filling_in=bool(job and job.running))
        place_form.offer_geocoder(asked)
        st.caption(CAUTION)
        days = sorted({*history.days["day"].dt.date, *filter(None, [finding.day])}, reverse=True)
        day = st.selectbox("Day on the map", days, days.index(finding.day), day_name) if len(days) > 1 else finding.day
    with right:
        _map(history, day)
    _history(history, finding, day)


def _downloads(history: History, finding: Finding, *, filling_in: bool) -> None:
    settings, units, maps = session.settings(), session.units(), session.maps(history.dataset)
    with st.container(horizontal=True):
        download(
            "Report (PDF)",
            "hail_report.pdf",
            lambda: location_report(history, finding, settings, units, maps),
            type="primary",
        )
        download("Hail days (CSV)", "hail_days.csv", lambda: to_spreadsheet_csv(history_rows(history)))
    if filling_in:
        st.caption("Other dates are still coming in. A report made now says which days it covers.")


def _map(history: History, day: dt.date | None) -> None:
    place, dataset, units = history.place, history.dataset, session.units()
    viewport = Viewport(place_maps.place_box(place.lon, place.lat, place.radius_km), hash(place))
    switches = map_panel.switches(MAP, blind_spots=True)
    picture = map_panel.ground(dataset, day, viewport.box.padded(40), switches)
    picture += place_maps.surroundings(dataset, place, day, viewport, units, switches)
    picture += place_maps.place_picture(place, viewport, units)
    subject = f", {map_day(history, day)}" if day else ""
    map_panel.show_map(picture, viewport, MAP, switches, around_px=290, subject=subject)


def _history(history: History, finding: Finding, day: dt.date | None) -> None:
    units = session.units()
    st.markdown("**Hail here over time**")
    if finding.verdict:
        st.caption(plain(" ".join(scope_of(history))))
    plot(timeline_plot(history, finding.loss_day, units), "timeline")
    if len(history.days):
        st.markdown(
            "**Every hail day in the data**, with the largest size at the site (half a mile) and within each distance"
        )
        st.dataframe(hail_days_table(history, units), hide_index=True)
    with st.expander("Details and sources"):
        if len(events := evidence_table(history, day, units, 12)):
            st.dataframe(events, hide_index=True, row_height=29)
        finding_card.list_coverage(history.coverage)
        st.caption(f"Days are local ({history.zone}).")
