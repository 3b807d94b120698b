"""A member of a file as a table: its header found, and its rows in blocks."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from hailchi.arrays import Bools, Ints
from hailchi.errors import InputError, OpenQuestions, Question
from hailchi.tables.block import MAX_COLUMNS, Block
from hailchi.tables.containers import Member
from hailchi.tables.delimited import text_blocks
from hailchi.tables.options import ReadOptions
from hailchi.tables.prefetch import one_ahead
from hailchi.tables.text import Text

HEADER_WITHIN_ROWS = 60


def name_key(name: str) -> str:
    """A column's name without its case, accents, spaces and punctuation.

    >>> name_key(" Date of Loss "), name_key("#ZTIME")
    ('dateofloss', 'ztime')
    """
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())


@dataclass(frozen=True)
class Vocabulary:
    """How to know the header: by its names, or, for a format that may have none, from its first row."""

    knows: Callable[[str], bool]
    header_for: Callable[[Sequence[str]], list[str] | None] = lambda row: None

    def score(self, row: Sequence[str]) -> int:
        return len({cell for cell in row if len(cell) < 80 and self.knows(cell)})


class Table:
    def __init__(self, member: Member, options: ReadOptions, vocabulary: Vocabulary) -> None:
        self.name, self.options, self.notes = member.name, options, list[str]()
        # What the first block settles, such as the order of day and month, holds for the rest.
        self.settled: dict[str, str] = {}
        self._questions: list[Question] = []
        self._may_shift = False
        self._blocks = self._read(member, vocabulary)
        first = Block.joined(list(islice(self._blocks, 2)))
        if not len(first):
            raise InputError(f"{self.name} is empty. Export or download it again.")

        top = [first.row(index) for index in range(min(len(first), HEADER_WITHIN_ROWS))]
        header, header_row, first_row = self._find_header(top, vocabulary)
        self.title = "\n".join(" ".join(row) for row in top[:header_row])
        self.note_lines("What stands above the table was taken as its title", first.lines[:header_row])
        self.first = first.where(np.arange(len(first)) >= first_row)
        self._measure(header)
        self.keys = [name_key(name) for name in self.header]

    def _read(self, member: Member, vocabulary: Vocabulary) -> Iterator[Block]:
        if member.form == "grib":
            raise InputError(f"{self.name} is a weather grid (GRIB), not a table. Give it with the hail events.")
        # Each of these imports takes longer than reading a small CSV.
        if member.form == "xlsx":
            from hailchi.tables.workbook import workbook_block

            yield workbook_block(member, self.options.sheet, vocabulary.score, self.note)
        elif member.form != "text":
            from hailchi.tables.layers import gis_blocks, parquet_blocks

            yield from (parquet_blocks if member.form == "parquet" else gis_blocks)(member, self.options, self.note)
        else:
            text = Text(member, self.options.encoding, self.note)
            try:
                if re.match(r'\[?\s*\{\s*"', text.start):
                    from hailchi.tables.layers import json_blocks

                    yield from json_blocks(self.name, text.whole(), self.options, self.note)
                else:
                    self._may_shift = True
                    yield from text_blocks(text, vocabulary.score)
            finally:
                text.release()

    def _find_header(self, top: list[list[str]], vocabulary: Vocabulary) -> tuple[list[str], int, int]:
        """The header, the number of rows above it, and the first row of data."""
        scores = [vocabulary.score(row) for row in top]
        if max(scores) < 3:
            for index, row in enumerate(top):
                if header := vocabulary.header_for(row):
                    return header, index, index
        filled = [sum(bool(cell.strip()) for cell in row) for row in top]
        # A title or an export's details may hold a known word too, but not across the table's width.
        wide = [index for index, count in enumerate(filled) if count > np.median(filled) / 2]
        best = max(scores[index] for index in wide)
        # Of several sections' headers, which differ by a name, take the first.
        index = next(index for index in wide if best < 2 or scores[index] >= max(best - 1, min(best, 4)))
        return top[index], index, index + 1

    def _measure(self, header: list[str]) -> None:
        """Tell a column with no name from a row that has slipped sideways, and from a separator that ends each line."""
        first = self.first
        named = max(index for index, name in enumerate(header) if name.strip()) + 1
        room = len(header) if self._may_shift else len(first.columns)
        least = len(first) / 2 if self._may_shift else 0
        width = max([named] + [index + 1 for index in range(named, room) if first.filled(index).sum() > least])
        self._usual_fields = max(len(header), int(np.median(first.widths)) if len(first) else 0)
        self.header: list[str] = []
        for index in range(width):
            name = (header[index].strip() if index < len(header) else "") or f"column {index + 1}"
            self.header.append(f"{name} (column {index + 1})" if name in self.header else name)

    def blocks(self) -> Iterator[Block]:
        """Without empty rows and repeats of the header, which files that were pasted together have."""
        for block in chain([self.first], one_ahead(self._blocks)):
            keep = np.ones(len(block), bool)
            for index in block.rows_starting_with("", self.header[0], "#" + self.header[0]):
                keys = [name_key(cell) for cell in block.row(index)]
                keep[index] = any(keys) and keys[: len(self.keys)] != self.keys
            yield block.where(keep)

    def too_long(self, block: Block) -> Bools:
        """Rows with more fields than the header, whose values may be under the wrong names."""
        long = block.widths > (self._usual_fields if self._may_shift else MAX_COLUMNS)
        for index in range(len(self.header), len(block.columns)):
            long |= block.filled(index)
        return long

    def lacks(self, block: Block, column: int) -> Bools:
        """Rows that end before a column. An earlier field may be the missing one."""
        return block.widths <= (column if self._may_shift else -1)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_lines(self, text: str, lines: Ints) -> None:
        if len(lines):
            self.note(f"{text} ({name_lines(lines)}).")

    def ask(self, option: str, text: str, *answers: str) -> None:
        """Questions are gathered, so that one message has them all."""
        self._questions.append(Question(option, text, answers))

    def raise_questions(self) -> None:
        if self._questions:
            raise OpenQuestions(self.name, list(dict.fromkeys(self._questions)))


def name_lines(lines: Sequence[int] | Ints, total: int | None = None) -> str:
    """
    >>> name_lines([3]), name_lines(range(2, 12))
    ('line 3', 'lines 2, 3, 4, 5, 6 and 5 more')
    """
    total = total or len(lines)
    more = f" and {total - 5:,} more" if total > 5 else ""
    return ("line " if total == 1 else "lines ") + ", ".join(map(str, lines[:5])) + more
