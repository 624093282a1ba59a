"""What every method returns: estimates with 95% intervals, and whether to trust them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from codlib.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Check", "Fit", "Sanity"]

COLUMNS = ["group", "parameter", "estimate", "lower", "upper"]


@dataclass(frozen=True)
class Check:
    """One diagnostic, in plain words.

    A failed check with ``fatal=True`` means that the numbers are not estimates at all, as when
    a sampler has not converged. Any other failure is a caution about their meaning.

    >>> print(Check(False, "The series is short.", "Add years."))
    caution  The series is short. Add years.
    """

    passed: bool
    finding: str
    advice: str = ""
    fatal: bool = False

    def __str__(self) -> str:
        if self.passed:
            return f"ok       {self.finding}"
        return f"{'FAILED ' if self.fatal else 'caution'}  {self.finding} {self.advice}".rstrip()


@dataclass(frozen=True, repr=False)
class Sanity:
    """All the diagnostics of a fit. It is true when every one passed."""

    checks: tuple[Check, ...]

    def __bool__(self) -> bool:
        return all(check.passed for check in self.checks)

    def __repr__(self) -> str:
        return "\n".join([*map(str, self.checks), self._verdict()])

    def _repr_html_(self) -> str:
        left = 'style="text-align: left; vertical-align: top"'
        rows = [f"<tr><th {left}>Check</th><th {left}>Finding</th></tr>"]
        for check in self.checks:
            status = "ok" if check.passed else "failed" if check.fatal else "caution"
            colour = {"ok": "#009e73", "caution": "#e69f00", "failed": "#d55e00"}[status]
            mark = f'<b style="border-left: 4px solid {colour}; padding-left: 0.4em">{status}</b>'
            advice = "" if check.passed else f" <i>{escape(check.advice)}</i>"
            words = escape(check.finding) + advice
            rows.append(f"<tr><td {left}>{mark}</td><td {left}>{words}</td></tr>")
        table = f"<thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody>"
        return f'<table class="sanity">{table}</table><p><b>{self._verdict()}</b></p>'

    def _verdict(self) -> str:
        if any(check.fatal and not check.passed for check in self.checks):
            return "Do not use this fit."
        return "No check found a problem." if self else "Use this fit with care."


@dataclass(repr=False, eq=False, kw_only=True)
class Fit:
    """The result of a method. Each method's own result extends this class."""

    title: str
    """The method and estimator, in words."""
    estimates: pd.DataFrame
    """The columns group, parameter, estimate, lower and upper (a 95% interval)."""
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Settings that the method chose, and data that it left out, with the reason."""

    @property
    def converged(self) -> bool:
        """False when a fatal check failed. The estimates are then not results."""
        return all(check.passed or not check.fatal for check in self.checks)

    @property
    def params(self) -> pd.Series:
        """Point estimates, indexed by group and parameter."""
        return self.summary()["estimate"]

    def conf_int(self) -> pd.DataFrame:
        """The 95% intervals, indexed like `params`."""
        return self.summary()[["lower", "upper"]]

    def summary(self) -> pd.DataFrame:
        """Estimates and 95% intervals, indexed by group and parameter."""
        return self.estimates[COLUMNS].set_index(["group", "parameter"])

    def crowding(self) -> pd.DataFrame:
        """The strength of crowding, w: 0 for none, and 1 if all cohorts end up the same size.

        There is a row for each group, with its ``estimate`` and the 95% limits ``lower`` and
        ``upper``. Several groups are also pooled, in a row ``all``. ``attrs["span"]`` says over
        which ages w is measured.
        """
        raise InputError(f"{self.title}: this method does not measure crowding.")

    def plot(self) -> "Figure":
        """The data with the fit, as a Matplotlib figure."""
        raise InputError(f"{self.title}: this fit has no data to draw.")

    def sanity(self) -> Sanity:
        """Say whether the fit can be trusted, and what to try if not."""
        return Sanity(tuple(self.checks))

    def _require_converged(self) -> None:
        if not self.converged:
            raise InputError("This fit has not converged, so it has no result: see sanity().")

    def _shown(self, draw: Callable[..., Any], *more: Any, **options: Any) -> "Figure":
        """The bare figure of a plate, which a notebook shows even if pyplot was never imported."""
        self._require_converged()
        plate = draw(self, *more, **options)
        vars(plate.figure)["_repr_png_"] = plate.png
        return plate.figure

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.title}{'' if self.converged else ', NOT CONVERGED'}>"
