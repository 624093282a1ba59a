"""What a converged fit still cannot tell, in plain words."""

from typing import TYPE_CHECKING

import numpy as np

from codlib.errors import option
from codlib.lifecycle.data import EARLY, Prepared
from codlib.lifecycle.settings import Settings
from codlib.results import Check
from codlib.stock import Stock

if TYPE_CHECKING:
    from xarray import Dataset

# The SD of mean log SSB. In trials on real and simulated stocks, every approximation that was
# over 5% below MCMC had more than this.
_UNSURE_SIZE = 0.065
TOO_FEW = (
    "The stock's size is uncertain, and the normal approximation then misses the long tail of "
    "large stocks. SSB and recruits may be up to a third too low, and F too high."
)


def cautions(draws: "Dataset", prepared: Prepared, settings: Settings, stock: Stock) -> list[Check]:
    """Checks on the meaning of the estimates. None of them is fatal."""
    found = [_limits(draws, settings), _early_indices(prepared), *_juveniles(prepared, settings)]
    if not settings.plus_group and stock.catch.columns.max() > settings.max_age:
        found.append(_older_spawners(stock, settings))
    return found


def of_approximation(draws: "Dataset", settled: bool) -> list[Check]:
    """What stands in for the checks of convergence, when a normal stands in for MCMC."""
    settled = settled and bool(np.isfinite(draws["ssb"]).all())
    by_mcmc = f"Refit by MCMC ({option('approximate', False)})"
    verdict = f"The approximation has{' not' * (not settled)} settled."
    rough = (
        "This is a normal approximation. It is unreliable for the selectivities and the sigmas, "
        "and its intervals for gamma, the betas and the mortalities are too narrow."
    )
    found = [
        Check(settled, verdict, f"{by_mcmc}.", fatal=True),
        Check(False, rough, f"{by_mcmc} before you report those."),
    ]
    if settled and np.log(draws["ssb"].to_numpy()).mean(axis=-1).std() > _UNSURE_SIZE:
        found.append(Check(False, TOO_FEW, f"{by_mcmc} before you report them."))
    return found


def _limits(draws: "Dataset", settings: Settings) -> Check:
    """A uniform prior is vague only if the draws stay well under its upper limit."""
    limits = {"gamma": "gamma_upper", "beta": "beta_upper", "sigma_early": "sigma_upper"}
    reached = [
        limit
        for name, limit in limits.items()
        if name in draws and _often(draws[name] > 0.8 * getattr(settings, limit))
    ]
    if _often(draws["selectivity"] > settings.selectivity_upper - 0.05):
        reached.append("selectivity_upper")
    if not reached:
        return Check(True, "No estimate presses against the upper limit of its prior.")
    finding = f"The draws come close to the prior's limit {' and '.join(reached)}."
    return Check(False, finding, "Raise it, and see whether the estimates move.")


def _often(flags: object) -> bool:
    return bool((np.asarray(flags).mean(axis=(0, 1)) > 0.025).any())


def _early_indices(prepared: Prepared) -> Check:
    if any(prepared.used[name].notna().any(axis=None) for name in EARLY if name in prepared.used):
        return Check(True, "An early index separates spawning noise from 0-group noise.")
    finding = (
        "With no egg, larval or 0-group index, sigma_spawning and sigma_zero cannot be told apart, "
        "and m_zero stays near its prior."
    )
    return Check(False, finding, "Read their total, sigma_early.")


def _juveniles(prepared: Prepared, settings: Settings) -> list[Check]:
    """Crowding at an age shows only if that age is observed."""
    seen = {age for frame in prepared.used.values() for age in frame.dropna(axis=1, how="all")}
    if blind := [f"beta{age}" for age in settings.crowded_ages if age not in seen]:
        finding = f"Nothing observes the age of {' or '.join(blind)}, so the betas trade off."
        return [Check(False, finding, "Read only their combined effect.")]
    return []


def _older_spawners(stock: Stock, settings: Settings) -> Check:
    """Judge from the landings how much of the spawning stock is older than the model."""
    mature = (stock.catch * stock.weight * stock.maturity).loc[slice(*settings.years)]
    share = (mature.loc[:, settings.max_age + 1 :].sum(axis=1) / mature.sum(axis=1)).fillna(0)
    finding = (
        f"Fish over age {settings.max_age}, which the model leaves out, are up to "
        f"{share.max():.0%} of the mature weight landed ({share.idxmax()})."
    )
    return Check(bool(share.max() < 0.2), finding, "For spawning biomass, use a plus group.")
