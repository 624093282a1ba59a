# ---
# jupyter:
#   codlib:
#     needs: [gom-cod, nea-cod, winter-flounder, yellowtail-flounder]
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 12. An assessor's model of the adults
#
# [Ohlberger et al. (2014)](bibliography.md#ohlberger2014) asked about young cod, and kept their
# model of the adults simple. Chapter 11 carried that model forward to 2023, and found it too
# generous: its recent spawning stock is well above the official one, and old fish are the likely
# cause. Quotas are set from the **spawning stock biomass** (SSB), so the difference matters. It
# might also matter for crowding, because most of what the model knows of a young cohort it works
# out backwards from the adults.
#
# Our yardstick is SAM, the state-space assessment model of
# [Nielsen and Berg (2014)](bibliography.md#nielsen2014). Figure 12.1 shows where this chapter ends.
# With an assessor's model of the adults, and the paper's life cycle for the young, most of the gap
# to SAM closes, though the last few years stay high. The evidence for crowding survives, and the
# fit puts most of it at age 3.
#
# **After this lesson you can:**
#
# - rebuild a cohort from its catches, and say what must be assumed to do so;
# - write a small state-space assessment, and fit it by least squares;
# - tell from a fit's residuals when to distrust it;
# - explain why two models give different answers for one stock.

# %%
import warnings

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from codlib import datasets, lifecycle
from codlib.book import COLOURS, Plate, cached, canvas, check, table
from codlib.book.figures import assessment
from codlib.book.studies import assessment_stocks, lifecycle_real

Array = np.ndarray

# %% tags=["hide-input"]
assessment.beside_sam(
    "Northeast Arctic cod",
    assessment_stocks.yearly("nea-cod"),
    datasets.sam_summary("nea-cod"),
    lifecycle_real.stored("all years").series("ssb")["base"],
).numbered("12.1")

# %% [markdown]
# ## How a model hides old fish
#
# Take one made-up cohort, and leave out all noise. A thousand fish enter at age 1. Each year they
# suffer fishing mortality $F$ and natural mortality $M$, so that a share $e^{-Z}$ survives,
# where $Z = F + M$. The catch is that of Equation 7.5:
#
# $$ C = N\,\frac{F}{Z}\,\bigl(1 - e^{-Z}\bigr). \tag{12.1} $$
#
# A survey sees an index $I = qN$, where the catchability $q$ rises with age and then levels off.


# %%
def share_caught(fishing: Array, natural: Array) -> Array:
    total = fishing + natural
    return fishing / total * (1 - np.exp(-total))


M = 0.2
true_f = np.array([0.05, 0.2, 0.4, 0.5, 0.5, 0.5])  # ages 1 to 6
true_q = np.array([0.2, 0.6, 0.9, 1.0, 1.0, 1.0])
mature_weight = np.array([0, 0, 0.5, 2, 4, 6])  # kg of spawner per fish

true_n = 1000 * np.exp(-np.append(0, np.cumsum(true_f + M)[:-1]))
landed = true_n * share_caught(true_f, M)
index = true_q * true_n

# %% [markdown]
# Now forget the truth, and rebuild the cohort from its catches. Guess $F$ at the last age, and
# Equation 12.1 gives the number of fish at that age. Then step back a year at a time. If the catch
# is taken at mid-year, the survivors are $N_{a+1} = (N_a e^{-M/2} - C_a)\,e^{-M/2}$. Solve for $N_a$:
#
# $$ N_a = N_{a+1}\,e^{M} + C_a\,e^{M/2}. \tag{12.2} $$
#
# This is **cohort analysis**, or *virtual population analysis* (VPA): the fish that were there are
# those that were caught, plus those that died, plus those that were left.


# %%
def rebuild(last_f: float) -> Array:
    fish = np.zeros(6)
    fish[5] = landed[5] / share_caught(last_f, M)
    for age in [4, 3, 2, 1, 0]:
        fish[age] = fish[age + 1] * np.exp(M) + landed[age] * np.exp(M / 2)
    return fish


guesses = [0.5, 0.2, 0.08]
for last_f in guesses:
    ratio = rebuild(last_f) @ mature_weight / (true_n @ mature_weight)
    print(f"last F {last_f:.2f}: SSB is {ratio:.1f} times the truth")

# %% [markdown]
# Every guess reproduces every catch. The survey does not choose between them either, as long as
# each age has a catchability of its own: just set $q = I/N$. Figure 12.2 shows the three stories.

# %% tags=["hide-input"]
figure, axes = canvas(2, 2, height=5, sharex=True)
for last_f, colour, mark in zip(guesses, ["blue", "orange", "red"], "os^", strict=True):
    fish = rebuild(last_f)
    rates = np.append(np.log(fish[:-1] / fish[1:]) - M, last_f)
    curves = fish * share_caught(rates, M), fish * mature_weight, rates, index / fish
    for ax, curve in zip(axes.flat, curves, strict=True):
        ax.plot(range(1, 7), curve, mark + "-", c=COLOURS[colour], label=last_f)
