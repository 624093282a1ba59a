"""One answer and one picture from the fits to two ages, and covariates of survival."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from codlib import InputError, Survey, arma, cycles, datasets, mortality, read_survey
from codlib._two_ages import pool
from codlib.book import studies
from codlib.book.studies.mortality_answers import W, hauls
from codlib.mortality.cohorts import Readings, fit_cohorts
from codlib.mortality.model import Structure
from codlib.results import Check

WARM = hauls(1, on_recruits=0.7, on_survival=0.4)
COAST = hauls(2, areas=3, shared=0.5).drop(columns="temperature")


def with_temperature(table, **options):
    return mortality.fit(table, covariates=["temperature"], **options)


@pytest.mark.parametrize("as_published", [False, True])
def test_crowding_is_minus_alpha_with_a_pooled_row(as_published):
    fit = mortality.fit(COAST, as_published=as_published)
    found = fit.crowding()
    assert list(found.index) == ["0", "1", "2", "all"] and found.index.name == "group"
    assert list(found) == ["estimate", "lower", "upper"] and "age 1" in found.attrs["span"]
    for ours, theirs in [("estimate", "estimate"), ("lower", "upper"), ("upper", "lower")]:
        np.testing.assert_allclose(found[ours][:3], -fit.wide(theirs)["alpha"])
    width = found["upper"] - found["lower"]
    assert width["all"] < width[:3].mean()
    assert found["estimate"][:3].min() < found["estimate"]["all"] < found["estimate"][:3].max()
    assert sum(len(ax.lines[0].get_xdata()) for ax in fit.plot().axes[:3]) > 100


def test_copies_of_one_area_add_nothing():
    one = WARM.drop(columns="temperature")
    found = mortality.fit(pd.concat([one.assign(area=a) for a in ("a", "b", "all")])).crowding()
    assert list(found.index) == ["a", "b", "all (the area)", "all"]
    np.testing.assert_allclose(found.loc["all"], found.loc["a"], atol=1e-6)


def test_pooling_equal_independent_areas_gives_the_textbook_mean():
    areas = pd.DataFrame({"estimate": [0.1, 0.2, 0.4, 0.5]}).eval("lower = estimate - 0.4")
    pulls = pd.DataFrame(np.kron(np.eye(4), [[1], [-1]]))
    assert pool(areas.eval("upper = estimate + 0.4"), pulls) == pytest.approx([0.3, 0.1, 0.5])
    leaning = pool(areas.eval("upper = estimate + 0.4"), pulls, [0.2, 0.2, -0.1, -0.1])
    assert leaning == pytest.approx([0.3, 0.1, 0.55])


@pytest.mark.slow
def test_the_cycles_fit_gives_the_same_kind_of_answer():
    fit = cycles.fit(COAST, approximate=True)
    found = fit.crowding()
    assert found.loc["1", "lower"] == -fit.summary().loc[("1", "beta"), "upper"]
    assert found.loc["all", "lower"] < W < found.loc["all", "upper"]
    assert isinstance(fit.plot(), Figure)


def test_arma_reads_hauls_and_says_why_it_has_no_answer():
    fit = arma.fit(COAST, order=(2, 0))
    for same in (read_survey(COAST), fit.series, COAST.set_index("year")):
        np.testing.assert_allclose(arma.fit(same, order=(2, 0)).ar, fit.ar)
    with pytest.raises(InputError, match="only the 0-group"):
        fit.crowding()
    assert len(fit.plot().axes) == 4


@pytest.mark.real_data
def test_a_failed_search_for_a_limit_leaves_it_open_and_does_not_rule_the_pool():
    found = mortality.fit(datasets.load("flodevigen")).crowding()  # hardly any older fish
    assert (found["upper"] - found["estimate"]).min() > 0.3
    assert (found["estimate"] - found["lower"]).min() > 0.3


def test_an_unconverged_fit_gives_no_result():
    fit = mortality.fit(COAST, as_published=True)
    fit.checks.append(Check(False, "The chains disagree.", fatal=True))
    for result in (fit.crowding, fit.plot):
        with pytest.raises(InputError, match="not converged"):
            result()


def test_with_exact_counts_a_covariate_gives_multiple_regression():
    rng, years = np.random.default_rng(0), np.arange(200)
    z = rng.normal(5, 2, (200, 2))
    x = z @ [0.4, -0.2] + rng.normal(size=200)
    y = np.roll(0.6 * x + z @ [0.3, 0.1], 1) + rng.normal(size=200)
    ages = [Readings(years, values, np.full(200, 1e-9)) for values in (x, y)]
    structure = Structure(False, covariates=("a", "b"))
    found = fit_cohorts(ages, structure, pd.DataFrame(z)).loc[["alpha", "a", "b"]]
    design = np.column_stack([x, z, np.ones(200)])[:-1]
    slopes, squares, *_ = np.linalg.lstsq(design, y[1:])
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 195)
    np.testing.assert_allclose(found["estimate"], slopes[:3] - [1, 0, 0], atol=1e-3)
    np.testing.assert_allclose(found["se"], errors[:3], rtol=0.12)  # a sandwich may be larger


@pytest.mark.parametrize("options", [{}, {"delayed": True}, {"theta_x": 0.2, "theta_y": 0.25}])
def test_a_covariate_that_goes_with_cohort_size_is_allowed_for(options):
    table = hauls(0, on_recruits=0.7, on_survival=0.4, years=600)
    found = with_temperature(table, **options).estimates.set_index("parameter")
    for name, truth in {"alpha": -W, "temperature": 0.4}.items():
        assert found["estimate"][name] == pytest.approx(truth, abs=3 * found["se"][name])
    blind = mortality.fit(table.drop(columns="temperature"), **options)
    assert blind.crowding()["upper"].item() < W


def test_the_effect_is_per_unit_of_the_column():
    celsius = with_temperature(WARM).summary().loc["0"]
    fahrenheit = with_temperature(WARM.eval("temperature = 32 + 1.8 * temperature"))
    celsius.loc["temperature"] /= 1.8
    np.testing.assert_allclose(fahrenheit.summary(), celsius, atol=1e-4)


def test_hauls_are_averaged_and_a_year_without_a_value_loses_its_cohort():
    whole = with_temperature(WARM)
    noisy = WARM.assign(temperature=WARM["temperature"] + np.where(WARM["station"] % 2, 1, -1))
    noisy.loc[noisy["station"] < 2, "temperature"] = np.nan
    fit = with_temperature(noisy)
    np.testing.assert_allclose(fit.params, whole.params, atol=1e-4)
    assert "their means were used" in " ".join(fit.notes)
    fit = with_temperature(WARM.assign(temperature=WARM["temperature"].mask(WARM["year"] == 1990)))
    assert fit.areas["cohorts"].item() == 38 and "survival from 1990" in " ".join(fit.notes)
    assert 1990 not in fit.points.loc["0"].index and 1989 in fit.points.loc["0"].index


@pytest.mark.parametrize(
    "columns, words",
    [
        ({"heat": 4.0}, "differ"),
        ({"heat": "warm"}, "warm"),
        ({"heat": (WARM["year"] == 2020) * 1.0}, "differ"),
        ({"heat": WARM["temperature"], "twice": 2 * WARM["temperature"]}, "told from"),
        ({"phi": WARM["temperature"]}, "rename"),
    ],
)
def test_a_covariate_that_cannot_be_used_is_refused(columns, words):
    with pytest.raises(InputError, match=words):
        mortality.fit(WARM.drop(columns="temperature").assign(**columns), covariates=list(columns))


def test_a_stray_fraction_is_rounded_and_rescales_nothing():
    stray = COAST.astype({"age1": float})
    stray.loc[stray["age1"].idxmin(), "age1"] = 0.1
    fit = mortality.fit(stray)
    np.testing.assert_allclose(fit.params, mortality.fit(COAST).params, atol=1e-6)
    assert "fractions were rounded" in " ".join(fit.notes)


def test_errors_name_their_option():
    with pytest.raises(InputError, match="no column 'salinity'") as error:
        mortality.fit(Survey(COAST), covariates="salinity")
    assert error.value.option == "covariates"
    with pytest.raises(InputError, match="no covariates") as error:
        with_temperature(WARM, as_published=True)
    assert error.value.option == "as_published"


def test_on_known_truth_the_intervals_cover_and_pooling_halves_them():
    found = studies.load("mortality_answers")
    found = found.eval("covered = lower <= truth <= upper").eval("width = upper - lower")
    groups = found.groupby(["case", "answer"])
    covered, width = groups["covered"].mean(), groups["width"].median()  # a refusal is a miss
    ours = covered.index.isin(["w", "delta", "pooled"], level="answer")
    assert (covered[ours] >= 0.9).all() and ours.sum() == 6
    assert covered["warm", "omitted"] < 0.85 and covered["coast 90", "as if independent"] < 0.85
    assert 0.4 < width["coast 50", "pooled"] / width["coast 50", "one area"] < 0.6


@pytest.mark.parametrize("task", [0, 300])
def test_the_stored_study_can_be_recomputed(task):
    stored = studies.load("mortality_answers").query("task == @task").reset_index(drop=True)
    again = studies.rerun("mortality_answers", task)
    pd.testing.assert_frame_equal(again, stored, check_dtype=False, atol=0.01)
