"""The errors and warnings that codlib raises on purpose, and how their advice names an option."""

import inspect
import math
import re
import sys
import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from numbers import Integral
from typing import Any


def as_keyword(name: str, value: object = ...) -> str:
    """An option as it is written in Python."""
    return f"{name}={'' if value is ... else repr(value)}"


SPELLING: ContextVar[Callable[[str, object], str]] = ContextVar("spelling", default=as_keyword)
"""The command line sets this, so that advice names its flags."""


def option(name: str, value: object = ...) -> str:
    """An option as the user would type it: ``by='area'``, or ``--by area`` in a terminal."""
    return SPELLING.get()(name, value)


class InputError(ValueError):
    """The data or a setting cannot be used. The message says where and why.

    ``option`` is the keyword that is at fault or would put it right, if there is one.
    """

    def __init__(self, *message: object, option: str | None = None) -> None:
        super().__init__(*message)
        self.option = option


class DataUnavailable(InputError):
    """A data set is in neither the mirror nor the cache, and could not be downloaded."""


class BuildFailed(Exception):
    """A chapter raised an error, Sphinx gave a warning, or the PDF could not be printed."""


class DataWarning(UserWarning):
    """Something in the data was left out, or looks like a mistake."""


class FitWarning(UserWarning):
    """A fit finished, but should not be taken at face value."""


def require(holds: object, name: str, rule: str, value: object) -> None:
    """Refuse the value of an option, unless its rule holds."""
    if not holds:
        raise InputError(f"{option(name).rstrip('=')} must be {rule}, not {value!r}.", option=name)


def require_number(
    name: str,
    value: Any,
    least: float | None = None,
    most: float | None = None,
    *,
    above: float | None = None,
    whole: bool = False,
) -> None:
    """Refuse all but a number within these limits. It may be infinite only if ``most`` is."""
    real = isinstance(value, Integral) if whole else hasattr(value, "__float__")
    holds = real and (math.isfinite(value) or value == most)
    holds = holds and (above is None or value > above) and (least is None or value >= least)
    limits = {"above": above, "at least": least, "at most": None if most == math.inf else most}
    rule = " and ".join(f"{words} {x:g}" for words, x in limits.items() if x is not None)
    rule = re.sub(r"at least (\S+) and at most", r"from \1 to", rule)
    rule = f"a {'whole' if whole else 'finite'} number{', ' * bool(rule)}{rule}"
    require(holds and (most is None or value <= most), name, rule, value)


def require_known(kind: str, name: object, known: Iterable[object], option: str = "") -> None:
    """Refuse a name that is none of those known, and list them."""
    if name not in (known := list(known)):
        choices = ", ".join(map(str, known))
        raise InputError(
            f"There is no {kind} {name!r}. Choose from {choices}.", option=option or None
        )


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Give a warning, at the line that called the library."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("codlib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def say(message: str) -> None:
    """Write a line of progress or advice to standard error, in one piece."""
    sys.stderr.write(message + "\n")
