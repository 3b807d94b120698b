"""Where to cut the tree into storms, and how to prune each storm into swaths."""

import math

import numpy as np

from hailchi.arrays import Bools, Floats, Ints
from hailchi.storms import kernels
from hailchi.storms.linkage import Tree

# A radar loses a pulsing cell for half an hour at a time, in which it moves on: about 40 km in space and time. Beyond
# twice that, separate systems chain. Ground reports come only from where people are, so they need half as much again.
CUT_BOUNDS_KM = {"radar": (40.0, 80.0), "report": (60.0, 120.0)}

# Signatures mark a cell's centre, and hail falls about this far (one sigma) to either side.
CELL_RADIUS_KM = 3.0
# What a split must gain in log-likelihood: about one unit for each of a swath's ten parameters, as in AIC.
SWATH_PENALTY = 10.0


def jump_cut_km(tree: Tree, kind: str) -> float:
    """The paper's rule, within bounds: cut where the next merge is disproportionately higher than the last."""
    low, high = CUT_BOUNDS_KM[kind]
    heights = tree.heights_km
    steps = np.concatenate([[low], heights[(heights > low) & (heights < high)], [high]])
    widest = int(np.argmax(steps[1:] / steps[:-1]))
    return float(np.sqrt(steps[widest] * steps[widest + 1]))


def swath_labels(tree: Tree, cut_km: float, local_km: Floats) -> Ints:
    """Keep a node whole when one Gaussian explains its events as well as its best parts do.

    `local_km` has each event's east, north and time, in km, in its own storm's projection.
    """
    whole = np.zeros(tree.merges_up_to(cut_km), bool)
    # Per part: events, mean (3), scatter (6), best score. A merged part takes over its left child's row.
    parts = np.zeros((tree.events, 11))
    parts[:, 0], parts[:, 1:4] = 1, local_km
    parts[:, 10] = -3 * math.log(CELL_RADIUS_KM) - SWATH_PENALTY
    row_of = np.arange(tree.events + len(whole))
    kernels.suited_to(tree.events, _prune)(tree.children, parts, row_of, whole)
    return tree.labels(whole)


def _prune(children: Ints, parts: Floats, row_of: Ints, whole: Bools) -> None:
    floor = CELL_RADIUS_KM * CELL_RADIUS_KM
    for merge in range(len(whole)):
        a, b = row_of[children[merge, 0]], row_of[children[merge, 1]]
        row_of[len(parts) + merge] = a
        count = parts[a, 0] + parts[b, 0]
        pull = parts[a, 0] * parts[b, 0] / count
        slot = 4
        for i in range(1, 4):
            for j in range(i, 4):
                parts[a, slot] += parts[b, slot] + pull * (parts[b, i] - parts[a, i]) * (parts[b, j] - parts[a, j])
                slot += 1
        for i in range(1, 4):
            parts[a, i] += (parts[b, i] - parts[a, i]) * parts[b, 0] / count
        parts[a, 0] = count

        xx, yy, tt = parts[a, 4] / count + floor, parts[a, 7] / count + floor, parts[a, 9] / count + floor
        xy, xt, yt = parts[a, 5] / count, parts[a, 6] / count, parts[a, 8] / count
        minor_x, minor_y, minor_t = yy * tt - yt * yt, xx * tt - xt * xt, xx * yy - xy * xy
        volume = xx * minor_x - xy * (xy * tt - yt * xt) + xt * (xy * yt - yy * xt)
        misfit = 3 - floor * (minor_x + minor_y + minor_t) / volume
        as_one = count * (math.log(count) - math.log(volume) / 2 - misfit / 2) - SWATH_PENALTY
        as_parts = parts[a, 10] + parts[b, 10]
        whole[merge] = as_one >= as_parts
        parts[a, 10] = as_one if as_one >= as_parts else as_parts
