"""A reviewer's own status and note for each claim. They travel in a workbook, and are never stored."""

import io
import json
import zipfile
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from hailchi.book.claims import Claims
from hailchi.book.roles import NOTE, RESULT_COLUMNS, STATUS
from hailchi.book.rows import SLIPPED
from hailchi.errors import InputError
from hailchi.places.addresses import Address
from hailchi.places.gazetteer import Place
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions

STATUSES = ("To inspect", "Ask the insured", "Done")
# Hidden sheets: one cell of JSON for how the claims were read, and a row for each address that the geocoder placed.
# docs/formats.md describes them.
SETTINGS_SHEET, ADDRESSES_SHEET, FORMAT = "hailchi review", "hailchi addresses", 2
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

    def copy(self) -> "Review":
        return Review(dict(self.statuses), dict(self.notes))

    def count_as_saved(self, in_the_file: "Review") -> None:
        """A mark that was made while the file was on its way stays unsaved."""
        self.unsaved = {row for row in self.unsaved if self._marks(row) != in_the_file._marks(row)}

    def _marks(self, row: int) -> tuple[str, str]:
        return self.statuses.get(row, ""), self.notes.get(row, "")

    def columns(self, rows: pd.Index) -> pd.DataFrame:
        marks = {STATUS: self.statuses, NOTE: self.notes}
        return pd.DataFrame(
            {name: pd.Series(own, dtype="str").reindex(rows, fill_value="") for name, own in marks.items()}
        )


@dataclass(frozen=True)
class SavedReview:
    options: ReadOptions = field(default_factory=ReadOptions)
    simulated: bool = False
    geocoded: dict[Address, Place] = field(default_factory=dict)


def hidden_sheets(claims: Claims, options: ReadOptions) -> dict[str, list[str]]:
    """The cells of each, from the top down."""
    kept = {"date_order": claims.date_order, "crs": options.crs}
    settings = json.dumps({"format": FORMAT, "simulated": claims.simulated, "columns": dict(options.columns), **kept})
    is_geocoded = (claims.parsed["located_by"] == "address") & ~claims.parsed["lacks_place"]
    placed = claims.addresses.join(claims.parsed[["lon", "lat", "radius_km"]])[is_geocoded].drop_duplicates()
    return {SETTINGS_SHEET: [settings], ADDRESSES_SHEET: list(map(json.dumps, placed.to_numpy(object).tolist()))}


def saved_review(file: File) -> SavedReview:
    """For any other file than a review, the defaults."""
    try:
        content = io.BytesIO(file.content) if isinstance(file.content, bytes) else file.content
        if SETTINGS_SHEET.encode() not in zipfile.ZipFile(content).read("xl/workbook.xml"):
            return SavedReview()
        import openpyxl  # It takes longer to import than a small CSV takes to read.

        book = openpyxl.load_workbook(content, read_only=True)
        saved: dict[str, Any] = json.loads(book[SETTINGS_SHEET]["A1"].value)
        options = ReadOptions(dict(saved["columns"]), **{name: saved[name] for name in KEPT_OPTIONS})
        rows = [json.loads(row[0]) for row in book[ADDRESSES_SHEET].values if row] if ADDRESSES_SHEET in book else []
        geocoded = {
            Address(*row[:4]): Place("", float(row[4]), float(row[5]), "address", float(row[6])) for row in rows
        }
    except (zipfile.BadZipFile, OSError, InputError, IndexError, KeyError, TypeError, ValueError):
        return SavedReview()
    return SavedReview(options, bool(saved.get("simulated")), geocoded)


def resumed(claims: Claims) -> tuple[Claims, Review]:
    """Takes a review's marks out of its claims, and its old verdicts too, as they are worked out anew."""
    written = claims.as_written
    if not {STATUS, NOTE} & set(written.columns):
        return claims, Review()
    statuses, notes = (
        written[name][written[name] != ""].to_dict() if name in written else {} for name in (STATUS, NOTE)
    )
    # What stands before our first column is the user's own, even if a later version has a result of that name.
    added = written.columns[written.columns.isin([STATUS, NOTE, "verdict"]).argmax() :]
    own = written.drop(columns=[STATUS, NOTE, *added.intersection(RESULT_COLUMNS)], errors="ignore")
    parsed = claims.parsed.copy()
    # A row that had slipped sideways looks whole in a workbook, until its surplus cell is cleared.
    if "reason" in written and len(surplus := own.filter(regex=r"^column \d+$").columns):
        parsed.loc[written["reason"].str.contains(SLIPPED, regex=False) & (own[surplus] != "").any(axis=1), "fault"] = (
            SLIPPED
        )
    return replace(claims, as_written=own, parsed=parsed), Review(statuses, notes)
