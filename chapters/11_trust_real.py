# ---
# jupyter:
#   codlib:
#     needs: [nea-cod]
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 11. Testing the life-cycle model on real cod
#
# On the simulated stocks of Chapter 10 the model of
# [Ohlberger et al. (2014)](bibliography.md#ohlberger2014) works, but those stocks were built to
# obey it. Northeast Arctic cod were not. With no truth to look up, how do we know which of its
# answers to believe?
#
# We do what an assessment working group does: change the assumptions, add years, take data away,
# and see which answers stay put. The total of the crowding will stay, while the strength of
# cannibalism and the size of the stock will not. Chapter 12 mends some of the faults that we find.
#
# **After this lesson you can:**
#
# - run a sensitivity analysis, and tell precision that comes from data from precision that was assumed;
# - trace a disagreement between two assessments to the fish that cause it;
# - compute residuals, and test whether they are independent;
# - make a retrospective analysis, and compute Mohn's rho;
# - find out whether one survey decides an answer.

# %%
import numpy as np
import pandas as pd

from codlib import datasets, lifecycle
from codlib.book import COLOURS, Plate, cached, canvas, check, table
from codlib.book.figures import trust as figures
from codlib.book.studies.lifecycle_real import MODELS, stored
from codlib.lifecycle import trust

stock = datasets.load("nea-cod")
ices = datasets.ices_summary()["ssb"]

# %% [markdown]
# ## Four tests that need no truth
#
# Assessors call their tests **model diagnostics**. Figure 11.1 shows four of the standard ones. One
# looks at what a single fit leaves unexplained. The other three fit again with one thing changed,
# and ask how far the answer moves. Any of them can show that a model is wrong, and none can show
# that it is right.

# %% tags=["hide-input"]
figure, axes = canvas(2, 2, height=4.2)
titles = ["A  Sensitivity", "B  Residuals", "C  Retrospective", "D  Leave one out"]
questions = [
    "Change an assumption",
    "Is the misfit random?",
    "Hide the last years",
    "Hide a series",
]
bars = {"Landings": (2, 0), "Survey 1": (1, 3), "Survey 2": (0, 5)}  # row and first year
changed = {"fc": "white", "ec": COLOURS["red"], "hatch": "////"}
arrow = {"arrowstyle": "-|>", "mutation_scale": 14, "color": COLOURS["black"]}
for ax, title, question in zip(axes.flat, titles, questions, strict=True):
    test = title[0]
    ax.set(title=title, xlim=(-6, 20), ylim=(-2.9, 2.6))
    ax.axis("off")
    for label, (row, first) in bars.items():
        ax.text(-6, row, label, va="center", size=10)
        kept = 7.5 if test == "C" else first if (test, row) == ("D", 1) else 10
        ax.barh(row, kept - first, 0.6, first, fc=COLOURS["sky"])
        if kept < 10:
            ax.barh(row, 10 - kept, 0.6, kept, **changed)
    ax.text(5, -0.85, "years →", ha="center", va="center", size=10, c=COLOURS["grey"])
    colour = COLOURS["red" if test == "A" else "black"]
    frame = {"boxstyle": "round,pad=0.45", "fc": "white", "ec": colour, "lw": 1.6}
    words = "Other\nmodel" if test == "A" else "Same\nmodel"
    ax.text(16.6, 1, words, ha="center", va="center", c=colour, bbox=frame)
    ax.annotate("", (13.6, 1.3), (10.4, 1.3), arrowprops=arrow)
    if test == "B":
        ax.annotate("", (10.4, 0.6), (13.6, 0.6), arrowprops=arrow | {"color": COLOURS["red"]})
    ax.text(-6, -1.7, question, va="center", c=COLOURS["red"])
Plate(
    figure,
    "model",
    caption="Four diagnostics, in the order of this lesson. Bars are series of data, and red marks "
    "what each test changes or looks at. Hatched data are hidden from the fit.",
    alt="Four sketches of three data series feeding a model. In the first the model is changed. In "
    "the second an arrow leads back to the data. In the third the end of every series is hatched, "
    "and in the fourth one whole series.",
).numbered("11.1")

