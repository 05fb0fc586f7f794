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
# # How firm are the modern gray whale estimates?
#
# NOAA, the US fisheries agency, estimates that the gray whales passing Granite Canyon in California
# fell by about half between the winters of 2015/16 and 2024/25. [The previous
# chapter](gray-n-mixture.ipynb) got the same from the raw logs, with the same model. That checks
# the arithmetic. Here we ask how much of the answer comes from the whales, and how much from the
# model.
#
# Two things can be asked of a series. Its *trend* is how the seasons compare with each other. Its
# *level* is how many whales there are, which we measure by the geometric mean of the nine seasons'
# estimates. They rest on different evidence. Before 2006/07 the count used an older method, so we
# also ask whether there is a *step* in the level where the method changes.

# %% tags=["hide-input"]
import _gray_groups_study
import _gray_refits_study
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from whalelib import fit_migration, fit_shore_count
from whalelib.inputs import granite_canyon, gray_whale
from whalelib.inputs.printed import read_table
from whalelib.report import BLACK, BLUE, RED, Report, stored_study
from whalelib.shore_count import fit_calibration

report = Report("eguchi-et-al-2025", "raw", ["gray-period-rules"])
periods = granite_canyon.periods()
noaa = granite_canyon.official_estimates().set_index("year")
# Each replicate is a whole fit. The previous chapter checks the first against its own.
refits = stored_study(
    "later/gray-refits-study", _gray_refits_study.replicate, rerun=0
)
simulated = stored_study(
    "later/gray-groups-study", _gray_groups_study.replicate, rerun=0
)
choices = refits.groupby("choice", sort=False).first()
choices["change"] = choices.level / choices.level["NOAA's model"] - 1
choices["width"] = (choices.level_upper - choices.level_lower) / choices.level
base = choices.loc["NOAA's model"]

# %% [markdown]
# ## The fall is in the plain counts
#
# We start with no model at all. Every season was watched from early January to about 11 February,
# days 34 to 73. For those days we divide the whales counted by the hours watched. We also work out
# the {term}`naive abundance`: a smooth curve through the counts, added up over the 90 days, with
# nothing added for missed whales.

# %% tags=["warns"]
periods["hours"] = 24 * (periods.end - periods.begin)
core = periods[periods.begin.between(33, 73)].groupby("season")
plain = (core.whales.sum() / core.hours.sum()).to_frame("rate")

watches = periods.set_index("season")[["begin", "end", "whales"]]
plain["naive"] = [
    fit_migration(watches.loc[season], season_days=90).total
    for season in plain.index
]
plain["noaa"] = noaa.estimate
plain["factor"] = plain.noaa / plain.naive

# %% tags=["hide-input"]
HEADINGS = {
    "season": "Season",
    "rate": "Whales an hour",
    "naive": "Naive abundance",
    "noaa": "NOAA's estimate",
    "factor": "NOAA's over naive",
}
report.table(
    "gray-plain-counts",
    plain.reset_index(),
    "Two plain summaries of the counts, beside NOAA's estimates.",
    dict(
        zip(HEADINGS.values(), ["d", ".1f", ",.0f", ",.0f", ".2f"], strict=True)
    ),
    shown=plain.reset_index().rename(columns=HEADINGS),
)

# %% tags=["prose"]
falls = 1 - plain.loc[2024] / plain.loc[2015]
visibility = periods.groupby("season").visibility.mean()
report.say(f"""
    From 2015/16 to 2024/25 the whales counted an hour fell by {falls.rate:.0%}, the naive abundance
    by {falls.naive:.0%}, and NOAA's estimate by {falls.noaa:.0%}. Fog does not explain it: the mean
    visibility code improved from {visibility[2015]:.1f} to {visibility[2024]:.1f}. In every season
    NOAA's estimate is {plain.factor.min():.2f} to {plain.factor.max():.2f} times the naive one. So
    the counts give the trend, and the model does little more than supply that one factor.

    The warning above is a fair one. In some seasons the watches began when many whales were already
    passing, so any curve has to guess at December. The whales an hour need no such guess.
""")

