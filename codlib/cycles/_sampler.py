"""NumPyro's NUTS, started and scaled by a normal approximation to the posterior.

The data are arguments of the compiled functions, so areas of one padded size share them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpyro.infer.hmc import hmc
from scipy.optimize import minimize

from codlib.cycles._densities import Arrays, size
from codlib.errors import InputError

Density = Callable[[Array, Arrays], tuple[Array, Arrays]]

CHAINS = 4
WARM_UP = 60
DRAWS = 400


@dataclass(frozen=True)
class Posterior:
    """A density and its data, with the peak and the scale of its normal approximation."""

    density: Density
    data: Arrays
    peak: np.ndarray
    scale: np.ndarray

    @classmethod
    def locate(cls, density: Density, data: Arrays) -> "Posterior":
        """Find the Laplace estimate, and the curvature there by differencing the gradient."""
        with jax.enable_x64():
            data = jax.device_put(data)

            def downhill(vector: np.ndarray) -> tuple[float, np.ndarray]:
                value, gradient = _value_and_gradient(density, vector, data)
                value = float(value)
                return (value if np.isfinite(value) else 1e300), np.nan_to_num(np.asarray(gradient))

            start = np.zeros(size(data))
            options = {"maxiter": 2000, "ftol": 1e-12, "gtol": 1e-3}
            peak = minimize(downhill, start, jac=True, method="L-BFGS-B", options=options).x
            moved = np.array([downhill(peak + step)[1] for step in 1e-5 * np.eye(len(peak))])
            hessian = (moved - downhill(peak)[1]) / 1e-5
        curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        if not curvature[0] > 0:
            raise InputError("the posterior has no clear peak, so the data do not settle the model")
        return cls(density, data, peak, axes / np.sqrt(curvature))

    def approximate(self, seed: list[int]) -> dict[str, np.ndarray]:
        """Draws from the normal approximation, shaped like those of `sample`."""
        steps = np.random.default_rng(seed).standard_normal((CHAINS * DRAWS // 2, len(self.peak)))
        return self._parameters(np.concatenate([steps, -steps]))

    def sample(
        self, seed: list[int], thin: int, accept: float
    ) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Draws by chain, keeping every ``thin``-th, and whether each step diverged."""
        rng = np.random.default_rng(seed)
        chains, divergences = [], 0
        with jax.enable_x64():
            arguments = self.data, jnp.asarray(self.peak), jnp.asarray(self.scale)
            for _ in range(CHAINS):
                key, start = int(rng.integers(2**31)), rng.standard_normal(len(self.peak))
                steps, diverged = _chain(self.density, arguments, key, start, thin, accept)
                chains.append(np.asarray(steps))
                divergences += int(diverged)
        flags = np.arange(CHAINS * DRAWS * thin) < divergences
        return self._parameters(np.concatenate(chains)), flags

    def _parameters(self, steps: np.ndarray) -> dict[str, np.ndarray]:
        with jax.enable_x64():
            found = _parameters(self.density, self.peak + steps @ self.scale.T, self.data)
        return {k: np.asarray(v).reshape(CHAINS, DRAWS, *v.shape[1:]) for k, v in found.items()}


@partial(jax.jit, static_argnums=0)
def _value_and_gradient(density: Density, vector: Array, data: Arrays) -> tuple[Array, Array]:
    def downhill(vector: Array) -> Array:
        value, found = density(vector, data)
        return -value - found.get("laplace", 0.0)

    return jax.value_and_grad(downhill)(vector)


@partial(jax.jit, static_argnums=0)
def _parameters(density: Density, vectors: Array, data: Arrays) -> Arrays:
    found = jax.vmap(lambda v: density(v, data)[1])(vectors)
    return {name: values for name, values in found.items() if name != "laplace"}


@partial(jax.jit, static_argnums=0)
def _chain(
    density: Density, arguments: Any, seed: int, start: Array, thin: int, accept: float
) -> tuple[Array, Array]:
    def potential(data: Arrays, peak: Array, scale: Array) -> Callable[[Array], Array]:
        return lambda steps: -density(peak + scale @ steps, data)[0]

    initialise, advance = hmc(potential_fn_gen=potential, algo="NUTS")
    warm_up = WARM_UP
    state = initialise(
        start,
        warm_up,
        step_size=0.3,
        adapt_mass_matrix=False,
        target_accept_prob=accept,
        max_tree_depth=8,
        model_args=arguments,
        rng_key=jax.random.key(seed),
    )

    def step(i: Array, carried: Any) -> Any:
        state, kept, divergences = carried
        state = advance(state, model_args=arguments)
        row = jnp.maximum(i - warm_up, 0) // thin
        return state, kept.at[row].set(state.z), divergences + (state.diverging & (i >= warm_up))

    kept = jnp.zeros((DRAWS, len(start)))
    return jax.lax.fori_loop(0, warm_up + DRAWS * thin, step, (state, kept, 0))[1:]
