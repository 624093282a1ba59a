"""The survey design functions, against formulas and stored simulations."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from codlib import InputError, faults, mortality, power
from codlib.book import studies
from codlib.mortality.cohorts import Readings, fit_cohorts
from codlib.mortality.model import Structure


def test_chance_without_a_year_effect_matches_simulated_surveys():
    counts = studies.load("one_truth_power").groupby(["effect", "years", "stations"]).sum()
    predicted = np.array([power.chance(*key, year_effect=False) for key in counts.index])
    gap = predicted - counts["detected"] / counts["surveys"]
    # The largest Monte Carlo standard error of 200 surveys is 0.035; of their mean over 10, 0.011.
    assert gap.abs().max() < 0.07
    assert abs(gap.mean()) < 0.022


@pytest.mark.slow
def test_chance_matches_the_default_fit_when_years_are_independent():
    rng, detected, surveys = np.random.default_rng(0), 0, 120
    for _ in range(surveys):
        x, luck, shared, *errors = rng.normal(0, np.sqrt([1.5, 0.35, 0.1, 0.25, 0.25]), (60, 5)).T
        seen = np.array([x, 0.5 * np.roll(x, 1) + luck]) + shared + errors
        ages = tuple(Readings(np.arange(60), series, np.full(60, 0.25)) for series in seen)
        detected += fit_cohorts(ages, Structure(False, (0, 1))).loc["alpha", "upper"] < 0
    predicted = power.chance(0.5, 60, 6, power.Setting(age0=1e9, age1=1e9, year_var=0.1))
    error = np.sqrt(predicted * (1 - predicted) / surveys)
    assert detected / surveys == pytest.approx(predicted, abs=2.5 * error)


@pytest.mark.parametrize("case", ["nothing wrong", "year effects"])
def test_chance_matches_the_default_fit_on_counts(case):
    fits = studies.load("mortality_robustness").query(
        "case == @case and truth == 'crowding' and model == 'default'"
    )
    predicted = power.chance(0.26, 60, 6, power.Setting(year_var=faults.CASES[case].year_var))
    error = np.sqrt(predicted * (1 - predicted) / len(fits))
    assert (fits["lower"] > 0).mean() == pytest.approx(predicted, abs=2.5 * error)


def test_chance_tends_to_the_large_sample_formula():
    setting = power.Setting(age0=1e9, age1=1e9)
    params = {"alpha": -0.04, "phi": setting.phi, "psi": setting.psi}
    se = mortality.standard_errors(params, 0.25, 0.25, 2000)["alpha"]
    expected = stats.norm.cdf(0.04 / se - 1.96)
    found = power.chance(0.04, 2001, 6, setting, year_effect=False)
    assert found == pytest.approx(expected, abs=0.015)


def test_allowing_for_a_year_effect_costs_power_and_having_one_costs_more():
    chances = [
        power.chance(0.3, 60, 6, year_effect=False),
        power.chance(0.3, 60, 6),
        power.chance(0.3, 60, 6, power.Setting(year_var=0.25)),
    ]
    assert np.diff(chances).max() < -0.05


def test_a_vanishing_effect_is_detected_at_the_level_of_the_test():
    found = power.chance(1e-6, 500, 6, power.Setting(year_var=0.25))
    assert found == pytest.approx(0.025, abs=0.01)


def test_design_gives_the_fewest_years_that_are_enough():
    design = power.survey_design(0.3, power=0.9)
    for stations, years, hauls in design.itertuples():
        assert power.chance(0.3, years - 1, stations) < 0.9 <= power.chance(0.3, years, stations)
        assert hauls == years * stations
    assert design["years"].is_monotonic_decreasing


def test_an_effect_out_of_reach_has_no_design():
    assert power.survey_design(0.01, stations=6).isna().all(axis=None)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: power.survey_design(-0.26), "minus alpha"),
        (lambda: power.survey_design(0.26, power=80), "probability"),
        (lambda: power.survey_design(0.26, stations=[1]), "at least 2"),
        (lambda: power.chance(0.26, 5, 6), "at least 9"),
        (lambda: power.Setting(psi=np.nan), "psi must be a finite"),
        (lambda: power.Setting(age1=0), "above 0"),
        (
            lambda: power.chance(0.3, 50, 6, power.Setting(year_var=1), year_effect=False),
            "crowding",
        ),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_stored_study_can_be_recomputed():
    name = "one_truth_power"
    stored = studies.load(name).query("task == 1").reset_index(drop=True)
    pd.testing.assert_frame_equal(studies.rerun(name, 1), stored, check_dtype=False)
