"""Hand thousands of small, independent minimisations to SciPy as one large one.

The sum of independent objectives is lowest where each is lowest, so L-BFGS can work on the sum
and every step costs one batched evaluation. It converges quickly only if the problems look alike.
So it runs in short rounds, and before each round every problem is rescaled by its own curvature.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize

Objective = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Takes points (parameters by columns) and each column's problem number. Returns their values."""

_STEP = 1e-4
_TOLERANCE = 2e-4
"""A problem is finished when its curvature promises less gain than this."""
ROUNDS, ITER, FLOOR = 25, 4, 1.0


def minimise(
    objective: Objective, starts: np.ndarray, problems: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The best point found from each start, its value, and whether the search converged."""
    points, values = starts.copy(), np.full(len(problems), np.inf)
    active = np.arange(len(problems))
    for r in range(ROUNDS):
        values[active], slope, curvature = _derivatives(objective, points[:, active], problems[active])
        bends, axes = np.linalg.eigh(curvature)
        along = np.einsum("bij,ib->bj", axes, slope)
        scale = 1 / np.sqrt(np.abs(bends) + FLOOR*np.abs(along)*3 + 1e-2)
        going = (0.5 * ((along * scale) ** 2).sum(axis=1) > _TOLERANCE) 
        active = active[going]
        if not len(active):
            break
        points[:, active], values[active] = _round(objective, points[:, active], values[active], problems[active], (axes * scale[:, None])[going])
    return points, values, ~np.isin(np.arange(len(problems)), active)


def _round(objective, origin, values, problems, basis):
    size, count = origin.shape
    best, lowest = origin.copy(), values.copy()
    steps = 1e-6 * np.eye(size + 1, size, -1)

    def total(flat):
        points = origin + np.einsum("bij,bj->ib", basis, flat.reshape(count, size))
        found = _around(objective, points, problems, steps)
        better = found[0] < lowest
        best[:, better], lowest[better] = points[:, better], found[0, better]
        return found[0].sum(), np.einsum("bij,ib->bj", basis, (found[1:] - found[0]) / 1e-6).ravel()

    optimize.minimize(total, np.zeros(size * count), jac=True, method="L-BFGS-B", options={"maxiter": ITER, "maxfun": ITER+2, "ftol": 0, "gtol": 1e-3})
    return best, lowest


def _around(objective, points, problems, steps):
    moved = points[:, None] + steps.T[:, :, None]
    return objective(moved.reshape(len(points), -1), np.tile(problems, len(steps))).reshape(len(steps), -1)


def _derivatives(objective, points, problems):
    size = len(points)
    unit, (i, j) = np.eye(size), np.triu_indices(size, 1)
    found = _around(objective, points, problems, _STEP * np.vstack([np.zeros(size), unit, -unit, unit[i] + unit[j]]))
    centre, up, down, both = found[0], *np.split(found[1:], [size, 2 * size])
    curvature = np.empty((size, size, len(problems)))
    curvature[range(size), range(size)] = up + down - 2 * centre
    curvature[i, j] = curvature[j, i] = both - up[i] - up[j] + centre
    return centre, (up - down) / (2 * _STEP), curvature.T / _STEP**2