labels = ["Catch (fish)", "Spawners (kg)", "Fishing mortality (per year)", "Survey catchability"]
for ax, label in zip(axes.flat, labels, strict=True):
    ax.set(ylabel=label, ylim=(0, None), xticks=range(1, 7))
axes[0, 1].legend(title="F at age 6")
figure.supxlabel("Age", size=11)
Plate(
    figure,
    "model",
    caption="Three cohorts that give the same catches and the same survey index. The circles are "
    "the truth. The others hold more spawners, and explain why nobody sees them by making both "
    "the fishery and the survey poor at catching old fish.",
    alt="Four panels by age. The three catch curves coincide. Spawners differ severalfold. Where "
    "there are more spawners, fishing mortality and catchability are dome-shaped.",
).numbered("12.2")

# %% [markdown]
# The extra fish are never caught and never surveyed. They leave a signature, a *dome*: both gears
# seem to lose their grip on old fish. Real domes exist, since big fish may outswim a trawl or live
# elsewhere. But these data cannot tell a real dome from an invented one. Changes in effort over the
# years help a little, yet a clue so faint is easily outweighed by some other flaw in the model.
#
# So an assessor makes an assumption, and says so: *the two oldest ages are equally catchable*. We
# call this a *tie*. Only one guess satisfies it. `brentq` finds where a function crosses zero.


# %%
def tied_last_f(index: Array) -> float:
    def difference(last_f: float) -> float:
        q = index / rebuild(last_f)
        return q[5] - q[4]

    return brentq(difference, 0.001, 5)


print(f"F at age 6, with catchability tied: {tied_last_f(index):.2f}")

# %% [markdown]
# That is the truth, but for the small error of a mid-year catch. It is the truth because the
# assumption holds here. Exercise 12.2 shows the price when it does not.
#
# ## What an assessor's model adds
#
# Write $N_{a,t}$ for the fish of age $a$ on 1 January of year $t$. Figure 12.3 shows how the model
# links them.

# %% tags=["hide-input"]
figure, ax = canvas(height=3.5)
ring = {"boxstyle": "circle,pad=0.45", "fc": "#E3F0F8", "ec": COLOURS["blue"]}
arrow = {"arrowstyle": "-|>", "color": COLOURS["blue"], "shrinkA": 15, "shrinkB": 15}
for year, age in np.ndindex(3, 3):
    ax.text(year, age, "$N$", ha="center", va="center", bbox=ring)
    if year < 2:
        ax.annotate("", (year + 1, min(age + 1, 2)), (year, age), arrowprops=arrow)
for height, words in [(1.4, "Catch, by $F$"), (0.6, "Survey, by $q$")]:
    dashed = arrow | {"arrowstyle": "<|-", "color": COLOURS["red"], "ls": "--", "shrinkA": 2}
    ax.annotate(words, (2, 1), (2.6, height), arrowprops=dashed, va="center")
ax.text(0.5, -0.38, "Solid: survival, with process error", color=COLOURS["blue"], ha="center")
ax.text(2.45, -0.38, "Dashed: observed, with error", color=COLOURS["red"], ha="center")
ax.set(xlim=(-0.5, 3.5), ylim=(-0.55, 2.35), xlabel="Year", ylabel="Age")
ax.set_xticks([0, 1, 2], ["$t$", "$t+1$", "$t+2$"])
ax.set_yticks([0, 1, 2], ["1", "2", "3 and\nolder"])
Plate(
    figure,
    "model",
    caption="An assessment model with three ages. Cohorts climb the diagonals, and the oldest age "
    "keeps its own survivors. Every cell is seen through the catch and the surveys, as drawn for one.",
    alt="A grid of ages by years, with arrows along the diagonals and along the top row.",
).numbered("12.3")

