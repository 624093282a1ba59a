"""Read an answer in whatever form a student gives it, and compare it fairly."""

import functools
import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

CALLS: list[str] = []
"""The calls of the student's functions since the last comparison, for the feedback to quote."""


class Wrong(Exception):
    """What is off in an answer."""


class Blank(Exception):
    """The answer still has a blank in it."""


def watched(function: Callable[..., Any]) -> Callable[..., Any]:
    """A student's function, silenced, with its calls noted and a `print` for `return` named."""
    name = getattr(function, "__name__", "").strip("<>").replace("lambda", "") or "f"

    @functools.wraps(function)
    def call(*args: Any, **named: Any) -> Any:
        given = [*map(_brief, args), *(f"{key}={_brief(value)}" for key, value in named.items())]
        CALLS.append(f"{name}({', '.join(given)})")
        with redirect_stdout(io.StringIO()) as printed:
            result = function(*args, **named)
        if result is None and printed.getvalue().strip() not in ("", "Ellipsis"):
            raise Wrong(f"{name} prints its result. Hand it back with return in place of print.")
        if result is None or result is ...:
            raise Blank
        return real(result)

    return call


def real(answer: Any) -> Any:
    """Drop an imaginary part that is only rounding error, as in ``h * conj(h)``."""
    if type(answer) in (list, tuple):
        return type(answer)(map(real, answer))
    if type(answer) is dict:
        return {key: real(value) for key, value in answer.items()}
    if isinstance(answer, complex | np.ndarray | pd.Series) and np.iscomplexobj(answer):
        values = np.asarray(answer)
        if np.all(np.abs(values.imag) <= 1e-9 * (1 + np.abs(values.real))):
            return answer.map(np.real) if isinstance(answer, pd.Series) else answer.real
    return answer


def filled_in(answer: Any) -> None:
    """Raise `Blank` if any part of an answer is still to be written."""
    if answer is ... or answer is None:
        raise Blank
    if isinstance(answer, pd.Series | pd.DataFrame):
        answer = answer.to_numpy()
    if isinstance(answer, np.ndarray) and answer.dtype == object:
        answer = answer.ravel().tolist()
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    if isinstance(answer, list | tuple):
        if not answer:
            raise Blank
        for part in answer:
            filled_in(part)


def numbers(answer: Any, what: str, shape: tuple[int, ...] | None = None) -> np.ndarray:
    """An answer as an array of finite numbers, of the given shape."""
    filled_in(answer)
    plain = real(list(answer.values()) if isinstance(answer, Mapping) else answer)
    try:
        if np.iscomplexobj(plain):
            raise Wrong(f"{what} has an imaginary part, and should be a real number.")
        values = np.asarray(plain, float)
    except (TypeError, ValueError):
        raise Wrong(f"{what} should be made of numbers, not a {type(answer).__name__}.") from None
    if shape is not None and values.squeeze().shape == np.empty(shape).squeeze().shape:
        values = values.reshape(shape)
    if shape is not None and values.shape != shape:
        raise Wrong(f"{what} should be {_size(shape)}, and yours is {_size(values.shape)}.")
    if not np.isfinite(values).all():
        raise Wrong(f"{what} has a missing or infinite value. Did you take the logarithm of zero?")
    return values


def close(
    answer: Any,
    expected: ArrayLike | Mapping[Any, float],
    what: str,
    *,
    within: ArrayLike,
    slips: Mapping[str, ArrayLike] | None = None,
    inputs: Sequence[object] = (),
) -> None:
    """Require an answer near ``expected``, or a sensible rounding of such an answer.

    ``what`` starts a sentence, as in "The period". ``slips`` maps advice to the result of a usual
    mistake. If ``expected`` has labels, as a dict or Series, an answer that has the same ones may
    give them in any order. A value that is off is named by its entry in ``inputs``, or else by its
    label, or else by the call of the student's function that gave it.
    """
    calls, CALLS[:] = CALLS[:], []
    if isinstance(expected, Mapping | pd.Series):
        labels = list(expected.keys())
        if isinstance(answer, Mapping | pd.Series) and set(answer.keys()) == set(labels):
            answer = [answer[label] for label in labels]
        inputs, expected = inputs or labels, [expected[label] for label in labels]
    wanted, margin = np.asarray(expected, float), np.asarray(within, float)
    values = numbers(answer, what, wanted.shape)
    off = ~_near(values, wanted, margin)
    if not off.any():
        return
    usual = {
        f"{what} has the wrong sign.": -wanted,
        f"{what} is 100 times too large. Give a fraction, not a percentage.": 100 * wanted,
        f"{what} is 100 times too small. Give a percentage, not a fraction.": wanted / 100,
    }
    for advice, slip in {**(slips or {}), **usual}.items():
        slip = np.asarray(slip, float)
        # A slip of scale, such as the wrong unit, scales the student's rounding with it.
        # Zero has no scale, so it keeps the plain margin.
        scale = np.abs(slip).max() / (np.abs(wanted).max() or np.inf) or 1
        if _near(values, slip, margin * (1 if 0.1 < scale < 1 else min(scale, 1000))).all():
            raise Wrong(advice)
    first = int(np.flatnonzero(off)[0])
    way = "high" if values.flat[first] > wanted.flat[first] else "low"
    names = inputs or calls
    if names and wanted.size % len(names) == 0:
        where = f" for {names[first * len(names) // wanted.size]}"
    else:
        where = f" at index {first}" * (wanted.size > 1)
    count = f" {off.sum()} of {off.size} values are off." * (wanted.size > 1)
    raise Wrong(f"{what} is too {way}{where}: you have {values.flat[first]:.4g}.{count}")


def _near(values: np.ndarray, wanted: np.ndarray, margin: np.ndarray) -> np.ndarray:
    """Within the margin, or rounded from there to two figures or to two decimal places."""
    gap = np.abs(values - wanted)
    near = gap <= margin
    for places in range(-12, 13):
        unit = 10.0**-places
        rounded = np.isclose(values, np.round(values, places), rtol=1e-12, atol=0)
        sensible = (np.abs(wanted) >= 10 * unit) | (places >= 2 and np.abs(wanted).max() >= unit)
        near = near | (rounded & sensible & (margin > 0) & (gap <= margin + unit / 2))
    return near


def _brief(value: Any) -> str:
    """An argument as it can stand in a sentence."""
    if isinstance(value, float | np.floating):
        return f"{value:.4g}"
    if isinstance(value, np.ndarray | pd.Series | list | tuple) and getattr(value, "ndim", 1) == 1:
        shown = [_brief(part) for part in list(value)[:5]] + ["..."] * (len(value) > 5)
        return f"[{', '.join(shown)}]"
    text = str(value) if isinstance(value, np.generic) else repr(value)
    return text if len(text) <= 90 and "\n" not in text else f"a {type(value).__name__}"


def _size(shape: tuple[int, ...]) -> str:
    return " by ".join(map(str, shape)) + " numbers" if shape else "one number"
