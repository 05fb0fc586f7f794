"""What a migration curve counted and assumed, and what in its watches may not be as it seems."""

from datetime import date

import numpy as np
import pandas as pd

from whalelib._cautions import caution
from whalelib._checks import Floats
from whalelib._pooling import labels, listed, pooled, remedy, separating, simplified
from whalelib._result import counted
from whalelib._unread import duration_readings

WHAT = "watches"
FEW_WHALES = 100
DIRECTIONS = ("direction", "dir", "traveldir", "traveldirection", "swimdirection", "heading")
_FLAGS = (
    "usable",
    "useable",
    "use",
    "valid",
    "oneffort",
    "offeffort",
    "effortstatus",
    "include",
    "exclude",
    "resight",
    "resighting",
    "duplicate",
)
_YEARS = ("season", "year", "startyear", "yr")
_SIZES = ("size", "podsize", "groupsize", "meanpodsize", "meangroupsize", "clustersize")
_CALVES = ("calf", "calves", "ncalves")
_READ = ("begin", "end", "whales", "hours_watched")
#: The largest share of the whales that may fall outside the first and the last watch.
_MOST_UNWATCHED = 0.2
#: The largest share of the peak rate at which whales may pass in the first or last watches.
_MOST_AT_AN_END = 0.6


def columns(watches: pd.DataFrame, begin: Floats, end: Floats) -> list[str]:
    """A warning for each column that changes what a row means, and for watches that overlap."""
    told = pooled(watches, WHAT, used=_READ, places=True, also=(*DIRECTIONS, *_FLAGS))
    told = told or _overlaps(watches, begin, end)
    for heading, values in watches.items():
        name = simplified(heading)
        if name in _YEARS and _seasons_overlap(values, begin):
            found = labels(values)
            told.append(
                caution(
                    f"{WHAT}: the column {heading!r} has {len(found)} values ({listed(found)}), "
                    f"which are pooled as one season. {remedy(heading, found)}."
                )
            )
        elif name in _SIZES and set(labels(values)) - {"0", "1"}:
            told.append(
                caution(
                    f"{WHAT}: the column {heading!r} is not used. If `whales` counts pods, "
                    "multiply it by their size. Then drop the column."
                )
            )
        elif name in _CALVES:
            told.append(f"{WHAT}: the column {heading!r} is not added to the whales.")
    return told


def _seasons_overlap(years: pd.Series, begin: Floats) -> bool:
    """One season may run over New Year, but then its years follow each other."""
    spans = pd.Series(begin).groupby(years.replace("", None).to_numpy()).agg(["min", "max"])
    spans = spans.sort_values("min")
    return bool((spans["min"] <= spans["max"].shift()).any())


def _overlaps(watches: pd.DataFrame, begin: Floats, end: Floats) -> list[str]:
    """Time that is listed twice counts twice as effort, which lowers the rate."""
    order = np.argsort(begin)
    reached = np.maximum.accumulate(end[order])[:-1]
    twice = np.maximum(np.minimum(end[order][1:], reached) - begin[order][1:], 0).sum()
    if twice <= 0.02 * (end - begin).sum():
        return []
    text = (
        f"{WHAT}: {24 * twice:,.1f} hours are in more than one row, and count each time, so the "
        "rows' whales are averaged and not added."
    )
    if apart := separating(watches, ["begin", "end"], _READ):
        found = labels(watches[apart[0]])
        text += f" The column {apart[0]!r} tells them apart ({listed(found)})."
        text += f" {remedy(apart[0], found)}."
    if watches.duplicated(["begin", "end"]).any():
        hours = 24 * (end - begin)
        keys = [name for name, values in watches.items() if duration_readings(name, values, hours)]
        text += (
            " If a watch has a row for each sighting, add them up, with "
            f"{WHAT}.groupby({['begin', 'end', *keys]!r}, as_index=False)['whales'].sum()."
        )
    return [caution(text)]


