"""The rules on a made-up log, and their totals on NOAA's."""

import numpy as np
import pandas as pd
import pytest

from whalelib import InputError
from whalelib.inputs import _daily_logs, _stations, granite_canyon


def log(*lines):
    text = "\n".join(f"{k} {line[0]} 01/10/2020 {line[2:]}" for k, line in enumerate(lines, 1))
    return _daily_logs.parse(text, 2019, "made-up")


def fix(clock, group, size, weather="2 2", direction="SOUTH"):
    return f"S {clock} {group} 241 1.0 2.0 {size} AA BB {weather} {direction}"


OPENING = ["B 07:30:00", "P 07:30:00 aa BB N", "V 07:30:00 2 1"]


def test_a_day_worked_by_hand():
    events = log(
        *OPENING,
        fix("07:40:00", 1, 4),
        fix("07:50:00", 1, 2),
        fix("08:00:00", 2, 5, direction="Northbound"),
        fix("08:10:00", 3, 1, weather="3 2"),
        "C ??:??:?? a remark",
        fix("08:55:00", 4, 1),
        "P 09:00:00 BB AA N",
        fix("09:05:00", 4, 3),
        "E 10:30:00",
        fix("10:40:00", 5, 9),
        "E 10:41:00",
    )
    first, second = _daily_logs.cut(events)
    assert (first.whales, list(first.groups), first.observer) == (3, ["1", "3"], "AA")
    assert (first.weather(0), first.weather(1)) == (3, 2)
    assert (second.whales, second.end - second.begin) == (3, 5400)
    assert first.begin == 40 * 86400 + 7.5 * 3600
    assert [event.dropped for event in events if event.dropped] == [
        "a northbound fix",
        "a comment",
        "its group recurs in the next period",
        *["outside any period"] * 2,
    ]


@pytest.mark.parametrize(("clock", "worst"), [("08:50:00", 5), ("08:56:00", 2)])
def test_poor_weather_in_the_last_minutes_is_ignored(clock, worst):
    (period,) = _daily_logs.cut(log(*OPENING, f"V {clock} 5 1", "E 09:00:00"))
    assert period.weather(0) == worst


@pytest.mark.parametrize(("clock", "lengths"), [("08:01:31", [5400]), ("08:01:32", [1800, 3508])])
def test_a_brief_pause_does_not_end_a_period(clock, lengths):
    events = log(*OPENING, "E 08:00:00", f"B {clock}", f"P {clock} AA BB", "E 09:00:00")
    _daily_logs.close_pause(events)
    assert [one.end - one.begin for one in _daily_logs.cut(events)] == lengths


def test_a_log_with_no_end_closes_a_second_after_its_last_event():
    (period,) = _daily_logs.cut(log("B 7.5", "P 7.5 AA BB", fix("8.5", 1, 2)))
    assert (period.end - period.begin, period.whales) == (3601, 2)


@pytest.mark.parametrize("line", ["V noon 1 1", "X 08:00:00", "S 08:00:00 1 241"])
def test_a_line_that_cannot_be_read_is_named(line):
    with pytest.raises(InputError, match="made-up, line 4"):
        log(*OPENING, line)


def test_a_second_period_joins_the_nearest_of_its_season_within_half_an_hour():
    primary = pd.DataFrame({"season": [1, 1, 2], "begin": np.array([0, 90, 200]) / 1440})
    second = pd.DataFrame({"season": 1, "begin": np.array([30, 80, 95, 200]) / 1440}, range(5, 9))
    assert _stations.partners(primary, second).to_dict() == {7: 1}


def test_the_totals_are_those_of_an_independent_reading(granite_archive):
    seasons = granite_canyon.periods().groupby("season")
    assert list(seasons.groups) == [2009, 2010, 2014, 2015, 2019, 2021, 2022, 2023, 2024]
    assert list(seasons.size()) == [182, 189, 180, 147, 212, 158, 166, 155, 176]
    assert list(seasons.whales.sum()) == [2171, 3116, 3002, 2655, 1908, 1537, 1701, 1906, 1655]
    assert list(seasons.second_whales.count()) == [68, 92, *[0] * 7]


@pytest.mark.parametrize("shortest", [30, 85])
def test_every_line_is_accounted_for(granite_archive, shortest):
    logs = [path.read_text() for path in granite_archive if path.parent.name.isdigit()]
    lines = sum(bool(line.strip()) for text in logs for line in text.splitlines())
    assert granite_canyon.line_counts(shortest).lines.sum() == lines
    periods = granite_canyon.periods(shortest)
    assert shortest < 1440 * (periods.end - periods.begin).min() < shortest + 2


def test_no_initials_or_remarks_are_passed_on(granite_archive):
    assert all(kind.kind in "if" for kind in granite_canyon.periods().dtypes)
    for table in granite_canyon.double_watch():
        assert all(kind.kind in "if" for kind in table.drop(columns="station").dtypes)


def test_the_double_watch_has_the_periods_whales(granite_archive):
    sightings = granite_canyon.double_watch()[0]
    periods = granite_canyon.periods().query("season < 2011")
    whales = sightings.groupby("station")["size"].sum()
    assert list(whales) == [periods.whales.sum(), periods.second_whales.sum()]


def test_noaas_estimates_and_covariance_are_of_one_fit(granite_archive):
    estimates = granite_canyon.official_estimates().set_index("year")[2:]
    variance = np.diag(granite_canyon.official_covariance().loc[estimates.index, estimates.index])
    assert np.allclose(np.sqrt(variance), estimates.se / estimates.estimate, rtol=0.01)


def test_an_impossible_shortest_is_refused(granite_archive):
    with pytest.raises(InputError, match="from 0 to under 95 minutes"):
        granite_canyon.periods(95)
