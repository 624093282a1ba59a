from guarding import rejects, stated

from codlib import DataWarning
from codlib.lifecycle import misfit

# The made-up cohort
assert rebuild(0.08) @ mature_weight > 3 * true_n @ mature_weight
stated(tied_last_f(index), true_f[-1], within=0.02)
assert ssb_ratio < 0.9

# Gulf of Maine cod
stated([len(years), len(ages), len(surveys)], [35, 9, 3], within=0)
stated(stock.fishing_before_spawning.to_numpy(), 0.25, within=0)
stated(stock.mortality_before_spawning.to_numpy(), 0.25, within=0)
stated((spawners(best, 0) / by_hand).mean(), 1.25, within=0.05)
assert fit.converged and fit.settings.selectivity_years == 4 and fit.settings.crowded_ages == (1,)
stated(fit.params["all", "sigma_survival"], SIGMA["survival"], within=0.05)
stated(fit.params["all", "sigma_effort"], SIGMA["effort"], within=0.05)
stated(fit.params["all", "sigma_selectivity"], SIGMA["drift"], within=0.05)
stated(agreement["By hand over the library"]["Ratio"], 1, within=0.1)
stated(agreement["By hand over SAM"]["Ratio"], 1, within=0.1)
stated(agreement["The library over SAM"]["Ratio"], 1, within=0.1)
for name in ("By hand over SAM", "The library over SAM"):
    assert agreement[name]["Ratio, last 10 years"] < min(1, agreement[name]["Ratio"])
our_f = fit.posterior["fishing"].sel(age=list(sam.attrs["mean_f_ages"])).mean("age")
assert (fit.interval(our_f)["median"] / sam["mean_f"]).dropna().iloc[-3:].mean() > 1.2
assert agreement["The library over SAM"]["SD of log ratio"] < 0.15
assert all(verdict.passed for verdict in misfit.checks(fit, stock).values())
assert mohn_rho(by_hand, peels) > 0.2

# The surveys' plus group
stated(np.exp(np.array([0.2, 0.75]) ** 2 / 2), [1.02, 1.32], within=0.005)
stated(left.loc["Catch"], 0.4, within=0.05)
assert arctic.catch.columns.max() == 15 and len(arctic.fleets) == 5
assert (left.iloc[1:, 2] > 1.25 * left.iloc[1:, :2].max(axis=1)).all()
assert lifecycle.recommended(arctic).survey_plus_groups == tuple(arctic.fleets)

# The stored fits
papers, assessors, recruits, mean_f, yellowtail, winter = versus_sam.to_numpy()
assert 0 < assessors[0] - 1 < (papers[0] - 1) / 2 and assessors[2] < papers[2] / 2
assert assessors[1] > assessors[0] and recruits[0] > 1.1
stated([assessors[0], yellowtail[0]], 1, within=0.05)
stated(
    compare(assessment_stocks.yearly("gom-cod")["estimate"], sam["ssb"])["Ratio"], 1, within=0.05
)
stated(winter[0], 1.1, within=0.025)
stated(approximation["Mean"], 1, within=0.05)
stated(approximation["Lowest"].min(), 0.75, within=0.05)
with warnings.catch_warnings(action="ignore", category=DataWarning):
    hasty = lifecycle.fit(datasets.load("nea-cod"), as_published=True, approximate=True)
short = 1 - hasty.interval("ssb")["median"] / lifecycle_real.stored("published").series()["base"]
assert 0.2 < short.mean() < 0.37 and "too low" in repr(hasty.sanity())
assert steady["caution: recruitment"] == 1 and found.loc["caution: recruitment", "estimate"] == 0
assert steady["excess 2006-2020"] > 3 and steady["early persistence"] > 0.5
stated(found.loc["rho_early", "estimate"], 0.9, within=0.05)
flounder = assessment_stocks.numbers("winter-flounder")["estimate"].filter(like="caution")
assert flounder.tolist() == [0] * 5
last_years = {
    name: assessment_stocks.yearly(name)["estimate"] / datasets.sam_summary(name)["ssb"]
    for name in assessment_stocks.STOCKS
}
for ratio in last_years.values():
    gap = np.log(ratio.dropna()).abs()
    assert gap.iloc[-1] > gap.mean()
# The study is current. A median's Monte Carlo error is about 1%, and there are 35 of them.
stated(library / assessment_stocks.yearly("gom-cod")["estimate"], 1, within=0.04)
stated(found.loc["crowding", "estimate"], 0.2, within=0.025)
stated(found.loc["variance ratio from 1994", "estimate"], 2 / 3, within=0.04)
assert found.loc["variance ratio", "upper"] < found.loc["variance ratio from 1994", "estimate"]
for result in list(fits.values())[2:]:
    each_age = result.loc[["beta1", "beta2", "beta3"], "bayes_factor"]
    assert each_age["beta3"] > 3 and each_age.iloc[:2].max() < 1 / 3
_, all_years, from_1994 = implied["w a year"]
assert 8 < 0.34 / all_years < 15 and 4 < from_1994 / all_years < 5  # Chapter 14 has 0.34
stated((from_1994 - all_years) / (0.34 - all_years), 1 / 3, within=0.05)
assert (crowding["Bayes factor, all ages"] > 10).all()
papers_adults, assessors_adults, wandering, _ = crowding["Bayes factor, γ"]
assert papers_adults > 10 and assessors_adults < 0.2 and wandering > 3
assert (
    sum(
        fleet.values.dropna(axis=1, how="all").columns.min() == 3
        for fleet in arctic.fleets.values()
    )
    >= 3
)

rejects("assessment/at-spawning", lambda fish, weight, *rates: fish @ weight, saying="1 January")
rejects("assessment/a-wrong-tie", 1 / ssb_ratio, saying="Divide the estimate")
rejects(
    "assessment/counting-runs",
    lambda residuals: count_runs(residuals) - 1,
    saying="changes of sign",
)
rejects(
    "assessment/looking-back",
    lambda full, peels: len(peels) * mohn_rho(full, peels),
    saying="not the sum",
)
