"""The columns that claims and schedules may have, and how each is recognised."""

import math
import re
from dataclasses import replace

from hailchi.book.assets import weakest_asset
from hailchi.book.causes import CAUSE_ROLE, cause_column
from hailchi.book.values import part_named, value_parts
from hailchi.places.gazetteer import state_code
from hailchi.tables.amounts import is_money
from hailchi.tables.columns import (
    POSITION_ROLES,
    CellTest,
    Role,
    Roles,
    chosen_by_user,
    guess_columns,
    most,
    note_unused,
)
from hailchi.tables.dates import is_date, is_written_date
from hailchi.tables.numbers import number
from hailchi.tables.table import Table, name_key, name_words
from hailchi.tables.zone_columns import ZONE_ROLE, without_false_zone

PARTIES = ("agent", "adjuster", "public_adjuster", "attorney", "contractor", "insured")
ADDRESS_PARTS = ("address", "town", "state", "zip")
OF_THE_LOSS, UNMARKED, OF_THE_MAIL = range(3)
# What triage and a review add to a file, which may then be read again.
STATUS, NOTE = "review_status", "review_note"
ACRE_COLUMNS = ("acres_smaller", "acres_0_75_in", "acres_1_in", "acres_1_25_in", "acres_1_75_in", "acres_2_5_in")
RESULT_COLUMNS = (
    *("verdict", "support", "reason", "hail_date", "nearest_km", "radar_size_in", "report_size_in", "swath"),
    *("other_hail_dates", "located_by", "location_radius_km", "flags", "site_size_in", "site_size_low_in"),
    *("site_size_high_in", "hail_time_utc", "mesh_in", "field_acres", *ACRE_COLUMNS),
    *("before_policy_hail_date", "before_policy_hail_in", "days_to_notice", "same_place_claims", "wind_mph", "wind_km"),
)
EXPOSURE_COLUMNS = (
    "hail_status",
    "size_band",
    "damaging_hail",
    "inspection_order",
    "days_covered",
    "in_county",
    "hail_note",
)

_NAMED = "(name|id|code|no|number)?"
_NUMBERED = "(no|nr|num|number|id|ref|reference)"
_DATE = "(date|dt|dte)"
_NOTICE = "(first)?(report(ed)?|notice(ofloss)?|notifi(ed|cation))|fnol"
_MONEY = "(usd|eur|dollars)?"
_OTHER_PEOPLE = r"agen\w*|broker|adjust\w*|contractor|roofer|vendor|attorney|mortgage\w*|lender|office|carrier|company"
_NO_NAME = r"e ?mail|phone|address|city|state|zip|date|dt|time|fee|count|value|amount|notes?|age|sex|type|status"
_OTHER_DATES = (
    r"report\w*|notif\w*|receiv\w*|open\w*|reopen\w*|clos\w*|paid|pay\w*|entry|entered|creat\w*|updat\w*|modif\w*|"
    r"inspect\w*|policy|pol|bind|birth|dob|eff\w*|exp\w*|issue\w*|as of|filed|assign\w*|settle\w*|construct\w*|built|"
    r"install\w*|renew\w*|start|end|prior|previous|valuation|submi\w*|fnol|due|contact\w*|purchase\w*"
)


def side_of(name: str, cells: list[str] | None = None) -> int:
    """Whether a column is of the place of loss, or of where the insured gets mail."""
    key = name_key(name)
    if re.search("mail|bill", key):
        return OF_THE_MAIL
    if re.search("loss|incident|accident|event|damage|risk|prop|site|situs|premis|loc(?!ation$)", key):
        return OF_THE_LOSS
    return OF_THE_MAIL if re.search("insured|policy|owner|customer|claimant|contact", key) else UNMARKED


def _place_role(title: str, names: str, words: str, holds: CellTest, never: str, *more_names: str) -> Role:
    whole = (f"(loss|prop(erty)?|risk|site|situs|loc(ation)?)+({names})", names, f"insured({names})", *more_names)
    return Role(title, whole, (words,), f"{_OTHER_PEOPLE}|{never}", holds, side_of)


