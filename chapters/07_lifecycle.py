# ---
# jupyter:
#   codlib:
#     needs:
#     - nea-cod
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 7. The life cycle of Northeast Arctic cod
#
# One-year-old cod in the Barents Sea can be dozens of times more numerous in one year than in
# another. Three years later, when the fishery meets them, much of that difference is gone. Where did
# it go? [Ohlberger, Rogers and Stenseth (2014)](bibliography.md#ohlberger2014) built one model of the
# whole life cycle, from eggs to spawners, and answered that chance acts first and crowding last.
#
# We build their model from one cohort up, and fit it to the real stock. Something does even out the
# year classes before age 4. Whether it acts at ages 1 to 3, as the paper says, is more than the
# public data can settle.
#
# **After this lesson you can:**
#
# - follow a cohort through crowding and fishing, with the Beverton–Holt and Baranov equations;
# - measure crowding from a survey alone, without being fooled by counting error;
# - write a whole life cycle as a state-space model, and read its fit;
# - find out which assumption a conclusion rests on.
#
# The two parts can be set separately, each with its own exercises. Part 1 needs only Chapters 1
# and 3. Part 2 uses Part 1's functions, so run the notebook from the top.

# %%
import numpy as np
import pandas as pd

from codlib import datasets, lifecycle
from codlib.book import COLOURS, Plate, cached, canvas, check, printed, table
from codlib.book.figures import lifecycle as figures
from codlib.lifecycle import derived, trust
from codlib.plots import lifecycle_supplement as supplement

# %% [markdown]
# ## Part 1: the young fish
#
# ### The data
#
# We meet each cohort in the **landings**, the numbers that fishers brought
# ashore at each age, and in the Norwegian winter trawl survey. A survey gives an *index*: a number
# proportional to abundance, with an unknown factor.

# %%
stock = datasets.load("nea-cod")
landings = stock.catch.loc[1959:2010, 4:9]
survey = stock.fleets["winter"].values.loc[1981:2010, 1:9]
millions = survey.tail(4).rename_axis(index=None).add_prefix("Age ") / 1e6
table(millions, "Real data: the survey, in millions.", number="7.1", digits=0)

# %% [markdown]
# Read Table 7.1 along a diagonal to follow a cohort: the fish of age 3 in 2007 are age 4 in 2008.
# Figure 7.1 shows the landings and the survey whole.

# %% tags=["hide-input"]
figure, axes = canvas(2, height=4.9, sharex=True, height_ratios=[2, 3])
for ax, title, counts in zip(axes, ["Landings", "Winter survey"], [landings, survey], strict=True):
    dots = (counts / counts.mean()).stack().rename("size").reset_index()
    ax.scatter(dots["year"], dots["age"], 16 * dots["size"], alpha=0.75, linewidth=0)
    ax.set(title=title, ylabel="Age", yticks=counts.columns, ymargin=0.1)
axes[1].set_xlabel("Year")
Plate(
    figure,
    "real",
    caption="What we know of the stock. A circle's area is the number of fish, relative to the "
    "mean for that age. Strong cohorts run up the diagonals.",
    alt="Bubbles by year and age. The landings cover ages 4 to 9 from 1959. The survey covers ages "
    "3 to 9 from 1981, and ages 1 and 2 only in 1994 and from 1996.",
).numbered("7.1")

# %% [markdown]
# Notice the empty corner. These are the input files of the 2024 stock assessment, with survey reports
# for the youngest ages ([sources](data_sources.md)), and they are less than the authors had.
#
# | Series | The paper | Here |
# |---|---|---|
# | Landings, weight and maturity at age | 1959–2010 | the same years, as since revised |
# | Winter survey, ages 3–9 | 1981–2010 | the same years, as since revised |
# | Winter survey, ages 1–2 | 1981–2010 | 1994, and 1996–2010 |
# | Egg and larval indices | 1959–1990 | no public copy found |
# | 0-group index | 1966–2010 | no public copy found |
# | June–August sea temperature | 1959–2010 | the same years |
#
# ### What the survey says by itself
#
# The survey's reports go on to 2019, nine years beyond the paper. We turn their diagonals into rows,
# one for each cohort that was seen at every age from 1 to 4.

# %%
winter = stock.fleets["winter"].values
reports = winter.combine_first(datasets.stox_indices())  # the later years' ages 3 and 4

cohorts = pd.DataFrame({age: reports[age].shift(-age) for age in [1, 2, 3, 4]})
cohorts = cohorts.dropna()  # a row for each year of spawning

logs = np.log(cohorts)
print(f"{len(cohorts)} cohorts. Variance of the log index at each age:")
print(logs.var().round(2).to_dict())

# %% [markdown]
# The variance falls to a sixth. Is that density dependence, with large cohorts surviving worse?
# Write $x_a$ for a cohort's true log abundance at age $a$, and suppose that
#
# $$x_4 = \text{constant} + (1 - w)\,x_1. \tag{7.1}$$
#
# This is the $w$ of Chapter 1, taken over three years. If $w = 0$, twice the fish at age 1 give
# twice the fish at age 4. If $w = 0.5$, it takes four times the fish. The simplest estimate of the
# slope $1 - w$ is a regression.

# %%
slope = logs[4].cov(logs[1]) / logs[1].var()
print(f"Regression slope: {slope:.2f}")

# %% [markdown]
# But this is the attenuation of Chapter 1. What we see is the log index $i_a = x_a + \varepsilon_a$,
# with a counting error $\varepsilon_a$. The errors of different years are unrelated, so they leave
# the covariance alone and add to the variance:
#
# $$
# \begin{aligned}
# &\frac{\operatorname{cov}(i_4, i_1)}{\operatorname{var}(i_1)} \\
# &= \frac{(1 - w) \operatorname{var}(x_1)}{\operatorname{var}(x_1) + \operatorname{var}(\varepsilon_1)}.
# \end{aligned} \tag{7.2}
# $$
#
# A noisy count of one-year-olds would flatten the slope, and raise their variance, with no crowding
# at all. The way out is to use no variance. The count at age 2 follows the cohort's true size and
# shares no error with the other two, so Equation 7.1 gives
#
# $$
# \begin{aligned}
# \frac{\operatorname{cov}(i_4, i_2)}{\operatorname{cov}(i_1, i_2)}
# &= \frac{\operatorname{cov}(x_4, x_2)}{\operatorname{cov}(x_1, x_2)} \\
# &= 1 - w.
# \end{aligned} \tag{7.3}
# $$
#
# A third measurement used in this way is called an **instrument**.


# %%
def slope_by_instrument(logs: pd.DataFrame, instrument: int = 2) -> float:
    return logs[4].cov(logs[instrument]) / logs[1].cov(logs[instrument])


print(f"Slope with age 2 as the instrument: {slope_by_instrument(logs):.2f}")

# %% [markdown]
# For an interval, we draw as many cohorts as we have, at random and with replacement, and compute
# the slope again. Doing so many times is the **bootstrap**. Age 3 could be the instrument too, so we
# try both.

# %%
rng = np.random.default_rng(0)
slopes = {2: [], 3: []}
for _ in range(2000):
    drawn = logs.sample(frac=1, replace=True, random_state=rng)
    for age in slopes:
        slopes[age].append(slope_by_instrument(drawn, age))

for age in slopes:
    low, high = np.quantile(slopes[age], [0.025, 0.975])
    estimate = slope_by_instrument(logs, age)
    print(f"Instrument age {age}: slope {estimate:.2f} ({low:.2f} to {high:.2f})")