# %% [markdown]
# The lesson needs nearly thirty fits. We make one here, and read the others from a stored study, which
# `python -m codlib.book.studies lifecycle_real` runs again.
#
# ## Which assumptions matter?
#
# A posterior interval holds the uncertainty that the model knows about. It leaves out every choice
# that we made for it, which is the **structural uncertainty**. A **sensitivity analysis** changes
# one choice at a time and fits again. We start from the fit of Chapter 7, for 1959–2010, call it
# the *base*, and vary three.
#
# - **The length of the egg stage**, which the paper does not print. We took it to be 20 days.
# - **The oldest fish.** The paper's leave the model after age 9. A **plus group** keeps them, as "9
#   and older".
# - **The oldest selectivities.** The paper gives each age its own **selectivity**. *Tying* makes
#   the oldest ages share one.
#
# `trust.sensitivity(stock, fit)` makes these refits for any fit. We need a short table of the
# results, here and again below.


# %%
def side_by_side(refits: trust.Refits) -> pd.DataFrame:
    medians = refits.compare()
    columns = {
        "γ, per billion": medians["gamma"] * 1e9,
        "Share lost to crowding": medians["crowding"],
        "SSB / base": medians["ssb_ratio"],
    }
    labels = medians.index.str.replace("^te ", "egg stage ", regex=True)
    return pd.DataFrame(columns).set_axis(labels).rename_axis(None)


assumptions = stored("published", "sensitivity")
table(side_by_side(assumptions), "One assumption changed. Real data, 1959-2010.", number="11.1")

# %% [markdown]
# In Table 11.1, the share lost is that of a typical year class, between ages 1 and 4. The ratio of
# spawning stock biomass (**SSB**) is a geometric mean over the years. Figure 11.2 shows it year by
# year.

# %% tags=["hide-input"]
figures.refits(assumptions, "real").numbered("11.2")

# %% [markdown]
# **The egg stage sets $\gamma$.** From 15 to 25 days it falls from 5.6 to 0.7 per billion fish. At
# 25 days the data no longer favour any cannibalism: its Bayes factor (Chapter 10) is below 1.
#
# **The oldest fish set the level of SSB.** With a free selectivity at age 9, the upper end of the
# interval is more than six times the lower, and even the egg stage moves the median. With two ages
# tied the upper end is only 1.4 times the lower, and the estimate nearly halves. The new precision
# comes from the assumption, since no data were added. The plus group restores the old spawners that
# the published model loses, most of all in 1974, when it overshoots: it has twice the figure of the
# official assessment.
#
# **Crowding hardly notices.** The loss stays between 25% and 29%.
#
# ## Thirteen more years
#
# The paper's data end in 2010. Since then the spawning stock has risen to a record and fallen by
# more than half, which makes a hard test. We carry the fit forward to 2023 and then change it in
# three steps, each added to the last. Assessors call such a chain a **bridging analysis**, since it
# shows which step caused which difference.
#
# | Model | What changes |
# |---|---|
# | published | Nothing: the fit of Chapter 7, for 1959–2010. |
# | carried forward | 1959–2023. The winter survey gets new catchabilities from 2014, as in the assessment's files. So that so short a series cannot be followed exactly, no observation error may be under 0.1. |
# | plus group | Ages run to 10 and older, and the last two share a selectivity. (In Table 11.1 the plus group began at 9, and had its own.) |
# | all surveys | The acoustic, Russian and ecosystem surveys join, and each survey sees the stock at its own date. |
# | all years | 1946–2023, with room in the prior for higher fishing mortality in the first year. |
#
# Our yardstick is the **ICES** assessment of 2021. It is another model of much the same data, and
# not the truth. The log of our SSB over theirs has a mean, which is the difference in level, and a
# standard deviation, which says how well the ups and downs match.

# %%
ssb = pd.DataFrame({name: stored(name).series("ssb")["base"] for name in MODELS})
gaps = np.log(ssb.div(ices, axis=0))

against = pd.DataFrame()
against["Ratio, 1959-2010"] = np.exp(gaps.loc[1959:2010].mean())
against["Ratio, 2011-2021"] = np.exp(gaps.loc[2011:2021].mean())
against["SD of the log ratio"] = gaps.loc[1959:].std()
table(against, "Real data: our SSB over that of ICES.", number="11.2")

