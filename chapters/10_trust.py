# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 10. Can the life-cycle model be trusted?
#
# The model of Chapter 7 estimates things that nobody has counted, such as how many young cod die of
# crowding. With real fish we cannot look up the answer. So here we invent stocks whose truth we know,
# observe them as [Ohlberger et al. (2014)](bibliography.md#ohlberger2014) observed theirs, with eggs,
# larvae and 0-group, and see what the model gets back.
#
# We will find that it can tell *whether* large year classes are thinned, and by how much, but not
# *when*. Everything here is simulated, so it tests the method and confirms nothing about cod.
#
# **After this lesson you can:**
#
# - test a stock model on simulated stocks, and say which of its estimates come from the data;
# - measure what a data series is worth, by hiding it;
# - explain why an interval that excludes zero can be no evidence at all;
# - compute a Bayes factor from a prior and the draws of one fit;
# - build a rival world, to see whether a model finds the right thing for the wrong reason.

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from codlib import lifecycle
from codlib.book import COLOURS, Plate, cached, canvas, check, studies, table
from codlib.book.figures import known_truth
from codlib.book.figures import trust as figures
from codlib.lifecycle import simulate, trust

# %% [markdown]
# ## One stock whose truth we know
#
# Chapter 8 tested the two-age methods on simulated surveys. The test of a whole stock model has the
# same shape (Figure 10.1), and its own names. The program that makes the fish and their data is the
# **operating model**, and the one that we fit is the **estimation model**. When both make the same
# assumptions, the exercise is a **self-test**. When they differ, it is a **cross-test**. We start with
# the first kind, which a model must pass, and end with the second, which teaches more.

# %% tags=["hide-input"]
figure, ax = canvas(height=3.0)
ax.set(xlim=(-0.55, 2.55), ylim=(-0.45, 1.75))
ax.axis("off")
boxes = {
    (0, 1): ("Chosen\nγ, β, errors", "red"),
    (1, 1): ("True fish,\nby age and year", "red"),
    (2, 1): ("Landings\nand surveys", "grey"),
    (2, 0): ("Estimation\nmodel", "blue"),
    (1, 0): ("Estimates\nand intervals", "blue"),
    (0, 0): ("Compare with\nthe truth", "black"),
}
drawn = []
for place, (words, colour) in boxes.items():
    frame = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": COLOURS[colour], "lw": 1.8}
    drawn.append(ax.text(*place, words, ha="center", va="center", bbox=frame))
for source, target in [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (0, 5), (1, 5)]:
    first, last = drawn[source], drawn[target]
    arrow = {"arrowstyle": "-|>", "color": COLOURS["black"], "mutation_scale": 16}
    arrow |= {"patchA": first.get_bbox_patch(), "patchB": last.get_bbox_patch()}
    if target - source > 1:
        arrow |= {"color": COLOURS["red"], "ls": "--"}
    ax.annotate("", last.get_position(), first.get_position(), arrowprops=arrow)
ax.text(1, 1.65, "The operating model", ha="center", weight="bold")
ax.text(0.47, 1.33, "+ process error", ha="center", size=10)
ax.text(1.53, 1.33, "+ observation error", ha="center", size=10)
ax.text(2.05, 0.5, "all that\nit sees", va="center", size=10)
Plate(
    figure,
    "model",
    caption="A test on known truth. The truth (dashed) goes round the estimation model, which sees "
    "only the data. One trip is one stock; a study makes the trip many times.",
    alt="Six boxes in a loop. Chosen parameters make true fish, which make landings and surveys. "
    "A model turns those into estimates, which are compared with the parameters and the fish.",
).numbered("10.1")

# %% [markdown]
# Our operating model is a loop over years through the equations of Chapter 7, with random numbers for
# the process error and the observation error. It shares no code with the estimation model, so a slip in
# either will show. Cannibalism $\gamma$, crowding $\beta_1$ to $\beta_3$ and the natural mortalities are
# the paper's estimates. Growth, maturity, fishing and most of the errors are round numbers of our own.

# %%
world = simulate.stock(simulate.Truth(), seed=2014000)
world.stock

