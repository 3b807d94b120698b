"""Insured values that come in parts or in several currencies, and places that are listed more than once."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from hailchi.arrays import Bools, Floats, Texts
from hailchi.model.parameters import PARAMETERS
from hailchi.tables.amounts import amount, amounts, is_money
from hailchi.tables.block import Block
from hailchi.tables.columns import has_word, most
from hailchi.tables.numbers import each_distinct
from hailchi.tables.table import Table, name_words

# As OED, AIR and statements of values name them. The first that fits a name is its part.
PARTS = {
    "other structures": r"other( structures?)?|oth|appurtenant\w*|outbuildings?|(cov\w*|value|val) b",
    "miscellaneous": r"misc\w*",
    "contents": r"contents?|cont|bpp|personal property|(cov\w*|value|val) c",
    "stock": r"stock|inventory",
    "equipment": r"equipment|machinery",
    "interruption": r"business (interruption|income)|bi|time element|loss of use|ale|(cov\w*|value|val) d",
    "rents": r"rents?|rental",
    "extra expense": r"extra expense",
    "building": r"buildings?|bldgs?|dwelling|structures?|real property|improvements?|impro?v|(cov\w*|value|val) a",
}
# Of several figures for one part, the earliest kind counts.
FIGURES = (r"tiv|rcv|repl\w*", r"values?|vals?|cost|si|sum", r"acv|amount|amt|limit|lim|cov\w*")
NOT_A_VALUE = (
    r"ded\w*|premium|prem|paid|claim\w*|damage|reserve|incurred|date|currency|type|code|class|id|no|num\w*|count|name|"
    r"desc\w*|area|sq\w*|sf|ft|year|yr|age|rate|per|pct|percent|poi|days|period|prior|previous|expiring|height"
)
# RMS has a column for each peril and coverage, such as WSCV4VAL.
RMS_VALUE = re.compile(r"[a-z]{2}(cv\d+)val")
# A column named only for a part holds money, and not the part's number, if some cell is this large.
LEAST_VALUE = 1000
SYMBOLS = {"€": "EUR", "eur": "EUR", "£": "GBP", "gbp": "GBP", "cad": "CAD", "$": "USD", "usd": "USD"}


def value_parts(table: Table, taken: Collection[int]) -> dict[str, list[int]]:
    """The columns of each part. There are several only where a part is repeated for perils."""
    parts, ranks = dict[str, list[int]](), dict[str, int]()
    for at, (name, key) in enumerate(zip(table.header, table.keys, strict=True)):
        words = re.sub(r"(?<=\w)(tiv|value|limit)\b", r" \1", name_words(name))
        if at in taken or not most(cells := table.sample(at), is_money):
            continue
        if rms := RMS_VALUE.fullmatch(key):
            parts.setdefault(rms[1], []).append(at)
        elif (part := part_named(words)) and not has_word(NOT_A_VALUE, words):
            rank = next((rank for rank, figure in enumerate(FIGURES) if has_word(figure, words)), len(FIGURES))
            is_bare = re.fullmatch(PARTS[part], words) and max(map(amount, filter(is_money, cells))) >= LEAST_VALUE
            if (rank < len(FIGURES) or is_bare) and rank < ranks.get(part, len(FIGURES) + 1):
                parts[part], ranks[part] = [at], rank
    return parts


def part_named(words: str) -> str | None:
    return next((part for part, pattern in PARTS.items() if has_word(pattern, words)), None)


def insured_values(table: Table, block: Block, columns: Mapping[str, int], total: Floats) -> Floats:
    """The `total` where a row has one, and else the sum of its parts. No negative figure counts."""
    if "insured_value" in columns:
        total = _without_negatives(table, block, columns["insured_value"], total)
    if "insured_value" in table.options.columns or not np.isnan(total).any():
        return total
    parts = value_parts(table, set(columns.values()))
    figures = {
        part: np.fmax.reduce(
            [_without_negatives(table, block, at, amounts(table, block.column(at), table.header[at])) for at in own]
        )
        for part, own in parts.items()
    }
    summed = pd.DataFrame(figures, range(len(block))).sum(axis=1, min_count=1).to_numpy(float)
    if (np.isnan(total) & ~np.isnan(summed)).any():
        names = " + ".join(" or ".join(f"'{table.header[at]}'" for at in own) for own in parts.values())
        where = " where a row gives no total" * ("insured_value" in columns)
        table.note(f"The insured value is the sum of {names}{where}.")
    return np.where(np.isnan(total), summed, total)


def _without_negatives(table: Table, block: Block, column: int, values: Floats) -> Floats:
    if (is_negative := values < 0).any():
        text = f"Negative values in '{table.header[column]}', such as {values[is_negative][0]:,.0f}, count as empty"
        table.note_lines(text, block.lines[is_negative])
    return np.where(is_negative, np.nan, values)


def in_other_currencies(table: Table, block: Block, money: list[pa.Array]) -> Texts:
    """The currency of each row whose money cannot be added to the rest, and else ''.

    The sums are in dollars if any row names them, or if most name no currency. Else they are in the commonest one.
    """
    named = [at for at, name in enumerate(table.header) if has_word(r"\w*currency|ccy|\w*cur", name_words(name))]
    named = [
        at for at in named if most(table.sample(at), re.compile(r"[a-z]{3}|us\$|[$€£]|(us )?dollars?|euros?").fullmatch)
    ]
    codes = np.full(len(block), "", object)
    for at in sorted(named, key=lambda at: not table.keys[at].startswith("loc"))[:1]:
        codes = each_distinct(block.column(at), lambda cell: _symbol(cell) or cell.upper()[:20], object)
    for cells in money:
        if pd.Series(cells, dtype="str").str.contains("(?i)[€£]|eur|gbp|cad").any():
            codes = np.where(codes == "", each_distinct(cells, _symbol, object), codes)
    counts = pd.Series(codes[codes != ""]).value_counts()
    main = "USD" if "USD" in counts or counts.empty or (codes == "").sum() > counts.max() else counts.idxmax()
    others = np.where(codes == main, "", codes)
    text = f"Sums are in {main}, so money in {', '.join(counts.index.difference([main])[:5])} is left out of them"
    table.note_lines(text, block.lines[others != ""])
    return others


def _symbol(cell: str) -> str:
    return next((code for symbol, code in SYMBOLS.items() if symbol in cell.replace("dollar", "$")), "")


def count_places_once(table: Table, block: Block, parsed: pd.DataFrame, as_written: pd.DataFrame) -> Bools:
    """Marks the rows that list a place again, and moves their money to its first row.

    A place's value is the same for each peril, while those of its coverages add up. Rows that differ in neither are
    separate things at one site, unless they have a location number and agree in every cell.
    """
    perils, coverages = (_columns_of(table, kind) for kind in (r"\w*perils?|hazards?", r"coverages?|cov|cvg"))
    is_named = (parsed["policy"] != "") | (parsed["location_id"] != "")
    is_known = parsed["lon"].notna() & (is_named | (parsed["radius_km"] <= PARAMETERS.point_km))
    repeats = np.zeros(len(parsed), bool)
    if not (perils or coverages or (parsed["location_id"] != "").any()):
        return repeats
    keys = ["policy", "location_id", "lon", "lat"]
    rows = parsed[is_known & parsed.duplicated(keys, keep=False)]
    written = as_written.loc[rows.index]
    repeats[rows.index[written.duplicated() & (rows["location_id"] != "")]] = True
    rows = rows[~repeats[rows.index]]
    place, peril, coverage = (
        own.groupby(list(own.columns), sort=False).ngroup() if len(own.columns) else pd.Series(0, rows.index)
        for own in (rows[keys], written.loc[rows.index, perils], written.loc[rows.index, coverages])
    )
    is_split = (peril.groupby(place).transform("nunique") > 1) | (coverage.groupby(place).transform("nunique") > 1)
    rows, first = rows[is_split], place[is_split].drop_duplicates()
    by_peril = rows["insured_value"].groupby([place, coverage, peril]).sum(min_count=1)
    value = by_peril.groupby(level=[0, 1]).max().groupby(level=0).sum(min_count=1)
    premium = rows["premium"].mask(rows[[*keys, "premium"]].duplicated()).groupby(place).sum(min_count=1)
    repeats[rows.index.difference(first.index)] = True
    for name, own in (("insured_value", value), ("premium", premium)):
        parsed.loc[first.index, name] = own.reindex(first).to_numpy()
    table.note_lines("Places that are listed again, as for another peril or coverage, count once", block.lines[repeats])
    return repeats


def _columns_of(table: Table, kind: str) -> list[str]:
    """Those that name a kind of peril or coverage, and hold no money."""
    return [
        name
        for at, name in enumerate(table.header)
        if has_word(kind, name_words(name))
        and not has_word(r"date|start|end|eff\w*|exp\w*|level|pct|percent", name_words(name))
        and not any(amount(cell) >= LEAST_VALUE for cell in table.sample(at))
    ]