# %% tags=["hide-input"]
figure, axes = canvas(2, 1, height=5.4, sharex=True, sharey=True)
titles = {"carried forward": "The paper's settings, carried forward"}
titles["all years"] = "All three changes"
for ax, (key, title) in zip(axes, titles.items(), strict=True):
    low, high = (stored(key).series("ssb", end)["base"] / 1e6 for end in ("lower", "upper"))
    ax.fill_between(low.index, low, high, color=COLOURS["sky"], alpha=0.4)
    ax.plot(ssb[key] / 1e6, c=COLOURS["blue"], label="Life-cycle model")
    ax.plot(ices / 1e6, "o", c=COLOURS["black"], ms=2.8, label="ICES, 2021")
    ax.axvline(2010.5, c=COLOURS["grey"], ls=":", lw=1)
    ax.set(title=title, ylabel="SSB (million t)", yscale="log", yticks=[0.03, 0.1, 0.3, 1, 3])
    ax.yaxis.set_major_formatter("{x:g}")
axes[0].legend(loc="upper left")
axes[1].set(xlabel="Year")
Plate(
    figure,
    "real",
    caption="SSB with its 95% interval, on a logarithmic axis. The paper's data end at the dotted "
    "line.",
    alt="Spawning biomass to 2023 from two versions of the model, with the ICES estimates. The "
    "second follows ICES more closely, but lies above it after 2005.",
).numbered("11.3")

# %% [markdown]
# The paper's settings find the peak in 2013, and are close to ICES on average over 2011–2021
# (Table 11.2). But that average hides errors both ways: in Figure 11.3 they are well above ICES at
# the peak, and at under half of it in 2016. The extra years also revise the past, from 1.6 times
# ICES to 0.8. And the two are not the same quantity, since ICES counts the fish over age 9.
#
# The plus group compares like with like, and halves the scatter. It also uncovers a disagreement.
# With the winter survey alone, the model misses the recent decline, and has nearly twice the ICES
# figure in 2021. The other surveys bring that down to 1.3. Adding the years before 1959 changes
# little.
#
# A gap remains: with all three changes we are about 40% above ICES in 2011–2021. To find out why,
# we need the whole fit. Here are its settings. (The floor on the spawning error is that of
# Chapter 10.)

# %%
settings = lifecycle.Settings(
    years=(1946, 2023),
    max_age=10,
    plus_group=True,
    tied_ages=2,
    survey_timing=True,
    selectivity_upper=1.0,
    sigma_lower=0.2,
    observation_sigma_lower=0.1,
)
fit = cached(lifecycle.fit)(stock, settings=settings)
fit.converged

# %% [markdown]
# ### Where are the extra fish?
#
# Our input files are three years newer than the ICES figures, but that is not the cause. The
# assessment's own model, the SAM of Chapter 12, comes out 5% *below* ICES in those years when it is
# given our files. So we look inside our SSB, and split it into the plus group and the rest.

# %% tags=["nbval-ignore-output"]
numbers = fit.interval("numbers")["median"].unstack()
spawner_tonnes = stock.weight * stock.maturity / 1000
younger = (numbers * spawner_tonnes).loc[:, :9].sum(axis=1)
plus_group = fit.interval("ssb")["median"] - younger

recent = slice(2011, 2021)
parts = {"Ours, to age 9": younger, "Ours, 10 and older": plus_group, "ICES, all": ices}
million_tonnes = pd.DataFrame(parts).loc[recent].mean().rename("Million tonnes") / 1e6
table(million_tonnes, "Real data: mean SSB in 2011-2021.", number="11.3")

# %% [markdown]
# The plus group alone is larger than the whole gap (Table 11.3). Where does the model get so many
# old fish? Compare their share of the stock with their share of the landings.

# %% tags=["nbval-ignore-output"]
landed = (stock.catch * spawner_tonnes).loc[recent].sum()
old_in_landings = landed.loc[10:].sum() / landed.sum()
old_in_model = plus_group.loc[recent].sum() / (younger + plus_group).loc[recent].sum()
print(f"Aged 10 or more: {old_in_landings:.0%} of the spawning weight landed,")
print(f"and {old_in_model:.0%} of the model's SSB.")

