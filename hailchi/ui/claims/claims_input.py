"""Where the claims come from: an upload, or the demo. They live in this browser session's memory only."""

import streamlit as st

from hailchi.evidence import samples
from hailchi.tables.containers import File
from hailchi.triage.claims import TEMPLATE, Claims, read_claims
from hailchi.triage.demo import demo_claims
from hailchi.triage.roles import ROLES
from hailchi.ui.shared import session
from hailchi.ui.shared.reading_forms import Upload, columns_form, show_problem
from hailchi.ui.shared.widgets import download, plain
from hailchi.words import count

INTRODUCTION = (
    "Upload a CSV or Excel file with **a place and a date of loss** for each claim. A place is coordinates, a ZIP "
    "code, a town or a street address. Amounts, insured values, asset types, policy dates and parties are optional. "
    "Claims stay in this browser session's memory: they are not saved or sent anywhere."
)


def choose_claims() -> Claims | None:
    state = st.session_state
    upload: Upload[Claims] | None = state.get("claims-upload")
    with st.container():
        if upload and upload.stale:
            agreed = state.get(f"{upload.key}-geocode", False)
            with st.spinner("Reading the claims"):
                if upload.refresh(lambda file, options: read_claims(file, options, send_addresses=agreed)):
                    state["claims"] = upload.result
    claims: Claims | None = state.get("claims")

    with st.sidebar.container() if claims else st.container():
        if not claims:
            st.subheader("Did it hail at each claim, on its date?", anchor=False)
            st.markdown(INTRODUCTION)
        generation = state.get("claims-generation", 0)
        st.file_uploader(
            "Claims (CSV or Excel)", key=f"claims-file-{generation}", on_change=_take_file, args=(generation,)
        )
        with st.container(horizontal=True):
            st.button(
                "Try the demo",
                type="secondary" if claims else "primary",
                on_click=_demo,
                help="Simulated claims and storms.",
            )
            download("Template", "claims_template.csv", TEMPLATE.encode)
            if claims:
                st.button("Forget the claims", on_click=_forget)
    with st.container():
        if upload:
            show_problem(upload, list(ROLES))
        if upload and claims and claims is upload.result:
            _reading_details(upload, claims)
    return claims


def _reading_details(upload: Upload[Claims], claims: Claims) -> None:
    if addresses := int(claims.parsed["may_geocode"].sum()):
        st.checkbox(
            f"Send the street address of {count(addresses, 'claim')} to the US Census geocoder, for a better position",
            key=f"{upload.key}-geocode",
            on_change=upload.change,
            help="Only street, town, state and ZIP code are sent. Without this, claims are placed by ZIP code or town.",
            persist_state="session",
        )
    for note in claims.notes[1:]:
        st.caption(plain(note))
    with st.expander(
        plain(f"Columns of {upload.file.name}: " + ", ".join(role.replace("_", " ") for role in claims.guess))
    ):
        columns_form(upload, claims.header, claims.guess, list(ROLES), ["date_order", "decimal", "encoding"])


def _take_file(generation: int) -> None:
    if file := st.session_state.get(f"claims-file-{generation}"):
        st.session_state["claims-upload"] = Upload(file.file_id, File(file.name, file.getvalue()))


def _demo() -> None:
    _forget()
    st.session_state["claims"] = demo_claims(samples.outbreak().events)


def _forget() -> None:
    for key in ("claims", "claims-upload"):
        st.session_state.pop(key, None)
    session.forget("triage", "results", "review", "queue", "claim-layers", "parties")
    st.session_state["claims-generation"] = st.session_state.get("claims-generation", 0) + 1