# %% [markdown]
# Besides the tie, three things differ from Chapter 7.
#
# **Selectivity drifts.** In the paper, $F_{a,t}$ is a fixed **selectivity** by age times an effort
# by year. But meshes, markets and fishing grounds change: in all 15 stocks that
# [Sampson and Scott (2011)](bibliography.md#sampson2011) examined, the curve changed shape. A model
# that forbids this must explain a shift in the ages landed by a shift in the ages alive. So let each
# age's log $F$ take its own yearly step,
#
# $$ \Delta_{a,t} = \log F_{a,t+1} - \log F_{a,t}. \tag{12.3} $$
#
# The mean of the steps over the ages is the change in effort, with standard deviation
# $\sigma_\text{effort}$. The difference between the steps of two neighbouring ages is the drift, with
# standard deviation $\sigma_\text{drift}$.
#
# **Survival has noise.** Fish migrate, predators come and go, and some catch goes unreported:
#
# $$ N_{a+1,t+1} = N_{a,t}\, e^{-Z_{a,t} + \varepsilon_{a,t}}. \tag{12.4} $$
#
# The process error $\varepsilon$ is normal, with standard deviation $\sigma_\text{survival}$. The
# oldest age is a **plus group**, which also keeps its own survivors.
#
# **Spawners are counted when they spawn.** If shares $p_F$ and $p_M$ of the year's mortality come
# first, and $W_{a,t}$ is weight times the share mature,
#
# $$ \text{SSB}_t = \sum_a W_{a,t}\,N_{a,t}\,e^{-p_F F_{a,t} - p_M M_{a,t}}. \tag{12.5} $$
#
# One thing the paper had already: a survey's errors are correlated between ages, through a year
# effect $u$ that they share (Chapter 9). A survey that comes after the share $p_I$ of the year sees
#
# $$
# \begin{aligned}
# \log I_{a,t} = {}& \log q_a N_{a,t} - p_I Z_{a,t} \\
# &+ u_t + \text{error}.
# \end{aligned} \tag{12.6}
# $$
#
# With $\sigma_\text{drift} = \sigma_\text{survival} = 0$, no tie, no plus group and spawning on 1
# January, we are back at the paper's model of the adults.
#
# ## A small SAM, by hand
#
# We fit this to a real stock that is small enough for plain NumPy: Gulf of Maine cod, with 35 years,
# 9 ages and three surveys. Each table has a row per year and a column per age. A zero has no
# logarithm, so it becomes a gap.

# %%
stock = datasets.load("gom-cod")
years, ages = stock.catch.index, stock.catch.columns
natural = stock.natural_mortality.to_numpy()
log_catch = np.log(stock.catch.where(stock.catch > 0)).to_numpy()

surveys = []
for name, fleet in stock.fleets.items():
    values = fleet.values.reindex(years)
    surveys.append((np.log(values.where(values > 0)).to_numpy(), np.mean(fleet.timing)))
    print(f"{name}: ages 1-{values.columns.max()}, at {np.mean(fleet.timing)} of the year")

# %% [markdown]
# The unknowns are log $N$ and log $F$ in every cell, and each survey's catchabilities and year
# effects. An optimiser wants them as one long vector, so we need a function that cuts the vector
# up. Each year takes 20 numbers: 9 for $N$, 8 for $F$ and 3 year effects. The function also makes
# the ties, by using one number for the two oldest ages, both in $F$ and in each survey's $q$.


# %%
def tied(values: Array) -> Array:
    return np.concatenate([values, values[..., -1:]], axis=-1)


def unpack(vector: Array) -> tuple:
    by_year = vector[: len(years) * 20].reshape(len(years), 20)
    log_n, log_f, year_effects = by_year[:, :9], tied(by_year[:, 9:17]), by_year[:, 17:]
    rest, log_q = vector[by_year.size :], []
    for log_index, _ in surveys:
        free = log_index.shape[1] - 1
        log_q.append(tied(rest[:free]))
        rest = rest[free:]
    return log_n, log_f, year_effects, log_q


# %% [markdown]
# Every random term in the model is normal, and the log density of a normal error $r$ is
# $-\tfrac12 (r/\sigma)^2$ plus a constant. So if the $\sigma$s are known, the most probable history
# is the one with the least sum of squared errors, each divided by its own $\sigma$. We take round
# values near those that the library estimates below. The catch of young fish is known least well.

# %%
SIGMA = {
    "survival": 0.2,
    "effort": 0.35,
    "drift": 0.1,
    "catch": np.array([0.75, 0.5, 0.25, 0.2, 0.2, 0.25, 0.25, 0.4, 0.4]),
    "survey": 0.7,
    "year": 0.5,
}


# %% [markdown]
# First the errors of the process: how far a history departs from Equations 12.3 and 12.4. Age 1 has
# no equation, so here each year class is free to be any size.


# %%
def process_errors(log_n: Array, log_f: Array, sigma: dict) -> list:
    survivors = np.exp(log_n - np.exp(log_f) - natural)[:-1]
    expected = survivors[:, :-1].copy()  # next year's ages 2 to 9
    expected[:, -1] += survivors[:, -1]  # the plus group keeps its own
    steps = np.diff(log_f[:, :-1], axis=0)  # the tied age is not counted twice
    return [
        (log_n[1:, 1:] - np.log(expected)) / sigma["survival"],
        steps.mean(axis=1) / sigma["effort"],
        np.diff(steps, axis=1) / sigma["drift"],
    ]


