"""What the data add to the priors, and how strongly they speak for density dependence.

Under a prior on [0, upper] every interval excludes zero, so an interval is no evidence that an
effect exists. A Bayes factor is. The model without an effect is the full model at zero, so the
factor is the prior density at zero over the posterior density there (the Savage-Dickey ratio),
and it needs no second fit.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from codlib.errors import InputError
from codlib.lifecycle.result import LifecycleFit

__all__ = ["bayes_factor", "evidence", "prior_posterior", "priors"]

DECISIVE = 100.0  # beyond this hardly a draw lies near zero, and the size would be a guess
_BINS = 20


def evidence(fit: LifecycleFit) -> pd.DataFrame:
    """The evidence for ``gamma``, for each beta given the others, and for ``crowding`` at any age.

    ``bayes_factor`` is how many times likelier the data are with the effect than without it,
    under the fit's own prior. It shrinks as that prior widens, so ``best_case`` gives the factor
    for the most favourable size of effect. Both stop at 100, which reads "100 or more".
    ``loss``, with its 95% limits, is the share of a typical year class that the effect kills.

    For ``crowding`` the prior is uniform on the betas' total, up to the limit of one of them.
    With ``predator_ages``, the betas and their total are the effect of those cannibals.
    An approximate fit has no Bayes factors, since they rest on the shape of a posterior's edge.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> evidence(fit).index.tolist()
    ['gamma', 'beta1', 'beta2', 'beta3', 'crowding']
    """
    require_converged(fit)
    settings, draws = fit.settings, fit.posterior
    numbers = draws["numbers"].sel(year=slice(None, settings.data_until))
    effects = {}  # draws of each parameter, of the abundance that it multiplies, and its limit
    if settings.cannibal_ages:
        cannibals = numbers.sel(age=list(settings.cannibal_ages)).sum("age")
        effects["gamma"] = [(draws["gamma"], cannibals.median("year"), settings.gamma_upper)]
    crowding = [
        (
            draws["beta"].sel(crowded_age=age),
            numbers.sel(age=list(settings.predator_ages or [age])).sum("age").median("year"),
            settings.beta_upper,
        )
        for age in settings.crowded_ages
    ]
    effects |= {f"beta{a}": [one] for a, one in zip(settings.crowded_ages, crowding, strict=True)}
    if len(crowding) > 1:
        effects["crowding"] = crowding

    rows = {}
    for name, parts in effects.items():
        survival = np.prod([1 / (1 + size * fish) for size, fish, _ in parts], axis=0)
        # Weighting by abundance adds the betas along the ridge on which they trade off.
        total = sum(size.to_numpy() * float(fish.median()) for size, fish, _ in parts)
        limit = min(upper * float(fish.median()) for _, fish, upper in parts)
        factors = (
            [np.nan] * 2 if fit.approximate else [*bayes_factor(total, limit, parts=len(parts))]
        )
        rows[name] = [*np.quantile(1 - survival, [0.5, 0.025, 0.975]), *factors]
    columns = ["loss", "lower", "upper", "bayes_factor", "best_case"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="effect"), columns)


def bayes_factor(draws: ArrayLike, upper: float, *, parts: int = 1) -> tuple[float, float]:
    """The Bayes factor against zero for a parameter with a uniform prior on [0, ``upper``].

    Also returned: the peak of the likelihood over its value at zero. Both stop at 100. If the
    draws are a sum of several ``parts``, each with a flat prior that reaches ``upper``, the factor
    is for a total that is uniform on [0, ``upper``] and is split among them at random.

    The lowest draws are counted in bins, and a Poisson regression carries the counts to the edge.
    From a few thousand draws, expect an error of up to a factor of two, and of more above 10,
    where it rests on a few visits to the posterior's tail.

    >>> from_the_prior = np.linspace(0, 2, 4000)
    >>> round(bayes_factor(from_the_prior, upper=2)[0])
    1
    """
    import statsmodels.api as sm

    values = np.sort(np.ravel(np.asarray(draws, float))) / upper if upper > 0 else np.array([])
    if values.size < 400 or not (values[0] >= 0 and np.isfinite(values[-1]) and parts >= 1):
        raise InputError("A Bayes factor needs 400 or more draws, none negative, and a limit.")
    lowest = int(2 * np.sqrt(values.size))
    reach, values = values[lowest], values[values <= 1]
    if values[lowest:].size < lowest or not 0 < reach < values[-1]:
        raise InputError(f"Too few different draws lie under the limit of {upper:g}.")

    def binned(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Draws and prior mass in each bin. Their ratio traces the likelihood."""
        return np.histogram(values, edges)[0], np.diff(edges**parts) / parts

    steps = np.linspace(0, 1, _BINS + 1)
    counts, mass = binned(reach * steps)
    if not counts[: _BINS // 2].any():
        return DECISIVE, DECISIVE
    line = sm.add_constant((steps[1:] + steps[:-1]) / 2)
    slope = sm.GLM(counts, line, sm.families.Poisson(), exposure=mass).fit().params
    average = reach * np.exp(line @ slope).mean() + (values[lowest:] ** (1.0 - parts)).sum()
    counts, mass = binned(np.unique(np.quantile(values[lowest:], np.linspace(0, 1, 7))))
    factor, peak = np.array([average, (counts / mass).max()]) / np.exp(slope[0])
    return float(min(factor, DECISIVE)), float(np.clip(max(peak, factor), 1, DECISIVE))


def priors(fit: LifecycleFit) -> dict[str, Any]:
    """The prior of each biological parameter in the fit, as a SciPy distribution.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> float(priors(fit)["m_juvenile"].median())
    0.2
    """
    from scipy import stats  # slow to import, and no fit needs it

    s = fit.settings
    found = {
        "gamma": stats.uniform(0, s.gamma_upper),
        **{f"beta{age}": stats.uniform(0, s.beta_upper) for age in s.crowded_ages},
        "m_juvenile": stats.lognorm(np.sqrt(s.m_log_variance), scale=s.m_juvenile_median),
        "m_zero": stats.lognorm(np.sqrt(s.m_log_variance), scale=s.m_zero_median),
        "phi": stats.norm(0, np.sqrt(1000)),
        "egg_days": stats.norm(s.egg_days, s.egg_days_sd),
        "spawner_exponent": stats.norm(1, s.spawner_exponent_sd),
        "rho_early": stats.uniform(-1, 2),
        "sigma_spawning": stats.uniform(s.sigma_lower, s.sigma_upper - s.sigma_lower),
        "sigma_zero": stats.uniform(0, s.sigma_upper),
    }
    return {name: prior for name, prior in found.items() if ("all", name) in fit.draws}


def prior_posterior(fit: LifecycleFit) -> pd.DataFrame:
    """How far the data moved each biological parameter from its prior.

    ``overlap`` is the area that the two densities share: 1 if the data changed nothing, and near
    0 if they decided the matter. It means most where the prior is informative, since any
    estimate has little in common with a prior that is wide enough.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> float(prior_posterior(fit)["overlap"]["phi"]) < 0.1  # the data decide it
    True
    """
    require_converged(fit)
    rows = {}
    for name, prior in priors(fit).items():
        draws = fit.draws["all", name].ravel()
        low, high = np.quantile(draws, [0.001, 0.999])
        edges = np.linspace(low, high, 2 * _BINS + 1)
        shared = np.minimum(np.histogram(draws, edges)[0] / draws.size, np.diff(prior.cdf(edges)))
        levels = [0.5, 0.025, 0.975]
        rows[name] = [*prior.ppf(levels), *np.quantile(draws, levels), shared.sum()]
    columns = ["prior", "prior_lower", "prior_upper", "estimate", "lower", "upper", "overlap"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="parameter"), columns)


def require_converged(fit: LifecycleFit) -> None:
    """Refuse anything but a life-cycle fit whose draws are a result."""
    if not isinstance(fit, LifecycleFit):
        raise InputError(f"This takes a fit of the life-cycle model, not a {type(fit).__name__}.")
    fit._require_converged()