# %% [markdown]
# The estimation model gets `world.stock` and nothing else. We use the paper's settings, with one
# change: the standard deviations of the spawning error and of the three early indices may not fall
# below 0.2. Near zero, the cap on 0-group survival (the minimum in Equation 7.9) turns the
# posterior into a spike that the sampler cannot follow. No plankton survey is so precise, and the
# true values here are 0.5 or more.

# %%
settings = lifecycle.Settings(sigma_lower=0.2)
fit = cached(lifecycle.fit)(world.stock, settings=settings, draws=1000)
fit.converged

# %% [markdown]
# Now we can do what no assessment can: set the estimates beside the truth. `fit.interval` gives the
# median and the 95% interval in every year. We look at the spawning stock biomass (**SSB**) and the
# number at age 1.

# %% tags=["nbval-ignore-output"]
ssb = fit.interval("ssb")
ssb["true"] = world.true.xs("ssb", level="parameter").to_numpy()
age_one = fit.interval("numbers").xs(1, level="age").assign(true=world.numbers[1])

for name, found in {"SSB": ssb, "Age 1": age_one}.items():
    inside = found["true"].between(found["lower"], found["upper"])
    print(f"{name}: the interval holds the truth in {inside.sum()} years of 52.")

# %% tags=["hide-input"]
figure, axes = canvas(2, 1, height=4.8, sharex=True)
for ax, shown in zip(axes, [ssb / 1e6, age_one / 1e9], strict=True):
    ax.fill_between(shown.index, shown["lower"], shown["upper"], fc=COLOURS["sky"], alpha=0.4)
    ax.plot(shown["median"], c=COLOURS["blue"], label="Estimate")
    ax.plot(shown["true"], "o", c=COLOURS["red"], ms=3.5, label="Truth")
axes[0].set(ylabel="SSB (million t)", ylim=(0, None))
axes[0].legend(ncols=2, loc="lower left")
axes[1].set(xlabel="Year", ylabel="Age 1 (billions)", yscale="log")
axes[1].yaxis.set_major_formatter("{x:g}")
Plate(
    figure,
    "simulated",
    caption="SSB and the number at age 1, with 95% intervals. No survey saw age 1 before 1981: "
    "those year classes are worked back from their landings.",
    alt="Estimated spawning biomass and numbers at age 1 follow the truth closely.",
).numbered("10.2")

# %% [markdown]
# The fish are found (Figure 10.2), though the estimate of SSB is a little low in most years. The
# parameters are harder. Figure 10.3 sets each posterior over its prior, to show what the data added.

# %% tags=["hide-input"]
figures.prior_posterior(fit, "simulated", world.true).numbered("10.3")

# %% [markdown]
# Each $\beta$ is above zero in truth, yet the posterior of $\beta_2$ stands high at zero. And the
# posterior of 0-group mortality is its prior again, although we have a 0-group index. An index has
# an unknown **catchability**, so it shows which years were good and not how many fish there were.
# Half the fish, caught twice as well, give the same index. A parameter that the data cannot fix is
# not **identified**.
#
# ## Does it recover the truth?
#
# One stock is one test. Its 52 years are not 52 tests, because if the level is wrong in one year, it is
# wrong in all. A stored study repeats the cells above on many stocks, each with its own weather, fishing
# history and observation errors. `python -m codlib.book.studies lifecycle_recovery` runs it again.

# %%
study = studies.load("lifecycle_recovery")
failed = study["parameter"] == "not converged"
print(f"{study['task'].nunique()} fits. Not converged, and left out: {failed.sum()}.")
study = study[~failed].copy()

# %% [markdown]
# Each row is one quantity in one fit, with its estimate, interval and true value. We judge them by
# their coverage (Chapter 3) and their bias (Chapter 8). The quantities differ in size by many powers
# of ten, so we measure bias as a ratio: the estimate over the truth, which should be near 1. First we
# take the 20 self-tests that have the paper's parameters and all the data.

# %%
study["ratio"] = study["estimate"] / study["true"]
study["covered"] = study["true"].between(study["lower"], study["upper"])
study["quantity"] = study["parameter"].str.split().str[0]  # "ssb 1960" becomes "ssb"

