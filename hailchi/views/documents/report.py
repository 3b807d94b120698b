"""A report of one or two pages on a place or a claim, for the claim file."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable
from functools import cache
from importlib import metadata, resources
from typing import Any
from xml.sax.saxutils import escape

import pandas as pd
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import KeepTogether, Paragraph, SimpleDocTemplate, Table

from hailchi.evidence.hail_map import HailMaps
from hailchi.model.parameters import PARAMETERS
from hailchi.places.gazetteer import coordinates_label, nearest_towns
from hailchi.places.outlines import CREDIT
from hailchi.sources.coverage import describe
from hailchi.sources.days import now_utc
from hailchi.triage.history import History, claim_history
from hailchi.triage.settings import Settings
from hailchi.triage.verdicts import Triage
from hailchi.views.documents.report_map import report_map
from hailchi.views.palette import CAUTION, CHI, LABEL, MUTED, VERDICT_LOOKS
from hailchi.views.wording.findings import Explanation
from hailchi.views.wording.history_findings import Finding, claim_finding, finding_for, map_day, with_report_count
from hailchi.views.wording.history_tables import evidence_table, hail_days_table
from hailchi.words import Units, count, day_name

FONT, BOLD = "Roboto-Regular", "Roboto-Bold"
EVIDENCE_ROWS, DAY_ROWS = 8, 18
STYLES = {
    "title": ParagraphStyle("title", fontName=BOLD, fontSize=16, leading=20, spaceAfter=3),
    "heading": ParagraphStyle(
        "heading", fontName=BOLD, fontSize=10.5, leading=13, spaceBefore=9, spaceAfter=3, keepWithNext=1
    ),
    "headline": ParagraphStyle("headline", fontName=BOLD, fontSize=13, leading=16, spaceAfter=3),
    "size": ParagraphStyle("size", fontName=FONT, fontSize=11.5, leading=15, spaceAfter=4),
    "item": ParagraphStyle(
        "item", fontName=FONT, fontSize=9.5, leading=12.5, leftIndent=10, bulletText="•", bulletFontName=FONT
    ),
    "body": ParagraphStyle("body", fontName=FONT, fontSize=9.5, leading=12.5, spaceBefore=4),
    "small": ParagraphStyle("small", fontName=FONT, fontSize=8, leading=10.5, spaceAfter=2),
}
LIMITS = (
    "Once hail is severe, radar tells little about its size, so quote the range. Most hail is never reported from the "
    "ground. Radar can miss hail far from a station, behind mountains or during an outage. Days and places outside the "
    f"coverage above are unknown, not free of hail. {CAUTION}"
)


def location_report(
    history: History, finding: Finding, settings: Settings, units: Units, maps: HailMaps | None = None
) -> bytes:
    """`maps` saves work where several reports are made from one dataset."""
    place, look = history.place, VERDICT_LOOKS.get(finding.verdict or "")
    precision = f", to within about {units.distance(place.radius_km)}" if place.radius_km else ""
    facts = (
        f"{coordinates_label(place.lon, place.lat)}, near {nearest_towns(place.lon, place.lat)[0]}. "
        f"Placed by {place.located_by}{precision}. Local time zone: {history.zone}."
    )
    loss = f" for a loss on {day_name(finding.loss_day)}" if finding.loss_day else ""
    story = [
        _text(f"Hail report: {place.label}", "title", 90),
        _text(facts, "small"),
        _text(f"Finding{loss}" + (f": {look.name.lower()}" if look else ""), "heading"),
        *_finding(finding.explanation),
        _text(f"Hail on {map_day(history, finding.day)}" if finding.day else "Map", "heading"),
        report_map(history, maps or HailMaps(history.dataset), finding.day, units, FONT),
    ]
    if len(rows := evidence_table(history, finding.day, units, EVIDENCE_ROWS)):
        total = int((history.events["day"] == pd.Timestamp(finding.day)).sum())
        heading = (
            f"The evidence: {len(rows)} of that day's {count(total, 'event')} within {units.distance(history.reach_km)}"
        )
        story.append(KeepTogether([_text(heading, "heading"), _table(rows)]))

    days = hail_days_table(history, units)
    overview = [
        _text("Hail days in the data", "heading"),
        _text(finding_for(history, None, settings, units).sentence, "small"),
    ]
    if len(days):
        key = (
            "The estimate here with its range; then each witness's largest size at the site (half a mile) and "
            "within each distance. A dash: no event of known size there."
        )
        more = f" The latest {DAY_ROWS} of {len(days)} rows." if len(days) > DAY_ROWS else ""
        overview += [_text(key + more, "small"), _table(days.head(DAY_ROWS))]
    overview = [KeepTogether(overview)]
    sources = describe(history.coverage, 5) or ["No source covers this place."]
    overview += [
        _text("Sources and coverage", "heading"),
        *(_text(line, "small", 330) for line in sources),
        _text(CREDIT, "small"),
    ]
    overview += [
        _text("Settings", "heading"),
        _text(_settings(settings, units), "small"),
        _text("Limits", "heading"),
        _text(LIMITS, "small"),
    ]
    story += overview

    def margins(canvas: Any, document: Any) -> None:
        canvas.setFont(FONT, 7.5)
        canvas.setFillColor(HexColor(LABEL))
        made = f"Made by hailchi {metadata.version('hailchi')} on {day_name(now_utc())}, {now_utc():%H:%M} UTC"
        canvas.drawString(54, 28, f"{made}. Page {document.page}.")
        if history.simulated:
            canvas.setFont(BOLD, 11)
            canvas.setFillColor(HexColor(CHI))
            canvas.drawCentredString(
                letter[0] / 2, letter[1] - 28, "SIMULATED DATA: not evidence of any real hail or claim"
            )

    content = io.BytesIO()
    page = {"pagesize": letter, "leftMargin": 48, "rightMargin": 48, "topMargin": 36, "bottomMargin": 36}
    SimpleDocTemplate(content, title="Hail report", author="hailchi", **page).build(story, margins, margins)
    return content.getvalue()


def claim_reports(judged: Triage, rows: Iterable[int], units: Units) -> bytes:
    """A zip with a report for each of these claims that was checked."""
    content, maps = io.BytesIO(), HailMaps(judged.dataset)
    claims = judged.findings.loc[list(rows)].query("verdict != 'invalid'")
    # Neighbours on one day share their map.
    in_order = claims.assign(square=claims["lon"] // 1 * 1000 + claims["lat"] // 1).sort_values(
        ["hail_day", "day", "square"]
    )
    with zipfile.ZipFile(content, "w") as archive:
        for row in in_order.index:
            history = claim_history(judged, row)
            finding = with_report_count(claim_finding(judged, row, units), history, units)
            name = report_name(judged, row)
            name = (
                name.replace(".pdf", f"_row{row + 1}.pdf")
                if name.lower() in map(str.lower, archive.namelist())
                else name
            )
            archive.writestr(name, location_report(history, finding, judged.settings, units, maps))
    return content.getvalue()


def report_name(judged: Triage, row: int) -> str:
    label = re.sub(r"[^\w-]+", "_", judged.findings["label"][row])[:60].strip("_")
    return f"{'simulated_' * judged.simulated}hail_report_{label}.pdf"


def _finding(explanation: Explanation) -> list[Paragraph]:
    cautions = ["Keep in mind: " + " ".join(explanation.cautions)] if explanation.cautions else []
    parts = (
        ("headline", [explanation.headline]),
        ("size", [explanation.size]),
        ("item", explanation.evidence),
        ("body", cautions),
    )
    return [_text(line, style, 700 if style == "body" else 300) for style, lines in parts for line in lines if line]


def _settings(settings: Settings, units: Units) -> str:
    return (
        "A size is likely up to the estimate, and possible up to the top of its range, which holds about four ground "
        f"reports in five. Hail is nearby within {units.distance(PARAMETERS.near_km)}, and in the area within "
        f"{units.ring(10)}. A storm is dated by when most of its hail fell here. Days are "
        f"local. The date of loss may be off by {count(settings.tolerance_days, 'day')}; other dates are sought from "
        f"{settings.days_before} days before it to {settings.days_after} days after."
    )


@cache
def _glyphs() -> frozenset[int]:
    """Registers the fonts, which have Latin, Greek and Cyrillic."""
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(TTFont(name, str(resources.files("font_roboto") / "files" / f"{name}.ttf")))
    return frozenset(pdfmetrics.getFont(FONT).face.charToGlyph)


def _text(text: str, style: str, longest: int = 2000) -> Paragraph:
    """Markup stays text, and a character that the font lacks shows as its code and not as a blank."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = "".join(character if ord(character) in _glyphs() else f"[U+{ord(character):04X}]" for character in text)
    return Paragraph(escape(text[:longest] + "…" * (len(text) > longest)), STYLES[style])


def _table(rows: pd.DataFrame) -> Table:
    style = [
        ("FONT", (0, 0), (-1, -1), FONT, 8),
        ("FONT", (0, 0), (-1, 0), BOLD, 8),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, HexColor(MUTED)),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), [None, HexColor("#F1F3F5")]),
        ("TOPPADDING", (0, 0), (-1, -1), 1.5),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 1.5),
    ]
    cells = [list(rows.columns), *([str(cell)[:24] for cell in row] for row in rows.to_numpy())]
    return Table(cells, style=style, hAlign="LEFT")
