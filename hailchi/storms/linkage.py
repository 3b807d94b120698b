"""Exact single linkage in space and time, with no n-by-n matrix."""

from dataclasses import dataclass

import numpy as np

from hailchi.arrays import Bools, Floats, Ints
from hailchi.geo import to_earth_km
from hailchi.model.parameters import PARAMETERS
from hailchi.storms import boruvka, kernels


@dataclass(frozen=True)
class Tree:
    """Merges in rising order. As in scipy, events are nodes 0 to n - 1, and merge k makes node n + k."""

    children: Ints
    heights_km: Floats

    @property
    def events(self) -> int:
        return len(self.heights_km) + 1

    def merges_up_to(self, cut_km: float) -> int:
        return int(np.searchsorted(self.heights_km, cut_km, side="right"))

    def cut(self, cut_km: float) -> Ints:
        """A label for each event, shared by those that are linked at or below the cut."""
        return self.labels(np.ones(self.merges_up_to(cut_km), bool))

    def labels(self, whole: Bools) -> Ints:
        """Each event's highest node among the first merges that `whole` marks; its own number if there is none."""
        label = np.arange(self.events + len(whole))
        kernels.suited_to(self.events, _hand_down)(self.children, whole, label)
        return label[: self.events]


def space_time_points(lon: Floats, lat: Floats, hours: Floats) -> Floats:
    return np.column_stack([to_earth_km(lon, lat), hours * PARAMETERS.storm_kmh])


def single_linkage(points: Floats) -> Tree:
    """The tree of one or more rows of `space_time_points`."""
    count = len(points)
    first, second = _spanning_edges(points).T
    edges = np.column_stack([np.minimum(first, second), np.maximum(first, second)])
    squares = _squares(*(points.take(ends, axis=0).T for ends in edges.T))
    order = _rising(squares, edges[:, 0] * count + edges[:, 1])
    children = edges.take(order, axis=0)
    kernels.suited_to(count, _name_nodes)(children, np.arange(2 * count - 1))
    return Tree(children, np.sqrt(squares[order]))


def _rising(squares: Floats, tie_break: Ints) -> Ints:
    """np.lexsort((tie_break, squares)), several times faster when ties are few."""
    order = np.argsort(squares)
    same = np.diff(squares[order]) == 0
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same)) if same.any() else order[:0]
    order[tied] = order[tied][np.lexsort((tie_break[order[tied]], squares[order[tied]]))]
    return order


def _spanning_edges(points: Floats) -> Ints:
    # Repeats of a point would be searched against each other, which is quadratic. In time order they are adjacent.
    fresh = np.append(True, (points[1:] != points[:-1]).any(axis=1))
    distinct, repeats = np.flatnonzero(fresh), np.flatnonzero(~fresh)
    span = boruvka.spanning_edges if len(distinct) >= kernels.COMPILE_FROM_EVENTS else _prim_edges
    to_first = np.column_stack([distinct[np.cumsum(fresh)[repeats] - 1], repeats])
    return np.concatenate([distinct[span(points.take(distinct, axis=0))], to_first])


def _squares(first: Floats, second: Floats) -> Floats:
    """Squared distances between columns, summed in the order that the compiled search uses, so that ties agree."""
    x, y, z, t = (first - second) ** 2
    return x + y + z + t


def _prim_edges(points: Floats) -> Ints:
    """Prim's algorithm: quadratic in time but not in memory, and done before a compiler could start."""
    count = len(points)
    outside, row = points.T.copy(), np.arange(count)
    gap, via = np.full(count, np.inf), np.zeros(count, np.int64)
    edges = np.empty((count - 1, 2), np.int64)
    chosen = 0
    for left in range(count - 1, 0, -1):
        newest = row[chosen]
        outside[:, chosen], row[chosen], gap[chosen], via[chosen] = outside[:, left], row[left], gap[left], via[left]
        squares = _squares(outside[:, :left], points[newest, :, None])
        near = np.flatnonzero(squares <= gap[:left])
        closer = near[(squares[near] < gap[near]) | (newest < via[near])]
        gap[closer], via[closer] = squares[closer], newest
        tied = np.flatnonzero(gap[:left] == gap[:left].min())
        chosen = tied[0]
        if len(tied) > 1:
            chosen = tied[np.argmin(np.minimum(row[tied], via[tied]) * count + np.maximum(row[tied], via[tied]))]
        edges[left - 1] = via[chosen], row[chosen]
    return edges


def _name_nodes(edges: Ints, parent: Ints) -> None:
    """Replace the two events of each rising edge with the nodes that hold them by then."""
    for merge in range(len(edges)):
        for side in range(2):
            node = edges[merge, side]
            while parent[node] != node:
                parent[node] = parent[parent[node]]
                node = parent[node]
            edges[merge, side] = node
            parent[node] = len(edges) + 1 + merge


def _hand_down(children: Ints, whole: Bools, label: Ints) -> None:
    for merge in range(len(whole) - 1, -1, -1):
        node = len(children) + 1 + merge
        if whole[merge] or label[node] != node:
            label[children[merge, 0]] = label[children[merge, 1]] = label[node]
