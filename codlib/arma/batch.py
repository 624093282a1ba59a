"""Hand hundreds of small, independent minimisations to SciPy as one large one.

A sum of independent objectives is lowest where each is lowest, so L-BFGS can work on the sum, and
every step costs one batched evaluation. It converges quickly only if the terms look alike. So it
runs in short rounds, and before each round every term is rescaled by its own curvature.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize

Objective = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Takes points (a column each) and the number of each one's problem. Returns their values."""

_ROUNDS = 40
_STEPS_PER_ROUND = 2
_DAMPING = 3.0
"""Keeps a step below 1 / _DAMPING where the curvature is too slight to be trusted."""
_TOLERANCE = 2e-4
"""A search has converged when its slope and curvature promise less gain than this."""
_SAME_PLACE = 0.1
_OPTIMISM = 10.0
"""A search is dropped if this multiple of its promised gain would still leave it behind."""


def minimise(objective: Objective, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each problem: the best point found, its value, and whether that search converged.

    ``starts`` is parameters by attempts by problems. No result is worse than its best start.
    """
    size, attempts, count = starts.shape
    points, problems = starts.reshape(size, -1).copy(), np.tile(np.arange(count), attempts)
    values = objective(points, problems)
    converged = np.zeros(len(problems), bool)
    active = np.arange(len(problems))
    for _ in range(_ROUNDS):
        active = active[~_trailing(points, values, count)[active]]
        if not len(active):
            break
        slope, curvature = _derivatives(objective, points[:, active], problems[active])
        bends, axes = np.linalg.eigh(curvature)
        along = np.einsum("bij,ib->bj", axes, slope)
        scale = 1 / np.sqrt(np.abs(bends) + _DAMPING * np.abs(along) + 0.01)
        promise = 0.5 * ((along * scale) ** 2).sum(axis=1)
        behind = values[active] - values.reshape(attempts, count).min(axis=0)[problems[active]]
        converged[active] = promise < _TOLERANCE
        going = ~converged[active] & ((behind < _OPTIMISM * promise) | (bends[:, 0] < 0))
        active = active[going]
        if not len(active):
            break
        basis = (axes * scale[:, None])[going]
        points[:, active], values[active] = _round(
            objective, points[:, active], problems[active], basis, values[active], slope[:, going]
        )
    best = values.reshape(attempts, count).argmin(axis=0) * count + np.arange(count)
    return points[:, best], values[best], converged[best]


def _round(
    objective: Objective,
    origin: np.ndarray,
    problems: np.ndarray,
    basis: np.ndarray,
    values: np.ndarray,
    slope: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A few L-BFGS steps on the sum. A step can harm one term, so each keeps its own best point."""
    size, count = origin.shape
    best, lowest = origin.copy(), values.copy()
    # L-BFGS-B tries a step of length 1 first. In these units that is each term's Newton step.
    unit = np.linalg.norm(np.einsum("bij,ib->bj", basis, slope))
    basis = basis * unit

    def total(flat: np.ndarray) -> tuple[float, np.ndarray]:
        here, gradient = values, slope
        if flat.any():
            points = origin + np.einsum("bij,bj->ib", basis, flat.reshape(count, size))
            found = _around(objective, points, problems, 1e-6 * np.eye(size + 1, size, -1))
            here, gradient = found[0], (found[1:] - found[0]) / 1e-6
            better = here < lowest
            best[:, better], lowest[better] = points[:, better], here[better]
        return here.sum(), np.einsum("bij,ib->bj", basis, gradient).ravel()

    options = {"maxfun": _STEPS_PER_ROUND, "ftol": 0.1 * _TOLERANCE / abs(values.sum()), "gtol": 0}
    optimize.minimize(total, np.zeros(size * count), jac=True, method="L-BFGS-B", options=options)
    return best, lowest


def _trailing(points: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Which searches have come to the same place as a better one for the same problem."""
    places = points.reshape(len(points), -1, count)
    near = np.abs(places[:, :, None] - places[:, None]).max(axis=0) < _SAME_PLACE
    rank = values.reshape(-1, count).argsort(axis=0, kind="stable").argsort(axis=0)
    return (near & (rank[:, None] > rank)).any(axis=1).ravel()


def _around(
    objective: Objective, points: np.ndarray, problems: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    """The objective at every point plus every step, a row per step."""
    moved = (points[:, None] + steps.T[:, :, None]).reshape(len(points), -1)
    return objective(moved, np.tile(problems, len(steps))).reshape(len(steps), -1)


def _derivatives(
    objective: Objective, points: np.ndarray, problems: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Gradients and Hessians by finite differences."""
    size, step = len(points), 1e-4
    unit, (i, j) = np.eye(size), np.triu_indices(size, 1)
    steps = step * np.vstack([np.zeros(size), unit, -unit, unit[i] + unit[j]])
    centre, up, down, both = np.split(
        _around(objective, points, problems, steps), [1, 1 + size, 1 + 2 * size]
    )
    curvature = np.empty((size, size, len(problems)))
    curvature[range(size), range(size)] = up + down - 2 * centre
    curvature[i, j] = curvature[j, i] = both - up[i] - up[j] + centre
    return (up - down) / (2 * step), curvature.T / step**2