# %% tags=["hide-input"]
figure, ax = canvas(height=3.7)
ax.loglog(cohorts[1] / 1e6, cohorts[4] / 1e6, "o", color=COLOURS["black"], markerfacecolor="none")
lines = {"No crowding": (1, "grey", ":"), "Regression": (slope, "red", "--")}
lines["Age 2 as instrument"] = (slope_by_instrument(logs), "blue", "-")
centre, times = np.exp(logs.mean()) / 1e6, np.array([1 / 18, 10])
for name, (rise, colour, style) in lines.items():
    ax.plot(centre[1] * times, centre[4] * times**rise, style, c=COLOURS[colour], label=name)
ax.set(xlabel="Index at age 1 (millions)", ylabel="Index at age 4 (millions)", ylim=(20, 500))
supplement.plain_log(ax.xaxis)
supplement.plain_log(ax.yaxis)
ax.legend(loc="lower right")
Plate(
    figure,
    "real",
    caption=f"The cohorts of {cohorts.index[0]} to {cohorts.index[-1]}, each counted at ages 1 "
    "and 4, on logarithmic axes.",
    alt="The points rise gently. Both fitted lines are much flatter than that of no crowding.",
).numbered("7.2")

# %% [markdown]
# With age 2 the slope is 0.28 and its interval ends near a half, so twice the fish at age 1 give
# only 1.2 times the fish at age 4. That is evidence of thinning with no population model behind it,
# but it assumes that the trawl catches the same share of a large cohort as of a small one.
# Chapter 14 finds reason to doubt that.
#
# With age 3 the interval is too wide to say anything. Age 3 is the poorer instrument: it is less
# closely tied to age 1, and it shares two years of process error with age 4, where age 2 shares one.
# Equation 7.1 leaves that error out, and it pushes the slope up.
#
# ### The paper's first look
#
# The authors began with a test in the same spirit. Take age 3. The obvious measure of survival is
# $i_4 - i_3$, but it holds the error of $i_3$, the very count that we want to set it against. So they
# stepped over that count, and took survival from the year *before* to the year *after*: $i_4 - i_2$.
# It shares no error with $i_3$. If large cohorts survive worse, the two are negatively correlated
# (Exercise 7.1). At age 1 the year before is the 0-group, for which we have no index.

# %%
first_look = derived.survival_correlations(survey).loc[:5]

# %% tags=["hide-input"]
figures.survival_correlations(first_look, stock).numbered("7.3")

# %% [markdown]
# The authors' test pointed to crowding at ages 1 to 3. Ours agrees at ages 2 and 3, where the intervals
# leave out zero, though it rests on only 13 and 14 cohorts. By age 5 the correlation is gone. To use
# the other decades of landings, we need a model.
#
# ### One cohort
#
# A *mortality rate* $M$ that acts for a time $t$ leaves the share $e^{-tM}$ alive. In the paper's
# model, juveniles die at the rate $M_j$ a year, and faster when their own cohort is large. With $N_a$
# fish at age $a$, which is 1, 2 or 3,
#
# $$N_{a+1} = \frac{N_a\, e^{-M_j}}{1 + \beta_a N_a}. \tag{7.4}$$
#
# This is the **Beverton–Holt** curve ([Beverton and Holt 1957](bibliography.md#beverton1957)). A
# cohort of $1/\beta_a$ fish survives half as well as a tiny one. However many enter, fewer than
# $e^{-M_j}/\beta_a$ come out. Unlike the $\beta$ of Chapter 4, these are positive when crowding does
# harm. The other classic curve, of [Ricker (1954)](bibliography.md#ricker1954), has $e^{-\beta N}$
# in place of $1/(1 + \beta N)$ (Exercise 7.2).


# %%
def crowded_year(fish: float, beta: float, mortality: float) -> float:
    return fish * np.exp(-mortality) / (1 + beta * fish)


# %% [markdown]
# At age 4 the fish recruit to the fishery, so in this chapter *recruits* are four-year-olds, and not the
# 0-group. Fishing mortality $F$ then adds to a natural mortality of
# $M = 0.2$ a year, and the share $1 - e^{-F-M}$ dies. The two causes act side by side all year, so
# fishing takes the part $F/(F+M)$ of those deaths. That gives the **Baranov equation** for the catch:
#
# $$
# \begin{aligned}
# N_{a+1} &= N_a\, e^{-F-M}, \\
# C_a &= \frac{F}{F+M}\, (N_a - N_{a+1}).
# \end{aligned} \tag{7.5}
# $$


# %%
def fished_year(fish: float, fishing: float) -> tuple[float, float]:
    survivors = fish * np.e ** -(fishing + 0.2)
    catch = (fish - survivors) * fishing / (fishing + 0.2)
    return survivors, catch


# %% [markdown]
# Let us follow a weak and a strong cohort, with the paper's estimates and a fishing mortality of 0.5.

# %%
paper = printed("lifecycle").set_index(["group", "quantity"]).sort_index()
estimates = paper.loc["estimate", "value"]

fish = np.array([0.2e9, 8e9])
history = {1: fish}
for age in range(1, 6):
    if age <= 3:
        fish = crowded_year(fish, estimates[f"beta{age}"], estimates["m_juvenile"])
    else:
        fish, catch = fished_year(fish, fishing=0.5)
    history[age + 1] = fish

lives = pd.DataFrame(history, index=["Weak", "Strong"]) / 1e6
lives.loc["Strong / weak"] = lives.loc["Strong"] / lives.loc["Weak"]
caption = "Millions of fish, from the printed estimates."
table(lives.add_prefix("Age "), caption, number="7.2", digits=0)

# %% [markdown]
# A 40-fold difference at age 1 is 10-fold at age 4, and then stays so: this fishing takes the same share
# of both. The evening-out is called **compensation**. It is what lets a stock bear fishing, since
# when there are fewer young, more of them live.
#
# ### A small state-space model
#
# Now we run the same equation the other way, from data to $\beta$, in a state-space model like that
# of Chapter 3. It has three lines: each cohort's start, which nobody sees; the process that thins
# it; and the survey's index $I$.
#
# $$
# \begin{aligned}
# \log N_1 &\sim \text{Normal}(\mu, \sigma_N), \\
# N_{a+1} &= N_a\, e^{-0.2} / (1 + \beta N_a), \\
# \log I_a &\sim \text{Normal}(\log q_a N_a,\ \sigma_a).
# \end{aligned} \tag{7.6}
# $$
#
# The **catchability** $q_a$ is the index per fish. A survey cannot tell many fish with a low $q$ from
# few with a high one, so we must fix $q_1 = 1$. Nor can it tell a fish that died from one that became
# harder to catch, so we fix the mortality too. Age 1 has its own error $\sigma$, which leaves the
# model free to blame the spread at that age on bad counting. The other ages share one.
#
# In NumPyro, each `sample` line is one "$\sim$". Without `obs` it declares an unknown and its
# **prior**. With `obs` it is a piece of the **likelihood**. We count fish in billions.
# `.expand([3])` makes three unknowns with one prior, `deterministic` keeps a computed value with
# the draws, and `jnp` is a NumPy whose slopes the sampler can follow.

# %%
import jax
import jax.numpy as jnp
import numpyro
from numpyro import sample
from numpyro.distributions import LogNormal, Normal, TruncatedNormal, Uniform


