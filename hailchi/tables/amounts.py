"""Cells of text into money."""

import math
import re

import pyarrow as pa
import pyarrow.compute as pc

from hailchi.arrays import Floats
from hailchi.tables.numbers import each_distinct, number, tidy
from hailchi.tables.table import Table

CURRENCY = re.compile(r"usd|eur|cad|gbp|us\$|[$€£' ]")


def amounts(table: Table, cells: pa.Array, title: str) -> Floats:
    """Money, where 1,234 and 1.234 depend on the decimal mark that the rest of the column shows."""
    if not table.options.decimal and pc.all(pc.match_substring_regex(cells, r"^(-?\d+(\.\d\d?)?)?$")).as_py():
        return pc.cast(pc.if_else(pc.equal(cells, ""), None, cells), pa.float64()).to_numpy(zero_copy_only=False)
    marks, unclear = decimal_marks(cells)
    mark = {"point": ".", "comma": ","}.get(table.options.decimal or "") or (marks.pop() if len(marks) == 1 else None)
    if unclear and not mark:
        # Money has no third decimal, but a point is too often a decimal mark to assume otherwise.
        if marks or any("." in cell for cell in unclear):
            table.ask(
                "decimal", f"Is the decimal mark in '{title}' ({unclear[0]}) a point or a comma?", "point", "comma"
            )
        else:
            table.note(f"The comma in '{title}' ({unclear[0]}) was read as marking thousands.")
    return each_distinct(cells, lambda cell: amount(cell, mark))


def decimal_marks(cells: pa.Array) -> tuple[set[str], list[str]]:
    """The marks that the cells show, and the cells that could have either."""
    bare = [CURRENCY.sub("", tidy(cell)).strip("()-") for cell in cells.unique().to_pylist()]
    unclear = [cell for cell in bare if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell)]
    return {mark for cell in bare if (mark := _decimal_mark(cell))}, unclear


def amount(cell: str, mark: str | None = None) -> float:
    cell = CURRENCY.sub("", cell)
    decimal = _decimal_mark(cell.strip("()-")) or mark or "."
    return number(cell.replace("," if decimal == "." else ".", ""))


def is_money(cell: str) -> bool:
    return not math.isnan(amount(cell))


def _decimal_mark(cell: str) -> str | None:
    for decimal, thousands in (".,", ",."):
        point, group = re.escape(decimal), rf"(?:{re.escape(thousands)}\d{{3}})"
        if re.fullmatch(rf"\d+{group}+{point}\d+|\d+{group}{{2,}}|\d*{point}(\d\d?|\d{{4,}})|\d{{4,}}{point}\d+", cell):
            return decimal
    return None