full = study.query("world == 'paper' and hidden == 'nothing'")
print(f"{full['stock'].nunique()} stocks. Coverage: {full['covered'].mean():.0%}.")

# %% [markdown]
# Three Beverton–Holt steps in a row (Equation 7.4) act as one such step, as Exercise 7.3 found. With
# $M_j$ for the juveniles' natural mortality, its strength is
#
# $$
# B = \beta_1 + \beta_2\, e^{-M_j} + \beta_3\, e^{-2M_j}. \tag{10.1}
# $$
#
# The later $\beta$s count for less because fewer fish are left to crowd. We follow this total too, as
# "all three $\beta$".

# %%
effects = {"gamma": "γ", "beta1": "β₁", "beta2": "β₂", "beta3": "β₃"}
effects["crowding"] = "All three β"
names = effects | {"m_juvenile": "Juvenile mortality", "m_zero": "0-group mortality"}
names |= {"sigma_spawning": "Spawning error", "sigma_zero": "0-group error"}
names |= {"sigma_effort": "Step in effort", "ssb": "SSB", "age1": "Number at age 1"}

groups = full.groupby("quantity")
recovery = groups["ratio"].agg(["median", "min", "max"]).loc[list(names)]
recovery.columns = ["Median", "Lowest", "Highest"]
recovery["Coverage"] = groups["covered"].mean()

# %% tags=["hide-input"]
caption = (
    "Estimate over truth, and coverage, in 20 simulated stocks. The errors and the step are "
    "standard deviations. SSB and age 1 are judged in every tenth year."
)
table(recovery.rename(names).rename_axis(None), caption, number="10.1")

# %% tags=["hide-input"]
known_truth.intervals(full, names).numbered("10.4")

# %% [markdown]
# The intervals keep their promise: 96% of them hold the truth. With only 20 stocks, a single row of
# Table 10.1 can fall to 85% by chance, and none is so low.
#
# The medians are less exact (Figure 10.4). One stock's $\beta_1$ can be a tenth of the truth, or three
# times it. But when one $\beta$ comes out high, the others come out low: the posterior is a **ridge**,
# along which they trade places. So the total $B$ lies within 30% of the truth in every stock.
#
# The total runs 11% high, and juvenile mortality 30% low. Both kill young fish, and the model gives
# crowding some of the other's share. The good showing of 0-group mortality is no achievement,
# since its prior happens to be centred near the truth.
#
# ## What does each missing series cost?
#
# The paper's egg, larval and 0-group indices are not public, and nor are its early years of ages 1
# and 2. How much does that matter? The study fits five of the stocks again with a series hidden, as in
# `replace(settings, without=("eggs",))`. We divide the width of each interval by its width with all the
# data. This is a **paired comparison**: both fits see the same fish, so the differences between stocks
# cancel, and a few stocks are enough.

# %%
paired = study.query("world == 'paper'")
paired = paired.set_index(["hidden", "stock", "quantity", "parameter"])
width = paired["upper"] - paired["lower"]
wider = (width / width["nothing"]).groupby(["hidden", "quantity"]).median().unstack()

# %% tags=["hide-input"]
hidden = study.query("hidden != 'nothing'")["hidden"].unique()
columns = ["gamma", "beta1", "crowding", "sigma_spawning", "ssb"]
cost = wider.loc[hidden, columns].rename(columns=names).rename_axis("Hidden")
cost = cost.rename({"all three": "all early indices", "as the public data": "nearly as public"})
table(cost, "Simulated: how many times wider the interval becomes.", number="10.2")

# %% [markdown]
# In Table 10.2, changes of a few per cent are **Monte Carlo error**. No one early index matters
# much, because the three see the same spawning error and can stand in for each other. Losing all of
# them makes the interval for that error more than twice as wide. The model can then no longer tell a
# poor spawning from poor survival in the 0-group.
#
# The row "nearly as public" lacks all three indices, and survey ages 1 and 2 before 1999. The public
# data of Chapter 7 are a little richer, since they have those ages in 1994 and 1996–1998 too. Even
# without those four years, the interval for the total is less than a quarter wider. That looks like
# good news.
#
# It is really a warning. With the whole survey hidden, so that no fish of age 1 to 3 is ever seen,
# the model knows the total about as well. So it does not learn it by watching young fish die. It
# learns it from the recruits: they vary less than the eggs do, and strong year classes are rarer
# than lognormal process error would make them. Anything that trims large year classes before age 4
# would leave the same mark. We test that below.
#
# ## Does it find crowding where there is none?
#
# ### An interval cannot say no
#
# Twenty stocks in the study have cannibalism but no crowding. Let us apply the usual rule, that an
# effect is real if its interval excludes zero.

