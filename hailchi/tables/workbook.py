"""An .xlsx sheet into rows of text, as the cells show where that matters."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import openpyxl

from hailchi.errors import InputError, OpenQuestions, Question
from hailchi.tables.block import Block
from hailchi.tables.containers import Member


def workbook_block(
    member: Member, sheet: str | None, header_score: Callable[[Sequence[str]], int], note: Callable[[str], None]
) -> Block:
    content = member.whole()
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter here.
            book = openpyxl.load_workbook(content, read_only=True)
            sheet = _chosen_sheet(member.name, book, sheet, header_score)
            if len(book.worksheets) > 1:
                note(f"Read the sheet '{sheet}'.")
            rows = list(_rows(book[sheet]))
            if any(cell.startswith("=") for row in rows for cell in row):
                _put_results_for_formulas(rows, content, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(f"{member.name} is not a readable Excel workbook. Save it again as .xlsx or CSV.") from error
    return Block.of_rows(member.name, enumerate(rows, start=1))


def _chosen_sheet(name: str, book: Any, wanted: str | None, header_score: Callable[[Sequence[str]], int]) -> str:
    scores = {
        sheet.title: max((header_score(row) + 1 for row in islice(_rows(sheet), 60) if any(row)), default=0)
        for sheet in book.worksheets
    }
    if wanted and wanted in scores:
        return wanted
    # A second sheet with three or more known column names may be just as much the data.
    likely = [title for title, score in scores.items() if score >= min(max(scores.values()), 4)]
    if len(scores) > 1 and (wanted or len(likely) > 1):
        raise OpenQuestions(name, [Question("sheet", "Which sheet holds the table?", tuple(scores))])
    return likely[0]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs write a wrong size, which would cut rows off.
    for row in sheet.iter_rows():
        yield [_as_text(cell) for cell in row]


def _put_results_for_formulas(rows: list[list[str]], content: io.BytesIO, sheet: str) -> None:
    """A formula that was never worked out stays as its text."""
    results = _rows(openpyxl.load_workbook(content, read_only=True, data_only=True)[sheet])
    for row, result in zip(rows, results, strict=True):
        row[:] = [worked_out or typed for typed, worked_out in zip(row, result, strict=True)]


def _as_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, dt.datetime):
        value = (value + dt.timedelta(milliseconds=500)).replace(microsecond=0)
        return str(value if value.time() != dt.time() or "h" in cell.number_format.lower() else value.date())
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        # Ids and ZIP codes are often numbers shown with leading zeros.
        padded = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return str(getattr(value, "text", value))