# %% [markdown]
# ## One choice at a time
#
# In NOAA's model, the whales that pass in each *period* of watch are a Poisson count about a curve
# through the season. Each is seen with a chance, its *detection*, that depends on the observer, the
# visibility and the {term}`Beaufort` code for rough seas. Detection is learnt from *pairs* of
# counts, made at once from two stations in 2009/10 and 2010/11. Two curves are fitted: a *common*
# bell, and a flexible one that is *specific* to the season. A *third stage* picks one of them for
# each day. The season's sum is multiplied by a *night factor*, for faster passage in the dark.
#
# We refitted the model with one choice changed each time. The refits are stored, since each takes
# as long as the main fit, and `make studies ONLY=gray_refits` repeats them.
#
# - **The curves.** Either curve is used alone, with no choice between them for each day.
# - **The switches.** The effects of Beaufort, visibility and observers on detection are turned off.
# - **Groups.** The model is fitted to the counts of groups, and each season's result is multiplied
#   by its mean recorded group size, with that mean's sampling error.
# - **Negative binomial.** The number passing in a period may vary more than a Poisson count. Its
#   mean is multiplied by a gamma variable, whose CV has a log-normal prior with median 0.5 and log
#   SD 1.
# - **The data.** The shortest usable period is changed, only one season's pairs are used, or two
#   seasons are left out. Those last refits are only in the table's download.
#
# :::{dropdown} The study's code
# ```{literalinclude} _gray_refits_study.py
# ```
# :::

# %% tags=["hide-input"]
# With seasons left out, the geometric mean is of other seasons.
whole = choices[~choices.index.str.startswith("Without")]
figure, axes = plt.subplots(1, 2, figsize=(7.2, 5), sharey=True)
for ax, name in zip(axes, ["level", "fall"], strict=True):
    ax.axvline(base[name], color=RED, lw=0.8)
    ax.plot(whole[name], whole.index, "o", color=BLUE, ms=4)
    limits = whole[f"{name}_lower"], whole[f"{name}_upper"]
    ax.hlines(whole.index, *limits, color=BLUE)
axes[0].invert_yaxis()
axes[0].set(xlabel="Level (whales)")
axes[0].xaxis.set_major_formatter("{x:,.0f}")
axes[0].locator_params(axis="x", nbins=4)
axes[1].set(xlabel="Fall from 2015/16 to 2024/25", xlim=(0, 0.7))
axes[1].xaxis.set_major_formatter("{x:.0%}")
axes[1].axvline(0, color=BLACK, lw=0.8)
report.figure(
    "gray-modern-choices",
    figure,
    "The level and the fall under each choice, with 95% intervals. The red "
    "lines mark our fit of NOAA's model.",
    "The fall is near a half under every choice. The level moves by more, and "
    "most when the counts are negative binomial.",
)

# %% tags=["hide-input"]
COLUMNS = {
    "level": ("Level", ",.0f"),
    "change": ("Change", "+.1%"),
    "width": ("Interval's width", ".0%"),
    "detection": ("Detection", ".2f"),
    "dispersion": ("Dispersion", ".1f"),
    "fall": ("Fall", ".0%"),
}
report.table(
    "gray-modern-refits",
    refits,
    "The same refits. The width is that of the level's 95% interval, as a "
    "share of the level. Dispersion is the counts' variance about the curve "
    "over what the model expects. For a curve alone, it and detection are "
    "the whole model's. The download has every season.",
    dict(COLUMNS.values()),
    shown=whole[list(COLUMNS)]
    .rename(columns={name: title for name, (title, _) in COLUMNS.items()})
    .rename_axis("Choice")
    .reset_index(),
)

# %% tags=["prose"]
groups = choices.loc["Groups"]
bunched = choices.loc["Groups, negative binomial"]
loose = choices.loc["Whales, negative binomial"]
seasons = whole.change.filter(like="Pairs of")
report.say(f"""
    **The fall survives every choice.** It lies between {choices.fall.min():.0%} and
    {choices.fall.max():.0%}, and no interval reaches below {choices.fall_lower.min():.0%}.

    **The level does not hold so still.** Using only the pairs of 2009/10 changes it by
    {seasons.iloc[0]:+.0%}, and using only those of 2010/11 by {seasons.iloc[1]:+.0%}. The next
    section takes up the three rows that allow for groups.
""")