# %%
uncrowded = study.query("world == 'no crowding' and parameter == 'beta1'")
found = (uncrowded["lower"] > 0).sum()
print(f"The interval excludes zero in {found} of {len(uncrowded)} stocks.")

# %% [markdown]
# Every one is a false alarm. The prior allows each $\beta$ only positive values. Every draw is then
# positive, and so is the lower end of every interval, whatever the fish do. We need a test that can
# fail.
#
# ### The Bayes factor, by hand
#
# Chapter 7 weighed each effect by its Bayes factor: how many times likelier the data are with the effect
# than without it. Here is how it is computed. Call the data $D$. The model with the effect gives them the
# probability $p(D)$, which is the likelihood averaged over the prior, or the **marginal likelihood**. The
# model without the effect is the same model at $\beta = 0$, and gives them $p(D \mid \beta = 0)$.
#
# An average over hundreds of unknowns is hard to compute, but we can avoid it. Write Bayes' rule at the
# point $\beta = 0$:
#
# $$
# \begin{aligned}
# &p(\beta = 0 \mid D) \\
# &\quad = \frac{p(D \mid \beta = 0)\; p(\beta = 0)}{p(D)}.
# \end{aligned} \tag{10.2}
# $$
#
# Both of the terms that we want are in it. Move them to one side, and the Bayes factor is
#
# $$
# \begin{aligned}
# &\frac{p(D)}{p(D \mid \beta = 0)} \\
# &\quad = \frac{\text{prior density at } 0}{\text{posterior density at } 0}.
# \end{aligned} \tag{10.3}
# $$
#
# This is the **Savage–Dickey ratio**, the shortcut of Exercise 3.4. It asks whether the data have
# made zero less believable than it was, and it needs no second fit. Try it on a case small enough
# to do both ways: one measurement of $\beta$, which came out at 0.3 with a standard error of 0.15,
# and a uniform prior from 0 to 2.

# %%
grid, step = np.linspace(0, 2, 20_001, retstep=True)
prior = np.full(len(grid), 1 / 2)
likelihood = stats.norm.pdf(0.3, loc=grid, scale=0.15)

chance_of_data = (likelihood * prior).sum() * step
posterior = likelihood * prior / chance_of_data
print(f"From the definition: {chance_of_data / likelihood[0]:.2f}")
print(f"Prior over posterior at zero: {prior[0] / posterior[0]:.2f}")

# %% tags=["hide-input"]
figure, ax = canvas(height=2.9)
ax.fill_between(grid, posterior, fc=COLOURS["sky"], label="Posterior")
ax.plot(grid, prior, c=COLOURS["black"], label="Prior")
ax.plot([0, 0], [prior[0], posterior[0]], "o", c=COLOURS["red"], label="The two heights at zero")
ax.set(xlabel="β (per billion fish)", ylabel="Probability density", ylim=(0, None))
ax.legend()
Plate(
    figure,
    "model",
    caption="The Bayes factor is the height of the prior at zero over that of the posterior.",
    alt="A bell-shaped posterior above a flat prior. At zero the two are nearly the same height.",
).numbered("10.5")

# %% [markdown]
# A measurement two standard errors from zero gives a factor of only 1.4 (Figure 10.5). The data
# have made zero a little less believable, but they have also ruled out most of the large values
# that the prior predicted. We count a factor above 3 as a detection, and one above 10 as strong.
# One below 1 favours the model without the effect.
#
# A real fit gives draws and no curve. So we compare the share of the prior that lies near zero with
# the share of the draws that do. We let "near zero" end where the lowest 2% of the draws end. A
# uniform prior from 0 to `upper` puts the share `near_zero / upper` there.


