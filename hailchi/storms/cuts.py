"""Where to cut the tree into storms, and how to prune each storm into swaths."""

import math

import numpy as np

from hailchi.arrays import Bools, Floats, Ints
from hailchi.model.parameters import PARAMETERS
from hailchi.storms import kernels
from hailchi.storms.linkage import Tree

CUT_BOUNDS_KM = {"radar": PARAMETERS.signature_cut_km, "report": PARAMETERS.report_cut_km}
# Numba compiles plain numbers in, and cannot read a dataclass.
CELL_RADIUS_KM, SWATH_PENALTY = PARAMETERS.swath_margin_km, PARAMETERS.swath_penalty

# The columns of a part of the tree: its events, their mean (three columns: east, north and time), the six sums of
# their scatter about it, and the log-likelihood of the part's best split.
COUNT, MEAN = 0, 1
XX, XY, XT, YY, YT, TT = range(4, 10)
SCORE = 10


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
    # Each event starts as a part of its own. A merged part takes over its left child's row.
    parts = np.zeros((tree.events, SCORE + 1))
    parts[:, COUNT], parts[:, MEAN:XX] = 1, local_km
    parts[:, SCORE] = -3 * math.log(CELL_RADIUS_KM) - SWATH_PENALTY
    row_of = np.arange(tree.events + len(whole))
    kernels.suited_to(tree.events, _prune)(tree.children, parts, row_of, whole)
    return tree.labels(whole)


def _prune(children: Ints, parts: Floats, row_of: Ints, whole: Bools) -> None:
    floor = CELL_RADIUS_KM * CELL_RADIUS_KM
    for merge in range(len(whole)):
        a, b = row_of[children[merge, 0]], row_of[children[merge, 1]]
        row_of[len(parts) + merge] = a
        count = parts[a, COUNT] + parts[b, COUNT]
        pull = parts[a, COUNT] * parts[b, COUNT] / count
        slot = XX
        for i in range(MEAN, XX):
            for j in range(i, XX):
                parts[a, slot] += parts[b, slot] + pull * (parts[b, i] - parts[a, i]) * (parts[b, j] - parts[a, j])
                slot += 1
        for i in range(MEAN, XX):
            parts[a, i] += (parts[b, i] - parts[a, i]) * parts[b, COUNT] / count
        parts[a, COUNT] = count

        xx, yy, tt = parts[a, XX] / count + floor, parts[a, YY] / count + floor, parts[a, TT] / count + floor
        xy, xt, yt = parts[a, XY] / count, parts[a, XT] / count, parts[a, YT] / count
        minor_x, minor_y, minor_t = yy * tt - yt * yt, xx * tt - xt * xt, xx * yy - xy * xy
        volume = xx * minor_x - xy * (xy * tt - yt * xt) + xt * (xy * yt - yy * xt)
        misfit = 3 - floor * (minor_x + minor_y + minor_t) / volume
        as_one = count * (math.log(count) - math.log(volume) / 2 - misfit / 2) - SWATH_PENALTY
        as_parts = parts[a, SCORE] + parts[b, SCORE]
        whole[merge] = as_one >= as_parts
        parts[a, SCORE] = as_one if as_one >= as_parts else as_parts
