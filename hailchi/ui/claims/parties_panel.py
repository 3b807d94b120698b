"""The parties of a file's claims: who stands out, who shares claims with them, and every party's figures."""

import pandas as pd
import streamlit as st

from hailchi.arrays import Bools
from hailchi.book.roles import PARTIES
from hailchi.patterns import parties
from hailchi.patterns.links import links_of
from hailchi.triage.verdicts import Triage
from hailchi.ui.claims.selection import Group, Selection
from hailchi.ui.shared import session
from hailchi.ui.shared.widgets import picking_plot, picking_table, plain
from hailchi.views.plots import triage_plots
from hailchi.views.plots.link_chart import link_chart
from hailchi.views.wording import overview, summaries

NAMED, PLOTTED = 3, 15


def compared(judged: Triage) -> pd.DataFrame:
    return session.remembered("parties", judged, lambda: parties.compare_parties(judged.findings))


def show(selection: Selection, judged: Triage, is_picked: Bools) -> None:
    findings, table = judged.findings, compared(judged)
    if not set(PARTIES) & set(findings.columns):
        st.info(
            "Add a column for the agent, adjuster, public adjuster, attorney, contractor or insured to compare them."
        )
        return
    if table.empty:
        st.info(
            f"Too few claims to compare: a party needs {parties.MIN_CLAIMS} that the data cover, and so do the others."
        )
        return
    sentences = [overview.stands_out(own) for _, own in parties.leading(table).head(NAMED).iterrows()]
    st.markdown(plain("\n".join(sentences) or "No party, pair or triplet stands out."))
    if links := session.remembered("links", judged, lambda: links_of(findings, table)):

        def picked(places: list[int]) -> None:
            role, name = links.parties[places[0]][0].replace("_", " "), links.names[places[0]]
            selection.pick_group(Group(f"{role} {name}", findings.index[links.is_on[places[0]]]))

        picking_plot(link_chart(links, is_picked if any(selection.filters) else None), "links", picked)
        more = f" {links.left_out:,} more are left out." * bool(links.left_out)
        st.caption(f"Diamonds stand out. A thicker line is more shared claims.{more} {overview.PARTIES_CAUTION}")
    figures = st.expander("Every party's figures", not links, key="party-figures", on_change="rerun")
    if figures.open:
        with figures:
            _figures(selection, judged, table, is_picked)


def _figures(selection: Selection, judged: Triage, table: pd.DataFrame, is_picked: Bools) -> None:
    def pick(row: int) -> None:
        selection.pick_group(Group(table["who"][row], parties.claims_of(judged.findings, table["members"][row])))

    measure = st.radio("Count the claims that are", list(parties.MEASURES), horizontal=True)
    own = table[table["measure"] == measure]
    if any(selection.filters):
        own = own[[is_picked[rows].any() for rows in own["rows"]]]
        st.caption("These are the parties of the picked claims. Their figures are for the whole file.")
    picking_plot(triage_plots.party_plot(own.head(PLOTTED)), "parties", lambda rows: pick(rows[0]))
    percent = {"share": "Share", "share_low": "Low (95%)", "share_high": "High (95%)", "others_share": "Everyone else"}
    titles = {"who": "Who", "claims": "Claims", "without_support": measure.capitalize(), **percent}
    titles |= {"q_value": "Adjusted P", "stands_out": "Stands out", "explained_by": "Only through claims shared with"}
    formats = {title: st.column_config.NumberColumn(format="percent") for title in percent.values()}
    own = own.round(dict.fromkeys(percent, 2))
    own = own.assign(q_value=[summaries.p_value(q).removeprefix("= ") for q in own["q_value"]])
    picking_table(own[list(titles)].rename(columns=titles), "party-rows", None, pick, height=250, column_config=formats)
    st.caption(f"{overview.PARTIES_METHOD} {overview.PARTIES_CAUTION}")