# %% [markdown]
# The two are nearly the same, and we made them so. We tied the selectivity of the plus group to
# that of age 9, in every year, so the model reads the landings as a fair sample of the old
# spawners. If the fishery has come to aim at the largest cod, the same landings come from far fewer
# fish. The surveys cannot object, because each has a free catchability at that age. So nearly half
# of our SSB rests on one assumption, and we have not tested it. The residuals below show that
# selectivity has changed at younger ages, so it may have here too. Chapter 12 lets it change.
#
# ## Does the model fit?
#
# A **posterior predictive check** simulates new observations from the fitted model. If the model is
# right, the real ones should look like them.

# %% tags=["hide-input", "nbval-ignore-output"]
series = [("landings", 4), ("landings", 8), ("winter", 1), ("winter", 6)]
figures.predictive(fit, "real", series).numbered("11.4")

# %% [markdown]
# The ranges in Figure 11.4 should hold 95% of the points, and they hold a little more. That is an
# easy test, because the model estimates the size of each error and can widen its ranges until they
# fit: at age 1 they span about a hundredfold. The *order* of the errors tells more.
#
# A **residual** is what is left of an observation once the model has had its say. Take the landings
# $L$ at age $a$ in year $t$. By Equation 7.11 they are the true catch $C$ with a lognormal error,
# whose standard deviation is $\sigma_a$. On the log scale we expect them to lie at
# $\log C - \sigma_a^2/2$. The residual $r$ is the distance from there, in standard deviations:
#
# $$
# r_{a,t} = \frac{\log (L_{a,t} / C_{a,t}) + \sigma_a^2/2}{\sigma_a}. \tag{11.1}
# $$
#
# Every draw has its own catches, and so its own residuals.

# %%
observed = np.log(fit.used["landings"].to_numpy())  # years by ages
draws = fit.posterior.stack(each=["chain", "draw"]).transpose("each", ...)
catch = draws["catch"].sel(age=slice(4, None)).to_numpy()  # draws by years by ages
sigma = draws["sigma_landings"].to_numpy()[:, np.newaxis, :]

residuals = (observed - np.log(catch) + sigma**2 / 2) / sigma

# %% [markdown]
# If the model is right, these are independent draws from a standard normal distribution, and a
# picture of them looks like static. `trust.residuals` averages them over the draws, for every
# source of data.

# %% tags=["hide-input"]
sources = {"landings": "Landings", "winter": "Winter survey"}
sources["FLT16:NorBarLofAcSur"] = "Acoustic survey"
figures.residuals(fit, "real", sources).numbered("11.5")

# %% [markdown]
# Figure 11.5 is not static. At ages 4 and 5 the landings are mostly red from 1950 to 1980, and blue since
# (Exercise 11.3). In the later 1980s both the winter and the acoustic survey saw more
# young fish and fewer old ones than the model expects. (From 2014 the winter survey's older ages
# count as a separate source, which is not drawn.)
#
# The eye finds patterns in anything, so we need a number. We correlate each residual with next
# year's at the same age, which gives their **autocorrelation**. Then we do the same for fresh
# random numbers, to see what chance can do.


# %% tags=["nbval-ignore-output"]
def next_year(errors: np.ndarray) -> np.ndarray:
    products = errors[:, 1:] * errors[:, :-1]
    return products.mean(axis=(1, 2)) / (errors**2).mean(axis=(1, 2))


real = next_year(residuals)
fresh = next_year(np.random.default_rng(0).normal(size=residuals.shape))
print(f"Real residuals: {real.mean():.2f}. Fresh noise: 0 ± {fresh.std():.2f}.")
print(f"Fresh noise gives more in {(fresh > real).mean():.1%} of the draws.")

# %% [markdown]
# The library runs this test on every source, and on two other neighbours: the next age in the same
# year, and the same cohort a year on. Our number is the first in Table 11.4. The chance that fresh
# noise gives more is a **posterior predictive P value**.

# %% tags=["nbval-ignore-output"]
patterns = trust.predictive_checks(fit).drop(index="largest", level="check")
main = patterns.loc[["landings", "winter", "spawning errors"]]
shown = main.set_axis(["Correlation", "P"], axis=1)
table(shown, "Real data: each error against its neighbour's.", number="11.4")

