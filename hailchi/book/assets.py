"""What is insured, and the size of hail at which damage to it starts. docs/triage.md gives each figure's source."""

import re
from typing import NamedTuple


class Asset(NamedTuple):
    name: str
    damage_from_in: float


# Any hail counts for an asset that is not known.
UNKNOWN = Asset("", 0.0)
# An item is one covering at most, the first that fits: wood shingles are not also composition ones.
COVERINGS = {
    r"class ?(4|iv)": Asset("class 4 roofing", 2.0),
    r"impact|class ?[123]": Asset("impact-rated roofing", 1.25),
    r"metal|steel|tin|copper|standing seam|corrugated": Asset("metal roofing", 1.0),
    r"wood|wooden|cedar|shakes?": Asset("wood roofing", 1.25),
    r"slates?": Asset("slate", 1.5),
    r"clay|terra ?cotta": Asset("clay tile", 1.5),
    r"tiles?|concrete roof|^concrete$": Asset("concrete tile", 2.0),
    r"membrane|tpo|epdm|pvc|single ply|rubber|bitumen|mod bit|built up|bur": Asset("membrane roofing", 1.0),
    r"architectural|laminated?|dimensional|heavy (\w+ )?shingles?|shingles? heavy": Asset("heavy shingles", 1.25),
    r"shingles?|(3|three) ?tab|asphalt|comp|composition|composite": Asset("light shingles", 1.0),
}
OTHERS = {
    r"crops?|corn|wheat|soy|soybeans?|cotton|sorghum|barley|fruits?|orchards?|vines?|vineyards?": Asset("crops", 0.2),
    r"gutters?|downspouts?|vents?|flashing|alumini?um|siding|ac|hvac|soft metals?": Asset("gutters and trim", 0.75),
    r"cars?|autos?|automobiles?|vehicles?|trucks?": Asset("vehicles", 1.25),
}
ASSETS = {asset.name: asset for asset in (*reversed(COVERINGS.values()), *OTHERS.values())}


def weakest_asset(text: str) -> Asset:
    """Of those that the text names in whole words.

    >>> weakest_asset("Tile roof, gutters").name, weakest_asset("Textile awning").name
    ('gutters and trim', '')
    """
    named = []
    for item in re.split(r"[,;/&+|]|\b(?:and|or|with|over)\b", re.sub(r"\w+://\S+", "", text.lower()[:200])):
        words = " ".join(re.findall(r"[a-z0-9]+", item))
        named += _named(COVERINGS, words)[:1] + _named(OTHERS, words)
    return min(named, key=lambda asset: asset.damage_from_in, default=UNKNOWN)


def _named(assets: dict[str, Asset], words: str) -> list[Asset]:
    return [asset for pattern, asset in assets.items() if re.search(rf"\b({pattern})\b", words)]