# %% [markdown]
# (gray-groups)=
# ## Whales travel in groups
#
# The model has whales arrive one by one, and be seen or missed one by one. Really a group arrives
# together, and is seen or missed together. If groups have size $S$, that multiplies the variance of
# every count by $\mathrm{E}[S^2]/\mathrm{E}[S]$.

# %%
sightings, effort = granite_canyon.double_watch()
size = sightings["size"]
inflation = (size**2).mean() / size.mean()

# %% tags=["prose"]
report.say(f"""
    For the groups recorded in the two paired seasons this factor is {inflation:.1f}. The counts of
    whales vary {base.dispersion:.1f} times as much as the model allows, and the counts of groups
    only {groups.dispersion:.1f} times. So groups account for most of the misfit.

    **Counting groups changes the level by {groups.change:+.0%}**, and makes its interval
    {groups.width / base.width:.2f} times as wide. Allowing for the remaining scatter as well, with
    negative binomial groups, gives {bunched.change:+.0%} and an interval
    {bunched.width / base.width:.1f} times as wide. Negative binomial whales give
    {loose.change:+.0%}, but that model is the wrong remedy. It still has whales missed one by one,
    so it can explain the stations' large disagreements only by lowering detection, to
    {loose.detection:.2f}.

    A difference between two fits does not say which is right, so we simulated. The truth was the
    fit to groups, with the real periods and the recorded sizes, and each of
    {simulated.seed.nunique()} simulated surveys was fitted both ways. This study is stored too.
""")

# %% [markdown]
# :::{dropdown} The study's code
# ```{literalinclude} _gray_groups_study.py
# ```
# :::

# %% tags=["hide-input"]
arms = simulated.groupby("counted", sort=False).agg(
    bias=("error", "mean"),
    se=("error", "sem"),
    scatter=("error", "std"),
    claimed=("sd", "mean"),
    pull=("pull", "mean"),
    dispersion=("dispersion", "mean"),
    difference=("difference", "mean"),
)
pairs = periods.dropna(subset="second_whales")
real = {
    what: ((pairs[what] - pairs[f"second_{what}"]) ** 2).sum()
    / (pairs[what] + pairs[f"second_{what}"]).sum()
    for what in arms.index
}
COLUMNS = {
    "bias": ("Bias", "+.3f"),
    "se": ("Its standard error", ".3f"),
    "scatter": ("SD of the errors", ".3f"),
    "claimed": ("SD that the fit claims", ".3f"),
}
report.table(
    "gray-groups-simulation",
    arms.reset_index(),
    "The error in the log of the level, with no night factor, when whales "
    "travel in groups.",
    dict(COLUMNS.values()),
    shown=arms[list(COLUMNS)]
    .rename(columns={name: title for name, (title, _) in COLUMNS.items()})
    .rename_axis("Fitted to")
    .reset_index(),
    basis="simulated",
)

# %% tags=["prose"]
as_whales, as_groups = arms.loc["whales"], arms.loc["groups"]
alone = choices.level_sd_by_day.filter(like="alone")
report.say(f"""
    **Fitted to whales, the model is too high by {np.expm1(as_whales.bias):.0%}**, and its errors
    scatter {as_whales.scatter / as_whales.claimed:.1f} times as widely as it claims. Stations that
    miss whole groups disagree more, and the model reads that as lower detection. Fitted to groups,
    it is too low by {-np.expm1(as_groups.bias):.0%}, for a reason that the next section gives.

    That first figure cannot be carried over to NOAA's estimates, because the simulated surveys are
    tamer than the real one. Their two fits differ by
    {np.expm1(as_whales.bias - as_groups.bias):.0%}, and the real ones by
    {base.level / groups.level - 1:.0%}. Their counts of whales have a dispersion of
    {as_whales.dispersion:.1f}, where the real ones have {base.dispersion:.1f}. Their stations'
    squared differences are {as_whales.difference:.2f} times their sums, where the real ratio is
    {real["whales"]:.2f}. The simulation also has every size recorded rightly, and large groups no
    easier to see than small ones. Neither is likely to be true. Groups and extra scatter push the
    level opposite ways, so we can say that it is uncertain, but not which way it errs.
""")