# %% [markdown]
# The landings and the winter survey fail all three checks, with correlations near 0.3. On the
# simulated stock of Chapter 10 the same checks pass. Correlated errors repeat one another, so the
# data hold less information than the model believes. We should read its intervals as too narrow and
# its Bayes factors as too confident. The authors report that adding noise to fishing mortality by
# age and year did not change their conclusions.
#
# The last row tests the process model in the same way. The spawning error stands for whatever makes
# a year class stronger or weaker than its parents would predict, and the model draws it afresh each
# year. Yet it correlates at 0.4 to 0.5 with next year's. Good and bad year classes come in runs, so
# something slow is missing from the early life, which is just where we look for crowding. Chapter 7
# tries a version that allows for such runs (Table 7.6).
#
# You need not remember to look. `fit.sanity()` tests both the surveys and recruitment for runs, and
# says what it finds in plain words.
#
# ## Would last year's answer have held?
#
# Managers act on the newest estimate, which is the one with the least data behind it. A
# **retrospective analysis** hides the last year and refits, then the last two, and so on. Each
# refit is a **peel**, made with a setting such as `data_until=2020`.
# `trust.retrospective(stock, fit)` makes five.
#
# By MCMC that takes some minutes. `trust.retrospective(stock, fit, approximate=True)` is several
# times faster, because it replaces each posterior by a normal distribution. It refits the base in
# the same way, so that the peels differ from it only in their data. The sensitivity analysis and
# the leaving out of series take the same option. The approximation suits SSB, recruits and fishing
# mortality if the data set the stock's size well, and cautions you if they do not. It gives no Bayes
# factors, and its intervals for $\gamma$ and the $\beta$s are too narrow, so all the refits in this
# lesson used MCMC.

# %%
peels = stored("all years", "retrospective")
by_peel = peels.series("ssb")
table(by_peel.tail(6) / 1e6, "Real data: SSB in million tonnes.", number="11.5")

# %% [markdown]
# The foot of each column of Table 11.5 is what we would have said at the time, and `base` is what
# we say now. Write $S_t^{\text{then}}$ for the SSB of year $t$ from the peel that ends in that
# year, and $S_t^{\text{now}}$ for the same SSB from all the data. **Mohn's rho** is the mean
# relative gap between the two, over the last years of the $n$ peels:
#
# $$
# \rho = \frac{1}{n} \sum_{t} \left( \frac{S_t^{\text{then}}}{S_t^{\text{now}}} - 1 \right). \tag{11.2}
# $$
#
# It is positive if the newest estimates tend to be revised downwards. The letter is the one that
# assessors use, and this $\rho$ is not a correlation.

# %%
revisions = []
for year in range(2018, 2023):
    then, now = by_peel.loc[year, f"to {year}"], by_peel.loc[year, "base"]
    revisions.append(then / now - 1)

print("Revisions:", np.round(revisions, 2))
print(f"By hand: {np.mean(revisions):.3f}. Library: {peels.mohn_rho()['ssb']:.3f}.")

# %% tags=["hide-input"]
figures.retrospective(peels, "real").numbered("11.6")

# %% [markdown]
# Noise would give revisions of both signs, and they would cancel. Here two are near zero, and the
# last three lean one way (Figure 11.6). On average the peels ended too high: the newest SSB by 7%,
# and the newest recruits by about a fifth. For long-lived fish, a rule of thumb tolerates a ρ for
# SSB from −0.15 to 0.20 ([Hurtado-Ferro et al. 2015](bibliography.md#hurtadoferro2015), as cited in
# the manual of the assessment package Rceattle). So this model passes, though it was slow to see
# the recent decline. Five peels that share most of their data are a small sample, and the later
# estimate is not the truth either.
#
# ## Does one series decide the answer?
#
# In a **leave-one-out analysis**, `trust.leave_out(stock, fit)` refits without each survey in turn,
# and without temperature. We also hide ages 1 and 2, the only direct view of the fish before
# crowding has done its work.

# %%
omitted = stored("all years", "leave out")
table(side_by_side(omitted), "One series left out. Real data, 1946-2023.", number="11.6")

