"""What every page starts with: its title, the links to the others, and the choice of events."""

import streamlit as st

from hailchi.ui.shared import events_panel, fetch_job, map_panel, query_panel

PAGES = {
    "Storms": ("app.py", ":material/thunderstorm:"),
    "Claims": ("pages/claims.py", ":material/fact_check:"),
    "Location": ("pages/location.py", ":material/location_on:"),
    "Model": ("pages/model.py", ":material/function:"),
}
STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.7rem 2rem 3rem; }
[data-testid="stHeader"] { background: transparent; }
[data-testid="stHeader"], [data-testid="stHeader"] div { pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0; }
[data-testid="stVerticalBlock"] { gap: 0.6rem; }
[data-testid="stAlertContainer"] { padding: 0.5rem 0.8rem; }
[data-testid="stDeckGlJsonChart"] { outline: 1px solid #8A909955; border-radius: 0.4rem; overflow: hidden; }
[data-testid="stMain"] h3 { font-size: 1.4rem; }
</style>"""


def set_up(page: str, *, with_events: bool = True) -> None:
    st.set_page_config(f"{page} · hailchi", "🧊", layout="wide")
    st.html(STYLE)
    fetch_job.catch_up()
    with st.sidebar:
        st.subheader("hailchi", anchor=False)
        with st.container(gap=None):
            for name, (script, icon) in PAGES.items():
                st.page_link(script, label=name, icon=icon)
        if with_events:
            with st.container():
                events_panel.choose_events()
    with st.container():
        fetch_job.show(query_panel.QUERY)


def display_settings() -> None:
    with st.sidebar:
        st.toggle("Metric units", key="metric", persist_state="session")
        hint = "Needs the internet, and shows OpenFreeMap which area you are looking at."
        st.toggle("Street map", key="streets", persist_state="session", help=hint)
        map_panel.credit()
