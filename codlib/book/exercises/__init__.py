"""Checks that a student runs on an answer.

An exercise has a lasting name, such as ``cycles/fishing-harder``, whose first part is its module
here. A check says what is off and never gives the answer. It reports, and does not raise.
"""

import importlib.util
import json
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from inspect import isfunction
from pathlib import Path
from typing import Any, Literal

from codlib.book.exercises.answers import (
    CALLS,
    Blank,
    Wrong,
    close,
    filled_in,
    numbers,
    real,
    watched,
)

__all__ = ["Feedback", "Wrong", "check", "close", "exercise", "numbers"]

Status = Literal["correct", "wrong", "blank"]
Judge = Callable[..., str | None]

NUMBERS = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))
"""The numbers by which working copies of format 2 ask for their checks. Never change one."""
_JUDGES: dict[str, Judge] = {}
HISTORY: list[tuple[str, Status]] = []
"""Every check made in this process, for the tests."""
ACCEPTED: dict[str, tuple[Any, ...]] = {}
"""The first right answer to each exercise, for the tests."""


@dataclass(frozen=True, repr=False)
class Feedback:
    """The outcome of a check. It is true for a correct answer."""

    number: str
    status: Status
    message: str = ""

    def __bool__(self) -> bool:
        return self.status == "correct"

    def __repr__(self) -> str:
        opening = {"correct": "correct.", "wrong": "not yet.", "blank": "no answer yet."}
        words = opening[self.status]
        words = f"Exercise {self.number}: {words}" if self.number in NUMBERS else words.capitalize()
        return f"{words} {self.message}".rstrip()

    def _repr_html_(self) -> str:
        colour = {"correct": "#009e73", "wrong": "#d55e00", "blank": "#888"}[self.status]
        style = f"border-left: 4px solid {colour}; padding-left: 0.6em"
        return f'<p class="feedback {self.status}" style="{style}">{escape(repr(self))}</p>'


def check(number: str, *answers: Any) -> Feedback:
    """Check an answer to an exercise, such as ``check("waves/strongest-wave", period)``."""
    number = str(number)
    judge = _judge(NUMBERS.get(number, number))
    CALLS.clear()
    try:
        filled_in(answers)
        given = [watched(answer) if isfunction(answer) else real(answer) for answer in answers]
        feedback = Feedback(number, "correct", judge(*given) or "")
        ACCEPTED.setdefault(number, answers)
    except Wrong as fault:
        tried = f" The call was {CALLS[0]}." if len(CALLS) == 1 else ""
        feedback = Feedback(number, "wrong", f"{fault}{tried}")
    except Exception as error:  # a student's function can raise anything
        if isinstance(error, Blank) or "ellipsis" in str(error).lower():
            ending = " A function must end with return." * bool(CALLS)
            feedback = Feedback(
                number, "blank", f"Fill in each ... and run the cell again.{ending}"
            )
        else:
            raised = f"{type(error).__name__}: {error}"
            tried = CALLS[-1] if CALLS else "your answer"
            feedback = Feedback(number, "wrong", f"Trying {tried} gave {raised}")
    HISTORY.append((number, feedback.status))
    return feedback


def exercise(name: str) -> Callable[[Judge], Judge]:
    """Register a function that raises `Wrong`, or returns, perhaps with a remark."""

    def register(judge: Judge) -> Judge:
        _JUDGES[name] = judge
        return judge

    return register


def _judge(name: str) -> Judge:
    topic = name.partition("/")[0]
    if topic.isidentifier() and importlib.util.find_spec(f"{__name__}.{topic}"):
        importlib.import_module(f"{__name__}.{topic}")
    if name not in _JUDGES:
        raise ValueError(f"There is no exercise {name}. Keep the name that the starter gave it.")
    return _JUDGES[name]
