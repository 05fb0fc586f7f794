"""What a series of shore counts counted, left out and assumed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from whalelib._cautions import caution
from whalelib.shore_count._matching_doubts import as_option
from whalelib.shore_count._watch_doubts import FEW_WHALES, no_scatter
from whalelib.shore_count.calibration import Calibration
from whalelib.shore_count.conventions import Conventions
from whalelib.shore_count.migration import MigrationFit, _anchor_times
from whalelib.shore_count.pairing import Pairing

#: What to look at when many records are lost for a reason that the user did not choose.
_LOSSES = {
    "no effort at its station": "Check that the two logs keep the same clock and time zone.",
    "no distance or reticle": "Give them their distances, even rough ones.",
    "angle missing, or not out to sea": "Mend those angles, or the bearing.",
}
_MOST_LOST = 0.1
#: The largest share of a season's whales that may fall outside the first and the last watch.
_MOST_UNWATCHED = 0.2
#: The largest share of the peak rate at which whales may pass in the watches beside an anchor.
_MOST_AT_AN_END = 0.75


def counted(pairing: Pairing, conventions: Conventions) -> list[str]:
    """The effort and pods that count, and the records that do not."""
    watches, double = pairing.watches, pairing.double
    hours = 24 * (watches["end"] - watches["begin"]).sum()
    both = ((double["size_1"] > 0) & (double["size_2"] > 0)).sum()
    notes = [
        f"Counted {watches['whales'].sum():,.0f} whales in {watches['pods'].sum():,} pods, in "
        f"{hours:,.0f} hours of the primary station's watch. Of {len(double):,} pods in the "
        f"double watch, both stations saw {both:,}."
    ]
    lost = pairing.dropped.groupby(["table", "reason"])["records"].sum()
    recorded = watches["pods"].sum() + (double["size_2"] > 0).sum()
    keeping = as_option(conventions, unpaired_observers="average")
    remedies = _LOSSES | {"observer never paired": f"To count them, pass {keeping}."}
    for (table, reason), records in lost.items():
        text = f"Left out of the {table}, {reason}: {records:,}."
        share = records / (records + recorded)
        if table != "effort" and reason in remedies and share > _MOST_LOST:
            text = caution(f"{text} That is {share:.0%} of the records. {remedies[reason]}")
        notes.append(text)
    return notes


def sizes(pairing: Pairing, calibration: Calibration | None, most: int) -> list[str]:
    """How pod sizes were treated, with a warning if the calibration does not reach them."""
    limit = f"Pods hold at most {most} whales (max_size"
    limit += ", from the gray whale survey)." if most == 20 else ")."
    if calibration is None:
        both = pairing.double.query("size_1 > 0 and size_2 > 0")
        differ = (both["size_1"] != both["size_2"]).mean()
        return [
            f"With no calibration, recorded sizes are taken as true; the stations differ on "
            f"{differ:.0%} of the pods that both saw. {limit}"
        ]
    notes = [*calibration.notes, limit]
    size = pairing.linked["size"]
    reach = calibration._largest
    beyond = size[size > reach].sum() / size.sum()
    if beyond > 0.25:
        notes.append(
            caution(
                f"calibration: it has no pod above {reach}, true or recorded, but {beyond:.0%} of "
                "the whales counted were in larger ones, whose correction is a guess. Add such "
                "pods to it, or pass calibration=None to take recorded sizes as true."
            )
        )
    return notes


def unwatched_time(
    watches: pd.DataFrame,
    curves: Mapping[int, MigrationFit],
    conventions: Conventions,
    night: float,
) -> list[str]:
    """What was assumed of the days and the nights that nobody watched."""
    lengths = sorted({curve.season_days for curve in curves.values()})
    source = ", from the gray whale survey" if lengths == [90] else ""
    notes = [f"A season lasts {' or '.join(map(str, lengths))} days (season_days{source})."]
    if conventions.anchors != "none":
        notes.append(
            "From the gray whale survey: the curve is drawn toward 0 on a season's first and last "
            "days, if they were not watched (anchors)."
        )
    if night == 1:
        notes.append("Whales are taken to pass as fast by night as by day (night_factor=1).")
    else:
        notes.append(f"The daytime totals were multiplied by night_factor={night:g}.")

    for year, own in watches.groupby("season"):
        cv = curves[year].se / curves[year].total
        notes += no_scatter(f"In season {year}", own["whales"].sum(), cv, own["pods"].sum())
        first, last = np.floor(own["begin"].min()), np.ceil(own["end"].max())
        curve = curves[year].to_frame()
        share = curve["whales"][~curve["day"].between(first, last)].sum() / curves[year].total
        if share > _MOST_UNWATCHED:
            notes.append(
                caution(
                    f"In season {year} the watches run from day {first:.0f} to {last:.0f} of "
                    f"{len(curve)}, and {share:.0%} of the whales are extrapolated outside them. "
                    "Start the season when the migration starts, and give its length: to stop at "
                    f"the last watch, pass season_days={np.ceil(watches['end'].max()):.0f}."
                )
            )
        elif conventions.anchors != "none":
            notes += _busy_end(year, own, curves[year], conventions)
    return notes


def _busy_end(
    year: int, watches: pd.DataFrame, curve: MigrationFit, conventions: Conventions
) -> list[str]:
    """Whales still passing fast next to an anchor say that the migration outlasts the season."""
    begin, end, whales = watches[["begin", "end", "whales"]].to_numpy(float).T
    tenth = np.ptp(begin) / 10
    peak = curve.to_frame()["whales"].max()
    for anchor in _anchor_times(conventions.anchors, begin, end, curve.season_days):
        is_first = anchor < 1
        near = begin <= begin.min() + tenth if is_first else begin >= begin.max() - tenth
        height = whales[near].sum() / (end - begin)[near].sum() / peak
        if height > _MOST_AT_AN_END and whales[near].sum() >= FEW_WHALES / 4:
            return [
                caution(
                    f"In the {'first' if is_first else 'last'} watches of season {year}, whales "
                    f"pass at {height:.0%} of the curve's peak rate, yet it is drawn toward 0 "
                    "beyond them. Whales that pass outside the season are not counted. To let the "
                    f"curve follow the counts alone, pass {as_option(conventions, anchors='none')}."
                )
            ]
    return []