# %% [markdown]
# (gray-zeros)=
# ## Two side effects of the model
#
# **The invented zeros lower the level.** Each season is given a count of no whales on its first day
# and on its last, to hold down the curve's tails. If the curves expect $A$ whales on all those days
# together, the zeros add $-A$ to the log posterior. But $A$ is proportional to the level. So the
# zeros also favour a low level, with detection raised to keep the counts the same. If the log of
# the level has a normal posterior with variance $v$, that tilt lowers it by about $Av$. The fit
# reports this as its `pull`, averaged over the two curves.

# %% tags=["prose"]
report.say(f"""
    For NOAA's model the pull is {base.pull:.1%}. The simulation tests that reckoning. Its fits to
    groups use the right kind of counts, and should have little other bias. Their mean pull is
    {as_groups.pull:.1%}, and their bias is {as_groups.bias:+.1%}, with a standard error of
    {as_groups.se:.1%}. The pull grows with each season that is added, and with the doubt about
    detection: it is {loose.pull:.0%} for negative binomial whales.

    **Using the counts twice narrows the interval.** Apart from the night factor, the level has an
    SD of {alone.iloc[0]:.1%} under the common curve alone, and {alone.iloc[1]:.1%} under the
    specific one. Choosing between them day by day gives {base.level_sd_by_day:.1%}, which is less
    than either. The two curves are fitted apart to the same counts, and their draws are then
    averaged as if they were independent evidence.
""")

# %% [markdown]
# (gray-modern-double-count)=
# ## Laake's double count, on the modern logs
#
# NOAA's model uses only how many whales each station counted. But the logs also say when and where
# each group was. The older method of {cite:t}`laake2009` uses that: it [matches the two stations'
# groups](../laake-et-al-2009/matching.ipynb) one by one, and learns detection from those that only
# one station saw. We can run it on the two seasons that had two stations, taking for each group its
# {term}`fix` nearest to the line straight out to sea.

# %% tags=["warns"]
night = gray_whale.NIGHT_FACTOR
as_logged = fit_shore_count(sightings, effort, **night)

# %% [markdown]
# The fit warns that many groups just fail to match, as if the second station saw each of them some
# minutes late. A wrong clock would do that, and so would a wrong compass. To tell which, we take
# groups that the two stations fixed within 30 seconds of each other and at about the same distance,
# and compare their bearings. The distance is read as a {term}`reticle`, a mark in the binoculars.

# %%
second = sightings.station == "secondary"
together = pd.merge_asof(
    sightings[second].sort_values("time"),
    sightings[~second].sort_values("time"),
    on="time",
    by="season",
    direction="nearest",
    tolerance=30 / 86_400,
    suffixes=("_2", "_1"),
)
together = together.query("0.8 < reticle_2 / reticle_1 < 1.25")
offset = together.angle_2 - together.angle_1

# %% tags=["prose"]
by_distance = offset.groupby(pd.qcut(together.reticle_1, 3)).median()
report.say(f"""
    In these {len(offset)} pairs, the second station's bearing is higher by a median of
    {offset.median():.0f} degrees, and half of the differences lie between
    {offset.quantile(0.25):.0f} and {offset.quantile(0.75):.0f}. It is {by_distance.iloc[0]:.0f}
    degrees for the farthest third and {by_distance.iloc[-1]:.0f} for the nearest, so it does not
    come from the stations' standing apart. **The two stations' compasses disagree.** That does no
    harm to NOAA's model, which uses no bearings. But it spoils the matching, so we turn one compass
    to agree with the other. We do not know which was right, and try both. Last we add the old
    survey's {{term}}`calibration` of group sizes, although that was measured on lone observers.
""")

# %%
turn = offset.median()
turned_2 = sightings.assign(angle=sightings.angle - turn * second)
turned_1 = sightings.assign(angle=sightings.angle + turn * ~second)
sizes = fit_calibration(gray_whale.calibration())

fits = {
    "As logged": as_logged,
    "Second compass turned": fit_shore_count(turned_2, effort, **night),
    "First compass turned": fit_shore_count(turned_1, effort, **night),
    "Second turned, old sizes": fit_shore_count(
        turned_2, effort, sizes, **night
    ),
}

