"""The figures in a shore count's notes, and the limits at which a note becomes a warning."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from whalelib import ConvergenceError, InputError, fit_migration
from whalelib.shore_count import CORRECTED, _account, _columns, _watch_doubts, abundance, migration

pytestmark = pytest.mark.filterwarnings("ignore::whalelib.AssumptionWarning")

#: 250 whales, of which 180 pass from day 3 to day 7.
DAILY = np.array([5.0, 10, 20, 40, 60, 50, 30, 20, 10, 5])


def curve(daily=DAILY, se=100.0):
    table = pd.DataFrame({"day": np.arange(len(daily)) + 0.5, "whales": daily})
    return SimpleNamespace(season_days=len(daily), total=sum(daily), se=se, to_frame=lambda: table)


@pytest.mark.parametrize(("lost", "told"), [(3, ""), (4, " That is 12%"), (10, " That is 25%")])
def test_lost_records_are_a_share_of_those_lost_and_those_kept(lost, told):
    # The primary station kept 27 records, and the secondary 3.
    watches = {"begin": [2.25, 3.5], "end": [2.5, 3.875], "whales": [30, 12], "pods": [20, 7]}
    dropped = {"table": "sightings", "reason": "no distance or reticle", "records": [lost]}
    pairing = SimpleNamespace(
        watches=pd.DataFrame(watches),
        double=pd.DataFrame({"size_1": [1, 2, 0, 3], "size_2": [1, 0, 2, 2]}),
        dropped=pd.DataFrame(dropped),
    )
    counted, left_out = _account.counted(pairing, CORRECTED)
    assert "42 whales in 27 pods, in 15 hours" in counted and counted.endswith("saw 2.")
    assert left_out.split(" of the records")[0].endswith(f"reticle: {lost}.{told}")


def test_the_whales_in_pods_beyond_the_calibration():
    pairing = SimpleNamespace(linked=pd.DataFrame({"size": [1, 2, 3, 3, 4, 4, 5, 7]}))
    notes = _account.sizes(pairing, SimpleNamespace(notes=(), _largest=4), 12)
    assert notes[0] == "Pods hold at most 12 whales (max_size)."
    assert "but 41% of the whales" in notes[1]  # 12 of 29
    assert len(_account.sizes(pairing, SimpleNamespace(notes=(), _largest=5), 12)) == 1  # 7 of 29


def test_the_whales_outside_the_watched_days():
    watches = pd.DataFrame({"season": 7, "begin": [3.2, 6.3], "end": [3.6, 6.7]})
    watches = watches.assign(pods=3, whales=4)
    notes = _account.unwatched_time(watches, {7: curve()}, CORRECTED, 1)
    assert "from day 3 to 7 of 10, and 28% of the whales" in notes[-1]
    longer = watches.assign(begin=[2.2, 6.3])  # 20% is let pass.
    assert "night_factor" in _account.unwatched_time(longer, {7: curve()}, CORRECTED, 1)[-1]


@pytest.mark.parametrize(
    ("whales", "peak", "told"),
    [
        ([10, 17, 1, 1, 1, 1, 1], 40, "first watches of season 7, whales pass at 90%"),
        ([1, 1, 1, 1, 1, 16, 9], 40, "last watches of season 7, whales pass at 83%"),
        ([10, 14, 1, 1, 1, 1, 1], 40, None),  # under 25 whales
        ([10, 17, 1, 1, 1, 1, 1], 49, None),  # 73% of the peak
    ],
)
def test_a_season_with_a_busy_end(whales, peak, told):
    # A tenth of the span is one day. It takes in two watches, of 3/4 day in all, at each end.
    begin = np.array([3, 3.75, 4.5, 8, 11.5, 12.25, 13])
    end = begin + np.array([0.25, 0.5, 0.5, 0.5, 0.5, 0.5, 0.25])
    watches = pd.DataFrame({"begin": begin, "end": end, "whales": whales})
    notes = _account._busy_end(7, watches, curve(np.linspace(0, peak, 20)), CORRECTED)
    assert told in notes[0] if told else not notes


def test_a_cv_under_half_a_poisson_counts_is_doubted():
    assert "at least 0.20," in _watch_doubts.no_scatter("Here", 44, cv=0.098, pods=25)[0]
    assert not _watch_doubts.no_scatter("Here", 44, cv=0.102, pods=25)


def test_a_pods_label_may_come_again_after_an_hour():
    log = pd.DataFrame({"pod": [1, 1, 2, 2], "time": 3 + np.array([0, 58, 10, 72]) / 1440})
    assert "1 rows repeat" in _columns._repeated_pods(log)[0]


def test_one_copy_in_fifty_rows_is_too_many():
    log = pd.DataFrame({"time": [*range(196), 0, 1, 2, 3]})
    assert "4 of 200 rows" in _columns._copies(log, "sightings", least=3)[0]
    assert not _columns._copies(log[:-1], "sightings", least=3)


def test_a_column_of_hours_is_compared_with_each_periods_length():
    sightings = pd.DataFrame({"time": [2.3], "size": [1]})
    effort = pd.DataFrame({"begin": [2.25, 3.5], "end": [2.5, 3.875]})
    assert not _columns.check_columns(sightings, effort.assign(hours_watched=[6, 9]))
    assert _columns.check_columns(sightings, effort.assign(hours_watched=[5, 7]))


def overlaps(begin, end, **columns):
    watches = pd.DataFrame({"begin": begin, "end": end, "whales": 1, **columns})
    return " ".join(_watch_doubts.columns(watches, np.array(begin), np.array(end)))


def test_the_hours_that_are_listed_twice():
    # The long watch holds all 3 hours of one, and the first 6 of another.
    assert "9.0 hours" in overlaps([2.75, 2.0, 5.0, 2.25], [3.5, 3.0, 5.5, 2.375])
    assert "6.0 hours" in overlaps([1.0, 2.0, 2.75], [1.5, 3.0, 3.5])
    assert "1.2 hours" in overlaps([2.0, 2.95], [3.0, 4.4])  # 0.05 of 2.45 days
    assert not overlaps([2.0, 2.95], [3.0, 4.5])  # 0.05 of 2.55 days


def test_the_advice_for_a_row_a_sighting_keeps_the_hours():
    times = [2.25, 2.25, 3.5], [2.5, 2.5, 3.875]
    told = overlaps(*times, duration=[6, 6, 9], shed=list("aba"))
    assert "groupby(['begin', 'end', 'duration']" in told and "'shed' tells them apart" in told


def test_a_column_of_sizes_matters_only_above_one():
    assert "'size' is not used" in overlaps([1.0, 2.0], [1.5, 2.5], size=[0, 2])
    assert not overlaps([1.0, 2.0], [1.5, 2.5], size=[0, 1])


def test_the_effort_is_told_in_hours_and_as_a_share_of_the_season():
    (told,) = _watch_doubts.counts(np.array([3, 0, 8]), np.array([0.5, 0.75, 0.25]), 25)
    assert "11 whales in 3 watches, over 36 hours, or 6% of the season" in told


def test_a_curve_needs_two_more_watches_with_whales_than_it_has_parameters():
    whales = np.array([0, 1, 2, 0, 1, 3, 1, 1])
    assert not _watch_doubts.sparse(whales, 3.9, 0.9, 3)
    for cv in (0.9, 1.1):
        assert "only 6 saw whales" in _watch_doubts.sparse(whales, 4.1, cv, 3)[0]
    assert "larger than the total. For a" in _watch_doubts.sparse(whales, 3.9, 1.1, 5)[0]


def test_a_curve_that_is_mostly_extrapolated():
    begin, end = np.array([3.2, 6.3]), np.array([3.6, 6.7])
    length, told = _watch_doubts.ends(begin, end, np.ones(2), DAILY, [0.5], None)
    assert length.startswith("The season lasts 10 days (season_days). As for gray whales")
    assert "from day 3 to 7 of 10, and 28% of the whales" in told
    assert "begin=watches.begin - 3, end=watches.end - 3), 4, anchors='none')" in told


@pytest.mark.parametrize(
    ("rates", "told"),
    [
        ([30, 48, 9, 9, 9, 9, 9], "first watches whales pass at 70%"),
        ([9, 9, 9, 9, 9, 51, 33], "last watches whales pass at 75%"),
        ([30, 38, 99, 99, 99, 38, 30], None),  # 59%
    ],
)
def test_the_rate_at_an_end_is_weighted_by_effort(rates, told):
    # A tenth of the span is 0.8 days, which takes in two watches at each end.
    middle = np.array([1.5, 2.25, 2.4, 5, 8.6, 8.75, 9.5])
    half = np.array([0.1, 0.2, 0.45, 0.3, 0.05, 0.2, 0.1])
    notes = _watch_doubts.ends(middle - half, middle + half, np.array(rates), DAILY, [0, 10], None)
    assert told in notes[1] if told else len(notes) == 1


def days(count):
    begin = np.arange(count) + 2.25
    return pd.DataFrame({"begin": begin, "end": begin + 0.25, "whales": 3 + np.arange(count) % 4})


def test_the_doubts_are_given_the_curves_cv_and_each_watchs_rate(monkeypatch):
    given = {}
    monkeypatch.setattr(_watch_doubts, "sparse", lambda *x: given.update(cv=x[2]) or [])
    monkeypatch.setattr(_watch_doubts, "ends", lambda *x: given.update(rates=x[2]) or [])
    fit = fit_migration(days(8), 12, rank=3)
    assert given["cv"] == pytest.approx(fit.se / fit.total)
    assert given["rates"] == pytest.approx([12, 16, 20, 24] * 2)


def test_the_hours_watched_may_be_rounded_up_by_six_minutes():
    spans = np.array([0.25, 0.375])
    for column in ({"hours_watched": [6, 4.5]}, {"minutes lost": [0, 270]}):
        assert migration._days_watched(pd.DataFrame(column), spans)[0] == pytest.approx(
            [1 / 4, 3 / 16]
        )
    migration._days_watched(pd.DataFrame({"hours_watched": [6.09, 9]}), spans)
    with pytest.raises(InputError, match="more than end - begin"):
        migration._days_watched(pd.DataFrame({"hours_watched": [6.11, 9]}), spans)


@pytest.mark.parametrize(
    ("count", "rank", "ranks", "whales"),
    [(3, 10, [], 320), (4, 10, [3], 360), (9, 10, [4, 3], 347), (12, 6, [6, 5, 4, 3], 360)],
)
def test_the_lower_ranks_that_are_tried_before_the_mean_rate_is_offered(
    monkeypatch, count, rank, ranks, whales
):
    tried = []

    def fail(times, size):
        tried.append(size)
        raise ConvergenceError("no")

    monkeypatch.setattr(migration.ThinPlateBasis, "through", fail)
    with pytest.raises((InputError, ConvergenceError), match=f"would have {whales} whales"):
        fit_migration(days(count), 20, anchors="none", rank=rank)
    assert tried == ranks


@pytest.mark.parametrize(("count", "rank"), [(2, 3), (7, 4), (8, 5), (9, 10)])
def test_a_short_seasons_rank_is_half_its_distinct_times(count, rank):
    # The anchors add two times. A watch with the middle of another adds none.
    watches = pd.concat([days(count), pd.DataFrame({"begin": [2.125], "end": [2.625]})])
    assert abundance._rank(watches, 20, CORRECTED) == rank
