"""The Claims screen: a map and a review queue that follow each other, and the picked claim's evidence."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hailchi.evidence import samples
from hailchi.geo import Box
from hailchi.triage.claims import Claims
from hailchi.triage.history import claim_finding, claim_history
from hailchi.triage.reasons import WORTH_NAMING_KM
from hailchi.triage.results import results, review_order
from hailchi.triage.rules import VERDICTS
from hailchi.triage.verdicts import Triage, question_for, triage
from hailchi.ui.claims import claim_patterns
from hailchi.ui.shared import evidence_panel, session
from hailchi.ui.shared.map_panel import show_map
from hailchi.ui.shared.widgets import download, picking_table, plain, stopping_at_errors
from hailchi.views.documents.report import location_report
from hailchi.views.maps import place_maps
from hailchi.views.maps.basemap import Viewport
from hailchi.views.palette import CAUTION, EVENT, FOOTPRINT, VERDICT_LOOKS
from hailchi.views.wording.history_tables import evidence_table
from hailchi.words import count

MOST_SHOWN = 3000
UNITED_STATES = Box(-125, 24, -66, 50)


@dataclass(eq=False)
class Review:
    picked: int
    viewport: Viewport

    def look_at(self, box: Box) -> None:
        self.viewport = Viewport(box, self.viewport.move + 1)


def show(claims: Claims) -> None:
    settings, units = evidence_panel.settings(), session.units()
    with st.container():
        source, listing = (
            (samples.outbreak(), None)
            if claims.simulated
            else evidence_panel.choose_source("Fetch what these claims need", lambda: question_for(claims, settings))
        )
        with stopping_at_errors(), st.spinner("Checking the claims"):
            judged = session.remembered("triage", (claims, source, settings), lambda: triage(claims, source, settings))
            added = session.remembered("results", (judged, units), lambda: results(judged, units))
        if listing:
            evidence_panel.list_coverage(listing, judged.dataset)
        verdicts = _headline(judged)

    order = session.remembered("queue", judged, lambda: judged.findings.loc[review_order(judged)])
    listed = order[order["verdict"].isin(verdicts)] if verdicts else order
    shown = listed.head(MOST_SHOWN)
    review = session.remembered(
        "review",
        claims,
        lambda: Review(
            int(order.index[0]), Viewport(_box(order), st.session_state.get("claims-generation", 0) + len(order))
        ),
    )
    left, right = st.columns([11, 9])
    with left:
        _map(judged, shown, review, verdicts)
    with right:
        _queue(judged, shown, len(listed), review)
    _evidence(judged, added, review.picked)
    st.caption(CAUTION)
    claim_patterns.show(judged, added)


def _box(claims: pd.DataFrame) -> Box:
    placed = claims.dropna(subset="lon")
    return Box.around(placed["lon"], placed["lat"]).padded(20) if len(placed) else UNITED_STATES


def _headline(judged: Triage) -> list[str]:
    counts = judged.findings["verdict"].value_counts()
    badge = ":orange-badge[SIMULATED] " if judged.simulated else ""
    st.subheader(
        f"{badge}{count(len(judged.findings), 'claim')}, checked against: {plain(judged.dataset.name)}", anchor=False
    )
    if counts.get("no_data", 0) > len(judged.findings) / 2:
        st.info(
            "These events do not cover most of the claims. Fetch what they need, or load other events in the sidebar."
        )
    return st.pills(
        "Show only",
        [verdict for verdict in VERDICTS if verdict in counts],
        selection_mode="multi",
        format_func=lambda verdict: f"{VERDICT_LOOKS[verdict].name} {counts.get(verdict, 0):,}",
        help="\n\n".join(f"**{look.name}.** {look.meaning}" for look in VERDICT_LOOKS.values()),
    )


def _map(judged: Triage, shown: pd.DataFrame, review: Review, verdicts: list[str]) -> None:
    def clicked(layer: str, item: dict[str, Any]) -> None:
        review.picked = item.get("claim", review.picked)

    viewport = review.viewport
    footprints, *markers = session.remembered(
        "claim-layers", (judged, viewport, verdicts), lambda: place_maps.claim_layers(judged, shown, viewport)
    )
    layers = [footprints, *place_maps.picked_layers(judged, review.picked, viewport, session.units()), *markers]
    legend = [(look.shape, look.colour, look.name) for verdict, look in VERDICT_LOOKS.items() if verdict != "invalid"]
    legend += [("area", FOOTPRINT, "footprint"), ("circle", EVENT, "radar"), ("triangle-up", EVENT, "report")]
    show_map(layers, viewport, legend, "claims-map", clicked)


def _queue(judged: Triage, shown: pd.DataFrame, listed: int, review: Review) -> None:
    def picked(row: int) -> None:
        review.picked, claim = row, judged.findings.loc[row]
        if pd.notna(claim["lon"]):
            # Far enough out to show the nearest hail, where there was none at the place.
            beyond_km = min(claim["nearest_km"], WORTH_NAMING_KM) if claim["verdict"] == "unsupported" else 0
            review.look_at(place_maps.place_box(claim["lon"], claim["lat"]).padded(np.nan_to_num(beyond_km)))

    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown("**Review queue:** least support, then largest amount")
        st.button("Fit to claims", on_click=lambda: review.look_at(_box(shown)))
    rows = pd.DataFrame(
        {
            "Claim": shown["label"],
            "Verdict": shown["verdict"].map(lambda verdict: VERDICT_LOOKS[verdict].name),
            "Support": shown["support"],
            "Amount": shown["amount"].round(),
            "Date of loss": shown["day"].dt.strftime("%Y-%m-%d"),
            "Placed by": shown["located_by"],
        }
    )
    columns = {
        "Support": st.column_config.NumberColumn(
            format="%.2f", help="From 0 to 1, for ranking. It is not a probability."
        ),
        "Amount": st.column_config.NumberColumn(format="localized"),
    }
    picking_table(
        rows,
        "queue",
        review.picked,
        picked,
        height=min(35 + 30 * len(rows), 365),
        column_config=columns,
        placeholder="–",
    )
    if listed > len(shown):
        st.caption(f"The queue and the map show the first {len(shown):,} of {listed:,}. The exports have all.")


def _evidence(judged: Triage, added: pd.DataFrame, row: int) -> None:
    claim, units = judged.findings.loc[row], session.units()
    with st.container(border=True, key="picked-claim"):
        st.markdown(
            f"**Claim {plain(' '.join(claim['label'].split()))}: {VERDICT_LOOKS[claim['verdict']].name.lower()}.** "
            f"{plain(added['reason'][row])}"
        )
        st.dataframe(judged.claims.as_written.loc[[row]], hide_index=True)
        if claim["verdict"] == "invalid":
            return
        history, finding = claim_history(judged, row), claim_finding(judged, row, units)
        if len(events := evidence_table(history, finding.day, units, 5)):
            st.dataframe(events, hide_index=True, row_height=28)
        download(
            "Report for the claim file (PDF)",
            "hail_report.pdf",
            lambda: location_report(history, finding, judged.settings, units),
        )
