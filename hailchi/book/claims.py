"""A table of claims: the user's own columns untouched, and beside them what was understood."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hailchi.arrays import Bools, as_seconds
from hailchi.book.assets import UNKNOWN, Asset
from hailchi.book.causes import other_perils
from hailchi.book.locating import NO_PLACE, Geocoding
from hailchi.book.matching import take_places
from hailchi.book.one_table import one_table
from hailchi.book.roles import ADDRESS_PARTS, ID_ROLES, PARTIES, ROLES, claim_columns, earlier_results
from hailchi.book.rows import (
    A_PLACE,
    DATES,
    TOTAL,
    Rows,
    cells_by_role,
    first_faults,
    gives_places,
    note_unread,
    or_line,
    own_columns,
    ragged_rows,
    read_rows,
    reading_notes,
    totals_named,
)
from hailchi.book.same_place import same_place_rows
from hailchi.book.schedule import Schedule
from hailchi.errors import InputError
from hailchi.places.addresses import Address
from hailchi.places.gazetteer import Place
from hailchi.places.zones import by_zone, local_days, zone_at
from hailchi.sources.days import now_utc
from hailchi.tables.block import Block, as_mask
from hailchi.tables.columns import MissingColumns, named, only_column
from hailchi.tables.containers import File
from hailchi.tables.date_parts import whole_dates
from hailchi.tables.dates import is_written_date, stamps
from hailchi.tables.numbers import each_distinct, has_value, texts
from hailchi.tables.options import LOCAL_ZONE, ReadOptions
from hailchi.tables.table import Table
from hailchi.tables.zone_columns import with_zones, zone_in

FUTURE = "the date of loss is in the future"
ONE_CLAIM = ["label", "day", "policy", "location_id", "lon", "lat"]
TEMPLATE = (
    "claim_id,date_of_loss,latitude,longitude,address,city,state,zip,country,cause_of_loss,amount,insured_value,asset_type,"
    "policy_start,policy_end,agent,adjuster,public_adjuster,attorney,contractor,insured,policy_number,location_id,date_reported\n"
    "EXAMPLE-1,2023-05-19,33.105,-96.745,,Plano,TX,75025,US,Hail,18250,420000,shingle roof,"
    "2023-01-01,2023-12-31,A-1,J-1,,,C-1,P-1,HO-1001,1,2023-05-24\n"
)


@dataclass(frozen=True)
class Particulars:
    """What is known of one roof and its claim, besides where it is."""

    loss_day: dt.date | None = None
    reported: dt.date | None = None
    policy_start: dt.date | None = None
    policy_end: dt.date | None = None
    asset: Asset = UNKNOWN
    address: str = ""
    claim: str = ""
    policy: str = ""


NOTHING_KNOWN = Particulars()


@dataclass(frozen=True, eq=False)
class Claims(Rows):
    """`parsed` also has day, policy_start, policy_end, reported, amount, may_be_other_peril, lacks_place (of its
    own), the parties that the table has, and the columns of `_payments`."""

    # ADDRESS_PARTS, as written.
    addresses: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def on_same_place(self) -> dict[int, list[int]]:
        """For each row that has any, the other claims on its property."""
        return same_place_rows(self.parsed, self.addresses) if len(self.addresses) > 1 else {}

    def particulars(self, row: int) -> Particulars:
        names = ("day", "reported", "policy_start", "policy_end", "asset", "damage_from_in", "label", "policy")
        claim = {name: self.parsed.at[row, name] for name in names}
        loss_day, reported, start, end = (None if pd.isna(claim[name]) else claim[name].date() for name in names[:4])
        street, town, state, code = (self.addresses.at[row, name] for name in ADDRESS_PARTS)
        region = "" if code and code in street.partition(" ")[2] else f"{state} {code}".strip()
        address = ", ".join(filter(None, [street, town, region]))
        asset = Asset(claim["asset"], float(claim["damage_from_in"]))
        return Particulars(loss_day, reported, start, end, asset, address, claim["label"], claim["policy"])

    @property
    def summed(self) -> pd.DataFrame:
        """A row of `parsed` for each hail claim at each of its places, with the sum of its payments as its amount."""
        return self.parsed.assign(amount=self.parsed["total"])[self.parsed["leads"]]


def read_claims(
    file: File,
    options: ReadOptions,
    *,
    send_addresses: bool = False,
    schedule: Schedule | None = None,
    geocoded: Mapping[Address, Place] | None = None,
) -> Claims:
    """A claim that gives no place takes that of its policy or location in the `schedule`.

    `geocoded` has the addresses that were placed before, which are not sent again.
    """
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
    has_ids = bool(set(ID_ROLES) & set(columns))
    if not (gives_places(table, columns) or (has_ids and schedule)):
        advice = "Or load the schedule that has these policies first, on the Exposure screen. " * has_ids
        raise MissingColumns(table, columns, A_PLACE, "--claim-column zip", advice)
    block = _without_totals(table, block, columns)
    if not len(block):
        raise InputError(f"{table.name} has a header but no claims. Add a row for each claim.")

    cells = cells_by_role(block, columns, ROLES)
    cells["date"] = whole_dates(table, block, columns["date"])
    guess = named(table, columns)
    if (zone := zone_in(guess["date"])) not in (None, LOCAL_ZONE):
        cells["zone"] = pa.repeat(zone, len(block))
    if zone or "zone" in columns:
        has_clock = pc.match_substring(cells["date"], ":")
        cells["date"] = pc.if_else(has_clock, with_zones(cells["date"], cells["zone"]), cells["date"])
    # All date columns at once, as any of them may show whether the day or the month comes first.
    read = stamps(table, pa.concat_arrays([cells[role] for role in DATES]), guess["date"])
    parsed, geocoder_failure = read_rows(table, block, columns, cells, Geocoding(send_addresses, geocoded or {}))
    parsed["lacks_place"] = parsed["remark"] == NO_PLACE
    if schedule:
        taken = take_places(parsed, schedule.parsed)
        table.note_lines("Claims that give no place were placed by the schedule", block.lines[taken])
    zones = np.tile(parsed["zone"].to_numpy(object), len(DATES))
    for role, days in zip(DATES, np.split(_local_days(read.wall, read.offset_s, zones), len(DATES)), strict=True):
        parsed["day" if role == "date" else role] = days
    for role in DATES[1:]:
        note_unread(table, block, guess.get(role, ""), cells[role], parsed[role])

    parsed["label"] = or_line(texts(cells["id"]), block)
    for role in PARTIES:
        if role in columns:
            parsed[role] = np.where(_names_someone(cells[role]), [text.strip() for text in cells[role].to_pylist()], "")
    addresses = pd.DataFrame({role: texts(cells[role]) for role in ADDRESS_PARTS})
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

    as_written = own_columns(table, block)
    parsed = parsed.join(_payments(table, block, parsed, as_written))

    order, notes = options.date_order or table.settled.get("date_order"), reading_notes(table, "claims", guess)
    return Claims(as_written, parsed, table.header, guess, notes, False, order, geocoder_failure, addresses)


def _without_totals(table: Table, block: Block, columns: Mapping[str, int]) -> Block:
    """A row of totals has no date and no place, but for the word itself."""
    is_bare = np.ones(len(block), bool)
    for role in {"date", "lon", "lat", *ADDRESS_PARTS} & set(columns):
        cells = block.column(columns[role])
        is_bare &= as_mask(pc.match_substring_regex(cells, rf"^\s*$|{TOTAL}"))
    is_total = totals_named(block, is_bare)
    table.note_lines("Rows of totals are no claims, and are left out", block.lines[is_total])
    return block.where(~is_total)


def _names_someone(cells: pa.Array) -> Bools:
    """A column for attorneys may only say whether there is one."""
    return each_distinct(cells, lambda cell: cell not in ("", "no", "n", "false"), bool)


def _payments(table: Table, block: Block, parsed: pd.DataFrame, as_written: pd.DataFrame) -> pd.DataFrame:
    """Rows with one id, date and place are the payments of one claim. The first `leads`, and all have their `total`.

    `repeats_id` marks every row of an id but its first, so that a claim for several places is still one claim.
    """
    # A claim needs no place of its own to be set against a schedule.
    is_hail = (parsed["fault"] == "") | (parsed["lon"].isna() & (parsed["fault"] == parsed["remark"]))
    hail = parsed[[*ONE_CLAIM, "fault", "amount"]][is_hail]
    several = hail[hail["label"].duplicated(keep=False)]
    if several.empty:
        return pd.DataFrame({"leads": parsed.index.isin(hail.index), "total": parsed["amount"], "repeats_id": False})
    is_copy = as_written.loc[several.index].duplicated()
    alike = several.assign(amount=several["amount"].mask(is_copy)).groupby(ONE_CLAIM, dropna=False)
    is_later = alike.cumcount() > 0
    table.note_lines("Rows that only repeat an earlier row count once", block.lines[several.index[is_copy]])
    table.note_lines(
        "Further rows of one claim are taken for its payments, and are summed",
        block.lines[several.index[is_later & ~is_copy]],
    )
    columns = {
        "leads": parsed.index.isin(hail.index.difference(several.index[is_later])),
        "total": alike["amount"].transform("sum", min_count=1).reindex(parsed.index).fillna(parsed["amount"]),
        "repeats_id": parsed.index.isin(
            several.index[several.sort_values("fault", kind="stable")["label"].duplicated().sort_index()]
        ),
    }
    return pd.DataFrame(columns)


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
    checks = [
        *ragged_rows(table, block, columns),
        (~has_date, "no date of loss is given"),
        (parsed["day"].isna(), "the date of loss is unreadable, so write it as YYYY-MM-DD"),
        (_in_future(parsed["day"]), FUTURE),
        (parsed["lon"].isna(), parsed["remark"]),
    ]
    return first_faults(checks)


def one_claim(place: Place, known: Particulars) -> Claims:
    """With no date of loss, it is today's."""
    days = {name: getattr(known, name) for name in DATES[1:]} | {"day": known.loss_day or now_utc().date()}
    parsed = vars(place) | {name: np.datetime64(day or "NaT", "s") for name, day in days.items()}
    parsed |= {"zone": zone_at(place.lon, place.lat), "remark": "", "may_be_other_peril": False}
    parsed |= {
        "asset": known.asset.name,
        "damage_from_in": known.asset.damage_from_in,
        "outline": None,
        "acres": np.nan,
    }
    claim = pd.DataFrame([parsed])
    return Claims(pd.DataFrame(index=[0]), claim.assign(fault=np.where(_in_future(claim["day"]), FUTURE, "")))
