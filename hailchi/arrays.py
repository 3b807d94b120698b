"""Names and small helpers for the arrays used across the package."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]
# Shapely geometries, or None.
Shapes = NDArray[np.object_]
# Calendar days, and moments in UTC.
Days = NDArray[np.datetime64]
Times = NDArray[np.datetime64]

# A table by its columns, which is far quicker than pandas for a few rows.
Columns = dict[str, np.ndarray]

ONE_DAY = np.timedelta64(1, "D")


def as_seconds(seconds: Floats) -> NDArray[np.timedelta64]:
    """NaN becomes NaT."""
    return np.where(np.isnan(seconds), np.timedelta64("NaT", "s"), np.nan_to_num(seconds).astype("timedelta64[s]"))


def in_ranges(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every number from each first up to its end, after which range it is in.

    >>> [own.tolist() for own in in_ranges(np.array([5, 2]), np.array([7, 3]))]
    [[0, 0, 1], [5, 6, 2]]
    """
    which = np.repeat(np.arange(len(first)), end - first)
    return which, np.arange(len(which)) + (end - np.cumsum(end - first))[which]


def first_of_each(group: Ints, groups: int, *keys: np.ndarray) -> Ints:
    """For each group, the position of its row with the least keys, or -1 if it has none.

    >>> first_of_each(np.array([0, 2, 0]), 3, np.array([7, 5, 6])).tolist()
    [2, -1, 1]
    """
    first, order = np.full(groups, -1), np.lexsort((*keys[::-1], group))
    order = order[np.diff(group[order], prepend=-1) > 0]
    first[group[order]] = order
    return first


def around_the_marked(marked: Bools, margin: int) -> tuple[slice, ...]:
    """The rows and the columns that hold every marked cell, with a margin. There must be one.

    >>> np.eye(5)[around_the_marked(np.diag([0, 1, 0, 0, 0]) > 0, 1)].shape
    (3, 3)
    """
    lines = np.flatnonzero(marked.any(axis=1)), np.flatnonzero(marked.any(axis=0))
    return tuple(slice(max(own[0] - margin, 0), own[-1] + 1 + margin) for own in lines)


class Records:
    """A base for dataclasses whose fields are arrays with one entry for each record."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})

    def put(self, rows: Ints, records: Self) -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(records, name)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})


@dataclass(frozen=True, eq=False)
class InTimeOrder(Records):
    """Whoever makes these must sort them before `between` is used."""

    time: Times

    def between(self, start: np.datetime64, end: np.datetime64) -> Self:
        return self.take(slice(*np.searchsorted(self.time, [start, end])))