# %%
def bayes_factor(draws: np.ndarray, upper: float) -> float:
    near_zero = np.quantile(draws, 0.02)
    return (near_zero / upper) / 0.02


# %% [markdown]
# This is an estimator too, so test it where the answer is known to be 1.4. We take 4,000 draws from the
# posterior of Figure 10.5, about as many as a fit gives, and do so 100 times.

# %%
rng = np.random.default_rng(10)
samples = rng.choice(grid, (100, 4000), p=posterior / posterior.sum())
trials = {
    "By hand": [bayes_factor(draws, 2) for draws in samples],
    "Library": [trust.bayes_factor(draws, 2)[0] for draws in samples],
}
for name, values in trials.items():
    low, middle, high = np.quantile(values, [0.025, 0.5, 0.975])
    print(f"{name}: {middle:.1f}, with 95% of the trials from {low:.1f} to {high:.1f}")

# %% [markdown]
# Ours is steady, and too low. It takes the posterior as flat over its lowest 2%, and this one is
# already climbing there. The library follows the slope down to zero, which removes most of the bias
# and adds noise. The draws of MCMC are correlated, which adds more. So read a Bayes factor near 1
# as good to a factor of about two, and make nothing of the order of two that are close. One above
# 10 rests on very few draws, and can move tenfold. Now for our simulated stock.

# %% tags=["nbval-ignore-output"]
evidence = trust.evidence(fit)
factors = pd.DataFrame({"Library": evidence["bayes_factor"]}).drop("gamma")
for name in ["beta1", "beta2", "beta3"]:
    draws = fit.draws["all", name]
    factors.loc[name, "By hand"] = bayes_factor(draws, settings.beta_upper)

caption = "Bayes factors in our simulated stock, where every β is real."
table(factors.rename(names).rename_axis(None), caption, number="10.3")

# %% [markdown]
# Both versions speak *against* $\beta_2$, which is real, and yet the evidence for the three
# together is strong (Table 10.3). There is no contradiction. The factor for one $\beta$ lets the
# other two stay in the model, and they can do its work. The library stops at 100, which means "100
# or more", since hardly a draw then lies near zero. For the three together it must also allow for
# the prior of a sum, which is not flat (Exercise 10.3). It reweights the draws, so that the factor
# is for a total with the same flat prior as a single $\beta$.
#
# ### Four worlds
#
# A test should say yes when the claim is true, no when it is false, and no when only its nearest rival is
# true. The study has worlds of each kind.
#
# | World | Cannibalism | Crowding |
# |---|---|---|
# | paper | yes | at ages 1–3 |
# | no crowding | yes | none |
# | neither | no | none |
# | early crowding | yes | as strong, but just before age 1 |
#
# The second and third are **placebos**. In them we lengthen the egg stage to keep the stock at a
# cod-like size, and tell the model so. The fourth is the rival, and our cross-test. Its adults
# behave as in the first, but the estimation model has no term for what thins them: it is
# **misspecified**.

# %%
worlds = study[(study["hidden"] == "nothing") & study["parameter"].isin(effects)]
worlds = worlds.assign(detected=worlds["bayes_factor"] > 3)
detected = worlds.pivot_table("detected", "world", "parameter", "sum", sort=False)
detected["Stocks"] = worlds.groupby("world")["stock"].nunique()

caption = "Simulated: the number of stocks with a Bayes factor above 3."
table(detected.rename(columns=names).rename_axis("World"), caption, number="10.4")

# %% tags=["hide-input"]
known_truth.detections(worlds, detected.index, effects).numbered("10.6")