# %% [markdown]
# Then the errors of observation, from Equations 12.1 and 12.6. Here we follow SAM in one more
# thing. The paper takes $\sigma^2/2$ off the log catch (Equation 7.11), so that the reports are right
# on average. SAM does not, so that they are as often too high as too low. That sounds like a nicety,
# but the paper's choice makes the catch $e^{\sigma^2/2}$ times the typical report: 2% more if
# $\sigma = 0.2$, and 32% more if $\sigma = 0.75$. The worse such a model fits the catches, the more
# fish it believes were caught, and by Equation 12.2 the more there must have been.


# %%
def observation_errors(vector: Array, sigma: dict) -> list:
    log_n, log_f, year_effects, log_q = unpack(vector)
    fishing = np.exp(log_f)
    expected = log_n + np.log(share_caught(fishing, natural))
    errors = [(log_catch - expected) / sigma["catch"]]
    for i, (log_index, time) in enumerate(surveys):
        alive = (log_n - time * (fishing + natural))[:, : log_index.shape[1]]
        expected = log_q[i] + alive + year_effects[:, [i]]
        errors.append((log_index - expected) / sigma["survey"])
    return errors


# %% [markdown]
# Put them in one vector. A gap counts as no error, and so does any observation after the year
# `until`, which Exercise 12.4 will use.


# %%
calendar = years.to_numpy()


def all_errors(vector: Array, sigma: dict, until: int) -> Array:
    log_n, log_f, year_effects, _ = unpack(vector)
    parts = process_errors(log_n, log_f, sigma) + [year_effects / sigma["year"]]
    for errors in observation_errors(vector, sigma):
        parts.append(errors[calendar <= until])
    errors = np.concatenate(parts, axis=None)
    return np.where(np.isnan(errors), 0, errors)


# %% [markdown]
# This is a regression, though not a linear one. The Gauss-Newton method solves it by pretending
# that it is. Nudge each unknown to see how the errors respond, which gives a matrix of slopes $J$.
# With $r$ for the errors, take the step $d$ that ordinary least squares would,
# $J^\top J\,d = -J^\top r$. Repeat until nothing moves. In the code, `slopes` has a row for each
# unknown, so it is $J^\top$.


# %%
def fit_by_hand(vector: Array, sigma: dict, until: int = 2016) -> Array:
    for _ in range(50):
        errors = all_errors(vector, sigma, until)
        slopes = []
        for nudge in 1e-6 * np.eye(len(vector)):
            slopes.append((all_errors(vector + nudge, sigma, until) - errors) / 1e-6)
        slopes = np.array(slopes)
        damping = 0.01 * np.eye(len(vector))  # holds still what no error depends on
        step = np.linalg.solve(slopes @ slopes.T + damping, -slopes @ errors)
        vector = vector + step / max(1, np.abs(step).max())  # no leaps
        if np.abs(step).max() < 0.01:
            return vector
    print("The search has not settled. Do not trust this fit.")
    return vector


# %% [markdown]
# Start from a crude guess: $F$ is 0.5 everywhere, and each age holds three times its mean catch.

# %%
first_year = np.concatenate([np.log(3 * stock.catch.mean()), np.full(8, np.log(0.5)), np.zeros(3)])
free_q = sum(log_index.shape[1] - 1 for log_index, _ in surveys)
start = np.append(np.tile(first_year, len(years)), np.full(free_q, -8.0))

best = fit_by_hand(start, SIGMA)
print(len(best), "unknowns")


# %% [markdown]
# Equation 12.5 turns the answer into tonnes of spawners. This stock spawns a quarter of the way
# through the year.


# %%
def spawners(vector: Array, before_spawning: float = 0.25) -> pd.Series:
    log_n, log_f, _, _ = unpack(vector)
    alive = np.exp(log_n - before_spawning * (np.exp(log_f) + natural))
    return (alive * stock.weight * stock.maturity).sum(axis=1) / 1000


by_hand = spawners(best)
print(f"SSB on 1 January is {(spawners(best, 0) / by_hand).mean():.2f} times as large")

# %% [markdown]
# So the date alone can put two sound assessments about 25% apart. Check it before you compare any.
#
# ## Beside the library, and beside SAM
#
# The library's default is this adult model, joined to the juvenile life cycle of Chapter 7. It reads
# the ages, natural mortality and spawning time from the stock's files, and differs from our version
# in four ways.
#
# | | By hand | The library |
# |---|---|---|
# | The $\sigma$s | fixed | estimated |
# | The answer | the most probable history | medians and intervals, by MCMC |
# | A survey's error | one $\sigma$ for all | one for each block of three adult ages |
# | Drift in selectivity | a step each year | straight lines between every fourth year, which saves time |
#
# Why blocks? If every age had its own $\sigma$, the fit could declare one series nearly exact, follow
# it through every wiggle, and call the wiggles process error. Three ages cannot all be followed at once.

# %%
with warnings.catch_warnings(record=True) as caught:
    fit = cached(lifecycle.fit)(stock)
for warning in caught:
    print("Warning:", warning.message)

