"""Levenberg-Marquardt for many small curve fits at once. A solver call for each would take minutes on a year's data."""

from collections.abc import Callable

import numpy as np

from hailchi.model.groups import Array, Groups

# Takes x and each row's parameters; gives the curve at x and its slope along each parameter.
Curve = Callable[[Array, Array], tuple[Array, list[Array]]]

MAX_STEPS = 200
SETTLED_STEP = 1e-6


def fit_curves(curve: Curve, x: Array, y: Array, groups: Groups, start: Array) -> tuple[Array, Array]:
    """Each group's best parameters, and its sum of squares. Parameters should be of order 1, such as logarithms."""
    best = start.copy()
    sse, gradient, curvature = _linearise(curve, x, y, groups, best)
    damping = np.full(len(groups), 1e-3)
    active = np.arange(len(groups))
    identity = np.eye(start.shape[1])
    for _ in range(MAX_STEPS):
        damped = curvature[active] * (1 + damping[active, None, None] * identity) + 1e-12 * identity
        step = np.linalg.solve(damped, gradient[active, :, None])[:, :, 0]
        length = np.abs(step).max(axis=1)
        trial = best[active] + step / np.maximum(length, 1)[:, None]
        trial_sse, trial_gradient, trial_curvature = _linearise(curve, x, y, groups, trial)

        better = trial_sse < sse[active]
        improved = active[better]
        best[improved], sse[improved] = trial[better], trial_sse[better]
        gradient[improved], curvature[improved] = trial_gradient[better], trial_curvature[better]
        damping[active] *= np.where(better, 0.3, 10)

        moving = (length > SETTLED_STEP) & (sse[active] > 1e-14)
        if not moving.any():
            break
        if not moving.all():
            groups, rows = groups.subset(moving)
            x, y, active = x[rows], y[rows], active[moving]
    return best, sse


def _linearise(curve: Curve, x: Array, y: Array, groups: Groups, parameters: Array) -> tuple[Array, Array, Array]:
    fitted, slopes = curve(x, groups.spread(parameters))
    residual = y - fitted
    gradient = np.array([groups.sum(slope * residual) for slope in slopes]).T
    curvature = np.array([[groups.sum(first * second) for first in slopes] for second in slopes]).T
    return groups.sum(residual * residual), gradient, curvature
