"""What the screens for claims and for a schedule share: how the file was read, the geocoder, and the exports."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from hailchi.book.rows import Rows, with_own_columns
from hailchi.errors import InputError
from hailchi.ui.shared import fetch_job, session
from hailchi.ui.shared.reading_forms import Upload, columns_form
from hailchi.ui.shared.widgets import download, plain
from hailchi.views.documents import tables, workbooks
from hailchi.words import count

WHERE_HELD = (
    "Your file is held in the memory of the computer that runs hailchi. It is never saved, and other users cannot see "
    "it. Reloading this page loses it."
)


def agreed_to_geocode(upload: Upload) -> bool:
    return st.session_state.get(f"{upload.key}-geocode", False)


def offer_geocoder(rows: Rows, upload: Upload | None, noun: str) -> None:
    if not upload:
        return
    if addresses := int(rows.parsed["may_geocode"].sum()):
        st.checkbox(
            f"For a closer answer, send the address of {count(addresses, noun)} to the US Census geocoder",
            key=f"{upload.key}-geocode",
            on_change=upload.change,
            help="Only street, town, state and ZIP code are sent. Without this, the ZIP code or town is used.",
            persist_state="session",
        )
    if rows.geocoder_failure:
        st.warning(plain(f"{rows.geocoder_failure}. Some {noun}s are placed by ZIP code or town instead."))
        st.button("Try the geocoder again", on_click=upload.change)
        fetch_job.offer_check("geocoder")


def how_it_was_read(rows: Rows, upload: Upload | None, roles: list[str], *, in_the_open: bool) -> None:
    """What was understood of the file, and the ways to change it."""
    if not upload:
        return
    remarks = rows.notes[1:]
    title = "How the file was read" + f": {count(len(remarks), 'note')}" * bool(remarks)
    with (
        st.expander(title, bool(remarks))
        if in_the_open
        else st.popover(title, icon=":material/warning:" if remarks else None)
    ):
        for note in remarks:
            st.markdown(plain(note))
        columns_form(upload, rows.header, rows.guess, roles, ["date_order", "decimal", "encoding"])


def excel_fault(rows: Rows) -> str:
    """Why these rows cannot go into a workbook, or ''."""

    def check() -> str:
        try:
            workbooks.check_fits_excel(rows.as_written)
        except InputError as error:
            return str(error)
        return ""

    return session.remembered("excel-fault", rows, check)


def exports(rows: Rows, added: Callable[[], pd.DataFrame], places: pd.DataFrame, name: str) -> None:
    if fault := excel_fault(rows):
        st.warning(plain(fault))
    with st.container(horizontal=True):
        download("CSV", f"{name}.csv", lambda: tables.to_spreadsheet_csv(with_own_columns(rows, added())))
        download(
            "Excel",
            f"{name}.xlsx",
            lambda: workbooks.to_xlsx(with_own_columns(rows, added(), typed=True)),
            disabled=bool(fault),
        )
        download("GeoJSON", f"{name}.geojson", lambda: tables.to_geojson(with_own_columns(rows, added()), places))