# %% [markdown]
# Table 10.4 counts the detections, and Figure 10.6 shows the factors behind them.
#
# **Where there is nothing, it finds nothing.** In the 30 stocks with no crowding at all, no Bayes
# factor reports any, and in the 10 with no cannibalism none reports that.
#
# **Where there is crowding, it finds the total and seldom the age.** The total is detected in all
# 20 stocks of the first world. Each $\beta$ is real there, and is detected in only 3 to 6 of them.
# The test for one age has little power (Chapter 8), so a weak factor for one $\beta$ is no evidence
# that crowding skips that age.
#
# **The rival fools it.** When the crowding acts just before age 1, the model reports crowding at
# ages 1–3 in 9 of 10 stocks, and mostly blames $\beta_1$. It has the egg, larval and 0-group
# indices, and they do not save it. A model can only put an effect where it has a term for one. The
# authors tried a term for crowding in the 0-group, and report that they could not estimate it. They
# also warn that the three ages are hard to separate.
#
# ## What holds and what does not
#
# | Question | Can the model answer it? |
# |---|---|
# | How many spawners? | Yes, if the landings are true (Exercise 10.4). |
# | Are large year classes thinned? | Yes. |
# | By how much, in all? | Yes, to within about 30%. |
# | At which of ages 1–3? | Seldom. |
# | Before age 1, or after? | No. |
# | How many 0-group die? | No: it returns the prior. |
#
# This is why Chapter 7 tries other versions of the early life (Table 7.6). Strong evidence for the
# $\beta$s shows that something thins the large year classes, and does not show at what age.
#
# Each "yes" comes from a self-test, in stocks that were built to obey the model. Chapter 11 turns
# to the real one, which was not.
#
# ## Summary
#
# - To test a model, simulate stocks from an operating model, fit each, and compare with the truth.
#   Here 96% of the 95% intervals hold it.
# - Hide a series and refit, to learn where an estimate comes from. The total crowding is known
#   about as well when no fish of age 1 to 3 is ever seen.
# - Under a prior that allows only positive values, every interval excludes zero. Use a Bayes
#   factor: the prior density at zero over the posterior's. It raised no false alarm in 30 stocks
#   without crowding.
# - The model detects the total crowding in all 20 stocks that have it, and seldom any one age.
# - A self-test is not enough. Given crowding before age 1, the model reports it at ages 1 to 3 in 9
#   stocks of 10.
#
# **To discuss.** Which of the model's estimates come from the data, and which from its assumptions?
# What would you have to count, and how precisely, to tell crowding before age 1 from crowding after
# it?
#
# ## Further reading
#
# - [Auger-Méthé et al. (2016)](bibliography.md#augermethe2016) show by simulation that even simple
#   state-space models can fail to recover their parameters, above all when observation error is
#   larger than process error.
# - [Wagenmakers et al. (2010)](bibliography.md#wagenmakers2010) is a tutorial on the Savage–Dickey ratio.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise 10.1 (easy): How sure is "never"?
#
# A test gives no false detection in 20 stocks. What is the highest true rate at which that would still
# happen one time in 20? How many clean stocks would it take to show that the rate is under 1%?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# If each stock raises a false alarm with the chance $r$, then $n$ stocks raise none with the chance
# $(1 - r)^n$. Set that to 0.05, and solve first for $r$ and then for $n$.
#
# </details>

# %% tags=["starter"]
highest_rate = ...  # between 0 and 1
stocks_needed = ...
check("trust/how-sure-is-never", highest_rate, stocks_needed)

# %% tags=["solution"]
highest_rate = 1 - 0.05 ** (1 / 20)
stocks_needed = np.ceil(np.log(0.05) / np.log(1 - 0.01))
print(f"The rate could be {highest_rate:.0%}. 1% takes {stocks_needed:.0f} stocks.")
check("trust/how-sure-is-never", highest_rate, stocks_needed)

# %% [markdown] tags=["solution"]
# A study of this size can tell a test that is usually right from one that is always wrong. It
# cannot tell a rate of 1% from one of 10%.

# %% [markdown] tags=["exercise"]
# ### Exercise 10.2 (medium): Evidence to order
#
# The prior in Figure 10.5 ends at 2, a limit chosen only to be out of the way. For the same
# measurement, write the Bayes factor as a function of that limit. What is it for limits of 20, 2
# and 0.5? Does the estimate change?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# Under a uniform prior, $p(D)$ is the plain mean of the likelihood from 0 to the limit.
#
# </details>


# %% tags=["starter"]
def factor_with_limit(limit: float) -> float:
    likelihood = stats.norm.pdf(0.3, loc=np.linspace(0, limit, 10_000), scale=0.15)
    chance_of_data = ...
    return chance_of_data / likelihood[0]


check("trust/evidence-to-order", factor_with_limit)