def small_model(log_index: np.ndarray) -> None:
    beta = sample("beta", Uniform(0, 10))
    first, later = sample("sigma", LogNormal(np.log(0.5), 0.4).expand([2]))
    sigma = [first, later, later, later]
    log_q = jnp.append(0, sample("log_q", Normal(0, 2).expand([3])))
    start = Normal(sample("mu", Normal(0, 2)), sample("sigma_n", Uniform(0, 5)))

    fish = jnp.exp(sample("log_start", start.expand([len(log_index)])))
    for a in range(4):  # Python counts from 0, so a = 0 is age 1
        log_fish = numpyro.deterministic(f"log age {a + 1}", jnp.log(fish))
        index = Normal(log_q[a] + log_fish, sigma[a])
        sample(f"index {a + 1}", index, obs=log_index[:, a])
        fish = crowded_year(fish, beta, 0.2)


# %% [markdown]
# There are 29 unknowns: eight parameters, and the true size of each cohort. The sampler treats them all
# alike. Before we read its answer, we check four chains by the rules of Chapter 3.

# %% tags=["nbval-ignore-output"]
from numpyro.diagnostics import summary
from numpyro.infer import MCMC, NUTS

kernel = NUTS(small_model, target_accept_prob=0.95)  # shorter steps than usual
lengths = {"num_warmup": 400, "num_samples": 2000, "num_chains": 4}
sampler = MCMC(kernel, chain_method="vectorized", progress_bar=False, **lengths)
sampler.run(jax.random.key(0), np.log(cohorts.to_numpy() / 1e9))

diagnostics = summary(sampler.get_samples(group_by_chain=True))
largest_rhat = max(np.max(row["r_hat"]) for row in diagnostics.values())
least_ess = min(np.min(row["n_eff"]) for row in diagnostics.values())
divergences = sampler.get_extra_fields()["diverging"].sum()
print(f"Largest R-hat: {largest_rhat:.2f}. Least ESS: {least_ess:.0f}.")
print(f"Divergences: {divergences}.")

# %% [markdown]
# Each draw from the **posterior** holds a true size for every cohort at every age. So we can ask of the
# *true* numbers what we first asked of the counts: how far does the variance fall?

# %% tags=["nbval-ignore-output"]
small = jax.device_get(sampler.get_samples())
small_ratio = small["log age 4"].var(axis=1) / small["log age 1"].var(axis=1)


def report(name: str, draws: np.ndarray) -> None:
    median, low, high = np.quantile(draws, [0.5, 0.025, 0.975])
    print(f"{name}: {median:.2f} (95% interval {low:.2f} to {high:.2f})")


report("beta", small["beta"])
report("Variance at age 4 over that at age 1", small_ratio)
print("Counting error at age 1, and later:", np.median(small["sigma"], axis=0).round(2))

# %% [markdown]
# The model puts more counting error at age 1 than later, and still finds crowding: the true variance
# falls to about a fifth.
#
# Does that agree with the instrument? If $x_4$ is $1 - w$ times $x_1$, its variance is $(1 - w)^2$
# times as large. So the square root of the variance ratio is a slope.

# %% tags=["nbval-ignore-output"]
report("The slope that it implies", np.sqrt(small_ratio))

# %% [markdown]
# That is less thinning than the instrument found, but both intervals are wide, and they overlap.
#
# The small model cannot say how many fish there are, so its $\beta$ is per billion of the *index*. It
# knows nothing of spawners, or of the years before the mid-1990s. The landings supply all three: they
# are counted in real fish, and they go back to 1959.
#
# ## Part 2: the whole life cycle
#
# Figure 7.4 is the plan. Part 1 built the two lower boxes, and we must close the loop from the
# spawners back to age 1.

# %% tags=["hide-input"]
figures.life_cycle().numbered("7.4")

# %% [markdown]
# ### From spawners to age 1
#
# From here on, $N_{a,y}$ is the number at age $a$ at the start of year $y$. Every $\varepsilon$ is a
# normal error, with mean zero and its own standard deviation $\sigma$. Those in the life of the fish
# are process errors, and those in the counts are observation errors. The spawning stock biomass, or
# **SSB**, adds up weight $W$ times the share mature $P$. Each kilogram of it yields $\tau = 235{,}000$
# eggs, give or take a good or a bad year:
#
# $$
# \begin{aligned}
# \mathrm{SSB}_y &= \sum_{a=1}^{9} N_{a,y}\, P_{a,y}\, W_{a,y}, \\
# N_{e,y} &= \tau\, \mathrm{SSB}_y\, e^{\varepsilon_{sp,y}}.
# \end{aligned} \tag{7.7}
# $$

# %%
years, ages = landings.index, range(1, 10)
spawner_kg = (stock.weight * stock.maturity).reindex(index=years, columns=ages)
spawner_kg = spawner_kg.fillna(0).to_numpy()  # ages 1 and 2 are immature
warmth = stock.temperature[years].to_numpy()  # degrees above the mean of these years

# %% [markdown]
# Eggs die at 0.169 a day for $t_e$ days, and larvae at 0.058 a day for 120 days, or 6.96 in all. A
# summer that is $T$ degrees warmer than average multiplies larval survival by $e^{\varphi T}$. What
# is left is the 0-group:
#
# $$N_{z,y} = N_{e,y}\; e^{-0.169\, t_e}\; e^{-6.96 + \varphi T_y}. \tag{7.8}$$
#
# These settle to the sea floor, where they die at the rate $M_z$ for the $t_z = 0.42$ year from
# September to February, and where cod of ages 3 and 4 eat them. The strength of this cannibalism is
# $\gamma$. The share $s_y$ escapes them, and the minimum stops a good year from creating fish:
#
# $$
# \begin{aligned}
# N_{1,y+1} &= N_{z,y}\, e^{-t_z M_z} \min(1, s_y), \\
# s_y &= \frac{e^{\varepsilon_{z,y}}}{1 + \gamma\,(N_{3,y} + N_{4,y})}.
# \end{aligned} \tag{7.9}
# $$
#
# The paper does not print $t_e$, and it matters, since each day costs 16% of the eggs. We can
# recover it from the paper's results. A mean survival of 0.77 at age 1, with $M_j = 0.15$, tells
# us, through Equation 7.4, how large a typical cohort is. The eggs of a typical spawning stock,
# which we take from the official **ICES** assessment, must dwindle to just that number.

# %%
ices = datasets.ices_summary()["ssb"].loc[1959:2010].rename("ICES, 2021")
typical_cohort = (np.exp(-0.15) / 0.77 - 1) / estimates["beta1"]
eggs = ices.mean() * 1000 * 235_000
if_no_egg_died = eggs * np.exp(-0.058 * 120) * 0.41  # the paper's 0-group survival
egg_days = np.log(if_no_egg_died / typical_cohort) / 0.169
print(f"{typical_cohort / 1e9:.1f} billion at age 1 imply te = {egg_days:.0f} days.")

# %% [markdown]
# Here are Equations 7.7 to 7.9 as code. `fish` holds the nine ages in year number `y`, and the
# dictionary `p` holds every unknown by name.


# %%
def next_age_one(fish: jax.Array, y: int, p: dict) -> jax.Array:
    ssb = (fish * spawner_kg[y]).sum()
    eggs = 235_000 * ssb * jnp.exp(p["spawning_error"][y])
    larvae = eggs * np.exp(-0.169 * 20)
    zero_group = larvae * jnp.exp(-0.058 * 120 + p["phi"] * warmth[y])

    cannibals = fish[2] + fish[3]  # ages 3 and 4
    uneaten = jnp.exp(p["zero_error"][y]) / (1 + p["gamma"] * cannibals)
    return zero_group * jnp.exp(-0.42 * p["m_zero"]) * jnp.minimum(1, uneaten)


