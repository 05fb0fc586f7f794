# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: whalelib,-jupytext.text_representation.jupytext_version
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
#   whalelib:
#     archives:
#     - granite_canyon
#     - gray_whale
# ---

# %% [markdown]
# # Gray whales from 2009 to 2025
#
# NOAA, the US fisheries agency, counts the gray whales that migrate past Granite Canyon in
# California. Observers watch for a small part of each 90-day season, and miss some of the whales
# that pass even then. A model has to fill in the unwatched days and allow for the missed whales.
# Since 2006/07 NOAA has used that of {cite:t}`durban2015`. It is an *N-mixture model*: it treats
# the number $N$ that passed in each period as unknown, and learns how many are missed from periods
# in which two stations counted the same whales.
#
# We refit it to the counts from [the daily logs](gray-logs.ipynb), compare the result with NOAA's
# estimates of 2025 {cite:p}`eguchi2025`, and then join it to the older series.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import linalg, stats

from whalelib import fit_n_mixture
from whalelib.inputs import granite_canyon, gray_whale
from whalelib.inputs.printed import read_table
from whalelib.lognormal import lognormal_interval
from whalelib.n_mixture import count_probability
from whalelib.report import BLACK, BLUE, GREEN, GREY, ORANGE, RED, Report
from whalelib.shore_count import CORRECTED, estimate_abundance, fit_calibration

report = Report("eguchi-et-al-2025", "raw", ["gray-period-rules"])
refits = read_table("later/gray-refits-study")

# %% [markdown]
# ## The data
#
# A *period* is one turn on watch, of about 90 minutes. For each we have its day and its length, the
# whales counted, the observer, and two codes for the weather: {term}`Beaufort` for the sea, and
# visibility. For both codes, higher is worse. Some periods also have a second station's count and
# observer. A season is named by the year in which it begins.

# %%
periods = granite_canyon.periods()

# %% tags=["hide-input"]
seasons = periods.groupby("season").agg(
    Periods=("whales", "size"),
    Paired=("second_whales", "count"),
    Whales=("whales", "sum"),
    Beaufort=("beaufort", "mean"),
    Visibility=("visibility", "mean"),
)
report.table(
    "gray-modern-data",
    seasons.rename_axis("Season").reset_index(),
    "The periods, those with two stations, the whales that the first station "
    "counted, and the mean weather codes.",
    {"Whales": ",", "Beaufort": ".1f", "Visibility": ".1f"},
)