sam = datasets.sam_summary("gom-cod")


def compare(ssb: pd.Series, reference: pd.Series) -> dict:
    gap = np.log(ssb / reference).dropna()
    return {
        "Ratio": np.exp(gap.mean()),
        "Ratio, last 10 years": np.exp(gap.iloc[-10:].mean()),
        "SD of log ratio": gap.std(),
    }


# %% [markdown]
# `compare` sums up two series by the geometric mean of their ratio, and by how much that ratio
# wanders. Table 12.1 applies it to the three estimates.

# %% tags=["nbval-ignore-output"]
library = fit.interval("ssb")["median"]
agreement = {
    "By hand over the library": compare(by_hand, library),
    "By hand over SAM": compare(by_hand, sam["ssb"]),
    "The library over SAM": compare(library, sam["ssb"]),
}
caption = "Three estimates of the SSB of Gulf of Maine cod, from real data."
table(pd.DataFrame(agreement).T, caption, number="12.1")

# %% [markdown]
# Both fits are within 10% of SAM on average. That is close for models that differ as the table above
# says, and our few dozen lines also leave out the whole juvenile life cycle.
#
# Both lie lower in the last ten years, and Figure 12.4 shows the reason: our fishing mortality ends
# well above SAM's, and the same catch at a higher $F$ means fewer fish. The recruits need not match even
# where the spawners do, since the library has one cause of death that SAM lacks, crowding at age 1.

# %% tags=["hide-input"]
assessment.history(fit, stock, sam, "Gulf of Maine cod").numbered("12.4")

# %% [markdown]
# ## When to distrust it
#
# On your own stock there may be no SAM to compare with, and chains can converge on a wrong answer.
# So `sanity()` asks five more questions.
#
# 1. Is a quarter or more of the SSB at ages that every gear is said to catch at under half of its
#    peak rate? That is the dome of Figure 12.2.
# 2. Is fishing heavy enough to set the size of the stock? A survey gives only a trend. The tonnes
#    come from Equation 12.2, and if little is caught they are mostly the assumed $M$.
# 3. Is the weight of the catch fitted to within a fifth in a typical year?
# 4. Do the residuals come in **runs**, too high for years and then too low? Then something that the
#    model holds constant has changed.
# 5. Do good and bad year classes come in runs that the model does not expect?
#
# For the last two, the library correlates each year's error with the next year's, in every draw, and
# averages over the draws. Counting the signs of the *median* errors, as Exercise 12.3 does for a single
# history, would be a poor test here: where the data say little the medians are almost zero, and their
# signs change with the sampler's random numbers.
#
# The limits are rules of thumb. `codlib fit lifecycle gom-cod --report fit.html` draws the fitted
# catches, and the residuals by age and year.

# %% tags=["nbval-ignore-output"]
fit.sanity()

# %% [markdown]
# None of the five raises a caution here. The fit's cautions are about early life, for which the
# model borrows the egg and larval mortalities of Northeast Arctic cod. So trust its spawners more
# than its cannibalism.
#
# ## Back to the Barents Sea
#
# The Northeast Arctic surveys have one more way to hide a mistake. Their files end at age 12, and do
# not say whether that column is one age or a plus group. The numbers do. Follow each cohort from one
# year to the next, and ask what share of its index is left.

# %%
arctic = datasets.load("nea-cod")
sources = {"Catch": arctic.catch.loc[1981:]}
for name, fleet in arctic.fleets.items():
    sources[name] = fleet.values

left = pd.DataFrame()
for name, numbers in sources.items():
    logs = np.log(numbers.where(numbers > 0))
    for age in [10, 11, 12]:
        change = logs[age] - logs[age - 1].shift()  # the same cohort, a year before
        left.loc[name, f"From age {age - 1} to {age}"] = np.exp(change.mean())
caption = "The typical share of a cohort that is left a year later. Real data."
table(left, caption, number="12.2")

# %% [markdown]
# In the catch, which goes on to age 15, about four tenths are left at every step of Table 12.2. In
# all five survey series the last step is far gentler. Cod do not stop dying at 11: that column
# holds all the older fish too, and SAM's settings for this stock say so. A model that reads it as
# one age, and ties its catchability to that of age 11, must conclude that old cod survive very well
# and that there are many of them. The library makes this same comparison, treats such a column as a
# plus group, and says in `fit.notes` that it has guessed. If you know your survey, set
# `survey_plus_groups` yourself.
#
# The fit to Northeast Arctic cod has over a thousand unknowns and takes half a minute, so it is
# stored. It is `lifecycle.fit(arctic)`, with no options. Table 12.3 puts numbers on Figure 12.1. Its
# last two rows are American flatfish, fitted in the same way.