# %% [markdown]
# ### The process, year by year
#
# Six ages fished for 52 years would need 312 fishing mortalities. The paper makes them *separable*:
# a part for the age, the **selectivity** $f_a$, and a part for the year, the effort $f_y$. Both are
# logarithms. The effort starts at zero and takes a **random walk**, in which each year is the
# last plus a random step:
#
# $$
# \begin{aligned}
# F_{a,y} &= e^{f_a + f_y}, \\
# f_y &= f_{y-1} + \varepsilon_{f,y}.
# \end{aligned} \tag{7.10}
# $$
#
# Each year, new fish enter at age 1, the rest grow a year older by Equation 7.4 or 7.5, and the
# nine-year-olds leave the model.


# %%
def run_stock(p: dict) -> tuple[jax.Array, jax.Array]:
    effort = jnp.append(0, jnp.cumsum(p["effort_step"]))
    fish, numbers, catches = jnp.exp(p["log_first_year"]), [], []
    for y in range(len(years)):
        newcomers = next_age_one(fish, y, p)
        juveniles = fish[:3] * jnp.exp(-p["m_juvenile"]) / (1 + p["beta"] * fish[:3])
        adults, catch = fished_year(fish[3:], jnp.exp(p["selectivity"] + effort[y]))
        numbers.append(fish)
        catches.append(catch)
        fish = jnp.hstack([newcomers, juveniles, adults[:-1]])
    return jnp.stack(numbers), jnp.stack(catches)


# %% [markdown]
# ### The priors
#
# The paper gives informative priors to the two natural mortalities, because the data can hardly tell
# them from catchability. All the others are vague. It says only that each uniform prior has a limit
# that is never approached, so the limits are ours. (Audit D lists every choice that we had to make.)


# %%
def draw_parameters() -> dict:
    vague, error = np.sqrt(1000), Uniform(0, 5)
    priors = {
        "gamma": Uniform(0, 20e-9),
        "beta": Uniform(0, 2e-9).expand([3]),
        "m_zero": LogNormal(np.log(0.425), np.sqrt(0.5)),
        "m_juvenile": LogNormal(np.log(0.2), np.sqrt(0.5)),
        "phi": Normal(0, vague),
        "selectivity": TruncatedNormal(-1.6, vague, high=0).expand([6]),
        "log_q": Normal(0, vague).expand([9]),
        "sigma_landings": error.expand([6]),
        "sigma_survey": error.expand([9]),
    }
    for name in ["sigma_spawning", "sigma_zero", "sigma_effort", "sigma_year"]:
        priors[name] = error
    return {name: sample(name, prior) for name, prior in priors.items()}


# %% [markdown]
# The other unknowns are the stock's own history: the fish that were there in 1959, of which we assume
# next to nothing, and each year's three process errors.


# %%
def draw_history(p: dict) -> dict:
    rough_guess = np.log(2 * landings.mean().sum()) - 0.5 * np.arange(9)
    priors = {
        "log_first_year": Normal(rough_guess, 5),
        "spawning_error": Normal(0, p["sigma_spawning"]).expand([len(years)]),
        "zero_error": Normal(0, p["sigma_zero"]).expand([len(years)]),
        "effort_step": Normal(0, p["sigma_effort"]).expand([len(years) - 1]),
    }
    return {name: sample(name, prior) for name, prior in priors.items()}


# %% [markdown]
# ### The likelihood
#
# Landings $L$ are the catch with a multiplicative error. The mean of $e^{\varepsilon}$ is
# $e^{\sigma^2/2}$, so taking $\sigma^2/2$ off makes them right on average. The survey is as in the
# small model, with a year effect $\xi$ (the $u$ of Chapter 9) that all ages share, as when bad
# weather spoils a whole cruise:
#
# $$
# \begin{aligned}
# L_{a,y} &= C_{a,y}\, e^{\varepsilon_{L,a,y} - \sigma_{L,a}^2/2}, \\
# I_{a,y} &= q_a\, N_{a,y}\, e^{\varepsilon_{I,a,y} + \xi_y}.
# \end{aligned} \tag{7.11}
# $$
#
# We need not estimate each $\xi_y$. It adds $\sigma_\xi^2$ to the variance of every log index of
# that year, and gives any two of them the covariance $\sigma_\xi^2$. So a year's log indices are
# one draw from a multivariate normal distribution (Chapter 6), with that table of covariances.


# %%
def observe(numbers: jax.Array, catches: jax.Array, p: dict) -> None:
    sigma = p["sigma_landings"]
    expected = jnp.log(catches) - sigma**2 / 2
    sample("landings", Normal(expected, sigma), obs=np.log(landings.to_numpy()))

    for year, row in survey.iterrows():
        seen = row.notna().to_numpy()
        expected = p["log_q"] + jnp.log(numbers[year - years[0]])
        covariance = jnp.diag(p["sigma_survey"][seen] ** 2) + p["sigma_year"] ** 2
        indices = numpyro.distributions.MultivariateNormal(expected[seen], covariance)
        sample(f"survey {year}", indices, obs=np.log(row.dropna().to_numpy()))


# %% [markdown]
# The paper also observes eggs, larvae and the 0-group, each through an index with its own $q$ and
# $\sigma$, and gives ages 1 and 2 another $q$ before the trawl changed in 1993. We have none of those
# data, so those lines drop out. The whole model is now four lines.


# %%
def whole_model() -> None:
    p = draw_parameters()
    p.update(draw_history(p))
    numbers, catches = run_stock(p)
    observe(numbers, catches, p)


# %% [markdown]
# ### Fitting it
#
# We could hand `whole_model` to the sampler, but it would crawl. Changing one process error of 1960
# changes every later year, and the landings allow only a thin sliver of such changes. The authors
# ran 1.5 million iterations. The library has the same posterior in easier coordinates: its unknowns
# are the sizes of the cohorts, as in the small model, and it works out the errors afterwards. It
# runs four chains until they agree, which takes a minute or less on an idle computer.

# %% tags=["nbval-ignore-output"]
fit = cached(lifecycle.fit)(stock, as_published=True)
fit.sanity()

# %% [markdown]
# The sampler's checks are in order. The cautions are about the data and the model: we meet the main
# ones below, and Chapter 11 takes up the rest. (A *plus group* is a last age class that keeps all
# the older fish.)
#
# Is it the model that we wrote? Each draw is a complete history of the stock. We take one, and give
# our loop only its fish of 1959, its parameters and its process errors. The loop should arrive at the
# library's numbers for every age in every later year.

# %%
draws = fit.posterior
one = draws.sel(chain=0, draw=0)
values = {name: one[name].to_numpy() for name in one.data_vars}
values["log_first_year"] = np.log(values["numbers"][0])
values["effort_step"] = np.diff(values["effort"])

numbers, catches = run_stock(values)
print("The same numbers:", np.allclose(numbers, values["numbers"], rtol=0.001))

# %% [markdown]
# Audit D says how the priors and the likelihood are compared too. From here on we use the library's
# draws.
#
# ### The paper's results, and ours
#
# Table 7.3 sets our estimates beside the printed ones.

# %% tags=["nbval-ignore-output"]
labels = {"gamma": "γ", "beta1": "β₁", "beta2": "β₂", "beta3": "β₃"}
sides = {
    "Printed": paper.loc["estimate"].loc[list(labels), ["value", "lower", "upper"]],
    "Ours": fit.summary().loc["all"].loc[list(labels)],
}
for side in sides.values():
    side.columns = ["median", "2.5%", "97.5%"]
