"""The mortality estimators, against closed forms, statsmodels, semopy and known truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import integrate, stats

from codlib import InputError, Survey, datasets, mortality, simulate
from codlib.book import studies
from codlib.mortality.counts import Counts, fit_counts
from codlib.mortality.data import samples
from codlib.plots import mortality as figures

PARAMS = {"alpha": -0.3, "beta": -0.4, "phi": 1.5, "psi": 0.4, "rho": 0.1}
THETAS = 0.3, 0.4
BOTH = pytest.mark.parametrize("as_published", [False, True])


def one_area(years=50, stations=6, seed=0, **truth):
    design = simulate.Design.regular(years, stations)
    return simulate.survey(design, simulate.Truth(**truth), seed=seed)


def gaussian_series(model, years, seed=0):
    """Log series written straight from the equations, with errors correlated within a year."""
    rng = np.random.default_rng(seed)
    alpha, beta, phi, psi, rho = PARAMS.values()
    r = beta / phi if model == "autocovariance" else 0
    x = np.zeros(years)
    for t in range(1, years):
        x[t] = r * x[t - 1] + np.sqrt(phi * (1 - r**2)) * rng.standard_normal()
    y = (1 + alpha) * np.roll(x, 1) + (model == "delayed") * beta * np.roll(x, 2)
    y += np.sqrt(psi) * rng.standard_normal(years)
    errors = rng.multivariate_normal([0, 0], [[THETAS[0], rho], [rho, THETAS[1]]], years)
    return pd.Series(x + errors[:, 0]), pd.Series(y + errors[:, 1])


def test_direct_fit_agrees_with_its_closed_form_inside_and_on_the_boundary():
    rng, held = np.random.default_rng(0), 0
    for _ in range(60):
        var_x, var_y = rng.uniform(0.6, 4, 2)
        cov = rng.uniform(-0.95, 0.95) * np.sqrt(var_x * var_y)
        matrix = [[var_x, cov], [cov, var_y]]
        found = mortality.fit_covariance(matrix, 50, *THETAS)
        assert found.converged
        np.testing.assert_allclose(found.params, mortality.closed_form(matrix, *THETAS), atol=1e-6)
        assert found.params["psi"] >= 0
        held += found.params["psi"] == 0
    assert 5 < held < 55


@pytest.mark.parametrize("model", ["delayed", "autocovariance"])
def test_implied_covariance_matches_a_long_simulation(model):
    rows = mortality.lagged(*gaussian_series(model, 100_000), delayed=True)
    # A covariance of this size has a standard error of at most 1.8 * sqrt(2 / 100,000) = 0.008.
    np.testing.assert_allclose(
        rows.cov(), mortality.implied_covariance(PARAMS, *THETAS, model), atol=0.035
    )


MEASUREMENT = """
X1 =~ 1*x1
X2 =~ 1*x2
X1 ~~ phi*X1
X2 ~~ phi*X2
x1 ~~ 0.3*x1
x2 ~~ 0.3*x2
Y0 =~ 1*y0
Y1 =~ 1*y1
y0 ~~ 0.4*y0
y1 ~~ 0.4*y1
Y0 ~~ psi*Y0
Y1 ~~ psi*Y1
Y0 ~~ 0*Y1
x1 ~~ rho*y1
"""
STRUCTURE = {
    "delayed": """
Y0 ~ a*X1 + beta*X2
Y1 ~ a*X2 + beta*X3
X3 =~ 0*x2
X3 ~~ phi*X3
X1 ~~ 0*X2 + 0*X3
X2 ~~ 0*X3
""",
    "autocovariance": """
