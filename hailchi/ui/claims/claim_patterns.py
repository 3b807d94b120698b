"""The Claims screen's views across all claims: the ring test, the parties, and the exports."""

import pandas as pd
import streamlit as st

from hailchi.storms.selected import SelectedStorm
from hailchi.triage import parties
from hailchi.triage.results import with_own_columns
from hailchi.triage.rings import ring_test
from hailchi.triage.roles import PARTIES
from hailchi.triage.verdicts import Triage
from hailchi.ui.shared import session
from hailchi.ui.shared.widgets import download, excel_fault, plain, plot
from hailchi.views.documents import tables, workbooks
from hailchi.views.plots import triage_plots
from hailchi.views.wording import summaries
from hailchi.words import count

PARTIES_PLOTTED = 15


@st.fragment
def show(judged: Triage, added: pd.DataFrame) -> None:
    by_party, by_ring, export = st.tabs(["Parties", "Money by ring", "Export"], on_change="rerun", key="patterns")
    if by_party.open:
        with by_party:
            _parties(judged)
    if by_ring.open:
        with by_ring:
            _rings(judged)
    if export.open:
        with export:
            _exports(judged, added)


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


def _rings(judged: Triage) -> None:
    catalogue, matched = (
        judged.dataset.catalogue,
        judged.findings["swath"][judged.findings["verdict"].isin(["supported", "marginal"])],
    )
    swaths = matched[matched >= 0].to_numpy(int)
    if not len(swaths):
        st.info("No claim lies in or near a radar footprint on its date, so there are no rings to compare.")
        return
    options = {
        f"{name.capitalize()} {catalogue.level(name).ids[group]}": (name, int(group))
        for name, groups in (("swath", swaths), ("storm", catalogue.storm_of_swath[swaths]))
        for group in pd.Series(groups).value_counts().index[:100]
    }
    chosen = SelectedStorm(
        catalogue, *options[st.selectbox("Storm or swath, most claims first", list(options), width=320)]
    )
    st.markdown(plain(f"This is {summaries.sentence(chosen, session.units())}"))
    if chosen.sprawling:
        st.warning("This storm is too sprawling for one ellipse. Its swaths give a fairer test.")
    if not (test := ring_test(judged, chosen)):
        st.info("No money is claimed around it on its dates.")
        return
    outer = test.rings.iloc[-1]
    st.markdown(
        f"Of the money in {count(len(test.claims), 'claim')} around it, **{outer['claimed_share']:.1%}** lies beyond "
        f"the 95% ellipse, where the model expects **{outer['expected_share']:.1%}**."
    )
    st.caption(" ".join([*test.assumptions, "Towns, roof ages and deductibles also shape where money is claimed."]))
    figures = {
        "rings": triage_plots.ring_plot,
        "claimed-curve": triage_plots.claimed_curve_plot,
        "amounts": triage_plots.amount_plot,
    }
    for column, (key, figure) in zip(st.columns(3), figures.items(), strict=True):
        with column:
            plot(figure(test), key)


def _exports(judged: Triage, added: pd.DataFrame) -> None:
    st.caption("Your own columns, then the verdict and its evidence, in the order of your file.")
    if fault := excel_fault(judged.claims):
        st.warning(plain(fault))
    name, findings = "simulated_triage" if judged.simulated else "triage", judged.findings
    with st.container(horizontal=True):
        download("CSV", f"{name}.csv", lambda: tables.to_spreadsheet_csv(with_own_columns(judged.claims, added)))
        download(
            "Excel",
            f"{name}.xlsx",
            lambda: workbooks.to_xlsx(with_own_columns(judged.claims, added, typed=True)),
            disabled=bool(excel_fault(judged.claims)),
        )
        download(
            "GeoJSON",
            f"{name}.geojson",
            lambda: tables.to_points_geojson(with_own_columns(judged.claims, added), findings["lon"], findings["lat"]),
        )
