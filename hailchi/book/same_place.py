"""Finds the claims of a file that are on one property: at the same point, or at the same street address."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from hailchi.arrays import Ints
from hailchi.book.locating import BY_MAIL, ROUND_COORDINATES
from hailchi.geo import to_earth_km
from hailchi.places.addresses import Address, is_street
from hailchi.places.gazetteer import state_code, town_key

# Next-door roofs are about twice as far apart.
SAME_POINT_KM = 0.008
# Two claims with coordinates this far apart are on two properties, whatever address they give.
LARGEST_PROPERTY_KM = 1.0
# A point or an address with more claims than this stands in for many properties, like a manager's office.
MOST_CLAIMS = 20
# The US Postal Service's short forms, and the ways in which people write them.
SHORT_FORMS = {
    "n": "north", "s": "south", "e": "east", "w": "west",
    "ne": "northeast", "nw": "northwest", "se": "southeast", "sw": "southwest",
    "aly": "alley", "ave": "avenue av avn", "blvd": "boulevard boul blv", "bnd": "bend", "cir": "circle circ cr",
    "co": "county", "crk": "creek", "ct": "court crt", "cv": "cove", "cyn": "canyon", "dr": "drive drv",
    "expy": "expressway expwy", "ft": "fort", "fwy": "freeway", "hl": "hill", "holw": "hollow", "hts": "heights",
    "hwy": "highway", "lk": "lake", "ln": "lane", "loop": "lp", "mdw": "meadow", "mt": "mount", "mtn": "mountain",
    "pkwy": "parkway pky", "pl": "place", "plz": "plaza", "pt": "point", "rd": "road", "rdg": "ridge",
    "rte": "route rt", "spg": "spring", "spgs": "springs", "sq": "square", "st": "street str saint",
    "ter": "terrace terr", "tpke": "turnpike", "trl": "trail tr", "vly": "valley", "vw": "view", "way": "wy",
    "xing": "crossing", "bldg": "building", "#": "apartment apt unit suite ste no number lot",
    "1": "first", "2": "second", "3": "third", "4": "fourth", "5": "fifth",
    "6": "sixth", "7": "seventh", "8": "eighth", "9": "ninth", "10": "tenth",
}  # fmt: skip
_SHORT = {word: short for short, words in SHORT_FORMS.items() for word in words.split()}


def street_key(street: str) -> str:
    """
    >>> street_key("1200 North Second Street, Apt. #4"), street_key("1200 N. 2nd St Unit 4")
    ('1200 n 2 st # 4', '1200 n 2 st # 4')
    """
    words = re.findall(r"#|\w+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|['’]", "", street.casefold()))
    key = re.sub(r"\b([ns]) ([ew])\b", r"\1\2", " ".join(_SHORT.get(word, word) for word in words))
    return re.sub(r"(# )+", "# ", key).replace(" co rd ", " cir ")


def same_place_rows(parsed: pd.DataFrame, addresses: pd.DataFrame) -> dict[int, list[int]]:
    """For each row that has any, one row of each other claim on its property. `addresses` has ADDRESS_PARTS."""
    rows = _address_keys(addresses[parsed["remark"] != BY_MAIL]).reindex(parsed.index, fill_value="")
    is_exact = (parsed["radius_km"] == 0) & (parsed["remark"] != ROUND_COORDINATES)
    rows = rows.assign(label=parsed["label"], lon=parsed["lon"].where(is_exact), lat=parsed["lat"].where(is_exact))
    site = rows.groupby(list(rows.columns), sort=False, dropna=False).ngroup().to_numpy()
    first_rows = np.unique(site, return_index=True)[1]
    sites = rows.iloc[first_rows].reset_index(drop=True)
    one, other = np.hstack([_at_one_point(sites), *_at_one_address(sites)])
    labels = sites["label"].to_numpy(object)
    pairs = pd.DataFrame({"site": one, "row": first_rows[other], "label": labels[other]})[labels[one] != labels[other]]
    pairs = pairs.sort_values("row").drop_duplicates(["site", "label"])
    others: dict[int, list[int]] = {}
    for own, row in zip(pairs["site"].tolist(), pairs["row"].tolist(), strict=True):
        others.setdefault(own, []).append(row)
    return {row: others[own] for row, own in enumerate(site.tolist()) if own in others}


def _address_keys(addresses: pd.DataFrame) -> pd.DataFrame:
    addresses, keys = addresses[addresses["address"] != ""], []
    for parts in zip(*(column.tolist() for _, column in addresses.items()), strict=True):
        whole = Address(parts[0]).split()
        street, town, state, code = (
            whole.street,
            *(own or given for own, given in zip(whole[1:], parts[1:], strict=True)),
        )
        if not code and (ending := re.fullmatch(r"(.+?),? +(\d{5})(-\d{4})?", street)) and is_street(ending[1]):
            street, code = ending[1], ending[2]
        code = re.sub(r"\.0$|-.*", "", code)[:5].zfill(5) if code else ""
        keys.append((street_key(street) * is_street(street), code, town_key(town), (state and state_code(state)) or ""))
    return pd.DataFrame(keys, addresses.index, ["street", "zip", "town", "state"], dtype="str")


def _at_one_point(sites: pd.DataFrame) -> Ints:
    placed = sites[sites["lon"].notna()]
    placed = placed[placed.groupby(["lon", "lat"])["label"].transform("size") <= MOST_CLAIMS]
    points = to_earth_km(placed["lon"], placed["lat"])
    km, near = scipy.spatial.KDTree(points).query(points, MOST_CLAIMS + 1, distance_upper_bound=SAME_POINT_KM)
    own, rank = np.nonzero(np.isfinite(km) & np.isinf(km[:, -1:]))
    one, other = placed.index.to_numpy()[np.array([own, near[own, rank]])]
    # A geocoder gives a whole street, or a block of flats, one point.
    numbers = sites["street"].str.replace(r" [^#]*", "", regex=True).to_numpy(object)
    return np.array([one, other])[:, _agree(numbers[one], numbers[other])]


def _at_one_address(sites: pd.DataFrame) -> Iterator[Ints]:
    points = to_earth_km(sites["lon"], sites["lat"])
    for within in ("zip", "town"):
        named = sites[(sites["street"] != "") & (sites[within] != "")].reset_index()
        named = named[named.groupby(["street", within])["label"].transform("size").between(2, MOST_CLAIMS)]
        pairs = named.merge(named, on=["street", within])
        one, other = pairs[["index_x", "index_y"]].to_numpy(int).T
        same = ~(np.linalg.norm(points[one] - points[other], axis=1) > LARGEST_PROPERTY_KM)
        for name in ("zip", "state"):
            same &= _agree(*sites[name].to_numpy(object)[np.array([one, other])])
        yield np.array([one, other])[:, same]


def _agree(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one == other) | (one == "") | (other == "")