per_billion = 1e9 * pd.concat(sides, axis=1).rename(labels)
table(per_billion, "Per billion fish: as printed, and from real data.", number="7.3")

# %% [markdown]
# All four of our medians lie inside the paper's intervals, although we lack three series and half
# of two more. That is agreement, but a loose one: each of our intervals also holds half or twice the
# printed value, so Audit D counts none of the four as confirmed. And $\gamma$ trades off with $t_e$,
# which we took from the paper's own results. Figure 7.5 shows the three curves.

# %% tags=["hide-input"]
figures.age_classes(fit, stock, "winter").numbered("7.5")

# %% [markdown]
# Where most cohorts lie, each curve bends only a little, but a cohort passes through all three.

# %% tags=["hide-input"]
figures.compensation(fit, stock).numbered("7.6")

# %% [markdown]
# A weak cohort has about two chances in three of getting from age 1 to age 4, and the strongest
# about one in ten: the dips in panel A are the strong cohorts. So the variation between years,
# which grows from the spawners to age 1, shrinks at every age after it (C). That is the paper's
# central picture. Here it is in numbers.

# %% tags=["nbval-ignore-output"]
medians = derived.stage_medians(fit)  # a row for each year, a column for each stage
said, rows = paper["value"], {}
for age in [1, 2, 3]:
    survival = derived.survival(fit, age).mean("year").median().item()
    rows[f"Mean survival, age {age}"] = said["survival", f"age {age}"], survival
for stage in ["SSB", "age 1", "age 4"]:
    variance = np.log(medians[stage]).var()
    rows[f"Variance of the log, {stage}"] = said["log variance", stage], variance
for stage in ["age 1", "age 4"]:
    fold = medians[stage].max() / medians[stage].min()
    rows[f"Largest / smallest, {stage}"] = said["fold range", stage], fold

results = pd.DataFrame(rows, index=["Printed", "Ours"]).T
table(results, "As printed, and from real data.", number="7.4")

# %% [markdown]
# At age 4, where the landings pin the cohorts down, we are close to the paper. At age 1 our range is
# wider than theirs, and very uncertain. For 36 of the 52 years we never see a one-year-old, and must
# work backwards through a curve that is nearly flat for strong cohorts.

# %% tags=["hide-input"]
figures.spawners(fit, stock, ices).numbered("7.7")

# %% [markdown]
# The model follows the ups and downs of the official assessment. The two rest on the same landings, so
# this checks the arithmetic more than the cod. Our level is about 1.6 times theirs, and the band reaches
# far higher: few old cod in the landings may mean that few are left, or that many are left and the gear
# misses them. In 1974 we have under half of theirs, because most spawners that year were older than 9.
# Chapter 11 takes up both faults.
#
# ### Does crowding damp the climate?
#
# In panel B of Figure 7.7, warm years tend to give more recruits. The authors' own panel suggests to
# them that warmth is needed for a good year class, but is not enough. Ours has exceptions, such as the
# cold year 1963.
#
# The warm years also had more spawners, and Equation 7.7 insists that more spawners give more
# young. So the model explains the good year classes by their parents first, and $\varphi$ measures
# only what is left. Multiply $\varphi$ by the range of the temperatures, and undo the logarithm, to
# compare the warmest year with the coldest.

# %% tags=["nbval-ignore-output"]
warm_over_cold = np.exp(draws["phi"] * np.ptp(warmth))
report("Larval survival, warmest over coldest year", warm_over_cold)

# %% [markdown]
# The paper has 1.5, also with an interval that includes no effect. Our data neither support nor
# contradict it.
#
# The abstract draws a conclusion from the order of events: climate acts on larvae, crowding acts
# later, and so the fishery feels less of the climate than the larvae did. We can put a number on
# that. Start two cohorts 1.5 times apart, on either side of the typical size, and pass them through
# the three printed curves.

# %%
cold_and_warm = typical_cohort * 1.5 ** np.array([-0.5, 0.5])
for age in [1, 2, 3]:
    beta, mortality = estimates[f"beta{age}"], estimates["m_juvenile"]
    cold_and_warm = crowded_year(cold_and_warm, beta, mortality)
    print(f"At age {age + 1}: {cold_and_warm[1] / cold_and_warm[0]:.2f} times")

# %% [markdown]
# In the paper's model, a 1.5-fold effect of temperature is 1.3-fold by age 4. That is damping, though
# of only a third on the log scale, and it is no surer than the crowding that causes it.
#
# ### How sure is the crowding?
#
# No interval in Table 7.3 includes zero, although some lower limits come very close. But none could: the
# prior allows only positive values, so every draw is positive whatever the data say. We have to
# look at the shape of the posterior.

# %% tags=["hide-input"]
supplement.mortality_priors(fit, stock).numbered("7.8")

# %% [markdown]
# For $\beta_1$ and $\beta_2$ the most plausible value is at or near zero, and for $\beta_3$ zero is still
# plausible. (The posterior of $M_z$ is nearly its prior. That estimate is an assumption, handed back.)
#
# A **Bayes factor** puts a number on this: how many times likelier the data are with an effect than
# without it. Chapter 10 builds it by hand. Above 3 counts as evidence, and below 1 the data favour
# leaving the effect out. 100+ stands for "100 or more".
#
# Read it loosely, for two reasons. It is worked out from the few draws nearest zero, so another run
# can halve or double it, and one above 10 can move tenfold. And it depends on the prior's upper
# limit, which we chose: halve the limit and the factor doubles. The last column of Table 7.5 is
# free of that choice. It is the factor for the one size of effect that suits the data best, which
# no prior can beat.


# %% tags=["nbval-ignore-output"]
def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    """A Bayes factor from MCMC is rough, and stops at 100. Show two figures at most."""
    factors = frame.filter(regex="Bayes factor|Best case")
    return frame.assign(**factors.map(lambda x: "100+" if x >= 99.5 else f"{x:.2g}"))


evidence = trust.evidence(fit)[["loss", "bayes_factor", "best_case"]]
evidence.columns = ["Share of a typical cohort killed", "Bayes factor", "Best case"]
labels["crowding"] = "All three β"
table(rounded(evidence).rename(labels).rename_axis(None), "From real data.", number="7.5")

# %% [markdown]
# No single $\beta$ is needed, because the other two can take its place. Yet they cannot *all* be zero.
# The authors say as much: the three estimates are correlated and hard to separate. Cannibalism has
# support if the egg stage lasts 20 days, and none if it lasts 25 (Chapter 11). Since the paper does
# not print that length, we cannot check its cannibalism.
#
# ### At ages 1 to 3 at all?
#
# How can the model be so sure of the total, when it sees only 16 cohorts at age 1? Look again at
# Equation 7.7. It makes eggs proportional to SSB. Let us see whether recruits are.

# %% tags=["nbval-ignore-output"]
log_ssb = np.log(medians["SSB"]).loc[:2006]
log_recruits = np.log(medians["age 4"]).shift(-4).loc[:2006]  # by the year of spawning
spawner_slope = log_recruits.cov(log_ssb) / log_ssb.var()
print(f"Twice the spawners give {2**spawner_slope:.2f} times the recruits.")