# %% tags=["hide-input"]
double = pd.concat(
    {name: one.to_frame().set_index("year") for name, one in fits.items()},
    names=["bearings"],
)
double["factor"] = double.estimate / double.naive
double["step"] = (
    plain.factor.reindex(double.index, level="year") / double.factor
)
double["share"] = double.estimate / noaa.estimate.reindex(
    double.index, level="year"
)
COLUMNS = {
    "estimate": ("Whales", ",.0f"),
    "cv": ("CV", ".2f"),
    "share": ("Share of NOAA's", ".0%"),
    "factor": ("Over naive", ".2f"),
}
report.table(
    "gray-modern-double",
    double[list(COLUMNS)].reset_index(),
    "Laake's method on the two modern seasons with two stations.",
    dict(COLUMNS.values()),
    shown=double[list(COLUMNS)]
    .rename(columns={name: title for name, (title, _) in COLUMNS.items()})
    .rename_axis(["Bearings", "Season"])
    .reset_index(),
)

# %% tags=["prose"]
share = double.share.unstack()
aligned = share.loc[["Second compass turned", "First compass turned"]]
low, high = aligned.min(axis=None), aligned.max(axis=None)
sized = share.loc["Second turned, old sizes"]
report.say(f"""
    As logged, the double count seems to confirm NOAA, at {share.loc["As logged"].min():.0%} to
    {share.loc["As logged"].max():.0%} of its estimates. That agreement is an accident of the
    compass, since every failed match looks like a missed group. With the compasses aligned the
    warnings go, and the double count gives **{low:.0%} to {high:.0%} of NOAA's estimates**. With
    the old correction of sizes it gives {sized.min():.0%} to {sized.max():.0%}.

    This does not show that NOAA is too high. The rule for matching was set on the old survey, and
    false matches in a crowded sea would lower the result. The method also leaves out the periods of
    observers who were never paired, which changes the naive total a little. The column "Over naive"
    is free of that.
""")

# %% [markdown]
# (gray-step)=
# ## The step between the methods
#
# Anyone who joins the series needs to know how much higher the new method runs than the old, for
# the same whales. There are three ways to look at it, and none is clean. We try the third both
# with and without the old correction of group sizes.

# %% tags=["hide-input"]
table8 = read_table("laake-et-al-2009/table8")
old_2006 = read_table("laake-et-al-2009/table9").set_index("season").loc[2006]
old_factor = night["night_factor"] * table8.abundance.sum() / table8.naive.sum()
overlap = noaa.estimate[2006] / old_2006.estimate
spread = np.hypot(
    np.sqrt(granite_canyon.official_covariance()[2006][2006]), old_2006.cv
)
steps = double.step.groupby("bearings").mean()
ways = {
    "Both published estimates of 2006/07": overlap,
    "Each method's usual factor over naive": plain.factor.mean() / old_factor,
    "Both on the same logs, with the old sizes": steps[
        "Second turned, old sizes"
    ],
    "Both on the same logs, sizes as recorded": steps["Second compass turned"],
}
report.table(
    "gray-method-step",
    pd.DataFrame({"Comparison": ways.keys(), "New over old": ways.values()}),
    "The new method's estimate over the old one's. The last two rows compare "
    "their factors over naive in 2009/10 and 2010/11.",
    ".2f",
)

# %% tags=["prose"]
least, most = min(ways.values()) - 1, max(ways.values()) - 1
report.say(f"""
    The one season of overlap is the only direct comparison. It gives {overlap:.2f}, with a 95%
    interval of about {overlap * np.exp(-1.96 * spread):.2f} to
    {overlap * np.exp(1.96 * spread):.2f} if the two errors are independent, so alone it says
    little. The second row sets the new method's factor of {plain.factor.mean():.2f} against the old
    one's {old_factor:.2f}. They need not be equal: the fieldwork changed, and the old factor also
    corrects group sizes. But it would be odd for two people with a computer to miss more than one
    person did. The last two rows hold the fieldwork fixed, and change only the analysis. They turn
    the second compass, and turning the first would make the step larger.

    All of them point the same way: **the new method seems to run {least:.0%} to {most:.0%}
    higher.** The third row is nearest to the old method as it was really used, and its step is
    within the sampling error of the double count. So a step is likely but not proved. The peak of
    2015/16 cannot be ranked against that of the 1980s, and the low of 2024/25 may be lower, beside
    the old series, than it looks. The fall since 2015/16 lies within one method, and is untouched.
""")

