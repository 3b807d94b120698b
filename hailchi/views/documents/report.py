"""A report of one or two pages on a place or a claim, for the claim file."""

import io
import unicodedata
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

from hailchi.evidence.question import AREA_KM, CLOSE_KM, NEAR_KM
from hailchi.places.gazetteer import coordinates_label, nearest_towns
from hailchi.places.outlines import CREDIT
from hailchi.sources.coverage import describe
from hailchi.sources.days import now_utc
from hailchi.storms.cuts import CELL_RADIUS_KM
from hailchi.storms.grouping import FOOTPRINT_SHARE
from hailchi.triage.history import Finding, History, finding_for
from hailchi.triage.rules import Settings
from hailchi.views.documents.report_map import report_map
from hailchi.views.palette import CAUTION, CHI, LABEL, MUTED, VERDICT_LOOKS
from hailchi.views.wording.history_tables import evidence_table, hail_days_table
from hailchi.words import Units, count, day_name

FONT, BOLD = "Roboto-Regular", "Roboto-Bold"
EVIDENCE_ROWS, DAY_ROWS = 10, 20
STYLES = {
    "title": ParagraphStyle("title", fontName=BOLD, fontSize=16, leading=20, spaceAfter=3),
    "heading": ParagraphStyle(
        "heading", fontName=BOLD, fontSize=10.5, leading=13, spaceBefore=9, spaceAfter=3, keepWithNext=1
    ),
    "body": ParagraphStyle("body", fontName=FONT, fontSize=9.5, leading=12.5),
    "small": ParagraphStyle("small", fontName=FONT, fontSize=8, leading=10.5, spaceAfter=2),
}
LIMITS = (
    "Radar sizes are estimates of hail aloft, and are often wrong. Most hail is never reported from the "
    "ground. Radar can miss hail far from a station, behind mountains or during an outage. Days and places outside the "
    f"coverage above are unknown, not free of hail. {CAUTION}"
)


def location_report(history: History, finding: Finding, settings: Settings, units: Units) -> bytes:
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
        _text(finding.sentence, "body", 1100),
        _text(f"Map of {day_name(finding.day)}" if finding.day else "Map", "heading"),
        report_map(history, finding.day, units, FONT),
    ]
    if len(rows := evidence_table(history, finding.day, units, EVIDENCE_ROWS)):
        total = int((history.events["day"] == pd.Timestamp(finding.day)).sum())
        heading = f"The rows behind it: {len(rows)} of that day's {count(total, 'event')} within {units.ring(10)}"
        story.append(KeepTogether([_text(heading, "heading"), _table(rows)]))

    days = hail_days_table(history, units)
    overview = [
        _text("Hail days in the data", "heading"),
        _text(finding_for(history, None, settings, units).sentence, "small"),
    ]
    if len(days):
        key = (
            "The largest size at the site (half a mile) and within each distance. A dash: no event of known size there."
        )
        more = f" The latest {DAY_ROWS} of {len(days)} rows." if len(days) > DAY_ROWS else ""
        overview += [_text(key + more, "small"), _table(days.head(DAY_ROWS))]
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


def _settings(settings: Settings, units: Units) -> str:
    return (
        f"Hail counts as here within {units.distance(CLOSE_KM)} of an event or inside a footprint, nearby within "
        f"{units.distance(NEAR_KM)}, and in the area within {units.distance(AREA_KM)}. A footprint is the "
        f"{FOOTPRINT_SHARE:.0%} ellipse of a cell's track, widened by {units.distance(CELL_RADIUS_KM)}. Days are "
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
