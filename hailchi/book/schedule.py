"""A schedule of insured places: a book of policies, a statement of values, or a farm's fields."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hailchi.book.locating import Geocoding
from hailchi.book.roles import SCHEDULE_ROLES, schedule_columns
from hailchi.book.rows import (
    A_PLACE,
    Rows,
    cells_by_role,
    first_faults,
    gives_places,
    one_table,
    or_line,
    own_columns,
    ragged_rows,
    read_rows,
    reading_notes,
)
from hailchi.errors import InputError
from hailchi.places.gazetteer import zip_code
from hailchi.tables.block import as_mask
from hailchi.tables.columns import MissingColumns, named
from hailchi.tables.containers import File
from hailchi.tables.numbers import each_distinct
from hailchi.tables.options import ReadOptions

TEMPLATE = (
    "policy_number,location_id,latitude,longitude,address,city,state,zip,insured_value,premium,asset_type\n"
    "HO-1001,1,33.105,-96.745,,Plano,TX,75025,420000,3100,shingle roof\n"
)
TOTAL = r"(?i)^\s*(grand |sub-? ?)?totals?\b"
IS_TOTAL = "it is a row of totals"


@dataclass(frozen=True, eq=False)
class Schedule(Rows):
    """`parsed` also has premium, and the `zip` code as given."""

    @property
    def is_place(self) -> pd.Series:
        """A row of totals is kept for the exports, but counts nowhere."""
        return self.parsed["fault"] != IS_TOTAL


def read_schedule(file: File, options: ReadOptions, *, send_addresses: bool = False) -> Schedule:
    table, block = one_table(file, options, SCHEDULE_ROLES)
    columns = schedule_columns(table)
    if not gives_places(table, columns):
        raise MissingColumns(table, columns, A_PLACE, "--property-column zip")
    if not len(block):
        raise InputError(f"{table.name} has a header but no places. Add a row for each insured place.")
    cells, guess = cells_by_role(block, columns, SCHEDULE_ROLES), named(table, columns)
    parsed, geocoder_failure = read_rows(table, block, columns, cells, Geocoding(send_addresses, {}))
    parsed["label"] = or_line((parsed["policy"] + " / " + parsed["location_id"]).str.strip(" /"), block)
    parsed["zip"] = each_distinct(cells["zip"], zip_code, object)

    unplaced, is_total = np.flatnonzero(parsed["lon"].isna()), np.zeros(len(block), bool)
    for column in block.columns:
        is_total[unplaced] |= as_mask(pc.match_substring_regex(column.take(unplaced), TOTAL))
    parsed.loc[is_total, ["insured_value", "premium"]] = np.nan
    table.note_lines("Rows of totals are left out of the sums", block.lines[is_total])
    parsed["fault"] = first_faults(
        [
            *ragged_rows(table, block, columns),
            (is_total, IS_TOTAL),
            (parsed["lon"].isna(), parsed["remark"]),
        ]
    )
    if "insured_value" not in columns:
        table.note("No column was found for the insured value, so only places are counted.")
    notes, order = reading_notes(table, "a schedule", guess), options.date_order
    return Schedule(own_columns(table, block), parsed, table.header, guess, notes, False, order, geocoder_failure)