# %%
arctic_sam = datasets.sam_summary("nea-cod")
simple = lifecycle_real.stored("all years")
rows = {"SSB, the paper's adults": compare(simple.series()["base"], arctic_sam["ssb"])}
for quantity, label in {"ssb": "SSB", "recruits": "Recruits", "mean_f": "F"}.items():
    ours = assessment_stocks.yearly("nea-cod", quantity)["estimate"]
    rows[f"{label}, an assessor's adults"] = compare(ours, arctic_sam[quantity])

for name in ["yellowtail-flounder", "winter-flounder"]:
    ours = assessment_stocks.yearly(name)["estimate"]
    rows[f"SSB of {name}"] = compare(ours, datasets.sam_summary(name)["ssb"])

caption = "Our estimates over SAM's, from real data. F is the mean of ages 5-10."
versus_sam = pd.DataFrame(rows).T
table(versus_sam, caption, number="12.3")

# %% [markdown]
# The assessor's adults remove most of the disagreement with SAM, both in level and from year to
# year. The gap that is left is wider in the last ten years, where assessments tend to differ most.
# The recent cohorts are young, so Equation 12.2 has few catches to work back from, and their size
# rests on how each model weighs the surveys. Our recruits are higher in most years, partly by
# construction: our three-year-olds suffer crowding on top of the natural mortality in the stock's
# file.
#
# The winter flounder is the warning. Its SSB is about 10% above SAM's, and none of the five questions
# raises a caution. A clean `sanity()` is no promise that another model would agree.
#
# An assessor refits dozens of times, and `approximate=True` is for that. It replaces MCMC by a normal
# distribution, and takes seconds. Table 12.4 sets it beside MCMC on every stock that comes with the book.

# %%
rows = {}
for name in ["nea-cod", "north-sea-cod", "gom-cod", "yellowtail-flounder", "winter-flounder"]:
    exact = assessment_stocks.yearly(name)
    quick = assessment_stocks.yearly(f"{name}, approximate")
    ratio = quick["estimate"] / exact["estimate"]
    width = (quick["upper"] - quick["lower"]) / (exact["upper"] - exact["lower"])
    rows[name] = [ratio.mean(), ratio.min(), ratio.max(), width.mean()]

columns = ["Mean", "Lowest", "Highest", "Interval's width"]
approximation = pd.DataFrame(rows, index=columns).T
caption = "Yearly SSB by the approximation, over that by MCMC. Real data."
table(approximation, caption, number="12.4")

# %% [markdown]
# On average its SSB is within 5% of MCMC's, though a single year can be a quarter off. It is less
# good for the $\sigma$s and selectivities, and gives no Bayes factor, so explore with it and report
# MCMC. It also needs data that set the stock's size. On the real Arctic data the paper's own
# model leaves room for a much larger stock, a tail that a normal distribution cannot follow. There the
# approximation's SSB is a quarter to a third below MCMC's, and `sanity()` gives a caution.
#
# ## When recruitment wanders
#
# Question 5 changes the model. In the paper, each year class is what its spawners, cannibals and
# temperature foretell, times an error that is fresh each year. Fit the Arctic stock that way, with
# `early_autocorrelation=False`, and see how fresh the errors are.

# %%
steady = assessment_stocks.numbers("nea-cod, steady")["estimate"]
print(f"Correlation of one year's error with the next: {steady['early persistence']:.2f}")
print(f"One-year-olds in 2006-2020, foretold over found: {steady['excess 2006-2020']:.1f}")

# %% [markdown]
# The spawning stock rose to a record in those years, and the young did not follow. A model that
# expects several times too many one-year-olds for 15 years running has something wrong, and `sanity()`
# says so. The default fit therefore lets a share $\rho$ of each error carry over, as in Table 7.6, and
# leaves it to the data how large $\rho$ is. For this stock it is near 0.9. That describes the wandering
# and does not explain it. Figure 12.1 and Tables 12.3 and 12.4 use that default for the assessor's
# adults.
#
# ## Does the crowding survive?
#
# Chapter 7 measured crowding by the share of a typical year class that it kills at ages 1-3. That
# could be an artefact of the simple adults. Survival noise, above all, gives the fit a new way to
# explain a strong year class that fades. Each row of Table 12.5 adds a change to the row above, and
# the third is the default fit. The "looser" fit also frees the exponent on SSB, which weakened the
# evidence in Table 7.6.

# %%
fits = {"The paper's adults": simple.table.set_index("quantity")}
fits["An assessor's adults"] = assessment_stocks.numbers("nea-cod, steady")
fits["And wandering recruits"] = found = assessment_stocks.numbers("nea-cod")
fits["And looser"] = assessment_stocks.numbers("nea-cod, looser")

crowding = pd.DataFrame()
for name, result in fits.items():
    crowding.loc[name, "Share lost to crowding"] = result.loc["crowding", "estimate"]
    for label, effect in {"all ages": "crowding", "age 3": "beta3", "γ": "gamma"}.items():
        crowding.loc[name, f"Bayes factor, {label}"] = result.loc[effect, "bayes_factor"]
