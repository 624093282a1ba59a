"""Run NumPyro's No-U-Turn sampler on the model, compiled once for each shape of model.

The sampler moves in whitened coordinates, x = centre + scale @ z. The first centre and scale
come from the curvature at the mode, and pilot runs improve them.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro.infer.hmc import hmc
from numpyro.infer.hmc_util import dual_averaging
from numpyro.infer.util import ParamInfo
from scipy import linalg, optimize

from codlib.lifecycle import coordinates
from codlib.lifecycle.data import Data, Shape

CHAINS = 4
BLOCK = 50  # draws per chain in one compiled call
PILOTS = (1, 2)  # blocks in each pilot run


@contextmanager
def precise() -> Iterator[None]:
    """Use double precision, without changing it for the caller's own JAX code."""
    # The arrays are so small that a pool of threads doubles the time. JAX reads this variable
    # once, when it first starts.
    ours = "PJRT_NPROC" not in os.environ
    os.environ.setdefault("PJRT_NPROC", "1")
    try:
        cpu = jax.devices("cpu")[0]
    finally:
        if ours:
            del os.environ["PJRT_NPROC"]
    with jax.enable_x64(True), jax.default_device(cpu), numpyro.validation_enabled(False):
        yield


@cache
def quick_jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that is called too seldom to repay the optimiser's time."""
    options = {"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False}
    try:
        jax.jit(jnp.negative, compiler_options=options)(0.0)
    except jax.errors.JaxRuntimeError:  # this release of JAX has other options
        options = {}
    return jax.jit(function, static_argnames="shape", compiler_options=options)


_potential = jax.jit(coordinates.potential, static_argnames="shape")
_slope = jax.value_and_grad(_potential)


@partial(jax.jit, static_argnames="shape")
def _block(
    key: Any, at: ParamInfo, step: Any, target: Any, frame: Any, data: Data, shape: Shape
) -> Any:
    """BLOCK draws of one chain. A positive ``target`` acceptance rate tunes the step size."""
    centre, scale = frame
    begin, advance = hmc(lambda z: _potential(centre + scale @ z, data, shape))
    begin_tuning, tune = dual_averaging(t0=20, gamma=0.2)

    def one(carry: Any, _: None) -> Any:
        state, tuning = carry
        state = advance(state)
        tuning = tune(target - state.accept_prob, tuning)
        tuned = state.adapt_state._replace(
            step_size=jnp.where(target > 0, jnp.exp(tuning[0]), step)
        )
        kept = state.z, state.z_grad, state.diverging
        return (state._replace(adapt_state=tuned), tuning), kept

    fixed = {"adapt_step_size": False, "adapt_mass_matrix": False, "trajectory_length": None}
    state = begin(at, 0, step_size=step, max_tree_depth=8, rng_key=key, **fixed)
    (_, tuning), kept = jax.lax.scan(one, (state, begin_tuning(jnp.log(step))), length=BLOCK)
    return *kept, jnp.exp(tuning[1])


class Chains:
    """Four chains that can be tuned, and then run for as long as is needed."""

    def __init__(self, data: Data, shape: Shape, seed: int, tick: Callable[[int], Any]) -> None:
        self.data, self.shape, self.tick = jax.device_put(data), shape, tick
        self.rng = np.random.default_rng(seed)
        self.centre, self.scale = self._laplace()
        self.step = 0.1
        # Chains start apart, so that R-hat can tell if they fail to meet.
        self.points = self.centre + self.rng.normal(size=(CHAINS, len(self.centre))) @ self.scale.T

    def warm_up(self) -> None:
        """Learn the posterior's shape from pilot runs, and then the step size."""
        for blocks in PILOTS:
            z, slopes, _ = self._run(blocks, 0.8)
            self._whiten(z, slopes)
        self.tune(0.88)
        for _ in range(3):  # a short step means that the scale is still wrong somewhere
            if self.step < 0.15:
                self._whiten(*self._run(4, 0.8)[:2])
                self.tune(0.88)

    def tune(self, target: float) -> None:
        """Find the step size at which this share of proposals is accepted."""
        self._run(1, target)

    def draw(self, blocks: int) -> tuple[np.ndarray, np.ndarray]:
        """More points, as chains by draws by coordinates, and which of them diverged."""
        z, _, diverging = self._run(blocks, 0.0)
        return self.centre + z @ self.scale.T, diverging

    def _value_and_slope(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = quick_jit(_slope)(x, self.data, shape=self.shape)
        return float(value), np.array(slope)

    def _laplace(self) -> tuple[np.ndarray, np.ndarray]:
        """A point near the mode, and a square root of the inverse curvature there."""
        x, floor = coordinates.start(self.data, self.shape)
        bounds = optimize.Bounds(floor, np.inf)
        x = optimize.minimize(
            self._value_and_slope, x, jac=True, bounds=bounds, options={"maxiter": 400}
        ).x
        curvature = optimize.approx_fprime(x, lambda x: self._value_and_slope(x)[1], 1e-6)
        values, vectors = linalg.eigh((curvature + curvature.T) / 2)
        return x, vectors / np.sqrt(np.maximum(np.abs(values), 0.3))

    def _run(self, blocks: int, target: float) -> list[np.ndarray]:
        runs = []
        for _ in range(blocks):
            results = []
            for chain, x in enumerate(self.points):
                value, slope = self._value_and_slope(x)
                at = ParamInfo(linalg.solve(self.scale, x - self.centre), value, slope @ self.scale)
                key = jax.random.key(self.rng.integers(2**31), impl="rbg")
                frame = self.centre, self.scale
                *kept, step = jax.device_get(
                    _block(key, at, self.step, target, frame, self.data, self.shape)
                )
                self.points[chain] = self.centre + self.scale @ kept[0][-1]
                self.step = float(step) if target > 0 else self.step
                results.append(kept)
                self.tick(BLOCK)
            runs.append([np.stack(part) for part in zip(*results, strict=True)])
        return [np.concatenate(part, axis=1) for part in zip(*runs, strict=True)]

    def _whiten(self, z: np.ndarray, slopes: np.ndarray) -> None:
        """Rescale so that draws and gradients have the same covariance.

        For a normal posterior that finds the true covariance from far fewer draws than the
        draws alone would need. The present scale counts as a few more draws.
        """
        size = z.shape[-1]
        z, slopes = z[:, 10:].reshape(-1, size), slopes[:, 10:].reshape(-1, size)
        prior = 20 / len(z) * np.eye(size)
        root = linalg.cholesky(np.cov(z.T) + prior, lower=True)
        values, vectors = linalg.eigh(root.T @ (np.cov(slopes.T) + prior) @ root)
        self.centre = self.centre + self.scale @ z.mean(axis=0)
        self.scale = self.scale @ root @ (vectors * values**-0.25)
