"""Who shares claims with the parties that stand out."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from hailchi.arrays import Bools
from hailchi.patterns.parties import MEASURES, Party, leading, party_keys

# More than this cannot be read. The table of parties has the rest.
MOST_IN_THE_MIDDLE, MOST_AROUND = 6, 12


@dataclass(frozen=True, eq=False)
class Links:
    """The parties that stand out come first."""

    parties: list[Party]
    names: list[str]
    standing_out: int
    # A row for each party, and a column for each claim.
    is_on: Bools
    lacks_support: Bools
    # The pairs that stand out together, by their positions in `parties`.
    together: set[tuple[int, int]]
    left_out: int


def links_of(findings: pd.DataFrame, compared: pd.DataFrame) -> Links | None:
    groups, keys = leading(compared)["members"].tolist(), party_keys(findings)
    middle = list(dict.fromkeys(party for group in groups for party in group))
    if not middle:
        return None
    unlisted, middle = len(middle[MOST_IN_THE_MIDDLE:]), middle[:MOST_IN_THE_MIDDLE]
    lacks_support = findings["verdict"].isin(MEASURES["unsupported or other date"]).to_numpy() & findings["covered"]
    shared = keys[np.any([keys[role] == key for role, key in middle], axis=0)].assign(lacks=lacks_support)
    others = shared.melt("lacks", var_name="role", value_name="key").query("key != ''")
    ranked = others.groupby(["role", "key"])["lacks"].agg(["sum", "size"]).sort_values(["sum", "size"], ascending=False)
    around = [party for party in ranked.index if party not in middle]
    parties = middle + sorted(around[:MOST_AROUND])
    is_on = np.array([keys[role] == key for role, key in parties])
    return Links(
        parties,
        [findings[role].iloc[own.argmax()] for (role, _), own in zip(parties, is_on, strict=True)],
        len(middle),
        is_on,
        lacks_support.to_numpy(),
        {
            (one, other)
            for one, other in combinations(range(len(middle)), 2)
            if any({middle[one], middle[other]} <= set(group) for group in groups)
        },
        unlisted + len(around[MOST_AROUND:]),
    )