caption = "Real Northeast Arctic cod, 1946-2023. Bayes factors stop at 100."
table(crowding, caption, number="12.5")

# %% [markdown]
# Crowding survives every change, and kills about a fifth of a typical cohort in the default fit. It
# even survives the looser early life, which left it undecided in Table 7.6. That counts for the paper's
# timing, but does not settle it: crowding just before age 1 can pass the same test (Table D.1).
#
# With an assessor's adults, only age 3 has evidence of its own. That does not rule out ages 1 and 2,
# since the test for one age has little power (Chapter 10). And age 3 is the first that most of the
# surveys see, so gear that exaggerates strong cohorts of young fish would look the same.
#
# The evidence for cannibalism does not survive so well. An assessor's adults take its Bayes factor
# from over 10 to far below 1, and wandering recruitment brings it back. An answer that flips like
# this belongs to the model more than to the cod.
#
# How much does that even out the year classes? It depends on which ones we ask about.

# %%
for name, label in {"": "All years", " from 1994": "Counted at age 1"}.items():
    middle, low, high, _ = found.loc[f"variance ratio{name}"]
    print(f"{label}: variance at age 4 over age 1 is {middle:.2f} ({low:.2f} to {high:.2f})")

# %% [markdown]
# For the cohorts since 1994, which a survey saw at age 1, about two thirds of the variance is left. The
# lower figure for all years is mostly extrapolation: it comes from working the huge cohorts of the 1950s
# and 1960s backwards through a curve that is nearly flat.
#
# ### Why Chapter 14 finds more
#
# On the book's scale, this fit's crowding is small. `fit.crowding()` gives the $w$ that the curves
# imply for a cohort of the median size. Chapter 14 will follow the same stock through its surveys alone,
# and find about 0.3 a year from age 1 to 3.

# %%
recent = assessment_stocks.numbers("nea-cod, from 1994")
rows = {"Age 1 to 4": found.loc["w"], "Age 1 to 3": found.loc["w to age 3"]}
rows["Age 1 to 3, fitted from 1994"] = recent.loc["w to age 3"]
implied = pd.DataFrame(rows).T[["estimate", "lower", "upper"]]
implied.columns = ["w a year", "Lower 95%", "Upper 95%"]
table(implied, "What the life cycle implies, from real data.", number="12.6")

# %% [markdown]
# The two disagree about tenfold, and Table 12.6 shows one reason. A Beverton–Holt curve has a ceiling
# (Exercise 7.3), and bends only near it. Fitted to all the years, the ceiling must clear the huge
# cohorts of the 1950s and 1960s, so the curve is almost straight where today's cohorts lie. Leave those
# years out and $w$ is four or five times as large. That closes about a third of the gap. Chapter 14
# takes up the rest, and neither chapter can say which number is right.
#
# ## What holds, and what does not
#
# | Finding | Its main limit |
# |---|---|
# | Crowding is no artefact of the simple adult model. | Only age 3 has evidence of its own, and there gear that exaggerates strong cohorts would look the same. |
# | SSB is within 5% of SAM's on average for three stocks, and about 10% above for the fourth. | We chose the model's features on these stocks, so expect less of yours. The last year agrees less well than the average one, so set no quota from it. |
# | The agreement with SAM holds when recruitment wanders. | SAM reads the same files under like assumptions, so it checks our arithmetic more than the sea. |
#
# ## Summary
#
# - Cohort analysis adds up a cohort's catches and deaths, from a guess at its last year.
# - Catches and a survey cannot tell few old fish from many that nobody sees. An assessor ties the oldest
#   ages, and says so.
# - A state-space assessment lets selectivity drift and survival vary. With known $\sigma$s it is a
#   least-squares problem.
# - Residuals that come in runs mean that something has changed. In Arctic cod, recruitment wanders far
#   from what the spawners foretell.
# - With an assessor's adults, crowding kills about a fifth of a typical Arctic cohort, mostly at age 3.
#
# **To discuss.** Would you set a quota with this model? What would you want to see first?
#
# ## Further reading
#
# - [Nielsen and Berg (2014)](bibliography.md#nielsen2014) introduce SAM's drifting selectivity.
#   [WHAM](https://github.com/timjmiller/wham) is a model of the same family, which can also let
#   the environment act on the stock.
# - [Taylor and Methot (2013)](bibliography.md#taylor2013) ask whether missing large fish are hiding
#   or dead, and show how a wrong assumption about growth can be mistaken for a dome.
# - [Hurtado-Ferro et al. (2015)](bibliography.md#hurtadoferro2015) show what a retrospective
#   pattern, such as that of Exercise 12.4, can and cannot tell you.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise 12.1 (easy): Two shares
#
# Our `spawners` used one share for both kinds of mortality. But a fishery may open only after the
# spawning season, while natural deaths go on all year. Write Equation 12.5 for one year, with both
# shares. The first four arguments are arrays by age, and `weight` already includes the share
# mature. Return kilograms.

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# Work out the share of each age that lives until spawning. Then multiply, and add up over the ages.
#
# </details>