# %% [markdown]
# They are far from it. Error in SSB flattens this slope too, as in Equation 7.2, but to do it alone
# it would have to be two thirds of the variance of log SSB.
#
# So when spawners are few, something makes up for it. The model has only two tools for that job,
# $\gamma$ and the $\beta$s. Suppose that the real cause acts earlier: larvae starve when there are too
# many of them, say. The model has no term for that, and would hand the credit to the $\beta$s.
#
# To find out whether it has done so, we give it a third tool. Let the young follow the spawners to a
# power $\kappa$, as in Chapter 5:
#
# $$
# N_{e,y} = \tau\, S \left(\frac{\mathrm{SSB}_y}{S}\right)^{\kappa} e^{\varepsilon_{sp,y}}. \tag{7.12}
# $$
#
# $S$ is a fixed, typical SSB. With $\kappa = 1$ this is Equation 7.7 again. With
# $\kappa = 0.5$, four times the spawners give twice the young, and with $\kappa = 0$ the spawners do not
# matter. Our prior is normal, with mean 1 and standard deviation 1. We do not suppose that a large
# stock lays fewer eggs per kilogram: with no egg counts, $\kappa$ stands for any compensation before
# age 1.
#
# The paper also takes each year's process error as independent of the last, while good and bad years
# come in runs. So a second change carries a share $\rho$ of one cohort's early error over to the next.
# Each change is a setting:

# %%
from dataclasses import replace

looser = replace(
    fit.settings,
    spawner_exponent_sd=1.0,
    early_autocorrelation=True,
    sigma_lower=0.2,  # the sampler cannot follow a spawning error near zero
)

# %% [markdown]
# `lifecycle.fit(stock, settings=looser)` fits that model. To steady the Bayes factors we want
# 24,000 draws of each version, so we read the results from a stored study, which
# `python -m codlib.book.studies lifecycle_crowding` runs again.

# %%
from codlib.book.studies import lifecycle_crowding

study = lifecycle_crowding.stored()
models = {"paper": "Paper's model", "runs": "Errors in runs", "exponent": "Free exponent"}
models["both"] = "Both"
columns = {
    "Exponent κ": study.loc["spawner_exponent", "estimate"],
    "Carry-over ρ": study.loc["rho_early", "estimate"],
    "Variance, age 4 / age 1": study.loc["variance ratio", "estimate"],
    "Bayes factor for crowding": study.loc["crowding", "bayes_factor"],
    "Best case": study.loc["crowding best case", "estimate"],
}
versions = pd.DataFrame(columns).loc[list(models)].rename(models).rename_axis(None)
table(rounded(versions), "Four versions of the model, fitted to real data.", number="7.6")

# %% tags=["hide-input"]
figure, axes = canvas(1, 2, height=2.9, sharey=True)
titles = {"spawner_exponent": "Exponent on SSB", "variance ratio": "Variance, age 4 / age 1"}
for ax, (quantity, title) in zip(axes, titles.items(), strict=True):
    found = study.loc[quantity].reindex(list(models)).fillna({"estimate": 1})
    ax.axvline(1, color=COLOURS["grey"], linestyle=":")
    ax.hlines(list(models.values()), found["lower"], found["upper"])
    ax.plot(found["estimate"], list(models.values()), "o")
    ax.set(xlabel=title, xticks=[0, 0.5, 1])
axes[0].invert_yaxis()
figure.get_layout_engine().set(wspace=0.08)
Plate(
    figure,
    "real",
    caption="Medians and 95% intervals. At the dotted lines there is no compensation before age 1 "
    "(left), or none between ages 1 and 4 (right). The first two models fix the exponent at 1.",
    alt="Where the exponent is free it is far below 1, and the variance ratio moves towards 1.",
).numbered("7.9")

# %% [markdown]
# The data take up both offers. The exponent is far below 1, and cannot be told from 0. More than
# half of a cohort's early error carries over to the next. The variance still falls between ages 1
# and 4. But that no interval on the right of Figure 7.9 reaches 1 is no test, because $\beta$s that
# must be positive always shrink the variance.
#
# The evidence changes much more than the estimate. With a free exponent the Bayes factor for crowding
# falls from over 10 to a few, and with both changes to about 1, which decides nothing. So the strong
# evidence was for *compensation somewhere between the spawners and age 4*, and in these years it was
# the model's structure that put it at ages 1 to 3. That is no evidence against those ages. With more
# years, more surveys and another model of the adults, the evidence for them survives both changes
# (Table 12.5).
#
# One more thing changes. Once the spawners lose the credit for the warm years, temperature gets it. Its
# effect is then positive, as in the paper, though the intervals reach to about zero:

# %%
for name in ["paper", "exponent", "both"]:
    phi, low, high, _ = study.loc["phi", name]
    print(f"{models[name]}: φ = {phi:z.2f} per degree ({low:.2f} to {high:.2f})")

# %% [markdown]
# Warmth and spawners rose together in these years, so the data can hardly credit one without
# robbing the other.
#
# ### What four more years change
#
# The public reports on ages 1 and 2 begin in 1999. A second file of the same survey, sorted by
# length, adds 1994 and 1996–1998, and repairs 2007, which the reports have too low. Every fit above
# uses both. Table 7.7 shows the same models without the second file, which is the data set
# `nea-cod-stox`.

# %%
rows = {"paper, stox": "Paper's model, from 1999", "paper": "Paper's model, from 1994"}
rows |= {"both, stox": "Both changes, from 1999", "both": "Both changes, from 1994"}
columns = {
    "Share lost to crowding": study.loc["crowding", "estimate"],
    "SSB over ICES": study.loc["SSB over ICES", "estimate"],
    "Bayes factor, crowding": study.loc["crowding", "bayes_factor"],
    "Bayes factor, cannibalism": study.loc["gamma", "bayes_factor"],
}
added = pd.DataFrame(columns).loc[list(rows)].rename(rows).rename_axis(None)
table(rounded(added), "Real data, without and with the added years.", number="7.7")

# %% [markdown]
# The added years leave the share lost to crowding where it was, and do not settle the timing: with both
# changes the Bayes factor is near 1 either way. In the paper's model the evidence for crowding is
# strong either way. Make nothing of the drop from 100: another run on the fuller data gives 100 too
# (Table 11.7). The added years do raise that model's SSB by a fifth, which is a warning of how loosely
# the data hold the level.
#
# ### The authors' own three tests
#
# The paper mentions three tests without giving their details. We have not seen its supplement, so we
# make our own. Two of them are a change of settings (Table 7.8).
#
# - **Crowding, or cannibals?** The rival is that older cod eat the young at ages 1 to 3. It replaces
#   $\beta_a N_a$ in Equation 7.4 by $\beta_a$ times the number of cod aged 4 to 9 (`predator_ages`).
# - **Do the priors decide it?** We halve, and then double, the medians of the priors for $M_z$ and $M_j$.
#
# With every $\beta$ at zero the first two rows are the same model, so the ratio of their Bayes
# factors says which suits the data better.

# %%
rows = {"paper": "Paper's model", "rival": "Cannibals at ages 1-3"}
rows |= {"priors halved": "Priors halved", "priors doubled": "Priors doubled"}
columns = {
    "Mj, per year": study.loc["m_juvenile", "estimate"],
    "Share lost to the β": study.loc["crowding", "estimate"],
    "Bayes factor for the β": study.loc["crowding", "bayes_factor"],
}
tests = pd.DataFrame(columns).loc[list(rows)].rename(rows).rename_axis(None)
table(rounded(tests), "The paper's model with one thing changed. Real data.", number="7.8")