# %% [markdown]
# None does (Table 11.6). The average SSB moves by 2% or less, because the landings set it, and the
# loss to crowding stays between a quarter and a third. The newest years are more fragile: without
# the acoustic survey, SSB in 2023 is a fifth higher.
#
# The last row deserves thought. The model finds about as much crowding when it never sees a fish of
# age 1 or 2. So the estimate does not come from watching year classes shrink. It comes from
# recruits that vary less than the eggs would predict, together with the model's assumption about
# where such damping can occur. Chapter 10 saw the same on known truth (Table 10.2). An answer that
# survives the loss of the very data that bear on it is leaning on something else.
#
# Last, we weigh the evidence for each effect, in the paper's years and in all of them.

# %%
effects = {"gamma": "γ", "beta1": "β₁", "beta2": "β₂", "beta3": "β₃"}
effects["crowding"] = "All three β"
factors = pd.DataFrame()
for name in ["published", "all years"]:
    factors[name] = stored(name).table.groupby("quantity")["bayes_factor"].first()

factors = factors.loc[list(effects)].rename(effects).rename_axis(None)
table(factors, "Real data: Bayes factors, which stop at 100.", number="11.7")

# %% [markdown]
# Given the model's assumptions about early life, the evidence for crowding as a whole is strong in
# both (Table 11.7). For each $\beta$ alone it is not, because each is tested with the other two
# still in the model, and they can stand in for it. Chapter 10 found the same in stocks where all
# three were real. Make nothing of the order of the small ones. The first column is the very model
# of Tables 7.5 and 7.6, with other draws, so the three show how far a Bayes factor can wander: a
# large one says "strong", and no more.
#
# ## What holds and what does not
#
# | Estimate | How it stands up |
# |---|---|
# | Total crowding | Nothing here moves it much. But see Table 7.6. |
# | Its age | No fit here picks out one age. Chapter 12's does. |
# | Cannibalism | It depends on the egg stage, and on the plus group. |
# | Level of SSB | It depends on how the oldest fish are treated. |
# | Newest SSB | Lately it has been revised down, and it leans on the acoustic survey. |
#
# Thirteen more years and three more surveys leave the paper's result where Chapter 7 left it:
# something damps the strong year classes before they reach the fishery. None of the tests here
# touches the question of *when*, because all of them keep the young proportional to the spawners. A
# sensitivity analysis finds only the faults that we think to vary.
#
# As an estimate of the stock's size, this model shows two faults: its recent SSB is well above the
# assessment's, and its residuals come in runs. Its authors built it to study the young, and it is
# no basis for a quota. Chapter 12 rebuilds its adult part, and asks whether the crowding survives.
#
# ## Summary
#
# - A sensitivity analysis shows the uncertainty that an interval leaves out. Ten days in the life
#   of an egg change $\gamma$ eightfold, and hardly touch the crowding.
# - To explain a disagreement, split the quantity into its parts. Our recent SSB is about 40% above
#   the official one, and the plus group alone is larger than the gap.
# - Ranges that hold the data prove little. Test the order of the residuals: ours correlate at about
#   0.3 with their neighbours, so the intervals are likely to be too narrow.
# - A retrospective analysis asks whether the newest estimate would have held. Mohn's rho for SSB is
#   0.07: a little too high, and within the usual limit.
# - Leaving out a series shows what an answer rests on. The crowding stays even without ages 1 and
#   2, so it does not rest on watching them.
#
# **To discuss.** Would you set a quota with this model? Which one of its faults would you mend
# first, and what result of which test would then satisfy you?
#
# ## Further reading
#
# - [Hurtado-Ferro et al. (2015)](bibliography.md#hurtadoferro2015) show by simulation that changes
#   in selectivity, mortality or growth cause retrospective patterns, and that Mohn's ρ does not
#   tell the size or even the sign of the true bias.
# - [Nielsen and Berg (2014)](bibliography.md#nielsen2014) let fishing mortality at each age drift,
#   which is the repair that Figure 11.5 calls for.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise 11.1 (easy): Is the paper's model biased too?
#
# Compute Mohn's ρ for SSB under the paper's settings, carried forward to 2023. Is the bias in the
# same direction?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# `papers_peels` has the same columns as Table 11.5, so the same loop will do.
#
# </details>

# %% tags=["starter"]
papers_peels = stored("carried forward", "retrospective").series("ssb")
rho = ...
check("trust_real/mohns-rho", rho, papers_peels)

