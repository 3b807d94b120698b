"""The Claims screen's views across all claims: the parties, the money, and the exports."""

import pandas as pd
import streamlit as st

from hailchi.book.roles import PARTIES
from hailchi.patterns import parties
from hailchi.triage.verdicts import Triage
from hailchi.ui.claims import money_panel
from hailchi.ui.shared import session
from hailchi.ui.shared.private_tables import exports
from hailchi.ui.shared.widgets import plain, plot
from hailchi.views.plots import triage_plots
from hailchi.views.wording import summaries

PARTIES_PLOTTED = 15


@st.fragment
def show(judged: Triage, added: pd.DataFrame) -> None:
    by_party, money, export = st.tabs(["Parties", "The money", "Export"], on_change="rerun", key="patterns")
    if by_party.open:
        with by_party:
            _parties(judged)
    if money.open:
        with money:
            money_panel.show(judged)
    if export.open:
        with export:
            st.caption("Your own columns, then the verdict and its evidence, in the order of your file.")
            exports(judged.claims, lambda: added, judged.findings, "simulated_" * judged.simulated + "triage")


def _parties(judged: Triage) -> None:
    if not set(PARTIES) & set(judged.findings.columns):
        st.info("Add a column for the agent, adjuster, contractor or insured to compare them.")
        return
    table = session.remembered("parties", judged, lambda: parties.compare_parties(judged.findings))
    if table.empty:
        st.info(
            f"Too few claims to compare: a party needs {parties.MIN_CLAIMS} that the data cover, and so do all the "
            "others."
        )
        return
    leading = table[table["stands_out"] & (table["explained_by"] == "")].drop_duplicates("who")
    for row in leading.head(5).itertuples():
        st.warning(
            plain(
                f"{'SIMULATED: ' if judged.simulated else ''}{row.who} stands out: {row.without_support} of "
                f"{row.claims} claims are {row.measure} ({row.share:.0%}), against {row.others_share:.0%} for "
                "everyone else."
            )
        )
    if leading.empty:
        st.success("No party, pair or triplet stands out.")
    st.caption(
        "Standing out is a reason to read the files, and nothing more: a territory, a gap in radar or a habit in "
        f"recording dates can cause it. Only groups with {parties.MIN_CLAIMS} or more claims are tested, claims with "
        f"no data count for no one, and on average at most {parties.FALSE_DISCOVERY_RATE:.0%} of the flags are chance."
    )
    measure = st.radio("Count the claims that are", list(parties.MEASURES), horizontal=True)
    own = table[table["measure"] == measure]
    plot(triage_plots.party_plot(own.head(PARTIES_PLOTTED)), "parties")
    percent = {"share": "Share", "share_low": "Low (95%)", "share_high": "High (95%)", "others_share": "Everyone else"}
    titles = {"who": "Who", "claims": "Claims", "without_support": measure.capitalize(), **percent}
    titles |= {"q_value": "Adjusted P", "stands_out": "Stands out", "explained_by": "Only through claims shared with"}
    formats = {title: st.column_config.NumberColumn(format="percent") for title in percent.values()}
    own = own.round(dict.fromkeys(percent, 2)).assign(
        q_value=[summaries.p_value(q).removeprefix("= ") for q in own["q_value"]]
    )
    st.dataframe(own[list(titles)].rename(columns=titles), hide_index=True, height=250, column_config=formats)
