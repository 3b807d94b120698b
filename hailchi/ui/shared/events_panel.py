"""The sidebar's choice of events: a sample, uploaded files or a query."""

import streamlit as st

from hailchi.evidence import samples
from hailchi.evidence.dataset import Dataset
from hailchi.sources.reading import Reading, read_files
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions
from hailchi.ui.shared import query_panel, session
from hailchi.ui.shared.reading_forms import Upload, columns_form, show_problem
from hailchi.ui.shared.widgets import download, plain, progress_bar
from hailchi.views.documents.tables import to_spreadsheet_csv

MAX_EVENTS = 3_000_000
ROLES = ["time", "date", "zone", "lon", "lat", "weight", "size", "type"]
OPTIONS = ["timezone", "date_order", "size_unit", "kind", "date", "encoding"]


def choose_events() -> None:
    ways = {"Sample": _samples, "Upload": _uploads, "Query": query_panel.query_form}
    way = st.segmented_control(
        "Hail events", list(ways), default="Sample", required=True, key="way", persist_state="session", width="stretch"
    )
    ways[way]()
    st.caption(plain(f"Loaded: {session.dataset().name}"))


def _samples() -> None:
    names, loaded = list(samples.SAMPLES), session.dataset().name
    st.session_state["sample"] = loaded if loaded in names else None
    st.radio("Sample", names, key="sample", label_visibility="collapsed", on_change=_load_sample)


def _load_sample() -> None:
    session.load(samples.SAMPLES[st.session_state["sample"]]())


def _uploads() -> None:
    kinds = (
        "NOAA, IEM and SPC files as they come, or any table with time, longitude and latitude: CSV, xlsx, Parquet, "
        "GIS, zip, gz."
    )
    st.file_uploader(
        "Files of hail events", accept_multiple_files=True, key="event-files", help=kinds, on_change=_take_files
    )
    uploads: list[Upload[Reading]] = st.session_state.get("event-uploads", [])
    with progress_bar("Reading") as progress:

        def read(file: File, options: ReadOptions) -> Reading:
            return read_files([file], options, progress, max_events=MAX_EVENTS)

        for upload in uploads:
            upload.refresh(read)
    for upload in uploads:
        show_problem(upload, ROLES)
    if not (good := {upload: upload.result for upload in uploads if upload.result}):
        return

    reading, dataset = session.remembered("reading", list(good.values()), lambda: _load(good))
    account = reading.account
    if not account.kept:
        st.warning("These files hold no hail events, so what was loaded before stays.")
    elif dataset is not session.dataset():
        st.button(plain(f"Go back to {dataset.name}"), on_click=session.load, args=(dataset,))
    st.caption(account.summary())
    if account.set_aside:
        download("Rows set aside", "rows_set_aside.csv", lambda: to_spreadsheet_csv(reading.set_aside))
    with st.expander(
        "How it was read", expanded=bool(account.set_aside or any(own.account.guess for own in good.values()))
    ):
        for note in (*account.notes, *account.faults()):
            st.caption(plain(note))
    for upload, own in good.items():
        if own.account.guess:
            with st.expander(plain(f"Change how {upload.file.name} is read")):
                columns_form(upload, own.account.header, own.account.guess, ROLES, OPTIONS)


def _load(readings: dict[Upload[Reading], Reading]) -> tuple[Reading, Dataset]:
    whole, name = Reading.joined(list(readings.values())), ", ".join(upload.file.name for upload in readings)
    dataset = Dataset.of_reading(name, whole)
    if len(whole.events):
        session.load(dataset)
    return whole, dataset


def _take_files() -> None:
    before = {upload.key: upload for upload in st.session_state.get("event-uploads", [])}
    st.session_state["event-uploads"] = [
        before.get(file.file_id) or Upload(file.file_id, File(file.name, file.getvalue()))
        for file in st.session_state["event-files"] or []
    ]
