"""The chain model, against other programs, known truths and data that it must refuse."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.mlemodel import MLEModel

from codlib import DataWarning, FitWarning, InputError, cohorts
from codlib.book import studies
from codlib.cohorts.model import Chain
from codlib.cohorts.pooling import pool
from codlib.plots.cohorts import report
from codlib.results import Check

pytestmark = pytest.mark.filterwarnings("error")


def simulate(w=0.3, years=30, dates=(0.5, 0.5), ages=(1, 2, 3), error=0.25, seed=0):
    """Cohorts that are stepped through the year in twentieths."""
    rng = np.random.default_rng(seed)
    state, rows = rng.normal(0, 1, years + 10), []
    effects = rng.normal(0, 0.15, (len(dates), years))
    for step in range(20 * min(ages) + round(20 * min(dates)), 20 * max(ages) + 20):
        for survey, date in enumerate(dates):
            age = step // 20
            if step % 20 == round(20 * date) and age in ages:
                logs = state[np.arange(years) - age] + effects[survey] + rng.normal(0, error, years)
                index = np.exp(3 - age + survey + logs)
                rows += [(f"s{survey}", 1990 + t, age, index[t], date) for t in range(years)]
        state = (1 - w) ** 0.05 * state + rng.normal(0, 0.2 * 0.05**0.5, len(state))
    return pd.DataFrame(rows, columns=["survey", "year", "age", "index", "timing"])


def w_of(rows, **options):
    return cohorts.fit(rows, **options).summary().loc["stock", "w"]


def chain_of(rows):
    return Chain(rows.assign(period=0), trend=False, cohort_errors=False)


def cautions(rows):
    return " ".join(check.finding for check in cohorts.fit(rows).checks if not check.passed)


def kalman_loglik(logs, w, rho, first, process, year_a, year_b, *errors):
    """Two surveys at three ages, by year. The six catchabilities are diffuse states."""
    model = MLEModel(logs, k_states=9, k_posdef=3)
    b = 1 - w
    transition = np.diag([rho, 0, 0, *np.ones(6)]) + np.diag([b, b, *np.zeros(6)], -1)
    model["transition"], model["selection"] = transition, np.eye(9, 3)
    model["state_cov"] = np.diag([first * (1 - rho**2), process, process])
    model["design"] = np.c_[np.tile(np.eye(3), (2, 1)), np.eye(6)]
    model["obs_cov"] = np.kron(np.diag([year_a, year_b]), np.ones((3, 3))) + np.diag(errors)
    model.ssm.initialize(Initialization(9))
    model.ssm.initialization.set((0, 3), "stationary")
    model.ssm.initialization.set((3, 9), "approximate_diffuse", approximate_diffuse_variance=1e7)
    return model.ssm.loglike()


def test_the_fit_and_its_interval_agree_with_the_kalman_filter_of_statsmodels():
    rows = simulate().sample(frac=0.9, random_state=1).sort_index()
    logs = np.log(rows.pivot(index="year", columns=["survey", "age"], values="index"))
    logs = logs.sort_index(axis=1).reindex(range(1990, 2020)).to_numpy()
    found = cohorts.fit(rows).summary().loc["stock"]

    def best(w_range):
        return optimize.minimize(
            lambda p: -kalman_loglik(logs, *p),
            [np.mean(w_range), 0, 1, *np.full(9, 0.05)],
            bounds=[w_range, (-0.9, 0.9), *[(1e-6, 5)] * 10],
            method="SLSQP",
            options={"eps": 1e-5},
        )

    top = best((-0.5, 0.9))
    np.testing.assert_allclose(found["estimate"], top.x, atol=0.01)
    assert found.loc["w", "estimate"] == pytest.approx(top.x[0], abs=0.002)
    for end in found.loc["w", ["lower", "upper"]]:
        fall = np.sqrt(2 * (best((end, end)).fun - top.fun))
        assert fall == pytest.approx(stats.t.ppf(0.975, 25), abs=0.04)


def test_the_gradient_is_that_of_the_likelihood():
    chain = Chain(
        simulate(dates=(0.2, 0.8), ages=(0, 1, 3), years=12).assign(period=0),
        trend=True,
        cohort_errors=True,
        misreading=True,
    )
    chain.start[3] = 0.1
    numeric = optimize.approx_fprime(chain.start, lambda theta: chain.at(theta).loglik, 1e-7)
    analytic = chain.derivatives(chain.at(chain.start))[0]
    np.testing.assert_allclose(analytic, numeric, rtol=1e-3, atol=1e-3)


def test_one_zero_has_the_likelihood_of_an_integral_below_the_limit():
    rows = simulate(years=12, dates=(0.5,))
    rows.loc[3, "index"] = 0
    limit = np.log(rows.query("age == 1 and index > 0")["index"].min())
    grid, plain, censored = limit - np.arange(0.01, 5, 0.02), chain_of(rows), chain_of(rows)
    gaps = []
    for theta in (censored.start, 1.5 * censored.start):
        density = []
        for value in grid:
            plain.observe(np.where(rows.index == 3, np.exp(value), rows["index"]))
            density.append(np.exp(plain.at(theta).loglik))
        gaps.append(np.log(np.sum(density)) - censored.at(theta).loglik)
    assert gaps[0] == pytest.approx(gaps[1], abs=2e-3)


def test_a_detection_limit_biases_w_only_if_the_zeros_are_dropped():
    rows = simulate(w=0, years=100, dates=(0.5,), error=0.5)
    limit = rows.query("age == 3")["index"].quantile(0.4)
    cut = rows.assign(index=rows["index"].mask((rows["age"] == 3) & (rows["index"] < limit), 0))
    whole, censored, dropped = (
        chain_of(data).maximise()[0].theta[0] for data in (rows, cut, cut.query("index > 0"))
    )
    assert abs(censored - whole) < abs(dropped - whole) / 3


def test_survey_dates_and_age_0():
    rows = simulate(w=0.5, years=45, dates=(0.1, 0.9), ages=(0, 1, 2), error=0.05)
    found = cohorts.fit(rows).params["stock"]
    assert found[["w", "w0"]].to_numpy() == pytest.approx([0.5, 0.5], abs=0.08)
    swapped = cohorts.fit(rows, timing={"s0": 0.9, "S1": 0.1}).params["stock"]
    assert abs(swapped["w"] - 0.5) > 0.1


def test_units_row_order_and_a_declared_break_change_nothing():
    rows = simulate()
    changed = (rows["survey"] == "s0") & (rows["age"] == 1) & (rows["year"] >= 2005)
    scaled = rows.assign(index=1e9 * rows["index"] * np.where(changed, 30, 1))[::-1]
    options = {"breaks": {"s0": 2005}}
    np.testing.assert_allclose(w_of(scaled, **options), w_of(rows, **options), atol=0.003)
    assert "residuals come in runs for s0 at age 1" in cautions(scaled)


def test_a_trend_in_survival_passes_for_crowding_until_it_is_removed():
    rows = simulate(w=0)
    time = (rows["year"] - rows["age"] - 2003) / 6
    rows["index"] *= np.exp(time * (rows["age"] - 3))
    assert w_of(rows)["lower"] > 0.1
    assert w_of(rows, trend=True)["lower"] < 0 < w_of(rows, trend=True)["upper"]
    assert "with a trend in each series" in cautions(rows)


def test_errors_that_follow_a_cohort_are_measured():
    rows = simulate(years=40)
    lasting = np.random.default_rng(1).normal(0, 0.7, 50)[rows["year"] - rows["age"] - 1985]
    rows["index"] *= np.exp(lasting * (rows["survey"] == "s1"))
    found = cohorts.fit(rows, cohort_errors=True).summary().loc["stock"]
    for name, truth in {"var_cohort[s1]": 0.49, "var_cohort[s0]": 0, "w": 0.3}.items():
        assert found.loc[name, "lower"] <= truth <= found.loc[name, "upper"]


def test_misread_ages_pass_for_crowding_until_they_are_allowed_for():
    wide = simulate(w=0, years=80, dates=(0.5,), error=0.1).pivot(index="year", columns="age")
    fish = wide["index"] * np.exp(wide["index"].columns.to_numpy())
    for age in (2, 3):  # the cohorts next to this one, when they were of the same age
        beside = (fish[age].shift(1).bfill() + fish[age].shift(-1).ffill()) / 2
        fish[age] += 0.08 * (age - 1) * (beside - fish[age])
    rows = fish.stack().reset_index(name="index")
    assert w_of(rows)["lower"] > 0
    found = cohorts.fit(rows, misreading=True).summary().loc["stock"]
    assert found.loc["w", "lower"] < 0 < found.loc["w", "upper"]
    assert found.loc["misread", "lower"] > 0.04


@pytest.mark.parametrize(
    ("design", "reason"),
    [
        ({"dates": (0.5,), "ages": (1, 2)}, "look alike"),
        ({"ages": (0, 1)}, "two ages from age 1"),
        ({"ages": (1,)}, "two ages from age 1"),
        ({"years": 7}, "only 6 cohorts"),
        ({"error": 30, "dates": (0.5,)}, "agree too little"),
    ],
)
def test_data_that_cannot_identify_w_are_refused(design, reason):
    with pytest.raises(InputError, match=reason):
        cohorts.fit(simulate(**design))


def test_two_surveys_that_never_overlap_are_no_instrument():
    rows = simulate(ages=(1, 2), years=40)
    with pytest.raises(InputError, match="look alike"):
        cohorts.fit(rows[(rows["survey"] == "s0") == (rows["year"] < 2010)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ages": (3, 1)}, "youngest and then"),
        ({"ages": 3}, "youngest and then"),
        ({"ages": (7, 9)}, "usable ages are: none"),
        ({"zeros": "keep"}, "censor"),
        ({"breaks": 1950}, "from 1991 to 2019"),
        ({"breaks": {"s9": 2000}}, "no stock or survey"),
        ({"timing": {"s0": 3}}, "fraction of the year"),
        ({"breaks": range(1991, 2020)}, "too few for so many"),
    ],
)
def test_a_bad_setting_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        cohorts.fit(simulate(), **options)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("index", -2, "negative"),
        ("index", np.inf, "a number"),
        ("age", 1.5, "whole number"),
        ("year", 1991, "both give"),
        ("year", np.nan, "needs its"),
        ("timing", 6, "fraction"),
    ],
)
def test_a_bad_row_is_named(column, value, message):
    rows = simulate().astype({column: float})
    rows.loc[4, column] = value
    with pytest.raises(InputError, match=f"(row|and) 4[,:].*{message}"):
        cohorts.fit(rows)


def test_slips_in_the_data_reach_sanity():
    rows = simulate()
    assert cohorts.fit(rows).sanity()
    first = (rows["survey"] == "s0") & (rows["age"] == 1)
    rows.loc[first & (rows["year"] == 2000), "index"] = 9999
    rows.loc[(rows["survey"] == "s1") & (rows["age"] == 1) & (rows["year"] > 2013), "index"] = 0
    rows.loc[first & (rows["year"] == 1990), "year"] = 1909
    pasted = rows.loc[(rows["survey"] == "s1") & (rows["year"] == 1995), "index"].to_numpy()
    rows.loc[(rows["survey"] == "s1") & (rows["year"] == 1996), "index"] = pasted
    said = cautions(rows)
    for words in ("9999 in s0", "s0, 2000, age 1", "throughout 2014", "near 1909", "1995, 1996"):
        assert words in said


def test_a_pasted_row_is_named_even_if_two_of_its_ages_agree():
    rows = simulate()
    rows.loc[(rows["survey"] == "s1") & rows["year"].isin([1995, 2003]), "index"] = [9] * 4 + [
        3
    ] * 2
    assert "1995, 2003" in cautions(rows)


def test_an_unconverged_fit_gives_no_result():
    fit = cohorts.fit(simulate())
    fit.checks.append(Check(False, "The search did not end.", fatal=True))
    for result in (fit.crowding, fit.plot, fit.predict):
        with pytest.raises(InputError, match="not converged"):
            result()


def test_a_copied_survey_is_no_second_opinion():
    rows = simulate(dates=(0.5,))
    with pytest.raises(InputError, match="copies"):
        cohorts.fit(pd.concat([rows, rows.assign(survey="copy", index=2 * rows["index"])]))


def test_everything_unused_is_named():
    rows = simulate(ages=(0, 1, 2, 3, 4), years=20).assign(cv=0.2).drop(45)
    rows.loc[(rows["age"] == 0) & (rows["year"] > 1995), "index"] = 0
    rows.loc[(rows["survey"] == "s1") & (rows["year"] == 2001), "index"] = 0
    with pytest.warns(DataWarning, match="'cv' is ignored"):
        notes = " ".join(cohorts.fit(rows).notes)
    for words in ("used: 4", "left out s0 at age 0", "age in 2001", "not zero: 1"):
        assert words in notes


@pytest.mark.slow
def test_stocks_are_pooled_and_one_that_cannot_be_fitted_is_named():
    stocks = [
        simulate(w, years=20, seed=i).assign(stock=f"${w}") for i, w in enumerate([0, 0.3, 0.6])
    ]
    with pytest.warns(FitWarning, match="Left out short"):
        fit = cohorts.fit(pd.concat([*stocks, simulate(years=5).assign(stock="short")]))
    assert list(fit.estimates["group"].unique()) == ["$0", "$0.3", "$0.6", "all"]
    pooled = fit.summary().loc["all"]
    assert pooled["lower"].lt(0.3).all() and pooled["upper"].gt(0.3).all()
    assert pooled.loc["w_new", "lower"] < pooled.loc["w", "lower"]
    assert "differ in w by more than chance" in repr(fit.sanity())
    assert [plate.png()[:4] for plate in report(fit, fit.data)[:2]] == [b"\x89PNG"] * 2


@pytest.mark.slow
def test_pooling_agrees_with_statsmodels_and_its_intervals_cover():
    rng, errors = np.random.default_rng(0), np.linspace(0.03, 0.08, 6)
    estimates = rng.normal(0.2, 0.15, 6)
    ours, theirs = pool(estimates, errors), combine_effects(estimates, errors**2, "iterated")
    assert ours["w"][0] == pytest.approx(theirs.mean_effect_re, abs=1e-4)
    assert ours["w_spread"][0] ** 2 == pytest.approx(theirs.tau2, rel=1e-3)
    covered = []
    for _ in range(400):
        found = pool(rng.normal(0.2, np.hypot(0.1, errors)), errors).values()
        truths = 0.2, 0.1, rng.normal(0.2, 0.1)
        covered.append([low <= t <= high for (_, low, high), t in zip(found, truths, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.033)  # three standard errors


@pytest.mark.slow
def test_it_needs_no_jax():
    code = "import sys, codlib.cohorts; sys.exit('jax' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.real_data
def test_the_stored_study_is_current():
    stored = studies.load("cohorts_coverage").query("task == 5")
    np.testing.assert_allclose(studies.rerun("cohorts_coverage", 5)["w"], stored["w"], atol=0.005)


def test_bias_and_coverage_on_the_real_designs():
    trials = studies.load("cohorts_coverage")
    scores = trials.assign(bias=trials["w"] - trials["truth"]).groupby(["stock", "truth"])
    assert (scores.size() == 200).all() and scores.ngroups == 12 and trials["converged"].all()
    assert scores["bias"].mean().abs().max() < 0.03
    assert scores["covered"].mean().between(0.92, 0.98).all()


def test_crowding_is_the_w_of_the_estimates_with_its_span():
    fit = cohorts.fit(pd.concat([simulate(years=15, seed=i).assign(stock=f"{i}") for i in (0, 1)]))
    found = fit.crowding()
    assert list(found.index) == ["0", "1", "all"] and found.index.name == "group"
    assert found.loc["1"].equals(fit.summary().loc["1", "w"].rename("1"))
    assert found.attrs["span"] == "each year from age 1 to age 3"
    assert len(fit.plot().axes) == 4


def test_the_fitted_indices_are_nearer_the_truth_than_the_counts():
    noisy, exact = simulate(error=0.5), simulate(error=0)
    rows = cohorts.fit(noisy).residuals.merge(exact, on=["survey", "year", "age"])
    misses = np.log(rows[["fitted", "index_x"]].div(rows["index_y"], axis=0)).std()
    assert misses["fitted"] < 0.7 * misses["index_x"]


def test_a_slip_that_spoils_the_fit_is_named_in_the_refusal():
    rows = simulate(years=7)
    rows.loc[rows["year"] == 1993, "index"] = 1.0
    with pytest.raises(InputError, match="only 6 cohorts.*1 at every age in 1993"):
        cohorts.fit(rows)


@pytest.mark.slow
def test_the_stored_study_of_rivals_is_current():
    stored = studies.load("cohorts_rivals").query("task == 2")
    np.testing.assert_allclose(
        studies.rerun("cohorts_rivals", 2)["young"], stored["young"], atol=0.01
    )
