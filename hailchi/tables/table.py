"""A member of a file as a table: its header found, and its rows in blocks."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pyarrow.compute as pc

from hailchi.arrays import Bools, Ints
from hailchi.errors import InputError, OpenQuestions, Question
from hailchi.tables.block import MAX_COLUMNS, Block, as_mask
from hailchi.tables.containers import ISOXML, Member
from hailchi.tables.delimited import text_blocks
from hailchi.tables.last_text import LastText
from hailchi.tables.markup import markup_block
from hailchi.tables.numbers import tidy
from hailchi.tables.options import ReadOptions
from hailchi.tables.prefetch import one_ahead
from hailchi.tables.text import Text

HEADER_WITHIN_ROWS = 60
SAMPLE_CELLS, SAMPLE_FROM_ROWS = 100, 20_000
# What a server appends when it fails in the middle of a download.
ERROR_PAGE = r"(?i)^\s*<(!doctype|html|head|body|\?xml|h1)"

# A number or a date, but not a year, which may name a column.
FIGURE = re.compile(r"\s*(?!(19|20)\d\d\s*$)([-+$(]?\d[\d.,]*\)?\s*$|\d+[-/.]\d+[-/.]\d)")


def name_key(name: str) -> str:
    """A column's name without its case, accents, spaces and punctuation.

    >>> name_key(" Date of Loss "), name_key("#ZTIME")
    ('dateofloss', 'ztime')
    """
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())


def name_words(name: str) -> str:
    """
    >>> name_words("reportedZipCode"), name_words("TIME_EVENT"), name_words("BuildingTIV"), name_words("UTCTime2")
    ('reported zip code', 'time event', 'building tiv', 'utc time 2')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).casefold())
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain))


@dataclass(frozen=True)
class Vocabulary:
    """How to know the header: by its names, or, for a format that may have none, from its first row."""

    knows: Callable[[str], bool]
    header_for: Callable[[Sequence[str]], list[str] | None] = lambda row: None
    # Which layer of a GIS file is likelier to be the table: one of polygons, or one of points.
    likes_polygons: bool = False

    def score(self, row: Sequence[str]) -> int:
        return len({cell for cell in row if len(cell) < 80 and self.knows(cell)})


