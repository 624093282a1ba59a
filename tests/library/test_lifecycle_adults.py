"""The assessor's adult model: its density against a plain loop, its coordinates and defaults."""

from dataclasses import replace

import jax
import lifecycle_by_hand as by_hand
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from codlib import InputError, lifecycle
from codlib._sampler.compiled import Compiled
from codlib.lifecycle import Break, Settings, coordinates, defaults, model
from codlib.lifecycle.data import prepare
from codlib.stock import Fleet

PLAIN = Settings(
    years=(1985, 1997),
    max_age=6,
    plus_group=True,
    first_fished_age=1,
    tied_ages=2,
    crowded_ages=(1,),
    juvenile_ages=(1,),
    breaks=(),
    survey_timing=True,
)
RICH = replace(
    PLAIN,
    survival_noise=True,
    selectivity_years=4,
    spawning_time=True,
    tied_survey_ages=2,
    survey_plus_groups=("trawl",),
)
AS_SAM = replace(RICH, median_landings=True, survey_sigma_ages=3)


@pytest.fixture
def stock():
    """Its survey ends in a plus group at age 5, and it spawns in spring."""
    stock = by_hand.simulate(PLAIN, early=False)[0]
    survey = stock.fleets["trawl"].values
    survey = survey.loc[:, :4].join(survey.loc[:, 5:].sum(axis=1).rename(5))
    survey.iloc[2, 3] = stock.catch.iloc[4, 2] = np.nan
    return replace(
        stock,
        fleets={"trawl": Fleet(survey, (0.2, 0.4), plus_group=True)},
        fishing_before_spawning=stock.weight * 0 + 0.1,
        mortality_before_spawning=stock.weight * 0 + 0.25,
    )


def everything(x, data, shape):
    from numpyro.handlers import substitute, trace

    def flat(x):
        p, claimed = coordinates.parameters(x, data, shape)
        return jax.flatten_util.ravel_pytree(p)[0], (p, claimed)

    matrix, (p, claimed) = jax.jacfwd(flat, has_aux=True)(x)
    sites = trace(substitute(model.model, p)).get_trace(data, shape)
    terms = {name: site["fn"].log_prob(site["value"]).sum() for name, site in sites.items()}
    return matrix, claimed, p, terms, model.states(p, data, shape).ssb


def somewhere(stock, settings):
    prepared = prepare(stock, settings)
    start, _ = coordinates.start(prepared.data, prepared.shape)
    x = start + np.random.default_rng(0).normal(0, 0.5, len(start))
    return Compiled(everything)(x, prepared.data, shape=prepared.shape)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [AS_SAM, replace(RICH, plus_group=False, first_fished_age=3)])