# %% tags=["solution"]
papers_peels = stored("carried forward", "retrospective").series("ssb")
ratios = []
for year in range(2018, 2023):
    ratios.append(papers_peels.loc[year, f"to {year}"] / papers_peels.loc[year, "base"])
rho = np.mean(ratios) - 1
print(f"ρ = {rho:.2f}")
check("trust_real/mohns-rho", rho, papers_peels)

# %% [markdown] tags=["solution"]
# It is the other way: the paper's settings put the newest SSB 12% too low. The same data give
# opposite biases in two models, so the pattern says more about the model than about the fish.

# %% [markdown] tags=["exercise"]
# ### Exercise 11.2 (medium): Predict a sensitivity
#
# The landings fix how many fish reach age 1. So if eggs die for five days fewer, at 0.169 a day,
# cannibals must eat the surplus. The 0-group's survival is $1 / (1 + \gamma N)$, with $N$ fish of
# ages 3 and 4. Predict $\gamma$ for an egg stage of $d$ days from its value at 20 days, and compare
# with Table 11.1. There $\gamma$ is per billion fish, so the starter gives a typical $N$ in
# billions.

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# The product $e^{-0.169\,d} / (1 + \gamma N)$ must stay the same. Solve for $\gamma$.
#
# </details>


# %% tags=["starter"]
cannibals = numbers.loc[1959:2010, [3, 4]].sum(axis=1).median() / 1e9


def new_gamma(days: float, gamma_at_20: float, cannibals: float) -> float:
    surplus = ...  # how many times more larvae there are than with 20 days
    return (... * surplus - 1) / cannibals


check("trust_real/predict-a-sensitivity", new_gamma)


# %% tags=["solution", "nbval-ignore-output"]
def new_gamma(days: float, gamma_at_20: float, cannibals: float) -> float:
    surplus = np.exp(0.169 * (20 - days))
    return ((1 + gamma_at_20 * cannibals) * surplus - 1) / cannibals


gamma = assumptions.compare()["gamma"] * 1e9
for days in [15, 25]:
    predicted = new_gamma(days, gamma["base"], cannibals)
    print(f"{days} days: {predicted:.1f}; refitted, {gamma[f'te {days} days']:.1f}")
check("trust_real/predict-a-sensitivity", new_gamma)

# %% [markdown] tags=["solution"]
# The prediction is good at 15 days. At 25 it is too low, as few cannibals are needed there and
# $\gamma$ cannot go below zero. So $\gamma$ largely measures the gap between the eggs that we
# assume and the recruits that we see. An error in fecundity or larval mortality would land in
# $\gamma$ just as this one does.

# %% [markdown] tags=["exercise"]
# ### Exercise 11.3 (hard): Has the fishery changed its aim?
#
# The model's fishing is **separable** (Equation 7.10): it gives the fishery one selectivity for all
# 78 years. By what factor did the landings of four-year-olds exceed the model's expectation in
# 1960–1979, and by what factor from 1980 on? Try age 8 as well. What changed?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# The starter turns the residuals back into differences of logs. Average over the years first, and
# undo the logarithm last.
#
# </details>

# %% tags=["starter"]
log_gaps = (residuals * sigma).mean(axis=0)
log_gaps = pd.DataFrame(log_gaps, index=numbers.index, columns=range(4, 11))
earlier = ...  # both for age 4
later = ...
check("trust_real/a-change-of-aim", [earlier, later], log_gaps)

# %% tags=["solution", "nbval-ignore-output"]
log_gaps = (residuals * sigma).mean(axis=0)
log_gaps = pd.DataFrame(log_gaps, index=numbers.index, columns=range(4, 11))
before = np.exp(log_gaps.loc[1960:1979].mean())
after = np.exp(log_gaps.loc[1980:].mean())
for age in [4, 8]:
    print(f"Age {age}: {before[age]:.2f} times, and then {after[age]:.2f}.")
check("trust_real/a-change-of-aim", [before[4], after[4]], log_gaps)

# %% [markdown] tags=["solution"]
# In the 1960s and 1970s the fleet landed about 1.6 times the expected number of four-year-olds, and
# since 1980 about three-quarters. At age 8 the change is small and the other way. The fishery has
# moved from young fish to old, and one selectivity cannot describe both periods. The model must
# explain the shortfall of young fish in some other way, so age 4 gets the largest landings error of
# any age.
