"""One claim at a time: a queue and a map that follow each other, the finding, and the reviewer's marks."""

import time
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from hailchi.book.review import STATUSES, Review
from hailchi.geo import Box
from hailchi.tables.options import ReadOptions
from hailchi.tables.positions import UNITED_STATES
from hailchi.triage.history import History, claim_history
from hailchi.triage.verdicts import Triage
from hailchi.ui.claims.claims_input import Loaded, guard_unsaved
from hailchi.ui.shared import finding_card, map_panel, session
from hailchi.ui.shared.private_tables import excel_fault
from hailchi.ui.shared.widgets import download, having, picking_table, plain, search_box
from hailchi.views.documents import report, workbooks
from hailchi.views.maps import place_maps
from hailchi.views.maps.basemap import Picture, Viewport
from hailchi.views.maps.hail_layers import hail_region
from hailchi.views.palette import VERDICT_LOOKS
from hailchi.views.wording.history_findings import Finding, claim_finding, map_day, with_report_count
from hailchi.views.wording.history_tables import evidence_table
from hailchi.views.wording.witnesses import WORTH_NAMING_KM

MAP = "claims-map"
MOST_SHOWN, MOST_REPORTS = 3000, 200
NOTE_ARRIVES_S = 0.5


@dataclass(eq=False)
class Picked:
    row: int
    viewport: Viewport
    # Until the user picks one, it is the first in the queue, whose order changes as data arrive.
    by_user: bool = False

    def look_at(self, box: Box) -> None:
        self.viewport = Viewport(box, self.viewport.move + 1)

    def go_to(self, judged: Triage, row: int) -> None:
        self.row, self.by_user, claim = row, True, judged.findings.loc[row]
        if pd.notna(claim["lon"]):
            # Far enough out to show the nearest hail, where there was none at the place.
            km = judged.deciding["nearest_km"][row] if claim["verdict"] == "unsupported" else 0
            box = place_maps.row_box(claim)
            self.look_at(box.padded(km) if km <= WORTH_NAMING_KM else box)


