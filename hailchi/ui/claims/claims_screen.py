"""The Claims screen: the verdicts of a whole file, a review of one claim at a time, and patterns across them."""

import streamlit as st

from hailchi.book.claims import Claims
from hailchi.book.roles import ROLES
from hailchi.evidence import samples
from hailchi.sources.fetching import Fetched
from hailchi.triage.verdicts import VERDICTS, Triage, question_for, triage
from hailchi.ui.claims import claim_patterns, money_panel, review_desk
from hailchi.ui.claims.claims_input import Loaded
from hailchi.ui.shared import fetch_job, session
from hailchi.ui.shared.private_tables import how_it_was_read, offer_geocoder
from hailchi.ui.shared.widgets import plain, stopping_at_errors
from hailchi.views.palette import CAUTION, VERDICT_LOOKS
from hailchi.views.wording.results import results
from hailchi.words import count


def judge(claims: Claims) -> Triage:
    source, settings = samples.outbreak() if claims.simulated else session.source(), session.settings()
    with stopping_at_errors(), st.spinner("Checking the claims"):
        return session.remembered("triage", (claims, source, settings), lambda: triage(claims, source, settings))


def show(loaded: Loaded) -> None:
    units = session.units()
    with st.container():
        judged = judge(loaded.claims)
        verdicts = _headline(loaded, judged)
    if verdicts is None:
        money = st.expander("Where the money lies, with no hail data", key="money-alone", on_change="rerun")
        if money.open:
            with money:
                money_panel.show(judged)
        return
    added = session.remembered("results", (judged, units), lambda: results(judged, units))
    review_desk.show(loaded, judged, added, verdicts)
    st.caption(CAUTION)
    claim_patterns.show(judged, added)


def _headline(loaded: Loaded, judged: Triage) -> list[str] | None:
    """The verdicts to list, of which none means all. None where there is nothing to show yet."""
    findings, review, job = judged.findings, loaded.review, fetch_job.job_for(loaded.review)
    counts = findings["verdict"].value_counts()
    may_ask = (
        not (loaded.claims.simulated or session.offline() or (job and job.running)) and len(loaded.claims.usable) > 0
    )
    knows_nothing = set(counts.index) <= {"no_data", "invalid"} and not (review.statuses or review.notes)
    waiting = knows_nothing and (job.awaiting_answer if job else may_ask)

    badge = ":orange-badge[SIMULATED] " if judged.simulated else ""
    name = f" in {plain(loaded.upload.file.name)}" if loaded.upload else ""
    st.subheader(f"{badge}{count(len(findings), 'claim')}{name}", anchor=False)
    fetched_all = job and isinstance(job.outcome, Fetched) and not (job.outcome.failed or job.outcome.cancelled)
    if may_ask and (not fetched_all or "no_data" in counts):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Ask NOAA about these claims",
                type="primary" if "no_data" in counts else "secondary",
                on_click=lambda: fetch_job.ask(review, question_for(loaded.claims, judged.settings)),
            )
            how_long = session.remembered(
                "how-long", judged, lambda: fetch_job.how_long(question_for(loaded.claims, judged.settings))
            )
            st.caption(f"{how_long} {fetch_job.WHAT_IS_SENT}")
    fetch_job.show(review)
    fetch_job.show_gaps(judged.dataset.gaps)
    if knows_nothing and session.offline():
        st.info("There are no hail data for these claims. Add your own in the sidebar, or turn off **Work offline**.")
    offer_geocoder(loaded.claims, loaded.upload, "claim")
    if waiting:
        how_it_was_read(loaded.claims, loaded.upload, list(ROLES), in_the_open=True)
        return None
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        verdicts = st.pills(
            "Show only",
            [verdict for verdict in VERDICTS if verdict in counts],
            selection_mode="multi",
            format_func=lambda verdict: f"{VERDICT_LOOKS[verdict].name} {counts.get(verdict, 0):,}",
            label_visibility="collapsed",
            wrap=True,
        )
        how_it_was_read(loaded.claims, loaded.upload, list(ROLES), in_the_open=False)
    return verdicts