def _party_role(title: str, names: str, words: str, never: str = "") -> Role:
    sought = f"({words})( (name|id|code|no|number|company|firm))?$"
    return Role(title, (f"({names}){_NAMED}",), (sought,), f"{_NO_NAME}|{never}".rstrip("|"))


def _is_text(cell: str) -> bool:
    return math.isnan(number(cell))


PLACE_ROLES: Roles = {
    **POSITION_ROLES,
    "address": _place_role(
        "address",
        "street(address|name)?|address(line)?1?|addr",
        "street|address|addr|location$",
        lambda cell: re.search(r"\d.* [a-z]|[a-z].*[ ,]\d|, ?\w", cell),
        "e ?mail|ip|web|2|3|city|town|state|zip|postal|id|number|no|code",
        "place|(loss|property|risk)?location|latlong?|coordinates|gps",
    ),
    "town": _place_role("town", "town|city", "town|city|municipality", _is_text, "code|id|limits?|tax"),
    "state": _place_role(
        "state", "state(code|abbr|prov|province)?|st", "state|st$|^area( code)?$", state_code, "status"
    ),
    "zip": _place_role(
        "ZIP code",
        "zip(code|cd|5|4)?|post(al)?(code|cd)|postal",
        r"\w*zip(code)?|post ?code|postal",
        lambda cell: re.fullmatch(r"\d{3,5}(\.0|[- ]?\d{4})?", cell),
        "ext|extension",
    ),
    "country": Role(
        "country",
        ("(loss|prop(erty)?|risk|site|loc(ation)?|iso)?c(ou)?ntry(code|iso\\d?|name|cd)?",),
        ("country$",),
        rf"{_OTHER_PEOPLE}|mail\w*|bill\w*|origin|birth|of",
    ),
}
VALUE_ROLE = Role(
    "insured value",
    (f"(total)?insuredvalue{_MONEY}|tiv|suminsured|exposure|coverage(a|amount|limit)", "limit|liability"),
    (
        r"total (\w+ )*(tiv|insur\w+ value|values?$)",
        r"(building|bldg|dwelling|structure|property|replacement) (\w+ )*(tiv|values?|limit|coverage|cost)|cov\w* a",
        r"tiv|insur\w+ (value|amount)|rcv|liability|^values?$",
    ),
    r"deductible|ded|premium|paid|claim\w*|loss|damage|date|currency|type",
    is_money,
)
TOTAL_VALUE = replace(
    VALUE_ROLE,
    names=(f"(total)?insuredvalue{_MONEY}|tiv|(total)?suminsured|total",),
    words=(r"total (\w+ )*(tiv|insur\w+|values?|rcv|cost)", r"tiv|insur\w+ value"),
)
ASSET_ROLE = Role(
    "asset",
    ("asset(type)?|roof(type|material)|material", "propertytype|type|crop"),
    (r"asset|roof\w*|crop|commodity",),
    holds=lambda cell: weakest_asset(cell).name,
)
ID_ROLES: Roles = {
    "policy": Role(
        "policy number",
        (f"pol(icy)?{_NUMBERED}?", f"(acc|acct|accnt|account|contract){_NUMBERED}"),
        (f"(policy|pol) {_NUMBERED}",),
        "prior|previous|of|holder|form|type",
    ),
    "location_id": Role(
        "location number",
        (f"(loc(ation)?|site|prop(erty)?|risk|premises?|field|clu|csb|parcel){_NUMBERED}", "field(name)?"),
        (f"(loc|location|field) {_NUMBERED}",),
        "of|adjuster",
    ),
}
SCHEDULE_ROLES: Roles = {
    "policy": ID_ROLES["policy"],
    "location_id": replace(
        ID_ROLES["location_id"],
        names=(
            *ID_ROLES["location_id"].names,
            f"(building|bldg|item){_NUMBERED}|id|ref",
            "(loc(ation)?|site|property)?name",
            "featureid|layername",
        ),
    ),
    **PLACE_ROLES,
    "insured_value": VALUE_ROLE,
    "premium": Role("premium", ("(total|annual|written|earned)*premium",), ("premium",), "rate|date|subsidy", is_money),
    "asset": ASSET_ROLE,
}
ROLES: Roles = {
    "id": Role(
        "claim number",
        (f"cl(ai)?m{_NUMBERED}?", "id|ref|reference|file(no|number)", "featureid"),
        (f"(claim|clm) {_NUMBERED}|claim (key|identifier)",),
        "prior|previous|of",
    ),
    "date": Role(
        "date of loss",
        (
            f"(cl(ai)?m|reported)?({_DATE}(and)?(time)?(of)?loss|loss{_DATE}|dol|lossday)(and)?(time)?",
            f"(incident|accident|event|storm|hail|damage|occurrence){_DATE}|{_DATE}of(incident|occurrence|damage)",
            "date",
            "day",
        ),
        (r"loss|dol", r"incident|accident|event|storm|hail|damage|occur\w*"),
        _OTHER_DATES,
        lambda cell: is_date(cell) and not re.fullmatch(r"\d{5}([.,]\d+)?", cell),
    ),
    "zone": ZONE_ROLE,
    **ID_ROLES,
    **PLACE_ROLES,
    "cause": CAUSE_ROLE,
    "amount": Role(
        "amount",
        (
            f"(total)?(claim(ed)?|loss)?(amount|amt)(claimed)?{_MONEY}|claimed",
            f"(total|amount|gross|net)?incurred(amount|total|loss)?{_MONEY}",
            f"(total|amount)?paid(amount|total)?{_MONEY}|payout|loss",
        ),
        (r"incurred", r"total (\w+ )*(amount|amt|paid|loss|claim)", r"amount|amt|paid|payout|claimed|indemnity"),
        r"deductible|ded|premium|reserves?|outstanding|limit|insured|insurance|coverage|date|dt|expenses?|fees?|tax",
        is_money,
    ),
    "insured_value": VALUE_ROLE,
    "asset": ASSET_ROLE,
    "policy_start": Role(
        "policy's start",
        (f"pol(icy)?(start|begin|inception|eff(ective)?|from){_DATE}?|(inception|eff(ective)?){_DATE}?",),
        (r"(policy|coverage|term) (\w+ )*(start|begin|inception|eff|effective)",),
        holds=is_date,
    ),
    "policy_end": Role(
        "policy's end",
        (f"pol(icy)?(end|exp(iry|iration)?|to){_DATE}?|expir(y|ation){_DATE}?|exp{_DATE}",),
        (r"(policy|coverage|term) (\w+ )*(end|exp|expiry|expiration|termination)",),
        holds=is_date,
    ),
    "reported": Role(
        "date reported",
        (
            f"(cl(ai)?m|loss)?(({_NOTICE}){_DATE}|{_DATE}(of)?(cl(ai)?m|loss)?({_NOTICE}))(time)?",
            "reported(on|at)?|fnol|firstnotice(ofloss)?",
        ),
        (r"reported|report|notice|notified|notification|fnol", "received|filed|submitted|opened|open"),
        r"days?|lag|by|loss date|date of loss|police|inspect\w*|engineer\w*|cancel\w*|suit|as of|valuation|pay\w*",
        is_written_date,
    ),
    "agent": _party_role("agent", "agent|agency|broker", "agent|agency|broker"),
    "adjuster": _party_role("adjuster", "adjust[eo]r", "adjust[eo]r", "public|pub|pa"),
    "public_adjuster": _party_role(
        "public adjuster", "pub(lic)?adj(ust[eo]r|usting)?(firm|company)?|pa(firm)?", r"pub(lic)? adj\w*( \w+)?"
    ),
    "attorney": _party_role(
        "attorney", "attorney|atty|lawyer|lawfirm|counsel", "attorney|atty|lawyer|law firm|counsel", "defen[cs]e|power"
    ),
    "contractor": _party_role("contractor", "(roofing|repair)?contractor|roofer|repairer", "contractor|roofer"),
    "insured": _party_role("insured", "(named)?insured|policyholder|claimant|producer", "policy ?holder|insured name"),
}