# %% tags=["starter"]
def spawning_biomass(
    fish: Array, weight: Array, fishing: Array, natural: Array, pf: float, pm: float
) -> float:
    return ...


check("assessment/at-spawning", spawning_biomass)


# %% tags=["solution"]
def spawning_biomass(
    fish: Array, weight: Array, fishing: Array, natural: Array, pf: float, pm: float
) -> float:
    alive = fish * np.exp(-pf * fishing - pm * natural)
    return (alive * weight).sum()


check("assessment/at-spawning", spawning_biomass)

# %% [markdown] tags=["exercise"]
# ### Exercise 12.2 (medium): The price of a tie
#
# Suppose that the dome is real: in the made-up cohort, the survey's catchability at age 6 is 0.7
# and not 1. Keep the other numbers as printed. If you tie the two oldest ages all the same, what is
# your SSB over the true one? Guess the direction first.

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# Make a new index from the new catchabilities. `tied_last_f` gives the $F$ that the tie implies, and
# `rebuild` turns it into fish.
#
# </details>

# %% tags=["starter"]
domed_index = ...
ssb_ratio = ...
check("assessment/a-wrong-tie", ssb_ratio)

# %% tags=["solution"]
domed_index = np.array([0.2, 0.6, 0.9, 1.0, 1.0, 0.7]) * true_n
estimate = rebuild(tied_last_f(domed_index))
ssb_ratio = estimate @ mature_weight / (true_n @ mature_weight)
print(f"{ssb_ratio:.2f}")
check("assessment/a-wrong-tie", ssb_ratio)

# %% [markdown] tags=["solution"]
# The tie takes the missing old fish for dead, so $F$ comes out too high and SSB too low. For a
# manager that is the cautious error, but it is an error, and these data would not reveal it.

# %% [markdown] tags=["exercise"]
# ### Exercise 12.3 (medium): A test for runs
#
# A run is an unbroken stretch of residuals with one sign, so `+ + - - +` has three. Write a function
# that counts them. Then take each survey's year effects from `unpack(best)`, shuffle them 2,000
# times, and see how often chance gives as few runs as there are.

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# With `above = residuals > 0`, compare `above[1:]` with `above[:-1]`. There is one more run than
# there are changes of sign. `rng.permutation` shuffles.
#
# </details>


# %% tags=["starter"]
def count_runs(residuals: Array) -> int:
    return ...


check("assessment/counting-runs", count_runs)


# %% tags=["solution"]
def count_runs(residuals: Array) -> int:
    above = residuals > 0
    return 1 + (above[1:] != above[:-1]).sum()


rng = np.random.default_rng(0)
for name, effects in zip(stock.fleets, unpack(best)[2].T, strict=True):
    shuffled = np.array([count_runs(rng.permutation(effects)) for _ in range(2000)])
    chance = (shuffled <= count_runs(effects)).mean()
    print(f"{name}: {count_runs(effects)} runs, chance {chance:.2f}")
check("assessment/counting-runs", count_runs)

# %% [markdown] tags=["exercise"]
# ### Exercise 12.4 (hard): Looking back
#
# An assessment is judged by how much it changes its mind. Refit the small SAM with `until` set to
# 2015, 2014 and 2013, and keep each SSB series up to that year. For each of these *peels*, divide
# its last SSB by the full fit's SSB in the same year, and subtract 1. The mean is Mohn's rho, as
# defined in Equation 11.2. Write it as a function of the full series and a list of peels. Was this
# model too hopeful?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# Start each refit from `best`, which saves most of the search. A peel's last year is
# `peel.index[-1]`.
#
# </details>


# %% tags=["starter"]
def mohn_rho(full: pd.Series, peels: list) -> float:
    return ...


check("assessment/looking-back", mohn_rho)


# %% tags=["solution"]
def mohn_rho(full: pd.Series, peels: list) -> float:
    revisions = [peel.iloc[-1] / full[peel.index[-1]] - 1 for peel in peels]
    return np.mean(revisions)


peels = []
for until in [2015, 2014, 2013]:
    peels.append(spawners(fit_by_hand(best, SIGMA, until)).loc[:until])
print(f"Mohn's rho: {mohn_rho(by_hand, peels):.2f}")
check("assessment/looking-back", mohn_rho)

# %% [markdown] tags=["solution"]
# Rho is positive, and a little over Chapter 11's limit of 0.20: later data lowered the estimates. A
# stock that keeps turning out smaller than was thought will be fished harder than was meant. Three
# peels are few, and assessors use five or more.