def counts(whales: Floats, days: Floats, season_days: int) -> list[str]:
    """The watches and whales that count, with a warning if the empty watches seem to be missing."""
    told = [
        f"Counted {whales.sum():,.0f} whales in {counted(len(whales), 'watch', 'watches')}, over "
        f"{24 * days.sum():,.0f} hours, or {days.sum() / season_days:.0%} of the season. None is "
        "added for whales that the watchers missed."
    ]
    # Poisson counts with this many ones would have about as many zeros, or more.
    ones, twos = (whales == 1).sum(), (whales == 2).sum()
    if whales.min() > 0 and ones >= max(10, twos):
        told.append(
            caution(
                f"{WHAT}: {ones} watches saw one whale, and none saw 0. If the watches that saw "
                "nothing are not listed, the total is too high. Add them."
            )
        )
    return told


def sparse(whales: Floats, edf: float, cv: float, rank: int) -> list[str]:
    """With few whales, cross-validation may choose a curve that leaps between the watches."""
    seen = int((whales > 0).sum())
    if seen >= edf + 2 and cv <= 1:
        return no_scatter(f"{WHAT}:", whales.sum(), cv)
    text = (
        f"{WHAT}: only {seen} saw whales, and the curve has {edf:.1f} effective parameters, so "
        "neither its total nor its standard error can be trusted."
    )
    if seen >= edf + 2:
        text = f"{WHAT}: the standard error is larger than the total."
    return [caution(text + (" For a single hump, pass rank=3." if rank > 3 else ""))]


def no_scatter(where: str, whales: float, cv: float, pods: float | None = None) -> list[str]:
    """With few whales the curve can run through every count, and leave no scatter to measure."""
    count, unit = (whales, "whales") if pods is None else (pods, "pods")
    if whales >= FEW_WHALES or cv > 0.5 / np.sqrt(count):
        return []
    return [
        caution(
            f"{where} the curve runs almost through the counts of only {count:.3g} {unit}, "
            f"so its standard error is too small. Take the CV to be at least {count**-0.5:.2f}, "
            "which is that of a Poisson count."
        )
    ]


def ends(
    begin: Floats,
    end: Floats,
    rates: Floats,
    curve: Floats,
    anchors: list[float],
    first_day: date | None,
) -> list[str]:
    """What was assumed of the season's ends, with a warning if the watches contradict it.

    `rates` are each watch's whales a day, and `curve` has the fitted whales of each day.
    `first_day` is that of the first watch, if the user's times are dates.
    """
    season_days = len(curve)
    text = f"The season lasts {season_days} days (season_days"
    text += ", from the gray whale survey)" if season_days == 90 else ")"
    if anchors:
        text += ". As for gray whales, the curve is drawn toward 0 at its unwatched ends (anchors)"
    told = [f"{text}."]

    first, last = int(np.floor(begin.min())), int(np.ceil(end.max()))
    share = 1 - curve[first:last].sum() / curve.sum()
    if share > _MOST_UNWATCHED:
        told.append(
            caution(
                f"The watches run from day {first} to {last} of {season_days}, and {share:.0%} of "
                "the whales are extrapolated outside them. Start the season when the migration "
                "starts, and give its length. To count the watched days alone, use "
                f"{_watched_days(first, last, first_day)}."
            )
        )
        return told
    middle = (begin + end) / 2
    tenth = (middle.max() - middle.min()) / 10
    edges = {
        "first": (middle <= middle.min() + tenth, any(one < 1 for one in anchors)),
        "last": (middle >= middle.max() - tenth, any(one > 1 for one in anchors)),
    }
    for which, (near, anchored) in edges.items():
        height = np.average(rates[near], weights=(end - begin)[near]) / curve.max()
        if anchored and height > _MOST_AT_AN_END:
            told.append(
                caution(
                    f"In the {which} watches whales pass at {height:.0%} of the curve's peak rate, "
                    "yet `anchors` draws it toward 0 beyond them. The total is too low if the "
                    "migration outlasts the season. To count the watched days alone, use "
                    f"{_watched_days(first, last, first_day)}."
                )
            )
            break
    return told


def _watched_days(first: int, last: int, first_day: date | None) -> str:
    """The call that fits the days from `first` to `last`."""
    watches, options = WHAT, "anchors='none'"
    if first_day:
        options += f", season_start='{first_day}'"
    elif first:
        watches += f".assign(begin={WHAT}.begin - {first}, end={WHAT}.end - {first})"
    return f"fit_migration({watches}, {max(last - first, 2)}, {options})"