def earlier_results(table: Table) -> dict[str, int]:
    """hailchi's own columns play no role: its `hail_date` is not the date of loss."""
    is_ours = {"located_by", "site_size_in"} <= set(table.header) or {"verdict", "support"} <= set(table.header)
    ours = (*RESULT_COLUMNS, *EXPOSURE_COLUMNS, STATUS, NOTE) if is_ours else ()
    return {name: at for at, name in enumerate(table.header) if name in ours}


def _numbered_locations(table: Table) -> dict[str, int]:
    """A column named only Location may hold an address, a ZIP code or the location's number."""
    for at, key in enumerate(table.keys):
        if key in ("location", "loc") and most(
            table.sample(at), re.compile(r"\d{1,4}(-\d{1,3})?|[a-z]+-?\d+").fullmatch
        ):
            return {} if {"location_id", "address"} & set(table.options.columns) else {"location_id": at}
    return {}


def schedule_columns(table: Table) -> dict[str, int]:
    settled = earlier_results(table) | _numbered_locations(table)
    columns = without_mailing_address(table, guess_columns(table, SCHEDULE_ROLES, settled))
    is_whole = "insured_value" in (columns := _without_a_part_for_the_whole(table, columns))
    parts = {f"part {at}": at for own in value_parts(table, set(columns.values())).values() for at in own}
    note_unused(table, SCHEDULE_ROLES, settled | columns | parts, ("lon", "lat", "zip", *["insured_value"] * is_whole))
    return columns


