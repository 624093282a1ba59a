"""The one sampler: NumPyro's No-U-Turn steps, on four chains that share the cores.

The chains move in whitened coordinates, x = centre + scale @ z. The first centre and scale come
from the curvature at the mode, and pilot runs may improve them. The data are arguments of the
compiled functions, so fits of one shape share them. The draws do not depend on the number of cores.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import joblib
import numpy as np
from numpyro.infer.hmc import hmc
from numpyro.infer.hmc_util import dual_averaging
from numpyro.infer.util import ParamInfo
from scipy import linalg

from codlib._sampler.compiled import Compiled, on_device

CHAINS = 4
BLOCK = 50  # draws per chain in one compiled call
# From this size up, 15 steps cross most of a whitened posterior, and 16 more would turn back.
_LONG_STEP = 0.14


def lanes() -> int:
    """How many chains run at once. Each lane must load the compiled model, so none is spare."""
    return min(CHAINS, joblib.cpu_count())


class Frame(NamedTuple):
    """Whitened coordinates. The first few are mixed by ``scale``; the rest only stretch."""

    centre: Any
    scale: Any
    stretch: Any

    def point(self, z: Any) -> Any:
        """From whitened coordinates, which lie along the last axis, to the model's."""
        mixed = len(self.scale)
        parts = [z[..., :mixed] @ self.scale.T, z[..., mixed:] * self.stretch]
        return self.centre + np.concatenate(parts, axis=-1)

    def triangular(self) -> "Frame":
        """The same normal, with each coordinate moved only by its own and earlier axes."""
        return self._replace(scale=linalg.cholesky(self.scale @ self.scale.T, lower=True))

    def whitened(self, points: np.ndarray) -> np.ndarray:
        """The reverse of `point`, for a row per point."""
        first, rest = np.hsplit(points - self.centre, [len(self.scale)])
        return np.hstack([linalg.solve(self.scale, first.T).T, rest / self.stretch])


class _FastFrame(NamedTuple):
    """A `Frame` for compiled code. Single precision halves the time of its largest product."""

    centre: Any
    less_identity: Any  # the scale, without the part that must stay exact
    stretch: Any

    def point(self, z: Any) -> Any:
        first, rest = jnp.split(z, [len(self.less_identity)])
        first += self.less_identity @ first.astype(jnp.float32)
        return self.centre + jnp.concatenate([first, rest * self.stretch])


@dataclass(frozen=True)
class Target:
    """Minus a log density, ``potential(x, data, form)``. Each ``form`` is compiled apart."""

    potential: Callable[..., Any]
    data: Any
    form: Any

    def compiled(self, frame: Frame, lane: int = 0) -> Callable[..., "Block"]:
        """A function of a seed, a start, a step size, an acceptance rate and a count of draws."""
        less = (frame.scale - np.eye(len(frame.scale))).astype(np.float32)
        fixed = on_device((_FastFrame(frame.centre, less, frame.stretch), self.data), lane)
        arrays = 0, frame.centre, 0.0, 0.0, 0, *fixed
        run = _block.specialised(*arrays, lane=lane, potential=self.potential, form=self.form)
        return lambda *changing: run(*changing, *fixed)

    def slope(self, size: int, mixed: int) -> Callable[[np.ndarray], tuple[float, np.ndarray]]:
        """The potential and its gradient, from the sampler's own compiled function."""
        run = self.compiled(Frame(np.zeros(size), np.eye(mixed), np.ones(size - mixed)))

        def both(x: np.ndarray) -> tuple[float, np.ndarray]:
            found = run(0, x, 1.0, 0.0, 0)
            return float(found.potential), found.slopes[0]

        return both


class Block(NamedTuple):
    """One chain's start and its draws, with the last potential and the tuned step size."""

    z: Any
    slopes: Any
    diverging: Any
    potential: Any
    step: Any


def curvature(slope: Callable[..., Any], x: np.ndarray, count: int) -> np.ndarray:
    """Second derivatives among the first ``count`` coordinates, by differencing the gradient."""
    here = slope(x)[1]
    rows = np.array([(slope(x + step)[1] - here)[:count] for step in 1e-6 * np.eye(count, len(x))])
    return (rows + rows.T) / 2e-6


