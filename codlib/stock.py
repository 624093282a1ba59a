"""An assessed stock: catch, weight, maturity and survey indices, by year and age."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from codlib import screening
from codlib.errors import InputError, require
from codlib.results import Check
from codlib.survey import Origin

__all__ = ["Fleet", "Stock"]

SERIES = ("temperature", "eggs", "larvae", "zero_group")
SHARES = ("maturity", "fishing_before_spawning", "mortality_before_spawning")


@dataclass(frozen=True, eq=False)
class Fleet:
    """One survey of a stock.

    >>> Fleet(pd.DataFrame({1: [40.0, 12.5]}, index=[2020, 2021]), timing=(0.7, 0.8)).timing
    (0.7, 0.8)
    """

    values: pd.DataFrame
    """The index, divided by effort: a row per year and a column per age."""
    timing: tuple[float, float]
    """When the survey starts and ends, as fractions of the year."""
    plus_group: bool | None = None
    """Whether the oldest age holds all older fish too. None if the files do not say."""

    def __post_init__(self) -> None:
        start, end = self.timing
        if not 0 <= start <= end <= 1:
            raise InputError(f"A fleet's timing needs 0 <= start <= end <= 1, not {self.timing}.")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stock:
    """What is known about a stock. Use ``dataclasses.replace`` to make a changed copy.

    Each table has a row per year and a column per age, and they need not cover the same
    years or ages. NaN means "not known". A zero is kept as a zero.

    >>> ones = pd.DataFrame(1.0, index=[2020, 2021], columns=[1, 2])
    >>> Stock(catch=500 * ones, weight=ones, maturity=ones / 2)
    <Stock 'stock' (real): catch 2020-2021 at ages 1-2, 0 fleets>
    """

    name: str = "stock"
    origin: Origin = "real"
    """Either ``"real"`` or ``"simulated"``. It is printed on every figure."""
    catch: pd.DataFrame
    """Commercial catch, in fish."""
    weight: pd.DataFrame
    """Mean weight of a fish in the stock, in kg."""
    maturity: pd.DataFrame
    """Share of the fish that are mature."""
    natural_mortality: pd.DataFrame | None = None
    """The rate per year that the stock's assessment assumes."""
    fishing_before_spawning: pd.DataFrame | None = None
    """Share of the year's fishing mortality that comes before spawning (``pf``)."""
    mortality_before_spawning: pd.DataFrame | None = None
    """Share of the year's natural mortality that comes before spawning (``pm``)."""
    fleets: dict[str, Fleet] = field(default_factory=dict)
    """The surveys, by name."""
    temperature: pd.Series | None = None
    """Temperature anomaly by year, in degrees Celsius."""
    eggs: pd.Series | None = None
    """Index of egg abundance by year."""
    larvae: pd.Series | None = None
    """Index of larval abundance by year."""
    zero_group: pd.Series | None = None
    """Index of 0-group abundance by year."""
    notes: tuple[str, ...] = ()
    """Which file was read as what."""

    def __post_init__(self) -> None:
        require(
            self.origin in ("real", "simulated"), "origin", "'real' or 'simulated'", self.origin
        )
        for part in ("catch", "weight", "natural_mortality", *SHARES, *SERIES):
            if (values := getattr(self, part)) is not None:
                low = -np.inf if part == "temperature" else 0
                _check(values, f"{self.name}, {part}", low, 1 if part in SHARES else np.inf)
        for name, fleet in self.fleets.items():
            _check(fleet.values, f"{self.name}, fleet {name}", 0, np.inf)

    def screen(self) -> list[Check]:
        """What looks like a mistake in the data, by year and age. ``sanity()`` has these too.

        It looks for impossible weights, missing-value codes such as 9999, a row pasted twice,
        and a run of years without one age.
        """
        return screening.stock_checks(self)

    def __repr__(self) -> str:
        years, ages = self.catch.index, self.catch.columns
        series = "".join(f", {part}" for part in SERIES if getattr(self, part) is not None)
        return (
            f"<Stock {self.name!r} ({self.origin}): catch {years.min()}-{years.max()} "
            f"at ages {ages.min()}-{ages.max()}, {len(self.fleets)} fleets{series}>"
        )


def _check(values: pd.DataFrame | pd.Series, where: str, low: float, high: float) -> None:
    """Refuse labels that are not distinct whole numbers, and values outside their range."""
    for label, axis in zip(("years", "ages"), values.axes, strict=False):
        if len(axis) and not (pd.api.types.is_integer_dtype(axis) and axis.is_unique):
            raise InputError(f"{where}: the {label} must be whole numbers, each used once.")
    try:
        numbers = values.to_numpy(dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{where}: every value must be a number or NaN.") from None
    for at in np.argwhere(np.isinf(numbers) | (numbers < low) | (numbers > high))[:1]:
        age = f", age {values.columns[at[1]]}" if len(at) == 2 else ""
        raise InputError(
            f"{where}, year {values.index[at[0]]}{age}: a value must be finite and lie "
            f"between {low} and {high}, but found {numbers[tuple(at)]:g}."
        )
