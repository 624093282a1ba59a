"""What a fit of the life-cycle model returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from codlib import mcmc
from codlib.errors import require_known
from codlib.lifecycle.data import EARLY
from codlib.lifecycle.settings import Settings
from codlib.results import Fit
from codlib.stock import Stock

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import DataArray, Dataset

__all__ = ["LifecycleFit"]


@dataclass(repr=False, eq=False, kw_only=True)
class LifecycleFit(Fit):
    """Posterior medians and intervals, with the draws behind them.

    A *source* of observations is ``"landings"``, a fleet's name, ``"eggs"``, ``"larvae"`` or
    ``"zero_group"``. The three early stages have the single age 0.
    """

    settings: Settings
    posterior: "Dataset"
    """Draws by ``chain`` and ``draw`` of every parameter and state, such as ``numbers``,
    ``fishing`` and ``catch`` by ``year`` and ``age``, ``ssb`` (tonnes), ``recruits`` (fish at the
    first fished age), ``mean_f``, ``survival_error`` if it has any, ``eggs``, ``larvae``,
    ``zero_group``, ``effort``, ``spawning_error``, ``zero_error`` and ``year_effect``."""
    diverging: np.ndarray
    """Whether each draw's trajectory diverged, as chains by draws."""
    diagnostics: pd.DataFrame
    """R-hat and the effective sample sizes of every row of ``estimates``."""
    draws: dict[tuple[str, str], np.ndarray]
    """Chains by draws for every row of ``estimates``, by group and parameter."""
    observed: dict[str, pd.DataFrame]
    """The observations of each source, as years by ages, hidden ones included."""
    used: dict[str, pd.DataFrame]
    """The same, without what the settings hid."""
    series: pd.DataFrame
    """The fleet, age, first and last year of each survey series that has its own catchability."""
    temperature: pd.Series
    """The anomaly that the model used, by year: zero where it was missing."""
    approximate: bool = False
    """Whether the draws are from a normal approximation. ``diagnostics`` is then empty."""
    stock: Stock | None = None
    """The data that were fitted."""

    def crowding(self) -> pd.DataFrame:
        """The yearly w that the model implies for a year class of the median size, as row ``all``.

        It is the mean over the crowded ages. `derived.crowding_by_age` gives each of them.
        """
        from codlib.lifecycle import derived

        self._require_converged()
        ages = self.settings.crowded_ages
        w = 1 - (1 - derived.crowding_by_age(self)).prod("age").clip(min=0) ** (1 / len(ages))
        table = self.interval(w).rename(columns={"median": "estimate"})
        table.index = pd.Index(["all"], name="group")
        table.attrs["span"] = f"in each year from age {ages[0]} to age {ages[-1] + 1}"
        return table

    def plot(self) -> "Figure":
        """The catch and each survey with the fit, below the spawning stock biomass."""
        from codlib.plots.assessment import overview

        return self._shown(overview, self.stock) if self.stock else super().plot()

    def interval(self, what: "str | DataArray") -> pd.DataFrame:
        """The ``median``, ``lower`` and ``upper`` (95%) of a variable, or of any derived draws."""
        values = self.posterior[what] if isinstance(what, str) else what
        values = values.transpose("chain", "draw", ...)
        index = values.isel(chain=0, draw=0).to_series().index if values.ndim > 2 else None
        levels = np.quantile(values.to_numpy(), [0.5, 0.025, 0.975], axis=(0, 1))
        return pd.DataFrame(levels.reshape(3, -1).T, index, ["median", "lower", "upper"])

    def expected(self, source: str) -> "DataArray":
        """Draws, by year and age, of the median of a source's observations.

        For a fleet this is catchability times abundance, without the year effect. It is NaN
        outside the years in which that catchability was observed.
        """
        draws = self.posterior
        require_known("source", source, self.observed)
        if source == "landings":
            sigma = self.sigma(source)
            values = draws["catch"].sel(age=sigma["age"])
            if not self.settings.median_landings:
                values = values * np.exp(-(sigma**2) / 2)
        elif source in EARLY:
            q = np.exp(draws["log_q_index"].sel(stage=source, drop=True))
            values = (draws[source] * q).expand_dims(age=[0])
        else:
            rows = self.series[self.series["fleet"] == source].to_xarray()
            index = draws["survey_index"].sel(series=rows["series"])
            current = index.where((rows["first"] <= index.year) & (index.year <= rows["last"]))
            values = current.groupby(rows["age"]).max()
        return values.transpose("chain", "draw", "year", "age").rename(source)

    def sigma(self, source: str) -> "DataArray":
        """Draws, by age, of the standard deviation of a source's log errors (year effect apart)."""
        require_known("source", source, self.observed)
        if source == "landings":
            return self.posterior["sigma_landings"].rename(fished_age="age")
        if source in EARLY:
            sigma = self.posterior["sigma_index"].sel(stage=source, drop=True)
            return sigma.expand_dims(age=[0], axis=-1)
        ages = self.series.loc[self.series["fleet"] == source, "age"].drop_duplicates()
        sigma = self.posterior["sigma_survey"].sel(series=list(ages.index))
        return sigma.rename(series="age").assign_coords(age=ages.to_numpy(int))

    def to_arviz(self) -> Any:
        """The draws, the divergences and the observations, as ArviZ takes them.

        That is an ``InferenceData``, or from ArviZ 1 on an xarray ``DataTree``.
        """
        import xarray as xr

        observed = {
            name.replace("/", "_"): xr.DataArray(frame) for name, frame in self.used.items()
        }
        stats = self.posterior[["chain", "draw"]]
        groups: dict[str, Any] = {
            "posterior": self.posterior,
            "sample_stats": stats.assign(diverging=(("chain", "draw"), self.diverging)),
            "observed_data": xr.merge([v.rename(k) for k, v in observed.items()], join="outer"),
        }
        arviz = mcmc.arviz()
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(**groups)
        return xr.DataTree.from_dict(groups)
