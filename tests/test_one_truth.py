"""The survey design function, and the stored comparison of the three juvenile methods."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from codlib import InputError, cycles, mortality, power, simulate, studies
from codlib.studies.one_truth import poisson_regression


def test_chance_matches_simulated_surveys():
    counts = studies.load("one_truth_power").groupby(["effect", "years", "stations"]).sum()
    predicted = np.array([power.chance(*key) for key in counts.index])
    gap = predicted - counts["detected"] / counts["surveys"]
    # The largest Monte Carlo standard error of 200 surveys is 0.035; of their mean over 10, 0.011.
    assert gap.abs().max() < 0.07
    assert abs(gap.mean()) < 0.022


def test_chance_tends_to_the_large_sample_formula():
    setting = power.Setting(age0=1e9, age1=1e9)
    params = {"alpha": -0.04, "phi": setting.phi, "psi": setting.psi}
    se = mortality.standard_errors(params, 0.25, 0.25, 2000)["alpha"]
    expected = stats.norm.cdf(0.04 / se - 1.96)
    assert power.chance(0.04, 2001, 6, setting) == pytest.approx(expected, abs=0.015)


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
        (lambda: power.Setting(psi=np.nan), "psi must be finite"),
        (lambda: power.Setting(age1=0), "above 0"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_poisson_regression_stands_in_for_the_published_mcmc_fit():
    survey = simulate.survey(simulate.Design.regular(60, 12), seed=0)
    beta = cycles.fit(survey, as_published=True).summary().loc["Area 1", "beta"]
    estimate, lower, upper = poisson_regression(survey)[0]
    # With 400 effective draws, a 2.5% quantile has a Monte Carlo error of 3.4% of the width.
    np.testing.assert_allclose(-beta, [estimate, upper, lower], atol=0.1 * (upper - lower))


@pytest.mark.parametrize("name", ["one_truth", "one_truth_power"])
def test_stored_study_can_be_recomputed(name):
    stored = studies.load(name).query("task == 1").reset_index(drop=True)
    pd.testing.assert_frame_equal(studies.rerun(name, 1), stored, check_dtype=False, atol=5e-3)