# %% [markdown]
# ## The model
#
# **The counts.** Take a period of $E$ days' length on day $d$ of its season, where day 1 is 1
# December. Whales pass at a rate of $e^{f(d)}$ a day. The number $N$ that pass in the period, and
# the number $n_s$ that station $s$ counts, are
#
# $$N \sim \text{Poisson}(L), \quad L = E\,e^{f(d)}, \qquad n_s \sim \text{Binomial}(N, p_s).$$
#
# **Detection.** The chance $p_s$ of seeing a whale depends on the Beaufort code $B$, the visibility
# code $V$, and an effect $u$ of the station's observer:
#
# $$\operatorname{logit} p_s = \operatorname{logit} p_0 + I_1\,\beta_B B + I_2\beta_V V + I_3 u.$$
#
# Each $I$ is a switch that is 0 or 1 with equal prior chances. **We simplify the model by fixing
# all three at 1**, and check below that this hardly matters.
#
# **The migration.** There are two candidates for the curve $f$. Both use the standardised day
# $x = (d - 45.5)/26.12$.
#
# - The *common* curve is a bell: $f = a + bx + cx^2$. Each season has its own $a$, $b$ and $c$,
#   drawn from three normal distributions that all seasons share.
# - The *specific* curve is a line that may bend at 14 knots $\kappa_k$, spaced about evenly from
#   $-1.46$ to $1.46$: $f = s_0 + s_1 x + \sum_k w_k \max(x - \kappa_k, 0)$. Each season has its
#   own, and the SD $t$ of its bends $w_k$ says how wiggly it is.
#
# To hold down the tails, each season gets two invented observations: that $N = 0$ in the whole of
# day 1, and in the whole of day 90.
#
# | Unknown | Prior (a normal has its mean and SD) |
# |---|---|
# | $p_0$ | Uniform(0, 1) |
# | $\beta_B$, $\beta_V$, $s_0$, $s_1$, and the means of $a$, $b$ and $c$ | Normal(0, 10) |
# | The SDs of $a$, $b$ and $c$, and each season's $t$ | Uniform(0, 10) |
# | Each bend $w_k$ | Normal(0, $t$) |
# | Each observer's $u$ | Normal(0, $\sigma_u$), with $\sigma_u$ Uniform(0, 2) |
# | The night factor | Normal(1.0875, 0.03625) |
#
# **Three stages.** The counts are used three times, each time with its own detection parameters.
# The first two stages fit the two curves. The third takes a draw of each curve, and for every day
# picks one of them. The prior chances are equal, and that day's counts update them. So a day with
# no watch takes either curve by the toss of a coin. The third stage does not feed back to the
# curves.
#
# **Abundance** is the sum of the chosen $e^{f(d)}$ over the 90 days, times a *night factor*. That
# allows for whales passing a little faster by night, and is the same for all seasons.
#
# ## One pair of counts by hand
#
# NOAA's program samples every period's $N$, and takes about 22 hours. But $N$ can be summed out. A
# lone count is simply Poisson, with mean $Lp$. For two counts, sort the whales that were seen into
# three kinds: seen by both stations, by the first alone, and by the second alone. These are
# independent Poisson counts. We do not know the number $k$ that both saw, so we add over its few
# possible values:
#
# $$P(n_1, n_2) = \sum_{k=0}^{\min(n_1, n_2)} \text{Pois}(k;\, L p_1 p_2)\;
# \text{Pois}\big(n_1 - k;\, L p_1 (1 - p_2)\big)\;
# \text{Pois}\big(n_2 - k;\, L p_2 (1 - p_1)\big).$$
#
# Take a made-up period in which 6 whales are expected, and the stations count 4 and 3.

# %%
passing, p1, p2 = 6, 0.6, 0.5
n1, n2 = 4, 3
k = np.arange(min(n1, n2) + 1)

both = stats.poisson.pmf(k, passing * p1 * p2)
first_alone = stats.poisson.pmf(n1 - k, passing * p1 * (1 - p2))
second_alone = stats.poisson.pmf(n2 - k, passing * p2 * (1 - p1))
terms = both * first_alone * second_alone

# %% tags=["hide-input"]
report.table(
    "gray-one-pair",
    pd.DataFrame(
        {
            "Seen by both, k": k,
            "Chance of k": both,
            "Of the first's others": first_alone,
            "Of the second's others": second_alone,
            "Product": terms,
        }
    ),
    "The four ways to get counts of 4 and 3, in a made-up period.",
    ".4f",
)

# %% [markdown]
# To check the sum of the last column, we also add over $N$ itself, by brute force, and ask the
# library.

# %%
N = np.arange(200)
given_N = stats.binom.pmf(n1, N, p1) * stats.binom.pmf(n2, N, p2)
brute_force = stats.poisson.pmf(N, passing) @ given_N
library = count_probability([n1, n2], passing, [p1, p2])

# %% tags=["prose"]
apart = stats.poisson.pmf([n1, n2], [passing * p1, passing * p2]).prod()
report.say(f"""
    The short sum is {terms.sum():.6f}, brute force gives {brute_force:.6f}, and the library gives
    {library:.6f}. Two independent Poisson counts with the same means would give only {apart:.6f}.
    Counts this close together are more likely when they are of the same whales, and the more so the
    higher the detection. That is how the pairs tell us $p$.
""")

# %% [markdown]
# ## The fit
#
# With $N$ gone, every unknown in the first two stages is continuous, and NumPyro's No-U-Turn
# sampler can draw them. In the third stage, each pair of curves gets a short chain of its own for
# detection, with the daily choices summed out. The choices are then drawn.

# %%
fit = fit_n_mixture(periods, seed=report.seed(1), **granite_canyon.NIGHT_FACTOR)
ours = fit.to_frame().set_index("year")

