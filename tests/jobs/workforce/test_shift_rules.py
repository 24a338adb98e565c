"""Break distances, default shifts, opening hours by day, and pay that differs by hour and day."""

import datetime as dt
import heapq
import itertools

import numpy as np
import pandas as pd
import pytest

import planner
from planner.jobs.runner import parse_job
from planner.jobs.workforce.shift_table import shifts_in
from planner.tables.source import Source
from planner.workforce.horizon import Horizon
from planner.workforce.scheduling.catalogue import Catalogue

HOUR = dt.timedelta(hours=1)
THREE_BREAKS = {"length": "8h30min", "breaks": ["15min", "30min", "15min"]}


def job(volume, start="2027-01-04T00:00", interval="1h", **more):
    forecast = {"start": start, "interval": interval, "volume": volume}
    return {"kind": "plan", "forecast": forecast, "aht": "4min", "targets": ["80/20"], **more}


def legal_breaks(shift):
    """Every pattern of breaks, in quarter hours, that the catalogue's constraints allow one person."""
    kind = planner.Shift(**shift).shift_type()
    horizon = Horizon(pd.date_range("2027-01-04 08:00", periods=int(kind.length // 900), freq="15min"), 900.0)
    catalogue = Catalogue(horizon, [kind])
    (start,) = catalogue.starts
    rows = list(catalogue.constraints())
    for columns in itertools.product(*start.breaks):
        counts = np.zeros(len(catalogue))
        counts[[start.column, *columns]] = 1
        if all(row.low <= counts[list(row.columns)] @ row.factors <= row.high for row in rows):
            yield catalogue.assignments(counts)[0].breaks


@pytest.mark.parametrize(("more", "least"), [({}, 4), ({"break_gap": "90min"}, 6), ({"break_gap": "0min"}, 0)])
def test_breaks_keep_just_the_distance_asked_for(more, least):
    patterns = legal_breaks(THREE_BREAKS | more)
    work = [(first, meal - first - 1, last - meal - 2, 34 - last - 1) for first, meal, last in patterns]
    assert np.min(work) == least


def test_a_window_that_the_job_gives_overrules_the_usual_distance_but_not_one_that_it_sets():
    early = {"length": "15min", "earliest": "15min", "latest": "30min"}
    shift = {"length": "4h", "breaks": [early, {**early, "earliest": "30min", "latest": "45min"}]}
    assert set(legal_breaks(shift)) == {(1, 2), (1, 3), (2, 3)}
    assert set(legal_breaks(shift | {"break_gap": "15min"})) == {(1, 3)}
    with pytest.raises(planner.InvalidError, match=r"break_gap of 1h leaves no room.* up to 15min"):
        list(legal_breaks(shift | {"break_gap": "1h"}))


def test_the_usual_distance_shrinks_until_the_breaks_fit():
    assert list(legal_breaks({"length": "1h30min", "breaks": ["15min"] * 3}))


@pytest.mark.parametrize("interval", ["30min", "1h"])
def test_an_eight_hour_desk_gets_full_time_shifts(interval):
    per_hour = 2 if interval == "30min" else 1
    volume = [calls / per_hour for calls in (150, 160, 150, 100, 100, 140, 150, 140) for _ in range(per_hour)]
    result = planner.run(job(volume, "2027-01-04T09:00", interval))
    full = [row for row in result.shifts if row.name == "full"]
    assert all(row.end - row.start == 8 * HOUR and len(row.breaks) == 1 for row in full)
    assert sum(row.paid_hours for row in full) > result.paid_hours / 3


def opened(hours, **more):
    forecast = job([10] * 24 * 8)["forecast"]
    rows = planner.run({"kind": "read", "forecast": forecast, "hours": hours, **more}).intervals
    days = itertools.groupby(rows, key=lambda row: row.start.day)
    return {day: [row.start.hour for row in group] for day, group in days}


@pytest.mark.parametrize(
    "hours",
    [
        "mon-fri 9-11, sat 22:00-02:00, 2027-01-06 closed, 2027-01-10 12:00-13:00",
        "Mon to Fri: 9am-11am; Saturday 22:00-02:00; Sun closed; 2027-01-06 closed; 2027-01-10 12-13",
        {"weekdays": "09:00-11:00", "sat": "22:00-02:00", "2027-01-06": "closed", dt.date(2027, 1, 10): "12-13"},
    ],
)
def test_opening_hours_differ_by_weekday_and_date(hours):
    assert opened(hours) == {**{day: [9, 10] for day in (4, 5, 7, 8, 11)}, 9: [22, 23], 10: [0, 1, 12]}
    assert opened(hours, days=1, **{"from": "2027-01-09"}) == {9: [22, 23], 10: [0, 1]}
    given = parse_job(job([1], hours=hours))
    assert parse_job(given.to_dict()) == given


@pytest.mark.parametrize(
    ("hours", "message"),
    [
        ("mon-fri 9-17, fri 9-13", "Friday is given twice"),
        ("mon-fri 9-12, 13-17", "'13-17' is not days and their one span"),
        ({"2027-01-06": "closed"}, "no day of the week is open"),
        ("moon 9-17", "not a day of the week"),
    ],
)
def test_hours_that_cannot_be_read_say_why(hours, message):
    with pytest.raises(planner.InvalidError, match=message):
        opened(hours)


def test_pay_is_the_highest_premium_of_each_minute_worked():
    premiums = [
        {"hours": "21:30-06:00", "days": "fri", "factor": 1.25},
        {"days": "sat", "factor": 1.1},
        {"dates": "2027-01-10", "factor": 2},
    ]

    def rate(at):
        night = dt.datetime(2027, 1, 8, 21, 30) <= at < dt.datetime(2027, 1, 9, 6)
        return 10 * max(1.25 if night else 1, {9: 1.1, 10: 2}.get(at.day, 1))

    shifts = [{"length": "8h", "start_every": "8h", "cost_per_hour": 10}]
    result = planner.run(job([10] * 72, "2027-01-08T00:00", shifts=shifts, premiums=premiums))
    for row in result.shifts:
        minutes = (row.start + HOUR * minute / 60 for minute in range(480))
        assert row.cost == pytest.approx(row.count * sum(map(rate, minutes)) / 60)
    assert result.cost == pytest.approx(sum(row.cost for row in result.shifts))


@pytest.mark.parametrize(("dear", "start"), [("08:00-09:00", 9), ("11:00-12:00", 8)])
def test_the_plan_avoids_dear_hours(dear, start):
    shift = {"length": "3h", "premiums": {"hours": dear, "factor": 1.5}}
    result = planner.run(job([0, 30, 30, 0], "2027-01-04T08:00", shifts=[shift]))
    assert {row.start.hour for row in result.shifts} == {start}


def test_breaks_come_closer_when_that_alone_gives_a_plan():
    # One person, who can be spared only for two quarter hours in a row.
    volume = [0 if quarter in (7, 8) else 0.5 for quarter in range(16)]
    shift = {"length": "4h", "breaks": ["15min", "15min"]}
    alone = job(volume, "2027-01-04T09:00", "15min", max_staff=1, targets=["60/20"])
    result = planner.run(alone | {"shifts": [shift]})
    first, second = result.shifts[0].breaks
    assert first.end == second.start
    assert any("usual distance between breaks" in note for note in result.notes)
    with pytest.raises(planner.InfeasibleError):
        planner.run(alone | {"shifts": [shift | {"break_gap": "30min"}]})


def level_with_spells_away(people, load, shrinkage, calls=60_000):
    """The share answered in 20s, when each call of 4min is followed by a spell away. Played out call by call."""
    random = np.random.default_rng(3)
    arrivals = np.cumsum(random.exponential(240 / load, calls))
    held = random.exponential(240, calls) + random.exponential(240 * shrinkage / (1 - shrinkage), calls)
    free = [0.0] * people
    in_time = 0
    for arrival, seconds in zip(arrivals.tolist(), held.tolist(), strict=True):
        start = max(arrival, free[0])
        in_time += start - arrival <= 20
        heapq.heapreplace(free, start + seconds)
    return in_time / calls


@pytest.mark.parametrize(("people", "load", "shrinkage"), [(1, 0.15, 0.05), (3, 1.0, 0.3), (8, 4.0, 0.25)])
def test_spread_shrinkage_is_short_spells_away_between_calls(people, load, shrinkage):
    given = job([load * 15] * 12, kind="evaluate", staffing=people, shrinkage=shrinkage)
    result = planner.run(given | {"shrinkage_model": "spread"})
    row = result.intervals[-2]
    assert row.service_level == pytest.approx(level_with_spells_away(people, load, shrinkage), abs=0.015)
    assert (row.on_duty, row.aht, result.shrinkage) == (people, 240, shrinkage)
    assert planner.run(given).intervals[-2].on_duty == int(people * (1 - shrinkage))
    again = planner.run({"kind": "evaluate", "forecast": given["forecast"], "staffing": result})
    assert again.metrics == result.metrics
    replay = planner.run({"kind": "simulate", "plan": result, "runs": 600})
    assert replay.metrics.service_level == pytest.approx(result.metrics.service_level, abs=0.015)


def test_a_table_of_shifts_can_set_the_distance_between_breaks():
    (shift,) = shifts_in(Source(data=b"length,break length,break gap\n8h,30min,2h\n", name="shifts.csv"))
    assert planner.Shift(**shift).break_gap == 7200
