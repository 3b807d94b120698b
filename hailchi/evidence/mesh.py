"""What a MESH grid says at some places."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from hailchi.arrays import Floats, Records
from hailchi.sources.grids import MeshGrid

# Sizes are in cells, as (north to south, west to east). A cell is 1.1 km tall and about 0.85 km wide.
# Hail lands a kilometre or two from where radar sees it aloft.
SMOOTHING = (2.0, 2.6)
AROUND, NEAR = (9, 11), (15, 19)
# A real core of 20 mm lies in a patch of 40 cells or more. A smaller patch is clutter, or too weak to matter.
SPECK_CELLS = 30
# The margin holds any speck whole, and the filters' reach beyond it.
TILE, MARGIN = 200, 45
MM_PER_INCH = 25.4


@dataclass(frozen=True, eq=False)
class MeshAt(Records):
    """One entry for each place, in mm."""

    # The place's own cell. NaN where the grid has no coverage.
    raw: Floats
    # Without specks: smoothed, and the largest within about 3 miles.
    smoothed: Floats
    largest: Floats
    # The largest within about 5 miles, specks too.
    anything: Floats


def mesh_at(grid: MeshGrid, lon: Floats, lat: Floats) -> MeshAt:
    found = np.zeros((4, len(lon)))
    row, column = grid.row_and_column(lon, lat)
    for (down, across), places in pd.Series(row).groupby([row // TILE, column // TILE]).indices.items():
        top, left = down * TILE - MARGIN, across * TILE - MARGIN
        if (raw := grid.window(top, left, TILE + 2 * MARGIN)) is None:
            continue
        patch = scipy.ndimage.label(raw, np.ones((3, 3)))[0]
        storms = raw * (np.bincount(patch.ravel()) >= SPECK_CELLS)[patch]
        layers = (
            raw,
            scipy.ndimage.gaussian_filter(storms, SMOOTHING, truncate=3),
            scipy.ndimage.maximum_filter(storms, AROUND),
            scipy.ndimage.maximum_filter(raw, NEAR),
        )
        found[:, places] = [layer[row[places] - top, column[places] - left] for layer in layers]
    found[0, ~grid.sees(lon, lat)] = np.nan
    return MeshAt(*found)


def as_signature_size_in(smoothed_mm: Floats) -> Floats:
    """Smoothed MESH on the scale of the signatures' sizes. It runs far below what falls, above all when it is small.

    >>> as_signature_size_in(np.array([2.5, 5, 25])).tolist()
    [0.5, 1.0, 2.0]
    """
    return np.minimum(smoothed_mm / 5, 0.75 + smoothed_mm / 20)
