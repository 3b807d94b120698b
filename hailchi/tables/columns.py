"""Guesses which column plays which role, from its name."""

import re
from collections.abc import Collection, Mapping

from hailchi.errors import InputError
from hailchi.tables.points import point_column
from hailchi.tables.table import Table, name_key

# A role's usual names, as patterns for `name_key`; earlier patterns win.
Roles = Mapping[str, tuple[str, ...]]

_WHOSE = "(begin|start|event|loss|property|risk|site|location|gps|decimal|center|centre|s)?"
_DEGREES = "(deg|degrees|dd|wgs84|decimal|n|e|w|west|degn|dege|degreesnorth|degreeseast)?"
_COORD = "(coord(inate)?)?"
POSITION_ROLES: Roles = {
    "lon": (
        "pointlon",
        f"{_WHOSE}(lon|long|lng|longitude|langengrad|longitud){_DEGREES}",
        f"(point|utm)?x{_COORD}|easting",
    ),
    "lat": ("pointlat", f"{_WHOSE}(lat|latitude|breitengrad|latitud){_DEGREES}", f"(point|utm)?y{_COORD}|northing"),
}


class MissingColumns(InputError):
    """Carries the header and the guess so far, so that the dashboard can offer the choice."""

    def __init__(self, table: Table, guess: Mapping[str, int], wanted: str, flag: str) -> None:
        found = ", ".join(f"'{name[:40]}'" for name in table.header[:20])
        super().__init__(
            f"{table.name}: found no column for {wanted}. Its columns are {found}. "
            f"Give the table a header row with such names, or choose the columns ({flag}=NAME)."
        )
        self.header, self.guess = table.header, named(table, guess)


def named(table: Table, guess: Mapping[str, int]) -> dict[str, str]:
    return {role: table.header[column] for role, column in guess.items()}


def rank(name: str, patterns: tuple[str, ...]) -> int | None:
    """How well a name fits; lower is better. A unit or remark in brackets does not count."""
    keys = {name_key(name), name_key(re.sub(r"[(\[].*?[)\]]|__c$", "", name))}
    return next((at for at, pattern in enumerate(patterns) if any(re.fullmatch(pattern, key) for key in keys)), None)


def knows(roles: Roles, name: str) -> bool:
    return any(rank(name, patterns) is not None for patterns in roles.values())


def guess_columns(table: Table, roles: Roles, *, announce: Collection[str] = ()) -> dict[str, int]:
    """Each role's column number. The user's choices come first; a rival for a role in `announce` gets a note."""
    chosen = {}
    for role, name in table.options.columns.items():
        if role not in roles:
            raise InputError(f"'{role}' is no role of a column. The roles are {', '.join(roles)}.")
        if name in table.header or (name and name_key(name) in table.keys):
            chosen[role] = table.header.index(name) if name in table.header else table.keys.index(name_key(name))
        elif name:
            raise InputError(f"{table.name} has no column '{name}'. Its columns are {', '.join(table.header[:30])}.")
    for role, patterns in roles.items():
        ranks = [(rank(name, patterns), at) for at, name in enumerate(table.header) if at not in chosen.values()]
        fitting = sorted((fit, at) for fit, at in ranks if fit is not None)
        if fitting and role not in table.options.columns:
            chosen[role] = fitting[0][1]
            if role in announce and len(fitting) > 1 and fitting[1][0] == fitting[0][0]:
                first, second = (table.header[at] for _, at in fitting[:2])
                table.note(f"Both '{first}' and '{second}' could be the {role}; '{first}' was used.")
    if (
        not set(POSITION_ROLES) & {*chosen, *table.options.columns}
        and (both := point_column(table, chosen)) is not None
    ):
        chosen |= dict.fromkeys(POSITION_ROLES, both)
    return {role: chosen[role] for role in roles if role in chosen}
