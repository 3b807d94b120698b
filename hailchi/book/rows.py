"""What claims and schedules share: the user's own columns untouched, and each row's place, ids and asset."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from hailchi.arrays import Bools, Texts
from hailchi.book.assets import weakest_asset
from hailchi.book.locating import NO_PLACE, Geocoding, locate
from hailchi.book.values import in_other_currencies, insured_values
from hailchi.geo import acres_of
from hailchi.places.zones import zones_at
from hailchi.tables.amounts import amounts
from hailchi.tables.block import Block, as_mask
from hailchi.tables.columns import Roles, named
from hailchi.tables.numbers import each_distinct, has_value, texts
from hailchi.tables.points import outline_column, read_points
from hailchi.tables.polygons import read_polygons
from hailchi.tables.table import Table
from hailchi.tables.typed import typed_cells

SLIPPED = "it has more fields than the header, so put quotes around text that has commas"
MONEY = ("amount", "insured_value", "premium")
DATES = ("date", "policy_start", "policy_end", "reported")
# The columns of `Rows.parsed` that say where a row is.
PLACE_COLUMNS = ["lon", "lat", "zone", "located_by", "radius_km", "outline", "acres", "remark"]
TOTAL = r"(?i)^\s*(grand |sub-? ?)?totals?\b"
A_PLACE = "a place (latitude and longitude, ZIP, town, address or polygon)"


@dataclass(frozen=True, eq=False)
class Rows:
    """`as_written` is the user's text. `parsed` has, row for row: PLACE_COLUMNS, may_geocode, label, policy,
    location_id, insured_value, asset, damage_from_in, and `fault`, which is empty for a usable row. Each kind of MONEY
    is there as it counts in sums, and with `_written` as its own cell has it."""

    as_written: pd.DataFrame
    parsed: pd.DataFrame
    header: list[str] = field(default_factory=list)
    guess: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    simulated: bool = False
    date_order: str | None = None
    # Why the geocoder stopped, if it did.
    geocoder_failure: str | None = None

    @property
    def usable(self) -> pd.DataFrame:
        return self.parsed[self.parsed["fault"] == ""]

    @property
    def has_outlines(self) -> bool:
        return bool(self.parsed["acres"].notna().any())

    def typed(self) -> pd.DataFrame:
        """`as_written`, with its amounts as numbers and its dates as dates."""
        columns, roles = {}, {name: role for role, name in self.guess.items()}
        for name, cells in self.as_written.items():
            role = roles.get(str(name))
            if role in MONEY:
                own = self.parsed[f"{role}_written"]
                columns[name] = own.astype(object).where(own.notna(), cells)
            elif role in (None, "lon", "lat", *DATES):
                typed = typed_cells(cells.tolist(), str(name), self.date_order, is_date=role in DATES)
                columns[name] = pd.Series(typed, cells.index, object)
        return self.as_written.assign(**columns)


def with_own_columns(rows: Rows, added: pd.DataFrame, *, typed: bool = False) -> pd.DataFrame:
    """An own column with one of our names, as in a file that is triaged again, is kept and marked."""
    as_written = rows.typed() if typed else rows.as_written
    while clashes := {name: f"{name} (yours)" for name in added.columns if name in as_written.columns}:
        taken = {new: f"{new} (older)" for new in clashes.values()}
        as_written = as_written.rename(columns=lambda name, new=clashes | taken: new.get(name, name))
    return pd.concat([as_written, added], axis=1)


def gives_places(table: Table, columns: Mapping[str, int]) -> bool:
    by_name = {"lon", "lat"} <= set(columns) or {"address", "town", "zip"} & set(columns)
    return bool(by_name) or outline_column(table) is not None


def cells_by_role(block: Block, columns: Mapping[str, int], roles: Roles) -> dict[str, pa.Array]:
    return {role: block.column(columns[role]) if role in columns else pa.repeat("", len(block)) for role in roles}


def read_rows(
    table: Table, block: Block, columns: Mapping[str, int], cells: Mapping[str, pa.Array], geocoding: Geocoding
) -> tuple[pd.DataFrame, str | None]:
    """`Rows.parsed` without its label and fault, and why the geocoder stopped, if it did."""
    guess, (lon, lat) = named(table, columns), np.full((2, len(block)), np.nan)
    written = {role: amounts(table, cells[role], guess.get(role, "")) for role in MONEY if role in cells}
    money = written | {"insured_value": insured_values(table, block, columns, written["insured_value"])}
    currency = in_other_currencies(table, block, [cells[role] for role in written if role in columns])
    table.raise_questions()
    if {"lon", "lat"} <= set(columns):
        lon, lat = np.array(read_points(table, block, columns["lon"], columns["lat"]))
    shapes, remarks = np.full(len(block), None), np.full(len(block), "", object)
    if (column := outline_column(table)) is not None:
        shapes, remarks = read_polygons(table, block, column)
    else:
        _note_unread_shapes(table, columns)
    outlined = shapely.is_geometry(shapes)
    lon[outlined], lat[outlined] = shapely.get_coordinates(shapely.point_on_surface(shapes[outlined])).T

    parsed, geocoder_failure = locate(table, cells, guess, lon, lat, outlined, geocoding)
    shapes[parsed["located_by"] != "outline"] = None
    for row in np.flatnonzero(remarks != ""):
        remarks[row] = "; ".join(filter(None, [remarks[row], parsed.at[row, "remark"].removesuffix(NO_PLACE)]))
    placed, zones = parsed["lon"].notna().to_numpy(), np.full(len(block), "UTC", object)
    zones[placed] = zones_at(parsed["lon"][placed], parsed["lat"][placed])
    parsed = parsed.assign(
        zone=zones,
        outline=shapes,
        acres=acres_of(shapes),
        remark=parsed["remark"].mask(remarks != "", remarks),
        policy=texts(cells["policy"]),
        location_id=texts(cells["location_id"]),
        **{role: np.where(currency == "", own, np.nan) for role, own in money.items()},
        **{f"{role}_written": own for role, own in written.items()},
    )
    for role in written:
        note_unread(table, block, guess.get(role, ""), cells[role], parsed[f"{role}_written"])
    assets, sizes_in = each_distinct(cells["asset"], weakest_asset, object).T
    parsed["asset"], parsed["damage_from_in"] = assets, sizes_in.astype(float)
    unlisted = (assets == "") & has_value(cells["asset"])
    table.note_lines("For asset types that are not listed, hail of any size counts", block.lines[unlisted])
    return parsed, geocoder_failure


def _note_unread_shapes(table: Table, columns: Mapping[str, int]) -> None:
    for at, key in enumerate(table.keys):
        is_shape = re.search(r"(geom(etry)?|wk[tb]|rings|polygon|boundary)$", key) and not key.startswith("roof")
        if is_shape and at not in columns.values() and any(len(cell) > 40 for cell in table.sample(at)):
            table.note(f"The shapes in '{table.header[at]}' were not read. Export them as well-known text or GeoJSON.")


def totals_named(block: Block, among: Bools) -> Bools:
    """Which of these rows have a cell that calls them a total."""
    rows, found = np.flatnonzero(among), np.zeros(len(block), bool)
    for column in block.columns:
        found[rows] |= as_mask(pc.match_substring_regex(column.take(rows), TOTAL))
    return found


def note_unread(table: Table, block: Block, title: str, cells: pa.Array, values: pd.Series) -> None:
    empty = np.flatnonzero(values.isna())
    table.note_lines(f"Unreadable cells in '{title}' count as empty", block.lines[empty[has_value(cells.take(empty))]])


def or_line(labels: pd.Series, block: Block) -> pd.Series:
    return labels.mask(labels == "", "line " + pd.Series(pa.array(block.lines).cast(pa.string()), dtype="str"))


def ragged_rows(table: Table, block: Block, columns: Mapping[str, int]) -> list[tuple[Bools, str]]:
    """The rows whose cells may be under the wrong names, with their fault."""
    needed = max((columns[role] for role in ("date", "lon", "lat") if role in columns), default=0)
    short = table.lacks(block, len(table.header) - 1) & ~table.lacks(block, needed)
    table.note_lines("Rows with fewer fields than the header were read as ending early", block.lines[short])
    return [(table.too_long(block), SLIPPED), (table.lacks(block, needed), "it has fewer fields than the header")]


def first_faults(checks: list[tuple[Any, Any]]) -> Texts:
    """Each check is some rows, and the fault of all of them or of each."""
    return np.select([rows for rows, _ in checks], [np.asarray(fault, object) for _, fault in checks], "")


def reading_notes(table: Table, kind: str, guess: Mapping[str, str]) -> list[str]:
    used = [f"{role} = '{name}'" for role, name in guess.items()]
    used += ["its polygons as the places"] * (outline_column(table) is not None)
    return [f"{table.name}: {note}" for note in (f"read as {kind}, with {', '.join(used)}.", *table.notes)]


def own_columns(table: Table, block: Block) -> pd.DataFrame:
    """Fields beyond the header come back too, so that nothing is lost."""
    extra = {at: f"column {at + 1}" for at in range(len(table.header), len(block.columns)) if block.filled(at).any()}
    names = dict(enumerate(table.header)) | extra
    return pd.DataFrame({name: pd.Series(block.column(at), dtype="str") for at, name in names.items()})