def test_the_change_of_variables_has_the_jacobian_it_claims(stock, settings):
    matrix, claimed, *_ = somewhere(stock, settings)
    scales = np.abs(matrix).max(axis=1, keepdims=True)
    exact = np.linalg.slogdet(matrix / scales)[1] + np.log(scales).sum()
    assert claimed == pytest.approx(exact, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "shift", "sigma_of_age"),
    [(RICH, 0.5, [0, 1, 2, 3, 4]), (AS_SAM, 0, [0, 1, 2, 2, 2])],
)
def test_the_density_equals_a_plain_loop(stock, settings, shift, sigma_of_age):
    *_, p, terms, ssb = somewhere(stock, settings)
    normal = stats.norm.logpdf
    assert len(p["sigma_survey"]) == len(set(sigma_of_age))

    # Knots in years 0, 4, 8 and 12. A step changes the log ratio of F at two neighbouring ages.
    gaps = np.cumsum(np.c_[np.zeros(4), 2 * p["selectivity_steps"]], axis=1)
    drift = np.cumsum([np.zeros(13), *(np.interp(range(13), [0, 4, 8, 12], g) for g in gaps)], 0)
    drift -= drift.mean(axis=0)

    found = dict.fromkeys(["landings", "surveys", "survival"], 0.0)
    numbers = np.exp(p["log_start"][:6][::-1])
    for y, year in enumerate(stock.catch.index):
        now = p | {"selectivity": p["selectivity"] + drift[:, y]}
        deaths, catch, later = by_hand.one_year(numbers, y, now, RICH)
        errors = np.log(stock.catch.loc[year] / catch) + shift * p["sigma_landings"] ** 2
        found["landings"] += np.nansum(normal(errors, 0, p["sigma_landings"]))

        alive = numbers * np.exp(-0.3 * deaths)
        mean = np.log([*alive[:4], alive[4:].sum()]) + p["log_q"][[0, 1, 2, 3, 3]]
        index = np.log(stock.fleets["trawl"].values.loc[year].to_numpy())
        seen = np.isfinite(index)
        covariance = np.diag(p["sigma_survey"][sigma_of_age][seen] ** 2) + p["sigma_year"] ** 2
        found["surveys"] += stats.multivariate_normal.logpdf(index[seen], mean[seen], covariance)

        fishing = catch * deaths / (numbers * (1 - np.exp(-deaths)))
        spawners = numbers * np.exp(-0.1 * fishing - 0.25 * (deaths - fishing))
        assert ssb[y] == pytest.approx(spawners @ (stock.weight * stock.maturity).loc[year])
        if y < 12:
            adults = p["log_adults"][:, y]
            found["survival"] += normal(adults, np.log(later[2:]), p["sigma_survival"]).sum()
            numbers = np.r_[np.exp(p["log_start"][6 + y]), later[1], np.exp(adults)]
    found["selectivity_steps"] = normal(p["selectivity_steps"], 0, p["sigma_selectivity"]).sum()
    assert {name: terms[name] for name in found} == pytest.approx(found, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("years", [10, 13], ids=["every year is recent", "some are earlier"])
def test_skipping_the_years_before_the_first_survey_changes_nothing(stock, years):
    late = replace(stock.fleets["trawl"], values=stock.fleets["trawl"].values.iloc[4:])
    first = RICH.years[0]
    settings = replace(RICH, years=(first, first + years - 1), early_autocorrelation=True)
    prepared = prepare(replace(stock, fleets={"trawl": late}), settings)
    data, shape = prepared.data, prepared.shape
    assert shape.unsurveyed == 4
    start, _ = coordinates.start(data, shape)
    x = start + np.random.default_rng(0).normal(0, 0.5, len(start))
    skipped, whole = (
        Compiled(coordinates.potential)(x, data, shape=shape._replace(unsurveyed=n)) for n in (4, 0)
    )
    assert np.isfinite(whole) and skipped == pytest.approx(whole, abs=1e-8)


def test_the_default_takes_the_stocks_own_mortality_spawning_time_and_plus_group(stock):
    stock = replace(stock, natural_mortality=stock.weight * 0 + 0.5)
    found = prepare(stock, lifecycle.recommended(stock))
    assert (found.data.fixed_mortality == 0.5).all() and not found.data.juvenile.any()
    assert found.shape.plus_rows == ((4, 5),) and found.shape.first_fished_age == 1
    assert any("SSB is at spawning time" in note and "25%" in note for note in found.notes)
    paper = prepare(stock, lifecycle.published(stock))
    assert paper.data.before_spawning is None and not paper.shape.first_noisy_age
    assert any("spawning time is not used" in note for note in paper.notes)


def test_mortality_is_estimated_only_where_the_table_has_none():
    stock = by_hand.simulate(Settings(years=(1981, 2000)))[0]
    stock = replace(stock, natural_mortality=stock.weight.loc[:, 3:] * 0 + 0.5)
    settings = lifecycle.recommended(stock)
    assert settings.juvenile_ages == (1, 2) and settings.crowded_ages == (1, 2, 3)
    assert (prepare(stock, settings).data.fixed_mortality[2:] == 0.5).all()
    assert lifecycle.published(stock).adult_mortality == 0.2


def test_tied_catchabilities_spare_the_young_and_respect_breaks(stock):
    def groups(**change):
        return prepare(stock, replace(RICH, **change)).data.q_of.argmax(axis=1).tolist()

    assert groups(tied_survey_ages=9) == [0, 1, 1, 1, 1]
    assert groups(breaks=(Break(1990, (4, 5)),)) == [0, 1, 2, 3, 4, 3, 4]
    assert groups(breaks=(Break(1990, (5,)),)) == [0, 1, 2, 3, 3, 4]


def test_a_surveys_plus_group_is_never_taken_for_one_age(stock):
    survey = stock.fleets["trawl"].values
    same = prepare(stock, replace(RICH, max_age=5))
    pd.testing.assert_series_equal(same.used["trawl"][5], survey[5], check_names=False)
    assert not same.shape.plus_rows
    assert 5 not in prepare(stock, replace(RICH, max_age=5, plus_group=False)).used["trawl"]
    with pytest.raises(InputError, match="no fleet 'nets'"):
        prepare(stock, replace(RICH, survey_plus_groups=("nets",)))


def surveyed_to_age_5(seed, pooled, marked=None, years=41):
    settings = replace(PLAIN, years=(1960, 2000), max_age=12)
    stock, _, numbers = by_hand.simulate(settings, seed, early=False)
    index = stock.weight * 0 + numbers * np.random.default_rng(seed).lognormal(0, 0.2, (41, 12))
    if pooled:
        index[5] = index.loc[:, 5:].sum(axis=1)
    return replace(stock, fleets={"trawl": Fleet(index.iloc[:years, :5], (0.2, 0.4), marked)})


def test_an_unmarked_plus_group_is_usually_found_and_a_plain_age_is_not_taken_for_one():
    def found(**survey):
        stocks = (surveyed_to_age_5(seed, **survey) for seed in range(20))
        return [stock for stock in stocks if lifecycle.recommended(stock).survey_plus_groups]

    pooled = found(pooled=True)
    assert len(pooled) > 10
    said = defaults.describe(lifecycle.recommended(pooled[0]), pooled[0])
    assert any("plus group in trawl. The files do not say so" in line for line in said)
    assert not found(pooled=False)
    assert not found(pooled=True, marked=False)
    assert not found(pooled=True, years=8)  # too few to tell


def test_data_that_are_left_out_are_named(stock):
    survey = stock.fleets["trawl"].values
    survey.loc[1998] = survey.loc[1997]
    notes = " ".join(prepare(stock, replace(RICH, first_fished_age=3)).notes)
    assert "trawl in [1998]" in notes and "landings at ages [1, 2]" in notes
