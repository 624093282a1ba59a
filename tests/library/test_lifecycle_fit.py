"""Whole fits: known truth, the result's parts, refits, and a second real stock."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

import lifecycle_by_hand as by_hand
import numpy as np
import pytest

import codlib
from codlib import lifecycle
from codlib._sampler import nuts
from codlib.book.figures.lifecycle import report
from codlib.book.studies import lifecycle_real

pytestmark = pytest.mark.slow

SETTINGS = lifecycle.Settings(years=(1976, 2010), max_age=7, tied_ages=2, breaks=())


@pytest.fixture(scope="module")
def case():
    stock, truth, numbers = by_hand.simulate(SETTINGS)
    stock.fleets["trawl"].values.iloc[3, 4] = 0
    with pytest.warns(codlib.DataWarning, match="1 in trawl"):
        return stock, truth, numbers, lifecycle.fit(stock, settings=SETTINGS, max_draws=2000)


def test_a_fit_converges_on_the_truth(case):
    _, truth, numbers, fit = case
    assert fit.converged and fit.diverging.shape[0] == 4
    for name in set(truth) - {"log_start", "effort", "egg_days_score", "selectivity"}:
        draws = fit.posterior[name]
        gap = (draws.mean(("chain", "draw")) - truth[name]) / draws.std(("chain", "draw"))
        assert (abs(gap) < 4).all(), name
    found = fit.interval("numbers")
    assert np.corrcoef(np.log(found["median"]), np.log(numbers.ravel()))[0, 1] > 0.99
    assert (found["lower"].le(numbers.ravel()) & found["upper"].ge(numbers.ravel())).mean() > 0.8


def test_every_draw_obeys_the_equations_of_early_life(case):
    stock, *_, fit = case
    d = fit.posterior
    mature = (stock.weight * stock.maturity).to_numpy()
    np.testing.assert_allclose(d.ssb, (d.numbers * mature).sum("age") / 1000, rtol=1e-6)
    np.testing.assert_allclose(d.eggs, d.ssb * 235e6 * np.exp(d.spawning_error))
    luck = np.exp(d.zero_error) / (1 + d.gamma * d.numbers.sel(age=[3, 4]).sum("age"))
    assert luck.max() == pytest.approx(1)
    survivors = d.zero_group * np.exp(-0.42 * d.m_zero) * luck
    np.testing.assert_allclose(d.numbers.sel(age=1)[..., 1:], survivors[..., :-1], rtol=1e-6)


@pytest.mark.parametrize("source", ["landings", "trawl", "larvae"])
def test_errors_about_the_expected_values_have_the_fitted_size(case, source):
    fit = case[-1]
    errors = np.log(fit.used[source].to_numpy() / fit.expected(source))
    if source == "trawl":
        errors -= fit.posterior["year_effect"].sel(fleet=source)
    assert float(((errors / fit.sigma(source)) ** 2).mean()) == pytest.approx(1, abs=0.1)


def test_the_result_converts_and_plots(case):
    stock, *_, fit = case
    converted = fit.to_arviz()
    assert converted.sample_stats["diverging"].shape == fit.diverging.shape
    assert int(converted.observed_data["trawl"].count()) == 35 * 7 - 1
    assert fit.params["2010", "ssb"] == fit.interval("ssb").loc[2010, "median"]
    plates = report(fit, stock)
    assert len(plates) > 8 and all("simulated" in plate.origin for plate in plates)
    with pytest.raises(codlib.InputError, match="no source 'nets'"):
        fit.expected("nets")


def test_a_short_refit_compiles_nothing_repeats_itself_and_owns_up(case, capsys):
    stock, _, _ = by_hand.simulate(SETTINGS, seed=1)
    settings = replace(SETTINGS, without=("eggs", ("trawl", 1)), data_until=2008, egg_days=19)
    compiled = len(nuts._block.known)
    fits = []
    for progress in (False, True):
        with pytest.warns(codlib.FitWarning, match="not converged"):
            options = {"draws": 50, "max_draws": 50, "progress": progress}
            fits.append(lifecycle.fit(stock, settings=settings, **options))
        shown = capsys.readouterr()
        assert ("Sampling" in shown.err) == progress and not shown.out
    assert len(nuts._block.known) == compiled
    assert fits[0].estimates.equals(fits[1].estimates)
    assert not fits[0].converged and "Do not use" in repr(fits[0].sanity())
    rows = set(fits[0].params.index)
    assert not rows & {("all", "log_q_eggs"), ("all", "log_q_trawl_1"), ("2009", "ssb")}
    assert rows >= {("all", "log_q_larvae"), ("all", "log_q_trawl_2"), ("2008", "ssb")}


@pytest.mark.real_data
def test_north_sea_cod_converges_on_inferred_settings():
    mirror = os.environ.get("CODLIB_DATA")
    folder = Path(mirror or "", "north-sea-cod")
    stock = codlib.read_stock(folder) if mirror else codlib.datasets.load("north-sea-cod")
    fit = lifecycle.fit(stock)
    assert fit.converged
    assert (fit.settings.first_fished_age, fit.settings.max_age) == (1, 6)
    assert fit.settings.plus_group and "1963-2014" in fit.notes[0]


def test_the_approximation_follows_mcmc_and_offers_no_bayes_factor(case):
    stock, _, _, sampled = case
    with pytest.warns(codlib.DataWarning):
        quick = lifecycle.fit(stock=stock, settings=SETTINGS, approximate=True)
        peels = lifecycle.trust.retrospective(stock, sampled, peels=1, approximate=True)
    ratio = quick.interval("ssb")["median"] / sampled.interval("ssb")["median"]
    assert quick.converged and abs(np.log(ratio).mean()) < 0.05
    assert "unreliable" in repr(quick.sanity()) and "approximation" in quick.title
    assert lifecycle.trust.evidence(quick)[["bayes_factor", "best_case"]].isna().all(axis=None)
    np.testing.assert_allclose(peels.series()["base"], quick.interval("ssb")["median"])


@pytest.mark.real_data
@pytest.mark.parametrize(("model", "too_low"), [("published", True), ("plus group", False)])
def test_the_approximation_says_when_it_has_too_few_fish(model, too_low):
    with warnings.catch_warnings(action="ignore", category=codlib.DataWarning):
        stock, settings = codlib.datasets.load("nea-cod"), lifecycle_real.MODELS[model]
        quick = lifecycle.fit(stock, settings=settings, approximate=True)
    ratio = quick.interval("ssb")["median"] / lifecycle_real.stored(model).series()["base"]
    assert (ratio.mean() < 0.95) == ("too low" in repr(quick.sanity())) == too_low


def test_approximate_refits_pass_on_the_caution_of_their_base(case, monkeypatch):
    stock, _, _, sampled = case
    monkeypatch.setattr("codlib.lifecycle.checks._UNSURE_SIZE", 0)
    with pytest.warns(codlib.DataWarning), pytest.warns(codlib.FitWarning, match="too low"):
        lifecycle.trust.retrospective(stock, sampled, peels=1, approximate=True)


def test_crowding_is_the_true_yearly_slope_at_the_median_cohort(case):
    _, truth, numbers, fit = case
    pressure = truth["beta"] * np.median(numbers[:, :3], axis=0)
    found = fit.crowding()
    assert list(found.index) == ["all"] and "age 1 to age 4" in found.attrs["span"]
    estimate, lower, upper = found.loc["all", ["estimate", "lower", "upper"]]
    assert abs(estimate - (1 - np.prod(1 + pressure) ** (-1 / 3))) < upper - lower < 0.2
    assert [ax.get_title("left") for ax in fit.plot().axes][1:] == ["Catch", "trawl, age 1"]