@st.fragment
def show(loaded: Loaded, judged: Triage, added: pd.DataFrame, verdicts: list[str]) -> None:
    review, units = loaded.review, session.units()
    order = session.remembered("queue", judged, lambda: judged.findings.loc[judged.review_order()])
    picked = session.remembered("picked", review, lambda: Picked(0, Viewport(_box(order), id(review) // 16)))
    left, right = st.columns([1, 1])
    with left:
        toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        with toolbar:
            sought = search_box("Search any column, status or note", f"search-{id(review)}")
        listed = order[order["verdict"].isin(verdicts)] if verdicts else order
        listed = listed[_matches(judged, review, sought)[listed.index]] if sought else listed
        shown = listed.head(MOST_SHOWN)
        if picked.row not in judged.findings.index or (
            len(shown) and not (picked.by_user and picked.row in shown.index)
        ):
            first = int((shown if len(shown) else order).index[0])
            if sought or picked.by_user:
                picked.go_to(judged, first)
            picked.row = first
        with toolbar:
            _steps(judged, shown, picked)
        _queue(judged, shown, picked, review)
        if len(listed) > len(shown):
            st.caption(
                f"The queue and the map show the first {len(shown):,} of {len(listed):,}. The downloads have all."
            )
        row = picked.row
        history, finding = session.remembered("claim-finding", (judged, row, units), lambda: _finding(judged, row))
        _marks(review, row)
        finding_card.show(f"Claim {judged.findings['label'][row]}", finding)
        _details(judged, added, row, history, finding)
    with right:
        with st.container(horizontal=True, gap="xsmall"):
            _downloads(loaded, judged, added, shown, row, history, finding)
        _map(judged, shown, picked, history, finding, (verdicts, sought))
        st.button("Show all claims", on_click=lambda: picked.look_at(_box(shown)))
    guard_unsaved(unsaved=bool(review.unsaved))


def _box(claims: pd.DataFrame) -> Box:
    placed = claims.dropna(subset="lon")
    return Box.around(placed["lon"], placed["lat"]).padded(20) if len(placed) else UNITED_STATES


def _matches(judged: Triage, review: Review, sought: str) -> pd.Series:
    return having(pd.concat([judged.claims.as_written, review.columns(judged.findings.index)], axis=1), sought)


def _finding(judged: Triage, row: int) -> tuple[History | None, Finding]:
    finding = claim_finding(judged, row, session.units())
    if finding.verdict == "invalid":
        return None, finding
    history = claim_history(judged, row)
    return history, with_report_count(finding, history, session.units())


def _steps(judged: Triage, shown: pd.DataFrame, picked: Picked) -> None:
    at = shown.index.get_loc(picked.row) if picked.row in shown.index else -1
    for label, to in (("Previous", at - 1), ("Next", at + 1)):
        row = int(shown.index[to]) if 0 <= to < len(shown) else None
        st.button(label, on_click=picked.go_to, args=(judged, row), disabled=row is None)
    st.caption(f"{at + 1:,} of {len(shown):,}", width="content")


def _queue(judged: Triage, shown: pd.DataFrame, picked: Picked, review: Review) -> None:
    rows = pd.DataFrame(
        {
            "Claim": shown["label"],
            "Finding": shown["verdict"].map({verdict: look.name for verdict, look in VERDICT_LOOKS.items()}),
            "Date of loss": shown["day"],
            "Amount": shown["amount"].round(),
            "Status": pd.Series(review.statuses, dtype="str").replace("", None).reindex(shown.index),
        }
    )
    meanings = "\n\n".join(f"**{look.name}.** {look.meaning}" for look in VERDICT_LOOKS.values())
    columns = {
        "Finding": st.column_config.TextColumn(
            help=f"The least support comes first, then the largest amount.\n\n{meanings}"
        ),
        "Date of loss": st.column_config.DateColumn(format="MM/DD/YYYY"),
        "Amount": st.column_config.NumberColumn(format="localized"),
    }
    picking_table(
        rows,
        "queue",
        picked.row,
        lambda row: picked.go_to(judged, row),
        height=min(37 + 30 * max(len(rows), 1), 187),
        column_config=columns,
        placeholder="–",
    )


def _marks(review: Review, row: int) -> None:
    status, note = (f"{name}-{id(review)}-{row}" for name in ("status", "note"))
    own = review.statuses.get(row) or None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.segmented_control(
            "Your status",
            list(dict.fromkeys([*STATUSES, *filter(None, [own])])),
            default=own,
            format_func=plain,
            key=status,
            on_change=lambda: review.mark(row, status=st.session_state[status] or ""),
            label_visibility="collapsed",
        )
        st.text_area(
            "Your note",
            review.notes.get(row, ""),
            key=note,
            placeholder="Your note",
            height="content",
            max_chars=workbooks.MAX_CELL_CHARS // 2,
            on_change=lambda: review.mark(row, note=st.session_state[note]),
            label_visibility="collapsed",
        )


def _details(judged: Triage, added: pd.DataFrame, row: int, history: History | None, finding: Finding) -> None:
    details = st.expander("Details and sources", key="claim-details", on_change="rerun")
    if not details.open:
        return
    with details:
        st.dataframe(judged.claims.as_written.loc[[row]], hide_index=True)
        if not history:
            return
        if len(events := evidence_table(history, finding.day, session.units(), 8)):
            st.dataframe(events, hide_index=True, row_height=28)
        if pd.notna(support := added["support"][row]):
            swath = f" The nearest storm's track is {added['swath'][row]}." if added["swath"][row] else ""
            st.caption(f"Support is {support:.2f} of 1. It orders the queue, and is not a probability.{swath}")
        finding_card.list_coverage(history.coverage)


def _downloads(
    loaded: Loaded,
    judged: Triage,
    added: pd.DataFrame,
    shown: pd.DataFrame,
    row: int,
    history: History | None,
    finding: Finding,
) -> None:
    review, units, maps = loaded.review, session.units(), session.maps(judged.dataset)
    prefix, options = "simulated_" * judged.simulated, loaded.upload.options if loaded.upload else ReadOptions()

    def one_report() -> bytes:
        return report.location_report(history, finding, judged.settings, units, maps) if history else b""

    def workbook() -> bytes:
        # The click that asks for the file may also be what sends off a note that was just typed.
        time.sleep(NOTE_ARRIVES_S)
        review.unsaved.clear()
        return workbooks.review_workbook(judged.claims, added, review, options)

    download("Report (PDF)", report.report_name(judged, row), one_report, type="primary", disabled=not history)
    checked = shown.index[shown["verdict"] != "invalid"]
    some = checked[:MOST_REPORTS]
    label = f"{'All' if len(some) == len(checked) else 'First'} {len(some):,} (zip)"
    hint = "A PDF for each claim in the queue. Search or pick a finding above to choose them."
    download(
        label,
        f"{prefix}hail_reports.zip",
        lambda: report.claim_reports(judged, some, units),
        help=hint,
        disabled=not len(some),
    )
    hint = (
        excel_fault(judged.claims)
        or "A workbook with the findings and your statuses and notes. Drop it here later to carry on."
    )
    download(
        f"Save review ({len(review.unsaved):,} unsaved)" if review.unsaved else "Save review",
        f"{prefix}hail_review.xlsx",
        workbook,
        on_click=review.unsaved.clear,
        help=plain(hint),
        disabled=bool(excel_fault(judged.claims)),
        key="save-review",
        type="primary" if review.unsaved else "secondary",
    )


def _map(
    judged: Triage, shown: pd.DataFrame, picked: Picked, history: History | None, finding: Finding, filters: object
) -> None:
    def clicked(layer: str, item: dict[str, Any]) -> None:
        if "claim" in item:
            picked.go_to(judged, item["claim"])

    viewport, switches, dataset = picked.viewport, map_panel.switches(MAP, blind_spots=True), judged.dataset
    picture, day = Picture(), finding.day if history else None
    if history:
        place = history.place
        picture += map_panel.ground(
            dataset, day, hail_region(viewport.box.padded(30), (place.lon, place.lat)), switches
        )
        if picked.by_user:
            picture += place_maps.surroundings(dataset, place, day, viewport, session.units(), switches)
    picture += session.remembered(
        "claim-picture", (judged, filters), lambda: place_maps.claims_picture(judged, shown, viewport)
    )
    picture += place_maps.picked_picture(judged.findings.loc[picked.row], viewport) if history else Picture()
    subject = f", {map_day(history, day)}" if history and day else ""
    map_panel.show_map(picture, viewport, MAP, switches, clicked, around_px=300, subject=subject)