class Table:
    def __init__(self, member: Member, options: ReadOptions, vocabulary: Vocabulary) -> None:
        self.name, self.options, self.notes = member.name, options, list[str]()
        # What the first block settles, such as the order of day and month, holds for the rest.
        self.settled: dict[str, str] = {}
        self._questions: list[Question] = []
        # Only delimited text has one, and only there can a row slip sideways.
        self._delimiter = ""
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
        self._last_text = LastText(self.header, self.first, self._delimiter, self.too_long)
        self.first = self._mended(self.first)

    def sample(self, column: int, rows: Bools | None = None) -> list[str]:
        """Some tidied cells that have a value, from all over the first block, or over its `rows`."""
        cells = self.first.column(column)
        cells = (cells if rows is None else cells.filter(rows))[:SAMPLE_FROM_ROWS]
        if len(cells) >= SAMPLE_CELLS:
            cells = cells.filter(pc.not_equal(cells, ""))
            cells = cells.take(np.arange(0, len(cells), len(cells) // SAMPLE_CELLS + 1))
        return [tidied for cell in cells.to_pylist() if (tidied := tidy(cell[:300]))]

    def _mended(self, block: Block) -> Block:
        if self._delimiter and len(self.header) > 1 and (short := block.widths < len(self.header)).any():
            pages = as_mask(pc.match_substring_regex(block.column(0).filter(short), ERROR_PAGE))
            if pages.any():
                raise InputError(
                    f"{self.name} was cut short: line {block.lines[short][pages][0]} is a server's error page. "
                    "Download it again."
                )
        block, lines = self._last_text.rejoined(block)
        self.note_lines(f"Extra separators were read as part of the text in '{self.header[-1]}'", lines)
        return block

    def _read(self, member: Member, vocabulary: Vocabulary) -> Iterator[Block]:
        if member.form == "grib":
            raise InputError(f"{self.name} is a weather grid (GRIB), not a table. Give it with the hail events.")
        # Each of these imports takes longer than reading a small CSV.
        if member.form in ("xlsx", "xls"):
            from hailchi.tables.workbook import workbook_block

            yield workbook_block(member, self.options.sheet, vocabulary.score, self.note)
        elif member.form != "text":
            from hailchi.tables.layers import gis_blocks, parquet_blocks

            if member.form == "parquet":
                yield from parquet_blocks(member, self.options, self.note)
            else:
                yield from gis_blocks(member, self.options, self.note, vocabulary.score, vocabulary.likes_polygons)
        else:
            text = Text(member, self.options.encoding, self.note)
            try:
                if re.match(r'\[?\s*\{\s*"|\[\s*\[\s*"', text.start):
                    from hailchi.tables.json_rows import json_blocks

                    yield from json_blocks(self.name, text.whole(), self.options, self.note, vocabulary.score)
                elif re.match(r"<(?s:.*)<(\w+:)?kml\b|<kml\b", text.start):
                    from hailchi.tables.kml import kml_blocks

                    yield from kml_blocks(member, self.options, self.note)
                elif re.match(r"(<[?!][^>]*>\s*)*<ISO11783", text.start):
                    raise InputError(f"{self.name} {ISOXML}.")
                elif re.match(r"(?i)<(!doctype|html|head|body|\?xml|!--|h1|title|table|meta|style|div)", text.start):
                    yield markup_block(self.name, text.whole(), self.options.sheet, vocabulary.score)
                else:
                    self._delimiter, blocks = text_blocks(text, vocabulary.score)
                    yield from blocks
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
        wide = np.flatnonzero(np.greater(filled, np.median(filled) / 2)).tolist()
        # Words in a row of data may look like names. Its numbers and dates do not.
        figures = [sum(bool(FIGURE.match(cell)) for cell in top[index]) for index in wide]
        wide = [index for at, index in enumerate(wide) if figures[at] < 2 or 0 not in figures[:at]]
        best = max(scores[index] for index in wide)
        # Of several sections' headers, which differ by a name, take the first.
        index = next(index for index in wide if best < 2 or scores[index] >= max(best - 1, min(best, 4)))
        return top[index], index, index + 1

    def _measure(self, header: list[str]) -> None:
        """Tell a column with no name from a row that has slipped sideways, and from a separator that ends each line."""
        first = self.first
        named = max(index for index, name in enumerate(header) if name.strip()) + 1
        room = len(header) if self._delimiter else len(first.columns)
        least = len(first) / 2 if self._delimiter else 0
        width = max([named] + [index + 1 for index in range(named, room) if first.filled(index).sum() > least])
        self._usual_fields = max(len(header), int(np.median(first.widths)) if len(first) else 0)
        self.header: list[str] = []
        for index in range(width):
            name = (header[index].strip() if index < len(header) else "") or f"column {index + 1}"
            self.header.append(f"{name} (column {index + 1})" if name in self.header else name)

    def blocks(self) -> Iterator[Block]:
        """Without empty rows and repeats of the header, which files that were pasted together have."""
        for block in chain([self.first], map(self._mended, one_ahead(self._blocks))):
            keep = np.ones(len(block), bool)
            for index in block.rows_starting_with("", self.header[0], "#" + self.header[0]):
                keys = [name_key(cell) for cell in block.row(index)]
                keep[index] = any(keys) and keys[: len(self.keys)] != self.keys
            yield block.where(keep)

    def too_long(self, block: Block) -> Bools:
        """Rows with more fields than the header, whose values may be under the wrong names."""
        long = block.widths > (self._usual_fields if self._delimiter else MAX_COLUMNS)
        for index in range(len(self.header), len(block.columns)):
            long |= block.filled(index)
        return long

    def lacks(self, block: Block, column: int) -> Bools:
        """Rows that end before a column. An earlier field may be the missing one."""
        return block.widths <= (column if self._delimiter else -1)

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
