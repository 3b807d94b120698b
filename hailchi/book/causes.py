"""The cause of loss. Weather data say nothing of a fire or a theft, so such claims are not judged."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from hailchi.arrays import Bools
from hailchi.sources.formats.weather import HAIL
from hailchi.tables.columns import Role, has_word, most
from hailchi.tables.numbers import each_distinct
from hailchi.tables.table import Table, name_words

# Causes under which insurers also file hail.
STORMS = r"storms?|thunderstorms?|windstorms?|weather|scs|cat|catastrophe|wh|w h|comprehensive"
OTHER_PERILS = (
    r"wind|tornado|hurricane|\w*fire|smoke|lightning|theft|burglary|robbery|vandalism|mischief|water|leak\w*|pipes?|"
    r"flood\w*|sewer|freez\w*|frost|snow|ice|winter|tropical|mold|collision|liability|injury|\w*quake|collapse|"
    r"explosion|drought|moisture|animal|tree|wear|breakdown"
)
LONGEST_CAUSE_WORDS = 6


def _names_peril(cell: str) -> bool:
    return has_word(f"{HAIL}|{STORMS}|{OTHER_PERILS}", name_words(cell))


CAUSE_ROLE = Role("cause of loss", (), (r"\w*cause\w*|perils?|col",), holds=_names_peril)


def cause_column(table: Table, taken: Mapping[str, int]) -> int | None:
    """Known by its cells, as it goes by many names."""
    ranked = []
    for at, name in enumerate(table.header):
        words = name_words(name)
        if at in taken.values() or has_word(
            r"covered|insured|policy|prior|previous|name|contractor|city|street|address", words
        ):
            continue
        cells, is_named = (
            table.sample(at),
            has_word(r"\w*cause\w*|perils?|col|(loss|claim) type|type of (loss|claim)", words),
        )
        short = most(cells, lambda cell: len(cell.split()) <= LONGEST_CAUSE_WORDS and _names_peril(cell))
        if short or (is_named and any(map(_names_peril, cells))):
            ranked.append((not is_named, at))
        elif is_named and cells:
            table.note(f"'{name}' names no peril in words, so it was left unused, and every claim is checked for hail.")
    return min(ranked)[1] if ranked else None


def _says_hail(cell: str) -> bool:
    words = name_words(cell)
    return words in ("h", "hl") or (has_word(HAIL, words) and not re.search(r"\b(no|non|not|than|excl\w*) hail", words))


def other_perils(cells: pa.Array) -> tuple[Bools, Bools]:
    """The rows of another peril, and those whose cause may be hail or something else, such as 'Wind/Hail'."""
    hail = each_distinct(cells, _says_hail, bool)
    storm, other, given = (_having(cells, words) for words in (STORMS, OTHER_PERILS, r"\w+"))
    wind = _having(cells, "winds|windstorms?|windhail|hailwind|wnd")
    # Where the column can say hail, a cause that we do not know is not hail either.
    excluded = ~hail & (other | (given & ~storm & np.any(hail)))
    return excluded, ~excluded & given & (other | wind | ~hail)


def _having(cells: pa.Array, words: str) -> Bools:
    return each_distinct(cells, lambda cell: has_word(words, name_words(cell)), bool)