# %% tags=["hide-input", "nbval-ignore-output"]
report.result(
    "gray-modern-estimates",
    fit,
    "Our estimates: the posterior median, its standard error and CV, and the "
    "95% limits.",
)

# %% tags=["prose", "nbval-ignore-output"]
posterior = fit.posterior
size = fit.diagnostics.set_index("quantity").effective_size
slope = {name: posterior[name].mean() for name in ("beaufort", "visibility")}
report.say(f"""
    The chains agree: the highest {{term}}`R-hat` is {fit.diagnostics.rhat.max():.3f}, and the
    lowest {{term}}`effective sample size` is {size.min():,.0f}. Of the two curves'
    {2 * len(posterior["p0"]):,} draws, {fit.divergences} ended in a {{term}}`divergence`.

    The first station saw {np.median(posterior["detection"]):.0%} of the whales that passed while it
    watched. Each step of worse visibility changes the log odds of seeing a whale by
    {slope["visibility"]:.2f}. Each step of Beaufort changes them by {slope["beaufort"]:+.2f}, so
    more whales are counted in a rougher sea, which we cannot explain. The observers' SD on that
    scale is {np.median(posterior["observer_sd"]):.2f}.

    The fit also says that the model fits badly: the counts scatter about the curves
    {fit.dispersion:.1f} times as much, in variance, as Poisson counts would.
    [The audit](gray-audit.ipynb) takes that up.
""")