Y0 ~ a*X1
Y1 ~ a*X2
X1 ~~ beta*X2
""",
}


@pytest.mark.slow
@pytest.mark.parametrize("model", STRUCTURE)
def test_four_by_four_models_agree_with_semopy(model):
    import semopy

    rows = mortality.lagged(*gaussian_series(model, 80, seed=1), delayed=True)
    rows.columns = ["x1", "x2", "y0", "y1"]
    ours = mortality.fit_covariance(rows.cov(), len(rows), *THETAS, model)

    sem = semopy.Model(MEASUREMENT + STRUCTURE[model])
    sem.fit(cov=rows.cov(), n_samples=len(rows) - 1, obj="MLW", options={"ftol": 1e-14})
    table = sem.inspect().set_index(["lval", "op", "rval"]).sort_index()
    beta = ("Y0", "~", "X2") if model == "delayed" else ("X1", "~~", "X2")
    keys = [("Y0", "~", "X1"), beta, ("X1", "~~", "X1"), ("Y0", "~~", "Y0"), ("x1", "~~", "y1")]
    theirs = table.loc[keys, ["Estimate", "Std. Err"]].to_numpy(float)
    np.testing.assert_allclose(ours.params + [1, 0, 0, 0, 0], theirs[:, 0], atol=1e-5)
    np.testing.assert_allclose(ours.se, theirs[:, 1], atol=1e-5)


def test_without_sampling_error_both_estimators_are_least_squares():
    x, y = gaussian_series("direct", 60)
    survey = Survey(pd.DataFrame({"year": x.index, "age0": np.exp(x), "age1": np.exp(y)}))
    ols = sm.OLS(y[1:].to_numpy(), sm.add_constant(x[:-1].to_numpy())).fit()
    for as_published in (False, True):
        wide = mortality.fit(survey, as_published=as_published, theta_x=0, theta_y=0).wide()
        assert wide["alpha"].item() == pytest.approx(ols.params[1] - 1, abs=1e-4)
    recommended = mortality.fit(survey, theta_x=0, theta_y=0).wide()
    assert recommended["psi"].item() == pytest.approx(ols.scale, rel=1e-3)


@BOTH
def test_delayed_fit_recovers_known_truth_from_one_series(as_published):
    x, y = gaussian_series("delayed", 3000)
    survey = Survey(pd.DataFrame({"year": x.index, "age0": np.exp(x), "age1": np.exp(y)}))
    fit = mortality.fit(survey, as_published=as_published, delayed=True, theta_x=0.3, theta_y=0.4)
    for name, truth in PARAMS.items():
        se = fit.wide("se")[name].item()
        assert se < 0.06
        assert fit.wide()[name].item() == pytest.approx(truth, abs=4 * se)


def test_recommended_fit_recovers_truth_from_sparse_counts_where_the_floor_does_not():
    survey = one_area(2000, between=0, spawner_effect=0, recruitment_var=1.5, age1=0.4)
    fit = mortality.fit(survey)
    for name, truth in {"alpha": -0.26, "phi": 1.5, "psi": 0.35}.items():
        assert fit.wide()[name].item() == pytest.approx(truth, abs=3 * fit.wide("se")[name].item())
    assert mortality.fit(survey, as_published=True).wide("upper")["alpha"].item() < -0.35


def test_haul_model_finds_the_overdispersion():
    counts = fit_counts(samples(one_area(600).hauls, 0))
    assert counts.k_se < 0.08
    assert counts.k == pytest.approx(1.5, abs=3 * counts.k_se)


@pytest.mark.parametrize("catch", [[0, 0, 0], [0, 1, 7], [900, 40, 2000]])
def test_quadrature_agrees_with_scipy(catch):
    exposure, k = np.array([0.5, 1, 2]), 1.5
    nodes, weights, _ = Counts(np.array([catch], float), exposure[None], k).posterior(1.0, 2.0)

    def density(u):
        p = 1 / (1 + k * exposure * np.exp(u))
        return stats.nbinom.pmf(catch, 1 / k, p).prod() * stats.norm.pdf(u, 1, 2**0.5)

    grid = np.linspace(-9, 12, 300)
    values = np.array([density(u) for u in grid])
    mean = integrate.simpson(grid * values, x=grid) / integrate.simpson(values, x=grid)
    assert (nodes * weights).sum() == pytest.approx(mean, abs=1e-3)


def test_imputation_is_the_full_poisson_glm():
    hauls = one_area(20, age0=30).hauls.sample(frac=0.9, random_state=0)
    hauls["effort"] = np.where(hauls["year"] > 10, 2.0, 1.0)
    formula = "age0 ~ C(year) + C(station)"
    glm = smf.glm(formula, hauls, family=sm.families.Poisson(), exposure=hauls["effort"]).fit()
    cells = Survey(hauls).cpue(0)["Area 1"].unstack().rename("rate").reset_index()
    expected = cells["rate"].fillna(glm.predict(cells)).groupby(cells["year"]).mean()
    found = mortality.area_means(Survey(hauls), 0).loc["Area 1"]
    np.testing.assert_allclose(found["mean"], expected, rtol=1e-6)
    assert found["se"].notna().tolist() == (hauls.groupby("year").size() == 6).tolist()


def test_published_theta_comes_from_the_slope_through_the_origin():
    survey = one_area()
    catch = survey.catch(0)
    slope = sm.OLS(catch.sem(axis=1), catch.mean(axis=1)).fit().params.item()
    theta = mortality.fit(survey, as_published=True).wide()["theta_x"].item()
    assert theta == pytest.approx(np.log(1 + slope**2))


def test_zero_rule_and_lags():
    mean = pd.Series([1.0, 0, 4, 2, 8], [1937, 1938, 1939, 1945, 1946])
    assert mortality.log_means(mean)[1938] == np.log(0.125)
    logs = mortality.log_means(mean, floor=None)
    assert mortality.lagged(logs, logs).index.tolist() == [1946]
    assert mortality.lagged(mean, mean, delayed=True).to_numpy().tolist() == [[0, 1, 4, 0]]


def test_recommended_fit_ignores_units_and_the_splitting_of_hauls():
    hauls = one_area().hauls
    expected = mortality.fit(Survey(hauls)).params
    first = hauls.assign(age0=hauls["age0"] // 2, age1=hauls["age1"] // 2, effort=0.5)
    second = first.assign(age0=hauls["age0"] - first["age0"], age1=hauls["age1"] - first["age1"])
    for same in (
        hauls.assign(effort=700),
        hauls.assign(age0=hauls["age0"] * 0.013, age1=hauls["age1"] * 0.013),
        pd.concat([first, second]).sample(frac=1, random_state=0),
    ):
        np.testing.assert_allclose(mortality.fit(Survey(same)).params, expected, atol=5e-3)


@BOTH
def test_hauls_are_the_replicates_when_stations_are_unnamed_or_never_revisited(as_published):
    hauls = one_area().hauls
    unnamed = mortality.fit(Survey(hauls.drop(columns="station")), as_published=as_published)
    moving = mortality.fit(Survey(hauls.assign(station=hauls.index)), as_published=as_published)
    pd.testing.assert_series_equal(unnamed.params, moving.params)


@BOTH
def test_an_unusable_area_is_left_out_by_name(as_published):
    hauls = one_area().hauls
    bad = [
        hauls.assign(area="empty", age1=0),
        hauls.assign(area="uncounted", age1=np.nan),
        hauls.assign(area="constant", age0=3),
        hauls[hauls["year"] % 2 == 0].assign(area="alternate"),
        hauls[hauls["station"] == "1"].assign(area="single"),
    ]
    fit = mortality.fit(Survey(pd.concat([hauls, *bad])), as_published=as_published)
    assert fit.estimates["group"].unique().tolist() == ["Area 1"]
    left_out = [note.split()[2] for note in fit.notes if note.startswith("Left out")]
    assert left_out == ["empty:", "uncounted:", "constant:", "alternate:", "single:"]


@BOTH
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"theta_x": 50}, "theta_x = 50 exceeds the observed variance"),
        ({"theta_y": 50}, "theta_y = 50 exceeds the observed variance"),
        ({"theta_x": -1}, "at least 0"),
        ({"theta_y": np.nan}, "must be a finite"),
    ],
)
def test_impossible_error_variances_are_refused(as_published, options, message):
    with pytest.raises(InputError, match=message):
        mortality.fit(one_area(), as_published=as_published, **options)


@pytest.mark.parametrize(
    ("matrix", "model", "message"),
    [
        (np.eye(2), "delayed", "4 × 4"),
        (np.eye(2), "other", "Choose from direct"),
        ([[1, 2], [2, 1]], "direct", "not positive definite"),
        ([[1, 0.1], [0.2, 1]], "direct", "symmetric"),
    ],
)
def test_bad_matrices_are_refused(matrix, model, message):
    with pytest.raises(InputError, match=message):
        mortality.fit_covariance(matrix, 50, *THETAS, model)


def test_psi_at_zero_draws_a_caution():
    fit = mortality.fit(one_area(survival_var=0, age1=20), as_published=True, theta_y=0.75)
    assert fit.wide()["psi"].item() == 0
    assert "psi, is held at 0: Area 1" in repr(fit.sanity())


def test_regulation_measures():
    hauls = pd.DataFrame({"year": [1, 2, 3], "age0": [0, 2, 4], "age1": [1, 2, 3]})
    assert mortality.cv_ratio(Survey(hauls)).item() == pytest.approx(0.5)
    row = pd.DataFrame({"alpha": [-0.5], "beta": -0.5, "phi": 2.0, "psi": 0.5})
    assert mortality.regulation_index(row).item() == pytest.approx(0.5)
    assert mortality.regulation_index(row, signed=False).item() == pytest.approx(0.75**0.5)


@pytest.mark.slow
def test_report_draws_awkward_names_and_a_single_series():
    hauls = one_area(30, age0=50, age1=20).hauls.assign(area=r"$\bad{$")
    survey = Survey(hauls)
    plates = figures.report(mortality.fit(survey), survey)
    single = Survey(hauls.groupby("year", as_index=False)[["age0", "age1"]].sum())
    fewer = figures.report(mortality.fit(single, theta_x=0.1, theta_y=0.1), single)
    assert (len(plates), len(fewer)) == (5, 4)
    assert all(plate.png().startswith(b"\x89PNG") for plate in plates)


@pytest.mark.real_data
@BOTH
def test_real_surveys_are_fitted_or_refused_with_the_reason(as_published):
    fit = mortality.fit(datasets.load("kodiak"), as_published=as_published)
    assert sorted(fit.areas.index) == ["Anton Larsen", "Cook"]
    with pytest.raises(InputError, match="give theta_x= and theta_y="):
        mortality.fit(datasets.load("north-sea-indices"), as_published=as_published)


@pytest.mark.slow
@pytest.mark.parametrize("task", [0, 450])
def test_stored_study_can_be_recomputed(task):
    stored = studies.load("mortality_coverage").query("task == @task").reset_index(drop=True)
    again = studies.rerun("mortality_coverage", task)
    pd.testing.assert_frame_equal(again, stored, check_dtype=False, atol=2e-3)
