"""Guesses which column plays which role, from its name and its cells."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache

from hailchi.arrays import Bools
from hailchi.errors import InputError
from hailchi.tables.numbers import degrees
from hailchi.tables.points import degree_columns, point_column
from hailchi.tables.table import Table, name_key, name_words

CellTest = Callable[[str], object]


@dataclass(frozen=True)
class Role:
    """`names` are patterns for a whole `name_key`. `words` are sought in `name_words`, and lose to them.

    In both, earlier patterns win. A match of words counts only if the name has none of the words of `never`, and most
    cells pass `holds`. A whole name whose cells fail is still used if nothing else fits, so that each row's fault is
    named. Of columns whose cells pass, the lowest `preference` wins, whatever its name.
    """

    title: str
    names: tuple[str, ...]
    words: tuple[str, ...] = ()
    never: str = ""
    holds: CellTest = bool
    preference: Callable[[str, list[str]], int] = lambda name, cells: 0

    def is_named(self, name: str) -> bool:
        return (rank := self.rank(name)) is not None and rank < len(self.names)

    def rank(self, name: str) -> int | None:
        """How well a name fits; lower is better. A unit or remark in brackets does not count."""
        keys = _keys_of(name)
        for at, pattern in enumerate(self.names):
            if any(map(_compiled(pattern).fullmatch, keys)):
                return at
        words = name_words(name)
        if self.rules_out(name):
            return None
        return next((len(self.names) + at for at, sought in enumerate(self.words) if has_word(sought, words)), None)

    def rules_out(self, name: str) -> bool:
        return bool(self.never) and has_word(self.never, name_words(name))


Roles = Mapping[str, Role]


def has_word(pattern: str, words: str) -> bool:
    return bool(_compiled(rf"\b({pattern})\b").search(words))


# The roles have more patterns than Python keeps compiled by itself.
_compiled = cache(re.compile)


def most(cells: list[str], test: CellTest) -> bool:
    return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


_WHOSE = "(begin|start|event|loss|property|risk|site|location|gps|decimal|center|centre|s)?"
_DEGREES = "(deg|degrees|dd|wgs84|decimal|n|e|w|west|degn|dege|degreesnorth|degreeseast)?"
_COORD = "(coord(inate)?)?"
_ELSEWHERE = "end|ending|max|min|radar|mail(ing)?|billing|agent|office|error|accuracy|lat(itude)? (lon|long|longitude)"


def _is_coordinate(cell: str) -> bool:
    return not math.isnan(degrees(cell))


POSITION_ROLES: Roles = {
    "lon": Role(
        "longitude",
        (
            "pointlon",
            f"{_WHOSE}(lon|long|lng|longitude|langengrad|longitud){_DEGREES}",
            f"(point|utm)?x{_COORD}|easting",
        ),
        (r"lon|lng|\w*longitude", "long$"),
        _ELSEWHERE,
        _is_coordinate,
    ),
    "lat": Role(
        "latitude",
        ("pointlat", f"{_WHOSE}(lat|latitude|breitengrad|latitud){_DEGREES}", f"(point|utm)?y{_COORD}|northing"),
        (r"lat|\w*latitude",),
        _ELSEWHERE,
        _is_coordinate,
    ),
}


class MissingColumns(InputError):
    """Carries the header and the guess so far, so that the dashboard can offer the choice."""

    def __init__(self, table: Table, guess: Mapping[str, int], wanted: str, flag: str, advice: str = "") -> None:
        found = ", ".join(f"'{name[:40]}'" for name in table.header[:20])
        super().__init__(
            f"{table.name}: found no column for {wanted}. {advice}Its columns are {found}. "
            f"Give the table a header row with such names, or choose the columns ({flag}=NAME)."
        )
        self.header, self.guess = table.header, named(table, guess)


def named(table: Table, guess: Mapping[str, int]) -> dict[str, str]:
    return {role: table.header[column] for role, column in guess.items()}


def knows(roles: Roles, name: str) -> bool:
    """Whether a cell could be a column's name. A number, a date or a sentence is none."""
    if not re.search(r"[^\W\d]", name) or re.search(r"\d:\d\d", name) or name.count(" ") > 7:
        return False
    names, words = _any_of(tuple(roles.values()))
    if not (any(map(names.fullmatch, _keys_of(name))) or words.search(name_words(name))):
        return False
    return any(role.rank(name) is not None for role in roles.values())