# %% tags=["hide-input", "nbval-ignore-output"]
figure, axes = plt.subplots(3, 3, figsize=(7.2, 6), sharex=True, sharey=True)
day = np.arange(1, 91)
for at, (season, one) in enumerate(fit.fitted.groupby("season")):
    ax = axes.flat[at]
    band = np.quantile(posterior["rate"][:, at], [0.025, 0.975], axis=0)
    ax.fill_between(day, *band, color=GREY, alpha=0.35, lw=0, label="95% band")
    for name, colour in {"common": ORANGE, "specific": BLUE}.items():
        middle = np.median(posterior[f"{name}_rate"][:, at], axis=0)
        ax.plot(day, middle, color=colour, lw=1.2, label=f"The {name} curve")
    sums = one.assign(exposure=one.days * one.detection).groupby(one.begin // 1)
    rate = sums.whales.sum() / sums.exposure.sum()
    ax.plot(rate.index + 1, rate, ".", color=BLACK, ms=3, label="A day's count")
    ax.set(title=f"{season:.0f}/{(season + 1) % 100:02.0f}")
figure.legend(
    *ax.get_legend_handles_labels(), loc="outside upper center", ncols=4
)
figure.supxlabel("Day of the season (1 is 1 December)", size="medium")
figure.supylabel("Whales passing a day", size="medium")
report.figure(
    "gray-modern-curves",
    figure,
    "The two curves' medians, and the band of the rate that the third stage "
    "chooses. Each day's count is scaled up to 24 hours and for detection.",
    "Nine panels. The common curve is a smooth bell, and the specific curve "
    "follows the points' bumps. The band is widest just outside the watched "
    "days.",
)

# %% [markdown]
# A season's abundance is the area under its curve, times the night factor.
#
# (gray-noaa-gap)=
# ## Beside NOAA's estimates

# %% tags=["hide-input", "nbval-ignore-output"]
noaa = report.published("estimate")
gap = ours.estimate / noaa - 1
cv_gap = ours.cv - report.published("cv")
root = np.sqrt(min(size["abundance"], len(posterior["p0"])))
kurtosis = stats.kurtosis(posterior["abundance"], fisher=False)
cv_error = ours.cv * np.sqrt(kurtosis - 1) / (2 * root)
report.claims(
    "gray-modern-beside-noaa",
    {name: ours[name] for name in ("estimate", "lower", "upper", "cv")},
    "NOAA's medians, 95% limits and CVs beside ours.",
    by="Season",
    # The standard errors of a normal sample's quantiles.
    mc_error={
        "estimate": 1.25 * ours.se / root,
        "lower": 2.67 * ours.se / root,
        "upper": 2.67 * ours.se / root,
        "cv": cv_error,
    },
)
shared = fit.log_covariance[np.triu_indices(len(ours), 1)].mean()
report.claims(
    "gray-modern-shared",
    {"shared": shared, "no-logs": None},
    "The error that the seasons share, and the two seasons with no logs.",
    mc_error={"shared": 1.41 * shared / root},
)

# %% tags=["summary", "nbval-ignore-output"]
draws = pd.DataFrame(posterior["abundance"], columns=ours.index)
fall = (1 - draws[2024] / draws[2015]).quantile([0.5, 0.025, 0.975]).to_numpy()
report.say(f"""
    **From the raw logs we get NOAA's nine estimates to within {gap.abs().max():.1%}, and its CVs
    typically to {cv_gap.abs().median():.3f}.** Our estimates are all a little higher, some by
    enough to be marked as differing. That may be because we lack two of its seasons.
    The whales that passed numbered about {round(ours.estimate[2015], -2):,.0f} in
    2015/16 and {round(ours.estimate[2024], -2):,.0f} in 2024/25, a fall of {fall[0]:.0%} (95%
    interval {fall[1]:.0%} to {fall[2]:.0%}). The chapter ends with [the whole
    series](#gray-whole-series) from 1967.
""")

# %% tags=["prose", "nbval-ignore-output"]
at = kurtosis.argmax()
tailed = ours.index[at]
largest = draws[tailed].idxmax()
rest = draws[tailed].drop(largest)
first_watch = int(periods.query("season == @tailed").begin.min())
early = posterior["rate"][:, at, :first_watch].sum(axis=1)
early *= posterior["night_factor"]
report.say(f"""
    A CV is less steady from one seed to another than a median is, because a season's posterior can
    have a long right tail. Nobody watches in the first weeks of most seasons, so there the specific
    curve is extrapolated, and a rare draw fills those weeks with whales. In this run the longest
    tail is that of {tailed}/{(tailed + 1) % 100:02d}. Its largest draw is
    {round(draws[tailed].max(), -2):,.0f} whales, of which {round(early[largest], -2):,.0f} pass
    before the first watch, against {round(np.median(early), -2):,.0f} in a typical draw. The CV is
    {ours.cv[tailed]:.3f} with that one draw and {rest.std() / rest.median():.3f} without it. We
    keep every draw, and the Monte Carlo errors of the CVs allow for the tails.
""")

# %% tags=["prose", "nbval-ignore-output"]
stored = refits.pivot(index="year", columns="choice", values="estimate")
moved = stored.div(stored["NOAA's model"], axis=0) - 1
left_out = moved.filter(like="Without").mean()
longer = moved["Third stage run longer"].abs().max()
switched = moved.filter(like=" off").abs().max(axis=None)
errors = [abs(slope[name]) / posterior[name].std() for name in slope]
# The Savage-Dickey ratio, with a normal posterior.
odds = min(
    stats.norm.pdf(0, 0, 10) / stats.norm.pdf(0, b, posterior[name].std())
    for name, b in slope.items()
)
report.say(f"""
    Our medians are {gap.min():.1%} to {gap.max():.1%} above NOAA's. This book calls a result close
    only within a quarter of its standard error, which here is about {(ours.cv / 4).mean():.1%}, so
    many of these rows are marked as differing. The limits move up with the medians. We tuned
    nothing, and **cannot fully explain the gap**. These are the candidates.

    **The two seasons with no logs.** NOAA's fit includes 2006/07 and 2007/08. Neither had a second
    station, so they can reach the other seasons only through what all share, and chiefly through
    detection. One route is surprising. The invented zeros at each season's ends are zeros of whales
    that *pass*, and they are easier to believe if few whales pass at all, which means if detection
    is high. So every season that is added lowers all the estimates a little. We reckon that our
    nine lower them by {fit.pull:.1%} ([the audit](#gray-zeros) shows how), and two more like them
    would take off a further {2 / 9 * fit.pull:.1%}. The mean gap is {gap.mean():.1%}. Seasons
    differ in this, though: dropping 2014 and 2019 moves the others by {left_out.iloc[0]:+.1%} on
    average, and dropping 2021 and 2022 moves them by {left_out.iloc[1]:+.1%}. So the missing two
    could explain much of the gap, but without their logs we cannot show that they do.

    **Our switches.** The two weather effects lie {min(errors):.1f} and {max(errors):.1f} posterior
    SDs from zero. By a normal approximation, that makes the odds on the weaker one's switch being
    on about {float(f"{odds:.1g}"):,.0f} to 1. The observers' SD is far from zero too, with a lower
    95% limit of {np.quantile(posterior["observer_sd"], 0.025):.2f}. So the switches would almost
    never be off. Even forcing any one or all three off in every draw moves no estimate by more than
    {switched:.0%}.

    **Our short third stage.** With ten times as many moves for each pair of curves, no estimate
    changes by more than {longer:.1%}.

    **NOAA's side.** We cannot compare our counts with those that NOAA fitted, period by period. Nor
    do we know its {{term}}`Monte Carlo error`, and its sampler may treat the third stage a little
    differently.

    These refits are stored, and [the audit](gray-audit.ipynb) has them all in its download.
""")

# %% [markdown]
# (gray-whole-series)=
# ## The whole series, 1967 to 2025
#
# The seasons up to 2006/07 were counted by lone observers, and analysed by {cite:t}`laake2009`. We
# take our own [corrected version](../laake-et-al-2009/covariance.ipynb) of that series, which has a
# full covariance.

# %%
calibration = fit_calibration(gray_whale.calibration())
night = gray_whale.NIGHT_FACTOR
older = estimate_abundance(gray_whale.survey(), calibration, CORRECTED, **night)

parts = [
    older.to_frame().assign(method="Laake"),
    fit.to_frame().assign(method="Durban"),
]
series = pd.concat(parts, ignore_index=True)
series = series[["year", "method", "estimate", "se", "cv"]]

# %% [markdown]
# The two methods share no counts. But both night factors come from one study of the 1990s, and have
# about the same error, so a fault in that study moves both parts together. We take the two factors
# as perfectly correlated, and the rest of the two parts as independent.

# %%
covariance = linalg.block_diag(older.covariance, fit.covariance)

is_old = (series.method == "Laake").to_numpy()
night_cv = [
    one["night_factor_se"] / one["night_factor"]
    for one in (gray_whale.NIGHT_FACTOR, granite_canyon.NIGHT_FACTOR)
]
night_sd = series.estimate.to_numpy() * np.where(is_old, *night_cv)
across = is_old[:, None] != is_old
covariance += across * np.outer(night_sd, night_sd)

# %% tags=["hide-input", "nbval-ignore-output"]
official = granite_canyon.official_estimates().set_index("year")
figure, ax = plt.subplots(figsize=(7.2, 4.2))
ax.axvspan(2018, 2023, color=RED, alpha=0.1, lw=0)
ax.text(2020.5, 1200, "Die-off", ha="center", color=RED)
ax.axvline(2006.2, color=BLACK, lw=0.8, ls="--")
ax.text(2005.7, 1200, "Change of method", ha="right")
old = series[is_old]
for year, estimate, limits, style in [
    (
        old.year,
        old.estimate,
        lognormal_interval(old.estimate, old.cv),
        {"color": GREEN, "label": "Laake's method"},
    ),
    (
        ours.index,
        ours.estimate,
        (ours.lower, ours.upper),
        {"color": BLUE, "marker": "s", "label": "Durban's method"},
    ),
    (
        official.index[:2] + 0.45,
        official.estimate[:2],
        (official.lower[:2], official.upper[:2]),
        {"color": GREY, "marker": "D", "label": "Durban's, as NOAA gives it"},
    ),
]:
    ax.plot(year, estimate, **{"marker": "o", "ls": "", "ms": 4.5} | style)
    ax.vlines(year, *limits, color=style["color"], lw=0.9)
ax.set(xlabel="Year in which the season began", ylabel="Whales", ylim=(0, None))
ax.yaxis.set_major_formatter("{x:,.0f}")
figure.legend(loc="outside upper center", ncols=3)
report.figure(
    "gray-whole-series-figure",
    figure,
    "Gray whales passing Granite Canyon, with 95% intervals. All are "
    "recomputed from the raw records, but for the two grey points, which have "
    "no public logs. Nothing is adjusted across the change of method.",
    "The estimates rise from about 14,000 in 1967 to 28,000 in 1987, swing "
    "between 16,000 and 22,000 until 2010, reach 28,000 again in 2015, and "
    "fall to 13,000 in 2024.",
)

# %% tags=["prose", "nbval-ignore-output"]
by_year = series.set_index("year").estimate
step = official.estimate[2006] / by_year[2006]
last_as_low = by_year[by_year <= 1.02 * by_year[2024]].index[-2]
report.say(f"""
    The fall coincides with a die-off. NOAA declared an *Unusual Mortality Event* that ran from
    December 2018 to November 2023, in which 690 gray whales stranded between Mexico and Alaska. It
    links the deaths to changes in the whales' food in the Arctic and Subarctic
    {{cite:p}}`noaa2024`.

    The last estimate is the lowest since the early 1970s. But the one before it is
    {by_year[2023] / by_year[2022] - 1:.0%} above its predecessor, and no population of whales grows
    that fast in a year. So either the intervals are too narrow, or the share of the population that
    passes varies between winters. No single season should be leaned on.

    **Reading across the dashed line assumes that the two methods measure the same thing on the same
    scale.** They overlap only in 2006/07, where NOAA's estimate by the new method is {step - 1:.0%}
    above ours by the old. [The audit](#gray-step) finds signs of a larger step. The
    covariance below has no allowance for one. If you fit a model to the whole series, give it a
    free factor for the column `method`.
""")

# %% tags=["hide-input", "nbval-ignore-output"]
years = [str(year) for year in series.year]
download = series.join(pd.DataFrame(covariance, columns=years))
report.table(
    "gray-whole-series-covariance",
    download,
    "The whole series. The download adds the covariance, in whales squared, "
    "with a column for each season.",
    {"estimate": ",.0f", "se": ",.0f", "cv": ".3f"},
    shown=series,
)

# %% tags=["check"]
report.expect(np.allclose([terms.sum(), brute_force], library), "sums agree")
report.expect(apart < library, "a close pair is likelier than by chance")
report.expect(fit.converged, "the chains agree")
report.expect(gap.between(0, 0.035).all(), "ours are all a little higher")
# A tenth of a CV allows for the two missing seasons and NOAA's own sampling.
report.expect((cv_gap.abs() < 0.005 + 4 * cv_error).all(), "the CVs agree")
report.expect(slope["beaufort"] > 0 > slope["visibility"], "the slopes' signs")
report.expect(odds > 100, "the switches would almost never be off")
report.expect(fit.dispersion > 2, "the model fits badly")
report.expect(last_as_low < 1975, "2024 is the lowest since the early 1970s")
report.expect(by_year[2023] > 1.2 * by_year[2022], "2023 rose implausibly")
report.expect(np.linalg.eigvalsh(covariance).min() > 0, "a valid covariance")
report.expect(
    np.allclose(stored["NOAA's model"], ours.estimate, rtol=0.01),
    "the stored refits start from this fit",
)

# %% [markdown]
# ## What the result rests on
#
# - **NOAA's logs and rules**, as [the previous chapter](gray-logs.ipynb) gives them, for nine of
#   its eleven seasons.
# - **The model as NOAA's repository has it.** We have not read the paper of 2015 itself. The figure
#   of 22 hours is also from that repository.
# - **The pairs of 2009/10 and 2010/11.** They set detection, and so the level, for every later
#   season.
# - **Poisson and binomial counts**, which the data contradict. Take the intervals as too narrow.
# - **The whales that pass.** Those that stay north of Granite Canyon in a winter, or pass too far
#   out for either station, are not in these numbers.
#
# ## Things to try
#
# - Raise `p1` and `p2` in the worked pair, and lower `passing` to keep the means. Which $k$ takes
#   over?
# - Plot `fit.posterior["common_abundance"]` against `fit.posterior["specific_abundance"]` for one
#   season. Why are they correlated at all?
# - Refit with `periods.drop(columns="visibility")`, and see which seasons move. Compare their mean
#   codes in the first table.
# - Pass `series` and `covariance` to `whalelib.fit_trend`. Then multiply the older estimates by
#   1.2, and see what is left of the trend.
