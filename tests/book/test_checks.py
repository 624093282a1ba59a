"""The machinery of exercise checks, of guards' controls and of shared fits."""

import warnings

import numpy as np
import pandas as pd
import pytest
from guarding import control

from codlib import simulate, spectra
from codlib.book import Scorecard, cached, check
from codlib.book.exercises.answers import Wrong, close
from codlib.book.page import inputs


@pytest.mark.parametrize(
    ("answer", "status", "words"),
    [
        (..., "blank", "Fill in"),
        (None, "blank", "Fill in"),
        ("seven", "wrong", "should be made of numbers"),
        ([7.5, 7.5], "wrong", "should be one number"),
        (np.nan, "wrong", "missing or infinite"),
        (-7.5, "wrong", "wrong sign"),
        (9, "wrong", "too high"),
        (pd.Series([7.5]), "correct", ""),
    ],
)
def test_a_check_says_what_is_off_and_keeps_the_answer(answer, status, words):
    feedback = check("2.1", answer)
    assert (feedback.status, bool(feedback)) == (status, status == "correct")
    assert words in feedback.message and "7.5" not in feedback.message


def test_a_function_that_raises_or_has_blanks_is_reported():
    assert "ZeroDivisionError" in check("1.1", lambda ratio, w: 1 / 0).message
    assert check("1.1", lambda ratio, w: ratio ** ...).status == "blank"
    with pytest.raises(ValueError, match="no exercise 1.99"):
        check("1.99", 0)


def test_a_control_must_come_out_the_other_way():
    def score(card, ours):
        card.compare("Claim", source="", basis="real", target=1, ours=ours, within=0.1, why="")

    card = Scorecard("A paper")
    score(card, 1)
    control(card, lambda blank: score(blank, 2))
    with pytest.raises(AssertionError, match="the control is 'agrees on real data' too"):
        control(card, lambda blank: score(blank, 1.05))


def test_a_shared_fit_is_reused_only_for_equal_arguments_and_code(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(spectra, "_band", lambda frequency, _: calls.append(1) or frequency > 0)
    monkeypatch.setenv("CODLIB_FITS", str(tmp_path))
    series = np.random.default_rng(0).normal(size=20)
    for values, total in [(series, 1), (series.copy(), 1), (series + 1e-9, 2)]:
        assert cached(spectra.peak_period)(values) > 0 and len(calls) == total
    monkeypatch.setattr(inputs, "file_hash", lambda path: "edited")
    cached(spectra.peak_period)(series)
    assert len(calls) == 3
    monkeypatch.delenv("CODLIB_FITS")
    assert cached(simulate.survey) is simulate.survey


def test_a_shared_fit_warns_each_time(tmp_path, monkeypatch):
    def band(frequency, _):
        warnings.warn("Take care", UserWarning, stacklevel=1)
        return frequency > 0

    monkeypatch.setattr(spectra, "_band", band)
    monkeypatch.setenv("CODLIB_FITS", str(tmp_path))
    for _ in range(2):
        with pytest.warns(UserWarning, match="Take care"):
            cached(spectra.peak_period)(np.arange(8.0))


@pytest.mark.parametrize(("expected", "slip"), [(2, 0), (0, 1)])
def test_a_slip_keeps_its_margin_where_it_or_the_answer_is_zero(expected, slip):
    with pytest.raises(Wrong, match="A usual slip"):
        close(slip + 0.00412, expected, "It", within=0.01, slips={"A usual slip.": slip})
