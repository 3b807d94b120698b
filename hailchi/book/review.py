"""A reviewer's own status and note for each claim. They travel in a workbook, and are never stored."""

import io
import json
import zipfile
from dataclasses import dataclass, field, replace
from typing import Any

import openpyxl
import pandas as pd

from hailchi.book.claims import Claims
from hailchi.book.roles import NOTE, RESULT_COLUMNS, STATUS
from hailchi.book.rows import SLIPPED
from hailchi.errors import InputError
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions

STATUSES = ("To inspect", "Ask the insured", "Done")
# A hidden sheet with one cell of JSON: how the claims were read. docs/files.md describes it.
SETTINGS_SHEET, FORMAT = "hailchi review", 1
KEPT_OPTIONS = ("date_order", "crs")


@dataclass(eq=False)
class Review:
    """By the claim's row."""

    statuses: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    unsaved: set[int] = field(default_factory=set)

    def mark(self, row: int, *, status: str | None = None, note: str | None = None) -> None:
        for marks, text in ((self.statuses, status), (self.notes, note)):
            if text is not None and text != marks.get(row, ""):
                marks[row] = text
                self.unsaved.add(row)

    def columns(self, rows: pd.Index) -> pd.DataFrame:
        marks = {STATUS: self.statuses, NOTE: self.notes}
        return pd.DataFrame(
            {name: pd.Series(own, dtype="str").reindex(rows, fill_value="") for name, own in marks.items()}
        )


def settings_of(claims: Claims, options: ReadOptions) -> str:
    kept = {"date_order": claims.date_order, "crs": options.crs}
    return json.dumps({"format": FORMAT, "simulated": claims.simulated, "columns": dict(options.columns), **kept})


def saved_settings(file: File) -> tuple[ReadOptions, bool]:
    """How a review's claims were read, and whether they are simulated. For any other file, the defaults."""
    try:
        content = io.BytesIO(file.content) if isinstance(file.content, bytes) else file.content
        if SETTINGS_SHEET.encode() not in zipfile.ZipFile(content).read("xl/workbook.xml"):
            return ReadOptions(), False
        saved: dict[str, Any] = json.loads(openpyxl.load_workbook(content, read_only=True)[SETTINGS_SHEET]["A1"].value)
        options = ReadOptions(dict(saved["columns"]), **{name: saved[name] for name in KEPT_OPTIONS})
    except (zipfile.BadZipFile, InputError, KeyError, TypeError, ValueError):
        return ReadOptions(), False
    return options, bool(saved.get("simulated"))


def resumed(claims: Claims) -> tuple[Claims, Review]:
    """Takes a review's marks out of its claims, and its old verdicts too, as they are worked out anew."""
    written = claims.as_written
    if not {STATUS, NOTE} <= set(written.columns):
        return claims, Review()
    statuses, notes = (written[name][written[name] != ""].to_dict() for name in (STATUS, NOTE))
    # What stands before the verdict is the user's own, even if a later version has a result of that name.
    added = written.columns[written.columns.get_loc("verdict") if "verdict" in written else 0 :]
    own = written.drop(columns=[STATUS, NOTE, *added.intersection(RESULT_COLUMNS)], errors="ignore")
    parsed = claims.parsed.copy()
    # A row that had slipped sideways looks whole in a workbook, until its surplus cell is cleared.
    if "reason" in written and len(surplus := own.filter(regex=r"^column \d+$").columns):
        parsed.loc[written["reason"].str.contains(SLIPPED, regex=False) & (own[surplus] != "").any(axis=1), "fault"] = (
            SLIPPED
        )
    return replace(claims, as_written=own, parsed=parsed), Review(statuses, notes)