class Chains:
    """Four chains that can be tuned, and then run for as long as is needed."""

    def __init__(
        self,
        target: Target,
        frame: Frame,
        rng: np.random.Generator,
        step: float,
        tick: Callable[[int], Any] = lambda _: None,
    ) -> None:
        self.target, self.frame, self.rng, self.step, self.tick = target, frame, rng, step, tick
        # Chains start apart, so that R-hat can tell if they fail to meet.
        self.z = rng.normal(size=(CHAINS, len(frame.centre)))

    def tune(self, accept: float) -> None:
        """Find the step size at which this share of proposals is accepted."""
        self._run(1, accept)

    def reshape(self, blocks: int) -> None:
        """Make a pilot run, and rescale so that its draws and gradients have one covariance.

        For a normal posterior that finds the true covariance from far fewer draws than the
        draws alone would need. The present scale counts as a few more draws.
        """
        z, slopes = (a[:, 10:].reshape(-1, a.shape[-1]) for a in self._run(blocks, 0.8)[:2])
        old, mixed, prior = self.frame, len(self.frame.scale), 20 / len(z)
        spread, steepness = (np.cov(a[:, :mixed].T) + prior * np.eye(mixed) for a in (z, slopes))
        root = linalg.cholesky(spread, lower=True)
        values, vectors = linalg.eigh(root.T @ steepness @ root)
        rest = (z[:, mixed:].var(axis=0) + prior) / (slopes[:, mixed:].var(axis=0) + prior)
        scale = old.scale @ root @ (vectors * values**-0.25)
        self.frame = Frame(old.point(z.mean(axis=0)), scale, old.stretch * rest**0.25)
        self.z = self.frame.whitened(old.point(self.z))

    def hasten(self, factors: np.ndarray) -> None:
        """Move the first coordinates this many times faster. The others follow as they must."""
        points, frame = self.frame.point(self.z), self.frame.triangular()
        frame.scale[:, : len(factors)] *= factors
        self.frame, self.z = frame, frame.whitened(points)

    def draw(self, blocks: int) -> tuple[np.ndarray, np.ndarray]:
        """More points, as chains by draws by coordinates, and which of them diverged."""
        z, _, diverging = self._run(blocks, 0.0)
        return self.frame.point(z), diverging

    def _run(self, blocks: int, accept: float) -> list[np.ndarray]:
        free: SimpleQueue[Callable[..., Block]] = SimpleQueue()
        for lane in range(lanes()):
            free.put(self.target.compiled(self.frame, lane))

        def one(seed: int, z: np.ndarray) -> Block:
            advance = free.get()
            try:
                return advance(seed, z, self.step, accept, BLOCK)
            finally:
                free.put(advance)

        runs = []
        with ThreadPoolExecutor(lanes()) as pool:
            for _ in range(blocks):
                chains = pool.map(one, self.rng.integers(2**31, size=CHAINS), self.z)
                found = Block(*(np.stack(part) for part in zip(*chains, strict=True)))
                self.z = found.z[:, -1]
                if accept:
                    self.step = float(np.exp(np.median(np.log(found.step))))
                runs.append([values[:, 1:] for values in found[:3]])
                self.tick(CHAINS * BLOCK)
        return [np.concatenate(part, axis=1) for part in zip(*runs, strict=True)]


def _one_block(
    seed: Any, z: Any, step: Any, accept: Any, count: Any, frame: Any, data: Any, **model: Any
) -> Block:
    """Up to BLOCK draws of one chain. A positive ``accept`` tunes the step size.

    Compiling the model's gradient takes longer than sampling, so it is done in one place only.
    Step 0 finds the gradient at the start: it has no momentum, and leaves from an energy so high
    that it is always taken.
    """
    begin, advance = hmc(lambda z: model["potential"](frame.point(z), data, model["form"]))
    begin_tuning, tune = dual_averaging(t0=20, gamma=0.1)
    key, pushes = jax.random.split(jax.random.key(seed, impl="rbg"))

    def one(i: Any, carry: Any) -> Any:
        state, tuning, kept = carry
        size = jnp.where(accept > 0, jnp.exp(tuning[0]), step)
        adapted = state.adapt_state._replace(step_size=jnp.where(i > 0, size, 0.0))
        momentum = (i > 0) * jax.random.normal(jax.random.fold_in(pushes, i), z.shape)
        deep = (size < _LONG_STEP).astype(state.i.dtype)  # NumPyro picks its depth by this count
        state = advance(state._replace(i=deep, adapt_state=adapted, r=momentum))._replace(r=None)
        tuning = tune((i > 0) * (accept - state.accept_prob), tuning)
        new = state.z, state.z_grad, state.diverging
        return state, tuning, [rows.at[i].set(row) for rows, row in zip(kept, new, strict=True)]

    fixed = {"adapt_step_size": False, "adapt_mass_matrix": False, "trajectory_length": None}
    at = ParamInfo(z, jnp.asarray(1e100), jnp.zeros_like(z))
    state = begin(at, 1, step_size=step, max_tree_depth=(4, 8), rng_key=key, **fixed)
    table = jnp.zeros((BLOCK + 1, len(z)))
    start = state, begin_tuning(jnp.log(step)), [table, table, jnp.zeros(BLOCK + 1, bool)]
    state, tuning, kept = jax.lax.fori_loop(0, count + 1, one, start)
    return Block(kept[0], kept[1], kept[2], state.potential_energy, jnp.exp(tuning[1]))


_block = Compiled(_one_block, lanes=lanes())