# %% tags=["solution"]
def factor_with_limit(limit: float) -> float:
    likelihood = stats.norm.pdf(0.3, loc=np.linspace(0, limit, 10_000), scale=0.15)
    return likelihood.mean() / likelihood[0]


for limit in [20, 2, 0.5]:
    print(f"Limit {limit}: {factor_with_limit(limit):.2f}")
check("trust/evidence-to-order", factor_with_limit)

# %% [markdown] tags=["solution"]
# The same data speak against the effect, say nothing, or speak for it, while the estimate stays
# near 0.3. A wide prior predicts large effects, and is marked down when they fail to appear. That
# is why `trust.evidence` also reports `best_case`: the peak of the likelihood over its value at
# zero, which no prior can beat. If even that is small, the data do not show the effect.

# %% [markdown] tags=["exercise"]
# ### Exercise 10.3 (medium): Evidence from no data
#
# Draw three $\beta$s from their prior, 100,000 times, and add them up. Give the sums to our
# `bayes_factor`, with their own upper limit of 6. No data were used, so the answer should be 1.
# What do you get, and why?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# `rng.uniform(0, 2, (100_000, 3))` has a row for each draw. Look at a histogram of the sums, and at
# what our function assumes about the prior.
#
# </details>

# %% tags=["starter"]
rng = np.random.default_rng(0)
sums = ...
false_factor = ...
check("trust/evidence-from-no-data", false_factor)

# %% tags=["solution"]
rng = np.random.default_rng(0)
sums = rng.uniform(0, 2, (100_000, 3)).sum(axis=1)
false_factor = bayes_factor(sums, 6)
print(f"Taking the prior as flat: {false_factor:.1f}")
print(f"Allowing for the sum: {trust.bayes_factor(sums, 2, parts=3)[0]:.1f}")
check("trust/evidence-from-no-data", false_factor)

# %% [markdown] tags=["solution"]
# A "detection", from nothing. Three positive numbers seldom add up to nearly zero, so the sum keeps
# away from zero before any data arrive. Only the change from prior to posterior is evidence.
# Feeding a test the prior alone is a cheap way to see whether it can fail.

# %% [markdown] tags=["exercise"]
# ### Exercise 10.4 (hard): Landings that nobody reported
#
# Suppose that from 2001 only half of the landings were reported. Make that stock from `world.stock`
# and fit it, which takes up to a minute. What happens to the estimate of SSB in 2001–2010? Does
# `converged` warn you? Does `trust.predictive_checks`, which tests whether the errors are
# independent?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# `replace(world.stock, catch=reported)` is the stock with other landings. Fit it with the same
# `settings`. Each row of `trust.predictive_checks(misled)` tests one pattern in the errors, and a
# `p` very near 0 or 1 is a warning. To try other shares quickly, give `lifecycle.fit` the option
# `approximate=True`, which replaces MCMC by a normal approximation. It gives no Bayes factors, and
# with this model its SSB can be up to a third below MCMC's. Read its `sanity()` for a caution.
#
# </details>

# %% tags=["starter"]
reported = world.stock.catch.copy()  # now halve its rows from 2001 on
misled = ...  # the new fit
check("trust/unreported-landings", misled, fit)

# %% tags=["solution", "nbval-ignore-output"]
reported = world.stock.catch.copy()
reported.loc[2001:] /= 2
misled = cached(lifecycle.fit)(replace(world.stock, catch=reported), settings=settings)

shift = misled.interval("ssb")["median"] / fit.interval("ssb")["median"]
tests = trust.predictive_checks(misled).loc[["landings", "winter"], "p"]
print(f"Converged: {misled.converged}. SSB falls to {shift.loc[2001:].mean():.0%}.")
print(f"The smallest of {len(tests)} P values: {tests.min():.2f}.")
check("trust/unreported-landings", misled, fit)

# %% [markdown] tags=["solution"]
# The estimate of SSB in those years falls by about 40%, and neither warns us. The chains converge,
# and no check of the errors falls under the 0.01 that would show a misfit. The landings alone set
# the size of the stock, since each survey has a free catchability. Missing landings look like a
# smaller stock.
#
# Convergence says that the computer solved the model. A check says that the data do not contradict
# it. Neither says that the data are true.