# %% [markdown]
# Both tests go the authors' way. Crowding suits the data far better than cannibals do: about a
# hundred times here, and less with a free exponent (Audit D). And the priors move $M_j$ twofold,
# but the share lost to crowding not at all. (The three large Bayes factors differ by no more than
# their own noise.)
#
# The third test is of the curve: Beverton and Holt's, or Ricker's? Audit D makes it on the 21 surveyed
# cohorts. They lean to the authors' choice by about 4 to 1, but so few seldom tell the two apart
# (Table D.4).
#
# ### What holds and what does not
#
# | Verdict | Claim |
# |---|---|
# | **Holds** | In every version, recruits vary far less than in proportion to the spawners. With the paper's assumptions, the variance of log abundance falls by more than half from age 1 to 4, as printed. |
# | **Likely** | Some of that evening-out comes between ages 1 and 4. The survey's own slope is 0.28, but it rests on 21 cohorts, and on a trawl that takes the same share of each. |
# | **Not shown by our data** | That the juvenile years do most of it; that any one age has crowding; the size of $\gamma$ or of any one $\beta$; which curve is right. |
# | **Cannot be checked** | Everything about eggs, larvae and the 0-group. The authors had those indices, and 14 more years of ages 1 and 2. |
#
# More of the young stages would not settle the timing by themselves. In Chapter 10, on simulated
# stocks with all of the authors' series, this model puts crowding at ages 1 to 3 when it really comes
# just before. Chapter 11 tests the model on the real stock, Chapter 12 gives it a better model of the
# adults, and Audit D scores the paper claim by claim.
#
# ### The paper's figures, and ours
#
# The paper has no tables in its main text. Our copy lacks the pictures and the supplement, so we drew
# each figure from its caption and from what the text says of it.
#
# | The paper's | Ours | Made from | What differs |
# |---|---|---|---|
# | Fig. 1, the life cycle | Figure 7.4 | a drawing | It marks the series that we lack. |
# | Fig. 2, abundance and survival | Figure 7.3; Figure D.8 | real data; a simulated stock | Real data lack age 1, which needs the 0-group. |
# | Fig. 3, age against age | Figure 7.5 | real data | Fewer points at ages 1 and 2; we add the line of no crowding. |
# | Fig. 4, compensation | Figure 7.6; Figure D.9 | real data; a simulated stock | With real data, panel B and three bars of C rest on the model alone. |
# | Fig. 5, spawners and temperature | Figure 7.7 | real data | The assessment is of 2021, not 2013. |
# | Figs S1, S2 and S3, the sampler | Figures D.5, D.7 and D.6 | real data | Another sampler, with four chains and no thinning. |
# | Fig. S4, process errors | Figure D.1 | real data | Only their sum is known. |
# | Fig. S5, mortality rates | Figure 7.8 | real data | We add $\gamma$. |
# | Figs S6 and S7, fishing | Figure D.3 | real data | Fishing peaks at ages 6–7, not 8–9. |
# | Fig. S8, abundance | Figure D.2; Figure D.10 | real data; a simulated stock | Real data lack the three early indices. |
# | Figs S9 and S10, the survey | Figure D.4 | real data | No catchability before 1993 at ages 1 and 2. |
# | Table S1, all estimates | Table D.7 | real data | We have not seen the printed one. |
#
# ## Summary
#
# - Crowding is a survival that falls with numbers, as in the Beverton–Holt curve. Fishing, by the
#   Baranov equation, takes the same share of a large cohort as of a small one.
# - A third count of a cohort serves as an instrument. By it, twice the fish at age 1 give only about
#   1.2 times the fish at age 4.
# - A life-cycle model chains these steps from eggs to spawners, and ties them to landings and surveys.
# - With the paper's assumptions, crowding kills about three tenths of a typical cohort at ages 1 to 3.
# - In the public data to 2010, the evidence for that timing leans on an assumption: that twice the
#   spawners give twice the young. To find such an assumption, give the model another way to explain
#   the data.
#
# **To discuss.** Which of this model's estimates come from the data, and which from the assumptions?
#
# ## Further reading
#
# - [Auger-Méthé et al. (2021)](bibliography.md#augermethe2021) is a guide to writing, fitting and
#   checking state-space models in ecology.
# - [Freckleton et al. (2006)](bibliography.md#freckleton2006) show how counting error passes for density
#   dependence, the fault in Equation 7.2.
# - [Yaragina et al. (2009)](bibliography.md#yaragina2009) trace cannibalism in this stock
#   since 1947. It is high when capelin, the cod's usual prey, are scarce.
# - [Nielsen and Berg (2014)](bibliography.md#nielsen2014) describe a state-space assessment in which
#   selectivity may change, where Equation 7.10 holds it fixed.
#
# ## Exercises
#
# **For Part 1**

# %% [markdown] tags=["exercise"]
# ### Exercise 7.1 (easy): Density dependence out of nothing
#
# The starter simulates 100,000 cohorts whose survival never varies, and counts each at three ages with
# error. Correlate the middle count with survival measured in two ways: the obvious way, from this year to
# the next, and the paper's way, from last year to the next.

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# The counts are logarithms, so log survival is a difference of two of them.
# `np.corrcoef(x, y)[0, 1]` is the correlation of `x` and `y`.
#
# </details>

# %% tags=["starter"]
rng = np.random.default_rng(0)
size = rng.normal(0, 0.8, 100_000)
before, now, after = size + rng.normal(0, 0.5, (3, 100_000))

obvious_way = ...
papers_way = ...
check("lifecycle/out-of-nothing", [obvious_way, papers_way])

# %% tags=["solution"]
rng = np.random.default_rng(0)
size = rng.normal(0, 0.8, 100_000)
before, now, after = size + rng.normal(0, 0.5, (3, 100_000))

obvious_way = np.corrcoef(now, after - now)[0, 1]
papers_way = np.corrcoef(now, after - before)[0, 1]
print(f"The obvious way: {obvious_way:z.2f}. The paper's way: {papers_way:z.2f}.")
check("lifecycle/out-of-nothing", [obvious_way, papers_way])

# %% [markdown] tags=["solution"]
# The error in `now` is on both sides of the obvious correlation, with opposite signs. Its expected value
# is $-0.5^2/\sqrt{(0.8^2 + 0.5^2)(2 \times 0.5^2)} = -0.37$, although survival never varied.

# %% [markdown] tags=["exercise"]
# ### Exercise 7.2 (medium): When more gives fewer
#
# Under Ricker's curve, $N$ fish leave $N e^{-M_j - \beta N}$ survivors. Write a function that gives,
# for any $\beta$, the number of fish that leaves the most survivors. With the printed $\beta_3$, how
# large is that cohort?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# The logarithm of the survivors, $\log N - M_j - \beta N$, peaks at the same place. Set its slope
# to zero.
#
# </details>


# %% tags=["starter"]
def best_cohort(beta: float) -> float:
    return ...


check("lifecycle/more-gives-fewer", best_cohort)


# %% tags=["solution"]
def best_cohort(beta: float) -> float:
    return 1 / beta


print(f"{best_cohort(estimates['beta3']) / 1e9:.1f} billion three-year-olds")
check("lifecycle/more-gives-fewer", best_cohort)

# %% [markdown] tags=["solution"]
# Beyond that size, a larger cohort leaves *fewer* survivors, which is called **overcompensation**. No
# cohort of three-year-olds has come near it. Below it both curves start as $1 - \beta N$, so they are
# hard to tell apart.