# %% tags=["summary"]
report.say(f"""
    **The fall is firm, and the level is not.** The fall is {falls.rate:.0%} in the plain counts,
    and {choices.fall.min():.0%} to {choices.fall.max():.0%} under every choice that we tried.
    Fitting groups in place of single whales changes the level by {groups.change:+.0%}, or by
    {bunched.change:+.0%} with their extra scatter allowed for. The older method matches the
    sightings of two stations. Once we align their compasses, it gives {low:.0%} to
    {sized.max():.0%} of NOAA's figures, though that does not show which is right. Our comparisons
    put the step at {least:.0%} to {most:.0%} upward, but they do not rule out that there is none.
""")

# %% tags=["findings"]
report.finding(
    "gray-modern-choices",
    "method",
    "The recent gray whale estimates are less certain in their overall size "
    "than their intervals say.",
    "The US agency NOAA makes them with a model in which whales pass, and are "
    "missed, one at a time. But whales travel in groups, and the counts vary "
    f"{base.dispersion:.1f} times as much as that model allows. When we fit it "
    "to groups instead, the estimates change on average by "
    f"{groups.change:+.0%}. If the groups may also arrive in bunches, they "
    f"change by {bunched.change:+.0%}, and the interval for their average is "
    f"{bunched.width / base.width:.1f} times as wide. The model also adds a "
    "count of zero at each end of a season, which lowers the estimates by "
    f"about {base.pull:.0%}.",
    "The fall of about a half since 2015/16 stands under every choice. It "
    "matters to anyone who uses the number of whales itself.",
)
report.finding(
    "gray-method-step",
    "method",
    "The gray whale series may step upward where its method changes.",
    "Up to 2006, missed whales were estimated by matching two observers' "
    "sightings. Since then they have come from a model of two stations' total "
    f"counts. Three comparisons put the newer method {least:.0%} to {most:.0%} above "
    "the older. The only direct one, in 2006/07, is also consistent with no "
    "step, and the others rest on our own use of the older method. We have "
    "not shown which method is nearer the truth.",
    "Trends within either method stand. A population model of the whole "
    "series should allow for a step.",
)

# %% tags=["check"]
report.expect(refits.converged.all(), "every refit converged")
report.expect(falls.rate > 0.4, "the plain counts fall")
report.expect(choices.fall_lower.min() > 0.3, "the fall survives every choice")
report.expect(visibility[2024] < visibility[2015], "visibility improved")
report.expect(groups.dispersion < base.dispersion / 2, "groups explain most")
report.expect(loose.detection < base.detection, "detection is lowered")
report.expect(base.level_sd_by_day < alone.min(), "the mixture is narrower")
report.expect(by_distance.min() > 10, "the offset is there at all distances")
report.expect(high < 0.85 < share.loc["As logged"].min(), "the compass matters")
report.expect(as_whales.bias > 0.1 > 0 > as_groups.bias, "the biases' signs")
report.expect(
    abs(as_groups.bias + as_groups.pull) < 2 * as_groups.se,
    "the pull accounts for the bias of the fits to groups",
)
report.expect(groups.change < 0 < bunched.change, "they push opposite ways")
report.expect(least > 0, "every comparison points the same way")
report.expect(np.log(overlap) < 1.96 * spread, "the overlap allows no step")

# %% [markdown]
# ## What the result rests on
#
# - **Nine seasons of NOAA's edited logs**, and the fit of the previous chapter, which runs a little
#   above NOAA's own. The refits are compared with that fit.
# - **Stored refits and simulations.** The previous chapter checks the first refit in every build,
#   and the project's tests repeat the refit to groups and one simulated survey. The others are as
#   they were when `make studies` last ran.
# - **Detection that has not changed since 2011**, but for weather and observers. No choice here can
#   test that, since no later season had a second station. Nor can any tell a smaller population
#   from one that stayed north or swam farther out.
# - **Our use of Laake's method on logs that it was not made for.** We take the eye to be 22.4 m
#   above the sea at both stations, and keep the old survey's rule for matching.
#
# ## Things to try
#
# - Narrow the days in `periods.begin.between(33, 73)`. Can any fortnight make the fall go away?
# - Set `turn` to 5, 10 and 20 degrees, and watch the double count. Where is it least?
# - Add a choice to `_gray_refits_study.py` that keeps only the periods with visibility of 3 or
#   better.
