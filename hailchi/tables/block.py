"""Some consecutive rows of a table, as text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hailchi.arrays import Bools, Ints
from hailchi.errors import InputError

MAX_COLUMNS = 1000
# The column that a layer's polygons are put in.
OUTLINE = "outline (WKT)"


@dataclass(frozen=True)
class Block:
    """`lines` has each row's line number in its file, and `widths` how many fields it had there."""

    columns: list[pa.Array]
    lines: Ints
    widths: Ints

    @classmethod
    def of_rows(cls, name: str, numbered_rows: Iterable[tuple[int, Sequence[str]]]) -> Self:
        """Empty rows are left out."""
        lines, rows = [], []
        for line, row in numbered_rows:
            if "".join(row).strip():
                if len(row) > MAX_COLUMNS:
                    check_width(name, max(index for index, cell in enumerate(row) if cell.strip()) + 1)
                lines.append(line)
                rows.append(row[:MAX_COLUMNS])
        columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
        return cls(columns, np.array(lines, np.int64), np.array([len(row) for row in rows], np.int64))

    @classmethod
    def joined(cls, blocks: Sequence["Block"]) -> Self:
        width = max(len(block.columns) for block in blocks)
        columns = [pa.concat_arrays([block.column(index) for block in blocks]) for index in range(width)]
        return cls(columns, np.concatenate([b.lines for b in blocks]), np.concatenate([b.widths for b in blocks]))

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, index: int) -> pa.Array:
        return self.columns[index] if index < len(self.columns) else pa.repeat("", len(self))

    def filled(self, index: int) -> Bools:
        return as_mask(pc.not_equal(pc.utf8_trim_whitespace(self.column(index)), ""))

    def row(self, index: int) -> list[str]:
        return [column[index].as_py() for column in self.columns[: self.widths[index]]]

    def rows_starting_with(self, *cells: str) -> Ints:
        if not any(cell.isdigit() for cell in cells) and self._all_start_with_a_number:
            return np.zeros(0, np.int64)
        return np.flatnonzero(as_mask(pc.is_in(pc.utf8_trim_whitespace(self.column(0)), pa.array(cells))))

    @cached_property
    def _all_start_with_a_number(self) -> bool:
        return bool(pc.all(pc.ascii_is_decimal(self.column(0))).as_py())

    def where(self, keep: Bools) -> "Block":
        if keep.all():
            return self
        return Block([column.filter(keep) for column in self.columns], self.lines[keep], self.widths[keep])


def as_mask(flags: pa.Array) -> Bools:
    return flags.to_numpy(zero_copy_only=False)


def check_width(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"{name} has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Remove those you do not need.")