@cache
def _any_of(roles: tuple[Role, ...]) -> tuple[re.Pattern, re.Pattern]:
    """All their names and all their words, which quickly rule out the many cells that are data."""
    names, words = ("|".join(own for role in roles for own in getattr(role, kind)) for kind in ("names", "words"))
    return re.compile(names), re.compile(rf"\b({words})\b")


def _keys_of(name: str) -> set[str]:
    return {name_key(name), name_key(re.sub(r"[(\[].*?[)\]]|__c$", "", name))}


def chosen_by_user(table: Table, roles: Roles) -> dict[str, int]:
    chosen = {}
    for role, name in table.options.columns.items():
        if role not in roles:
            raise InputError(f"'{role}' is no role of a column. The roles are {', '.join(roles)}.")
        if name in table.header or (name and name_key(name) in table.keys):
            chosen[role] = table.header.index(name) if name in table.header else table.keys.index(name_key(name))
        elif name:
            raise InputError(f"{table.name} has no column '{name}'. Its columns are {', '.join(table.header[:30])}.")
    return chosen


def guess_columns(
    table: Table, roles: Roles, settled: Mapping[str, int] | None = None, rows: Bools | None = None
) -> dict[str, int]:
    """Each role's column number. The user's choices and `settled` come first. Only `rows` of the first block count."""
    chosen = {**(settled or {}), **chosen_by_user(table, roles)}
    for role in roles:
        if role in {*chosen, *table.options.columns}:
            continue
        if free := [at for at in _candidates(table, roles, role, rows) if at not in chosen.values()]:
            chosen[role] = free[0]
    if not set(POSITION_ROLES) & {*chosen, *table.options.columns}:
        if (both := point_column(table, chosen)) is not None:
            chosen |= dict.fromkeys(POSITION_ROLES, both)
        else:
            chosen |= degree_columns(table, chosen)
    return {role: chosen[role] for role in roles if role in chosen}


def note_unused(table: Table, roles: Roles, chosen: Mapping[str, int], announce: Collection[str]) -> None:
    """Say which other columns could have had one of these roles."""
    for role in announce:
        if role in table.options.columns:
            continue
        rivals = [
            f"'{table.header[at]}'"
            for at in _candidates(table, roles, role, None)
            if at not in chosen.values() and table.sample(at)
        ]
        if rivals and role in chosen and not table.keys[chosen[role]].startswith("pointl"):
            used = table.header[chosen[role]]
            table.note(f"'{used}' was used as the {roles[role].title}; {', '.join(rivals[:4])} was left unused.")
        elif rivals and role not in chosen:
            table.note(f"{', '.join(rivals[:4])} was left unused, though it may be the {roles[role].title}.")


def only_column(
    table: Table, role: Role, test: CellTest, taken: Mapping[str, int], rows: Bools | None = None
) -> int | None:
    """The column whose cells show its role, whatever its name. None if there are several."""
    showing = [
        at
        for at, name in enumerate(table.header)
        if at not in taken.values() and not role.rules_out(name) and most(table.sample(at, rows), test)
    ]
    if len(showing) != 1:
        return None
    table.note(f"'{table.header[showing[0]]}' was taken for the {role.title} by its cells. Check that it is.")
    return showing[0]


def _candidates(table: Table, roles: Roles, name_of_role: str, rows: Bools | None) -> list[int]:
    """The best first."""
    role, ranked = roles[name_of_role], []
    for at, name in enumerate(table.header):
        if (rank := role.rank(name)) is None:
            continue
        cells = table.sample(at, rows)
        fits = most(cells, role.holds)
        if role.is_named(name) or (fits and not any(other.is_named(name) for other in roles.values())):
            ranked.append((not fits, role.preference(name, cells), rank, at))
    return [at for *_, at in sorted(ranked)]
