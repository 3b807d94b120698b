"""The weighted normal fit, its distance and its ellipses (Kettler and Muntingh, section 5)."""

from dataclasses import dataclass

import numpy as np

from hailchi.model.groups import Array, Groups


@dataclass(frozen=True)
class Normals:
    """One normal law per group: `mean` is (groups, n) and `covariance` is (groups, n, n)."""

    mean: Array
    covariance: Array


def fit_normals(points: Array, weights: Array, groups: Groups) -> Normals:
    """Weighted maximum likelihood in any dimension. Each group needs a positive total weight.

    >>> fit = fit_normals(np.array([[0.0], [4.0]]), np.array([3.0, 1.0]), Groups.single(2))
    >>> fit.mean.item(), fit.covariance.item()
    (1.0, 3.0)
    """
    dimensions = points.shape[1]
    share = weights / groups.spread(groups.sum(weights))
    mean = groups.sum(points * share[:, None])
    offsets = points - groups.spread(mean)
    covariance = np.empty((len(groups), dimensions, dimensions))
    for i in range(dimensions):
        for j in range(i + 1):
            covariance[:, i, j] = covariance[:, j, i] = groups.sum(share * offsets[:, i] * offsets[:, j])
    return Normals(mean, covariance)


def distances(points: Array, normals: Normals, groups: Groups) -> Array:
    """d(x) = sqrt((x - mu)' Sigma^-1 (x - mu)). Every covariance must have full rank."""
    offsets = points - groups.spread(normals.mean)
    return quadratic_norm(offsets, groups.spread(np.linalg.inv(normals.covariance)))


def quadratic_norm(offsets: Array, matrices: Array) -> Array:
    """sqrt(x' M x), with one matrix for all rows or one for each."""
    return np.sqrt(np.maximum(np.einsum("...i,...ij,...j->...", offsets, matrices, offsets), 0))


def ellipse_axes(covariance: Array) -> tuple[Array, Array, Array]:
    """One-sigma semi-axes (major, minor) of (east, north) covariances, and the major's bearing in [0, 180)."""
    east, north, both = covariance[..., 0, 0], covariance[..., 1, 1], covariance[..., 0, 1]
    middle, half_gap = (east + north) / 2, np.hypot((east - north) / 2, both)
    bearing_deg = np.degrees(np.arctan2(2 * both, north - east)) / 2 % 180
    return np.sqrt(middle + half_gap), np.sqrt(np.maximum(middle - half_gap, 0)), bearing_deg


def ellipse_outline(covariance: Array, radius: float | Array, corners: int = 72) -> Array:
    """The closed, anticlockwise curve d = radius about the origin, as (..., corners + 1, 2)."""
    major, minor, bearing_deg = (value[..., None] for value in ellipse_axes(covariance))
    turn = np.arange(corners + 1) % corners * (2 * np.pi / corners)
    along, left = radius * major * np.cos(turn), radius * minor * np.sin(turn)
    sin, cos = np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))
    return np.stack([along * sin - left * cos, along * cos + left * sin], axis=-1)
