"""A column of text as numbers or dates, for a spreadsheet that should sum and sort it."""

import datetime as dt
import math
import re

import pyarrow as pa

from hailchi.tables.amounts import amount, decimal_marks
from hailchi.tables.columns import has_word, most
from hailchi.tables.dates import is_written_date, wall_clock
from hailchi.tables.numbers import tidy
from hailchi.tables.table import name_words

IDENTIFIERS = (
    r"\w*id|no|nr|num|\w*number|\w*code|cd|key|ref\w*|\w*zip\w*|postal|phone|fax|ssn|fips|vin|account|policy$|claim$"
)
# A leading zero, or more digits than Excel keeps, marks an identifier.
QUANTITY = r"[-(]?[$€£]? ?-?(?!0\d)(?!(\D?\d){16})\d[\d., ]*( ?[€£])?\)?"


def typed_cells(cells: list[str], name: str, date_order: str | None, *, is_date: bool = False) -> list[object]:
    """A cell that might be changed in meaning stays text."""
    tidied = {cell: tidy(cell) for cell in set(cells)}
    filled = [text for text in tidied.values() if text]
    values: dict[str, float | dt.date | None] = {}
    if is_date or most(filled[:100], is_written_date):
        values = {text: wall_clock(text, date_order) for text in filled}
    elif "#" not in name and not has_word(IDENTIFIERS, name_words(name)):
        marks, unclear = decimal_marks(pa.array(filled, pa.string()))
        settled = len(marks) == 1 or not (marks or any("." in cell for cell in unclear))
        if settled and all(re.fullmatch(QUANTITY, text) for text in filled):
            mark = next(iter(marks), None)
            values = {text: number for text in filled if not math.isnan(number := amount(text, mark))}
    return [cell if (value := values.get(tidied[cell])) is None else value for cell in cells]
