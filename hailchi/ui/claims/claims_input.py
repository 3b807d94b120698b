"""Where the claims come from: an upload, a saved review, or the demo."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from hailchi.evidence import samples
from hailchi.tables.containers import File
from hailchi.triage.claims import TEMPLATE, Claims, read_claims
from hailchi.triage.demo import demo_claims
from hailchi.triage.review import Review, resumed, saved_settings
from hailchi.triage.roles import ROLES
from hailchi.ui.shared import fetch_job, session
from hailchi.ui.shared.reading_forms import Upload, columns_form, show_problem
from hailchi.ui.shared.widgets import download, plain
from hailchi.words import count

INTRODUCTION = (
    "Drop a CSV or Excel file with **a place and a date of loss** for each claim. A place is coordinates, a ZIP code, "
    "a town or a street address. To carry on with a review, drop the workbook that you downloaded."
)
WHERE_HELD = (
    "Your file is held in the memory of the computer that runs hailchi. It is never saved, and other users cannot see "
    "it. Reloading this page loses it."
)
WORKED_OUT = (
    "triage",
    "results",
    "queue",
    "excel-fault",
    "picked",
    "claim-picture",
    "claim-finding",
    "parties",
    "claims-map-view",
)

_guard = st.components.v2.component(
    "unsaved_guard",
    js="""export default ({ data }) => {
        window.onbeforeunload = data.unsaved ? (event) => event.preventDefault() : null;
    };""",
    isolate_styles=False,
)


@dataclass(eq=False)
class Loaded:
    claims: Claims
    review: Review
    upload: Upload[Claims] | None = None


def guard_unsaved(*, unsaved: bool) -> None:
    """The browser then asks before it closes or reloads the page."""
    _guard(data={"unsaved": unsaved})


def choose_claims() -> Loaded | None:
    state = st.session_state
    upload: Upload[Claims] | None = state.get("claims-upload")
    with st.container():
        if upload and upload.stale:
            with st.spinner("Reading the claims"):
                _read(upload)
    loaded: Loaded | None = state.get("claims")

    with st.sidebar.container() if loaded else st.container():
        if not loaded:
            st.subheader("Did it hail at each claim, on its date?", anchor=False)
            st.markdown(INTRODUCTION)
            guard_unsaved(unsaved=False)
        key = f"claims-file-{state.get('claims-drops', 0)}"
        st.file_uploader(
            "Other claims" if loaded else "Claims (CSV or Excel)", key=key, on_change=_take_file, args=(key,)
        )
        with st.container(horizontal=True):
            st.button("Try the demo", on_click=_unless_unsaved, args=(load_demo,), help="Simulated claims and storms.")
            if loaded:
                st.button("Forget the claims", on_click=_unless_unsaved, args=(_forget,))
            else:
                download("Template", "claims_template.csv", TEMPLATE.encode)
        st.caption(WHERE_HELD)
    with st.container():
        if loaded and (waiting := state.get("claims-waiting")):
            _confirm(loaded.review, waiting)
        if upload:
            show_problem(upload, list(ROLES))
    return loaded


def _read(upload: Upload[Claims]) -> None:
    agreed = st.session_state.get(f"{upload.key}-geocode", False)
    if not (upload.refresh(lambda file, options: read_claims(file, options, send_addresses=agreed)) and upload.result):
        return
    claims, review = resumed(replace(upload.result, simulated=saved_settings(upload.file)[1]))
    before: Loaded | None = st.session_state.get("claims")
    # Reading the same file another way keeps the reviewer's marks.
    st.session_state["claims"] = Loaded(claims, before.review if before and before.upload is upload else review, upload)


def offer_geocoder(loaded: Loaded) -> None:
    claims, upload = loaded.claims, loaded.upload
    if not upload:
        return
    if addresses := int(claims.parsed["may_geocode"].sum()):
        st.checkbox(
            f"For a closer answer, send the address of {count(addresses, 'claim')} to the US Census geocoder",
            key=f"{upload.key}-geocode",
            on_change=upload.change,
            help="Only street, town, state and ZIP code are sent. Without this, claims are placed by ZIP code or town.",
            persist_state="session",
        )
    if claims.geocoder_failure:
        st.warning(plain(f"{claims.geocoder_failure}. Some claims are placed by ZIP code or town instead."))
        st.button("Try the geocoder again", on_click=upload.change)


def reading_notes(loaded: Loaded, *, in_the_open: bool) -> None:
    """What was understood of the file, and the ways to change it."""
    claims, upload, remarks = loaded.claims, loaded.upload, loaded.claims.notes[1:]
    if not upload:
        return
    title = "How the file was read" + f": {count(len(remarks), 'note')}" * bool(remarks)
    with (
        st.expander(title, bool(remarks))
        if in_the_open
        else st.popover(title, icon=":material/warning:" if remarks else None)
    ):
        for note in remarks:
            st.markdown(plain(note))
        columns_form(upload, claims.header, claims.guess, list(ROLES), ["date_order", "decimal", "encoding"])


def _unless_unsaved(action: Callable[[], None]) -> None:
    loaded: Loaded | None = st.session_state.get("claims")
    if loaded and loaded.review.unsaved:
        st.session_state["claims-waiting"] = action
    else:
        action()


def _confirm(review: Review, waiting: Callable[[], None]) -> None:
    def answer(*, go_on: bool) -> None:
        del st.session_state["claims-waiting"]
        if go_on:
            waiting()

    st.warning(
        f"Your status or note on {count(len(review.unsaved), 'claim')} is not saved. Use **Save review** to keep it."
    )
    with st.container(horizontal=True):
        st.button("Keep these claims", type="primary", on_click=answer, kwargs={"go_on": False})
        st.button("Go on without saving", on_click=answer, kwargs={"go_on": True})


def _take_file(key: str) -> None:
    if dropped := st.session_state.get(key):
        file = File(dropped.name, dropped.getvalue())
        upload: Upload[Claims] = Upload(dropped.file_id, file, saved_settings(file)[0])
        st.session_state["claims-drops"] = st.session_state.get("claims-drops", 0) + 1
        _unless_unsaved(lambda: st.session_state.update({"claims-upload": upload}))


def load_demo() -> None:
    _forget()
    st.session_state["claims"] = Loaded(demo_claims(samples.outbreak().events), Review())


def _forget() -> None:
    if (loaded := st.session_state.pop("claims", None)) and fetch_job.job_for(loaded.review):
        fetch_job.stop()
    st.session_state.pop("claims-upload", None)
    session.forget(*WORKED_OUT)
