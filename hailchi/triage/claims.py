"""A table of claims: the user's own columns untouched, and beside them what was understood."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hailchi.arrays import Bools, as_seconds
from hailchi.errors import InputError
from hailchi.places.gazetteer import Place
from hailchi.places.zones import by_zone, local_days, zone_at, zones_at
from hailchi.sources.days import now_utc
from hailchi.tables.amounts import amounts
from hailchi.tables.block import Block
from hailchi.tables.columns import MissingColumns, Roles, knows, named, only_column
from hailchi.tables.containers import File, opened
from hailchi.tables.date_parts import whole_dates
from hailchi.tables.dates import is_written_date, stamps
from hailchi.tables.numbers import each_distinct, has_value
from hailchi.tables.options import LOCAL_ZONE, ReadOptions
from hailchi.tables.points import read_points
from hailchi.tables.table import Table, Vocabulary
from hailchi.tables.typed import typed_cells
from hailchi.tables.zone_columns import with_zones, zone_in
from hailchi.triage.causes import other_perils
from hailchi.triage.locating import locate
from hailchi.triage.roles import PARTIES, ROLES, claim_columns, earlier_results
from hailchi.triage.rules import asset_and_size

SLIPPED = "it has more fields than the header, so put quotes around text that has commas"
FUTURE = "the date of loss is in the future"
MONEY = ("amount", "insured_value")
DATES = ("date", "policy_start", "policy_end")
TEMPLATE = (
    "claim_id,date_of_loss,latitude,longitude,address,city,state,zip,cause_of_loss,amount,insured_value,asset_type,"
    "policy_start,policy_end,agent,adjuster,contractor,insured\n"
    "EXAMPLE-1,2023-05-19,33.105,-96.745,,Plano,TX,75025,Hail,18250,420000,shingle roof,"
    "2023-01-01,2023-12-31,A-1,J-1,C-1,P-1\n"
)


@dataclass(frozen=True, eq=False)
class Claims:
    """`as_written` is the user's text. `parsed` has, row for row: label, lon, lat, zone, located_by, radius_km, remark,
    may_geocode, day, policy_start, policy_end, amount, insured_value, asset, damage_from_in, repeats_id,
    may_be_other_peril, the parties that the table has, and `fault`, which is empty for a usable claim."""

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

    def typed(self) -> pd.DataFrame:
        """`as_written`, with its amounts as numbers and its dates as dates."""
        columns, roles = {}, {name: role for role, name in self.guess.items()}
        for name, cells in self.as_written.items():
            role = roles.get(str(name))
            if role in MONEY:
                columns[name] = self.parsed[role].astype(object).where(self.parsed[role].notna(), cells)
            elif role in (None, "lon", "lat", *DATES):
                typed = typed_cells(cells.tolist(), str(name), self.date_order, is_date=role in DATES)
                columns[name] = pd.Series(typed, cells.index, object)
        return self.as_written.assign(**columns)


def one_table(file: File, options: ReadOptions, roles: Roles) -> tuple[Table, Block]:
    with opened(file) as (members, _):
        first = next(members)
        table = Table(first, options, Vocabulary(lambda name: knows(roles, name)))
        block = Block.joined(list(table.blocks()))
        for other in members:
            if other.stem != first.stem or other.ending == first.ending:
                raise InputError(f"{file.name} holds several files. Give the one that has the table.")
            table.note(f"{other.name} was taken for the same table in another form, and was not read.")
    return table, block


def read_claims(file: File, options: ReadOptions, *, send_addresses: bool = False) -> Claims:
    table, block = one_table(file, options, ROLES)
    columns = claim_columns(table)
    if (
        "date" not in {*columns, *options.columns}
        and (at := only_column(table, ROLES["date"], is_written_date, columns | earlier_results(table))) is not None
    ):
        columns["date"] = at
    if "date" not in columns:
        advice = "If it lists insured places and not claims, use 'hailchi exposure'. "
        raise MissingColumns(table, columns, "the date of loss", "--claim-column date", advice)
    if not ({"lon", "lat"} <= set(columns) or {"address", "town", "zip"} & set(columns)):
        raise MissingColumns(
            table, columns, "a place (latitude and longitude, ZIP, town or address)", "--claim-column zip"
        )
    if not len(block):
        raise InputError(f"{table.name} has a header but no claims. Add a row for each claim.")

    cells = {role: block.column(columns[role]) if role in columns else pa.repeat("", len(block)) for role in ROLES}
    cells["date"] = whole_dates(table, block, columns["date"])
    guess = named(table, columns)
    if (zone := zone_in(guess["date"])) not in (None, LOCAL_ZONE):
        cells["zone"] = pa.repeat(zone, len(block))
    if zone or "zone" in columns:
        has_clock = pc.match_substring(cells["date"], ":")
        cells["date"] = pc.if_else(has_clock, with_zones(cells["date"], cells["zone"]), cells["date"])
    # All date columns at once, as any of them may show whether the day or the month comes first.
    read = stamps(table, pa.concat_arrays([cells[role] for role in DATES]), guess["date"])
    money = {role: amounts(table, cells[role], guess.get(role, "")) for role in MONEY}
    table.raise_questions()

    lon = lat = np.full(len(block), np.nan)
    if {"lon", "lat"} <= set(columns):
        lon, lat = read_points(table, block, columns["lon"], columns["lat"])
    parsed, geocoder_failure = locate(table, cells, guess, lon, lat, send_addresses=send_addresses)
    parsed = parsed.assign(**money)
    placed = parsed["lon"].notna().to_numpy()
    zones = np.full(len(block), "UTC", object)
    zones[placed] = zones_at(parsed["lon"][placed], parsed["lat"][placed])
    parsed["zone"] = zones
    for role, days in zip(DATES, np.split(_local_days(read.wall, read.offset_s, np.tile(zones, 3)), 3), strict=True):
        parsed["day" if role == "date" else role] = days
    for role in ("amount", "insured_value", "policy_start", "policy_end"):
        unread = parsed[role].isna().to_numpy() & has_value(cells[role])
        table.note_lines(f"Unreadable cells in '{guess.get(role)}' count as empty", block.lines[unread])

    parsed["asset"], parsed["damage_from_in"] = each_distinct(cells["asset"], asset_and_size, object).T
    parsed = parsed.astype({"damage_from_in": float})
    unlisted = (parsed["asset"] == "").to_numpy() & has_value(cells["asset"])
    table.note_lines("For asset types that are not listed, hail of any size counts", block.lines[unlisted])
    ids = cells["id"].to_pylist()
    parsed["label"] = [text.strip() or f"line {line}" for text, line in zip(ids, block.lines, strict=True)]
    parsed["repeats_id"] = parsed["label"].duplicated() & has_value(cells["id"])
    repeats = "Rows that repeat an earlier claim id are judged, but each id counts once in comparisons"
    table.note_lines(repeats, block.lines[parsed["repeats_id"]])
    for role in PARTIES:
        if role in columns:
            parsed[role] = np.where(has_value(cells[role]), [text.strip() for text in cells[role].to_pylist()], "")
    parsed["fault"] = _faults(table, block, columns, parsed, has_value(cells["date"]))
    other_peril, parsed["may_be_other_peril"] = other_perils(cells["cause"])
    other_peril &= ~table.too_long(block)
    parsed.loc[other_peril, "fault"] = [
        f"its cause of loss is '{cause.strip()[:60]}', and only hail is checked"
        for cause in cells["cause"].filter(other_peril).to_pylist()
    ]
    table.note_lines(
        "Claims of other perils than hail are not judged, and count for no party", block.lines[other_peril]
    )

    summary = "read as claims, with " + ", ".join(f"{role} = '{name}'" for role, name in guess.items()) + "."
    notes = [f"{table.name}: {note}" for note in (summary, *table.notes)]
    order = options.date_order or table.settled.get("date_order")
    return Claims(_own_columns(table, block), parsed, table.header, guess, notes, False, order, geocoder_failure)


def _local_days(wall: NDArray[np.datetime64], offset_s: np.ndarray, zones: np.ndarray) -> NDArray[np.datetime64]:
    """An instant falls on the property's own day. Midnight, in any zone, is how programs write a bare date."""
    days = wall.astype("M8[D]")
    instant = np.flatnonzero(~np.isnan(offset_s) & (wall != days))
    for zone, rows in by_zone(zones[instant]):
        days[instant[rows]] = local_days(wall[instant[rows]] - as_seconds(offset_s[instant[rows]]), zone)
    return days


