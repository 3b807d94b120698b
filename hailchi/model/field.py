"""The hail that a cell leaves along a track of any shape.

The paper carries a round cell along a straight line, with a bell-shaped strength. Here each radar scan stands for a few
minutes of that same storm, at the place, velocity and strength that were seen, and the scans are summed. Positions are
km in two or three dimensions. docs/method.md gives the reasons for the figures.
"""

import numpy as np

from hailchi.model.groups import Array

# The paper's s: hail falls about this far (one sigma) to either side of a cell's centre.
CELL_KM = 2.7
# The paper's sigma_t for one scan, and a bound on the way that it covers.
SCAN_H, MAX_SMEAR_KM = 6 / 60, 2.95
# Radar sees hail aloft, and the storm moves on while it falls.
FALL_H, MAX_DRIFT_KM = 2 / 60, 2.0
# A scan's hail ends at this distance d, and so within REACH_KM.
EDGE = 3.0
REACH_KM = 12.0
# A place needs this much of one scan's hail, in inches, to be given half the size that radar saw.
FADE_IN = 0.6
# Within less time, an apparent motion is only the radars' disagreement.
STILL_H = 2 / 60
# The size on the ground is between these multiples of the estimate about four times in five.
RANGE_FACTORS = (2 / 3, 3 / 2)


def local_velocities(scan: Array, offsets_km: Array, offsets_h: Array, scans: int) -> Array:
    """Each scan's velocity in km/h: the regression of position on time, over itself and its neighbours.

    Each row of the offsets leads from scan number `scan` to one of its neighbours.
    """
    count = np.bincount(scan, minlength=scans) + 1
    mean_h = np.bincount(scan, offsets_h, scans) / count
    centred_h = offsets_h - mean_h[scan]
    variation = np.bincount(scan, offsets_h * centred_h, scans) + STILL_H**2
    return np.column_stack([np.bincount(scan, axis * centred_h, scans) / variation for axis in offsets_km.T])


def travelled_km(velocity_kmh: Array, hours: float, most_km: float) -> Array:
    way = velocity_kmh * hours
    return way * (most_km / np.maximum(np.sqrt(np.einsum("...i,...i->...", way, way))[..., None], most_km))


def scan_hail(offsets_km: Array, smear_km: Array, edge: float = EDGE) -> Array:
    """One scan's hail at some offsets from its centre, where it is about 1.

    It is the paper's binormal with Sigma = s^2 I + u u', where the smear u is sigma_t v, lowered to end at d = `edge`.
    """
    along = np.einsum("...i,...i->...", offsets_km, smear_km)
    smear_squared = np.einsum("...i,...i->...", smear_km, smear_km)
    squared = np.einsum("...i,...i->...", offsets_km, offsets_km) - along * along / (CELL_KM**2 + smear_squared)
    return np.maximum(np.exp(squared / (-2 * CELL_KM**2)) - np.exp(-edge * edge / 2), 0)


def radar_size_in(place: Array, hail: Array, size_in: Array, places: int) -> Array:
    """The size that radar shows over each place, fading to 0 away from the track.

    Each row is one scan's `hail` at one `place`. Scans count by their size as well, so that the many weak cells in a
    bulk file do not water down a strong one.
    """
    weight = hail * size_in
    return np.bincount(place, weight * size_in, places) / (np.bincount(place, weight, places) + FADE_IN)


def ground_size_in(radar_in: Array) -> Array:
    """Radar overstates large hail, the more so the larger it is.

    >>> ground_size_in(np.array([0.5, 1.0, 4.0])).tolist()
    [0.5, 1.0, 2.0]
    """
    return np.minimum(radar_in, np.sqrt(radar_in))


def size_range_in(size_in: Array, factors: tuple[float, float] = RANGE_FACTORS) -> tuple[Array, Array]:
    """In the quarters of an inch that people report.

    >>> [end.tolist() for end in size_range_in(np.array([0, 0.2, 1.5]))]
    [[0.0, 0.0, 1.0], [0.0, 0.5, 2.25]]
    """
    low = np.minimum(np.rint(4 * factors[0] * size_in), np.floor(4 * size_in))
    high = np.maximum(np.rint(4 * factors[1] * size_in), np.ceil(4 * size_in) + (size_in > 0))
    return low / 4, high / 4
