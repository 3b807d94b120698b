"""The first rows of claims or of a schedule, as they were understood."""

import pandas as pd

from hailchi.book.roles import PARTIES
from hailchi.book.rows import Rows
from hailchi.places.gazetteer import nearest_towns
from hailchi.words import day_name

DAYS = {"day": "Date of loss", "reported": "Reported", "policy_start": "Policy began"}
AMOUNTS = {"amount": "Amount", "insured_value": "Insured value", "acres": "Acres"}


def understood_rows(rows: Rows, shown: int) -> pd.DataFrame:
    """With the first row that cannot be used, if that is not among them."""
    faulty = rows.parsed.index[rows.parsed["fault"] != ""][:1]
    own = rows.parsed.loc[rows.parsed.index[:shown].union(faulty)]
    placed = own.dropna(subset="lon")
    towns = pd.Series(nearest_towns(placed["lon"], placed["lat"]) if len(placed) else [], placed.index, "str")
    columns = {"Row": own["label"], "Place": "near " + towns + ", by " + placed["located_by"].astype("str")}
    columns |= {title: own[name].dropna().map(day_name) for name, title in DAYS.items() if name in own}
    columns |= {title: own[name].dropna().map("{:,.0f}".format) for name, title in AMOUNTS.items() if name in own}
    columns |= {name.replace("_", " ").capitalize(): own[name] for name in ("asset", *PARTIES) if name in own}
    table = pd.DataFrame(columns | {"Not checked, as": own["fault"]}, own.index).astype("str")
    return table.mask(table == "").dropna(axis=1, how="all")