# %% [markdown] tags=["exercise"]
# ### Exercise 7.3 (medium): A ceiling on recruitment
#
# Show that three steps of Equation 7.4 make one curve of the same kind,
# $N_4 = N_1 e^{-3M_j} / (1 + B N_1)$, and find $B$. With the printed estimates, what is the most recruits
# that the stock can produce, however many one-year-olds there are? Your curve should look like
# Figure 7.10.

# %% tags=["hide-input"]
start = end = np.linspace(0, 30e9, 100)
for age in [1, 2, 3]:
    end = crowded_year(end, estimates[f"beta{age}"], estimates["m_juvenile"])
figure, ax = canvas(height=2.8)
ax.plot(start / 1e9, end / 1e9)
ax.set(xlabel="Age 1 (billions)", ylabel="Age 4 (billions)")
Plate(
    figure,
    "printed",
    caption="The three juvenile years as one curve.",
    alt="Recruits rise steeply with the number of one-year-olds, and then level off.",
).numbered("7.10")

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# Turn Equation 7.4 upside down. One step is a straight line in $1/N$, and straight lines are easy
# to chain.
#
# </details>

# %% tags=["starter"]
beta1, beta2, beta3, m_juvenile = estimates[["beta1", "beta2", "beta3", "m_juvenile"]]
combined = ...  # B, per fish
ceiling = ...  # in fish
check("lifecycle/a-ceiling", ceiling)

# %% [markdown] tags=["solution"]
# One step is $1/N_{a+1} = e^{M_j}(1/N_a + \beta_a)$. Put that into itself twice, and
# $1/N_4 = e^{3M_j}(1/N_1 + B)$, with
#
# $$B = \beta_1 + \beta_2\, e^{-M_j} + \beta_3\, e^{-2M_j}.$$
#
# As $N_1$ grows, $N_4$ approaches $e^{-3M_j}/B$. Ages 1 and 4 are linked only through $B$, which is why
# the data fix the total of the $\beta$s so much better than its parts.

# %% tags=["solution"]
beta1, beta2, beta3, m_juvenile = estimates[["beta1", "beta2", "beta3", "m_juvenile"]]
combined = beta1 + beta2 * np.exp(-m_juvenile) + beta3 * np.exp(-2 * m_juvenile)
ceiling = np.exp(-3 * m_juvenile) / combined
print(f"The ceiling is {ceiling / 1e9:.1f} billion recruits.")
check("lifecycle/a-ceiling", ceiling)

# %% [markdown]
# **For Part 2**

# %% [markdown] tags=["exercise"]
# ### Exercise 7.4 (easy): One egg in how many?
#
# Use Equation 7.8 at the mean temperature with $t_e = 20$ days, and the paper's mean survival rates: 0.41
# for the 0-group, then 0.77, 0.75 and 0.76. How many eggs does it take to make one four-year-old cod?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# Survival through several stages is the product of the survival through each. The answer is one over
# that product.
#
# </details>

# %% tags=["starter"]
to_zero_group = ...
eggs_per_recruit = ...
check("lifecycle/one-egg-in-how-many", eggs_per_recruit)

# %% tags=["solution"]
to_zero_group = np.exp(-0.169 * 20 - 0.058 * 120)
eggs_per_recruit = 1 / (to_zero_group * 0.41 * 0.77 * 0.75 * 0.76)
print(f"One egg in {round(1 / to_zero_group, -3):,.0f} reaches the 0-group,")
print(f"and one in {round(eggs_per_recruit, -4):,.0f} reaches age 4.")
check("lifecycle/one-egg-in-how-many", eggs_per_recruit)

# %% [markdown] tags=["solution"]
# Nearly all the dying is over by the first autumn, and in the paper's model none of that depends on
# density. The stage that kills the most need not be the stage that regulates.

# %% [markdown] tags=["exercise"]
# ### Exercise 7.5 (medium): Switch the crowding off
#
# Replay history with `run_stock`, with the process errors and the fishing in `values` but with
# every $\beta$ at zero. How many times larger is the mean SSB of 1959–2010? Then set $\gamma$ to
# zero as well. Guess before you run it.

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# `values | {"phi": 0.0}` is a copy of the dictionary with one entry changed. All three $\beta$s are
# in the one entry `"beta"`. SSB is the first half of Equation 7.7. Both `numbers` and `spawner_kg`
# have a row for each year.
#
# </details>


# %% tags=["starter"]
def mean_ssb(p: dict) -> float:
    numbers, catches = run_stock(p)
    return ...


model = run_stock, values, spawner_kg  # for the check
as_it_was = mean_ssb(values)
times_without_crowding = ...
times_without_either = ...
check("lifecycle/crowding-off", times_without_crowding, times_without_either, model)


# %% tags=["solution", "nbval-ignore-output"]
def mean_ssb(p: dict) -> float:
    numbers, catches = run_stock(p)
    return float((numbers * spawner_kg).sum(axis=1).mean())


model = run_stock, values, spawner_kg  # for the check
as_it_was = mean_ssb(values)
times_without_crowding = mean_ssb(values | {"beta": 0.0}) / as_it_was
times_without_either = mean_ssb(values | {"beta": 0.0, "gamma": 0.0}) / as_it_was
print(f"No crowding: {times_without_crowding:.1f} times as large.")
print(f"No cannibals either: {times_without_either:,.0f} times.")
check("lifecycle/crowding-off", times_without_crowding, times_without_either, model)

# %% [markdown] tags=["solution"]
# The figures depend on the draw, but the pattern does not. Without crowding the stock is larger,
# typically by a few times and no more, because more juveniles mean more cannibals. With neither brake
# it multiplies in every generation. A model needs *some* compensation to keep a stock within bounds
# for fifty years, and will use whichever kind it is given.

# %% [markdown] tags=["exercise"]
# ### Exercise 7.6 (hard): Crowding, or fishing?
#
# The model assumes that three-year-olds are not fished, but the landings include them. If the fleet
# turns to small fish when a strong cohort arrives, the model will take their deaths for crowding.
# Estimate the fishing mortality at age 3 in each year, and its slope against abundance in billions.
# Could it account for our $\beta_3$?

# %% [markdown] tags=["hint"]
# <details><summary>Hint</summary>
#
# If fishing alone takes $C$ of $N$ fish, then $e^{-F} = 1 - C/N$. For small $\beta N$, crowding is
# like a mortality of $\beta N$, so the slope and $\beta_3$ have the same units.
#
# </details>

# %% tags=["starter"]
three_year_olds = medians["age 3"]
landed = stock.catch[3].loc[1959:2010]
fishing = ...
fishing_slope = ...
check("lifecycle/crowding-or-fishing", fishing, fishing_slope, three_year_olds, landed)

# %% tags=["solution", "nbval-ignore-output"]
three_year_olds = medians["age 3"]
landed = stock.catch[3].loc[1959:2010]
fishing = -np.log(1 - landed / three_year_olds)
fishing_slope = np.polyfit(three_year_olds / 1e9, fishing, 1)[0]
print(f"F at age 3: median {fishing.median():.2f}, largest {fishing.max():.2f}.")
print(f"It changes by {fishing_slope:z.2f} per billion fish.")
check("lifecycle/crowding-or-fishing", fishing, fishing_slope, three_year_olds, landed)

# %% [markdown] tags=["solution"]
# The assumption is poor in the mid-1970s, when the fishery took up to a fifth of the
# three-year-olds. But over the whole period it took about the same share of large and small
# cohorts. The slope is near zero, against a $\beta_3$ of about 0.25, so fishing cannot account for
# it.