def _in_future(days: pd.Series) -> pd.Series:
    """It is tomorrow somewhere for most of a UTC day."""
    return days > now_utc() + dt.timedelta(hours=14)


def _faults(
    table: Table, block: Block, columns: Mapping[str, int], parsed: pd.DataFrame, has_date: Bools
) -> np.ndarray:
    needed = max(columns[role] for role in ("date", "lon", "lat") if role in columns)
    short = table.lacks(block, len(table.header) - 1) & ~table.lacks(block, needed)
    table.note_lines("Rows with fewer fields than the header were read as ending early", block.lines[short])
    checks = [
        (table.too_long(block), SLIPPED),
        (table.lacks(block, needed), "it has fewer fields than the header"),
        (~has_date, "no date of loss is given"),
        (parsed["day"].isna(), "the date of loss is unreadable, so write it as YYYY-MM-DD"),
        (_in_future(parsed["day"]), FUTURE),
        (parsed["lon"].isna(), parsed["remark"]),
    ]
    return np.select([rows for rows, _ in checks], [np.asarray(fault, object) for _, fault in checks], "")


def _own_columns(table: Table, block: Block) -> pd.DataFrame:
    """Fields beyond the header come back too, so that nothing is lost."""
    extra = {at: f"column {at + 1}" for at in range(len(table.header), len(block.columns)) if block.filled(at).any()}
    names = dict(enumerate(table.header)) | extra
    return pd.DataFrame({name: pd.Series(block.column(at), dtype="str") for at, name in names.items()})


def one_claim(place: Place, day: dt.date) -> Claims:
    """A place and a date, as a claim with nothing else known."""
    never = np.datetime64("NaT", "s")
    parsed = vars(place) | {"zone": zone_at(place.lon, place.lat), "day": np.datetime64(day, "s")}
    parsed |= {"remark": "", "policy_start": never, "policy_end": never, "asset": "", "damage_from_in": 0.0}
    parsed["may_be_other_peril"] = False
    claim = pd.DataFrame([parsed])
    return Claims(pd.DataFrame(index=[0]), claim.assign(fault=np.where(_in_future(claim["day"]), FUTURE, "")))