def _without_a_part_for_the_whole(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """A building's value is the insured value only if it is the only part, and there is no total."""
    if "insured_value" in table.options.columns:
        return columns
    others = {role: at for role, at in columns.items() if role != "insured_value"}
    parts = [at for own in value_parts(table, set(others.values())).values() for at in own]
    if len(parts) < 2:
        return columns if "insured_value" in columns or not parts else columns | {"insured_value": parts[0]}
    totals = [
        (rank, at)
        for at, name in enumerate(table.header)
        if at not in (*parts, *others.values())
        and (rank := TOTAL_VALUE.rank(name)) is not None
        and most(table.sample(at), is_money)
        and not part_named(name_words(name))
    ]
    return others | {"insured_value": min(totals)[1]} if totals else others


def claim_columns(table: Table) -> dict[str, int]:
    settled = earlier_results(table) | _numbered_locations(table) | chosen_by_user(table, ROLES)
    if "cause" not in table.options.columns and (at := cause_column(table, settled)) is not None:
        settled["cause"] = at
    columns = without_mailing_address(table, guess_columns(table, ROLES, settled))
    columns = _without_a_part_for_the_whole(table, without_false_zone(table, columns))
    note_unused(table, ROLES, settled | columns, ("date", "lon", "lat", "zip", "amount", "cause"))
    return columns


def without_mailing_address(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """Where the place of loss is given, no part of a mailing address may be mixed into it."""
    sides = {role: side_of(table.header[at]) for role, at in columns.items() if role in ADDRESS_PARTS}
    has_better = any(
        side != OF_THE_MAIL and role != "state" and most(table.sample(columns[role]), PLACE_ROLES[role].holds)
        for role, side in sides.items()
    )
    mailing = {role for role, side in sides.items() if side == OF_THE_MAIL and role not in table.options.columns}
    return {role: at for role, at in columns.items() if not (has_better and role in mailing)}
