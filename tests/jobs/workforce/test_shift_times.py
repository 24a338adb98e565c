"""Shifts that the clocks change, and shifts that do not fit the forecast's intervals."""

import numpy as np
import pandas as pd
import pytest

import planner
from tests.workforce.centres import PART, forecast, job, plan

CHANGES = [
    ("Europe/London", "2027-10-31", 1),
    ("Europe/London", "2027-03-28", -1),
    ("America/New_York", "2027-11-07", 1),
    ("America/New_York", "2027-03-14", -1),
]


def fixed(start, length, **more):
    return {"name": start, "length": length, "earliest_start": start, "latest_start": start, **more}


ROTAS = {
    "06/14/22": [fixed(start, "8h") for start in ("06:00", "14:00", "22:00")],
    "07/19": [fixed(start, "12h") for start in ("07:00", "19:00")],
    "handover at 01:00": [fixed(start, "12h") for start in ("01:00", "13:00")],
    "handover at 02:00": [fixed(start, "12h") for start in ("02:00", "14:00")],
    "watches": [{"length": "8h", "start_every": "8h"}],
}


def around(zone, day, extra):
    """Three days round the clock, with the change in the middle one."""
    start = (pd.Timestamp(day) - pd.Timedelta(days=1)).isoformat()
    return {"forecast": forecast([1] * (72 + extra), start, "1h"), "timezone": zone, "cyclic": True}


@pytest.mark.parametrize("rota", ROTAS)
@pytest.mark.parametrize(("zone", "day", "extra"), CHANGES)
def test_a_fixed_rota_covers_every_hour_once_and_is_paid_for_it(rota, zone, day, extra):
    result = plan(**around(zone, day, extra), shifts=ROTAS[rota])
    assert [row.scheduled for row in result.intervals] == [1] * (72 + extra)
    assert result.paid_hours == result.cost == result.lower_bound == 72 + extra
    for row in result.shifts:
        assert row.paid_hours * 3600 == row.end.timestamp() - row.start.timestamp()
    assert any("hours really worked" in note for note in result.notes)


def test_a_night_that_the_clocks_shorten_keeps_its_late_break():
    pause = {"length": "1h", "earliest": "7h", "latest": "7h"}
    shifts = [*ROTAS["06/14/22"][:2], fixed("22:00", "8h", breaks=[pause], min_count=1), {**PART, "cost_per_hour": 2}]
    result = plan(**around(*CHANGES[1]), shifts=shifts)
    (night,) = (row for row in result.shifts if row.name == "22:00" and row.start.day == 27)
    assert (night.end.hour, night.paid_hours, night.breaks[0].end) == (6, 6, night.end)


@pytest.mark.parametrize(
    ("shift", "minutes"),
    [
        ({"length": "7h30min"}, 30),
        ({"length": "8h30min", "breaks": [{"length": "30min", "earliest": "3h30min", "latest": "3h45min"}]}, 30),
        ({"length": "7h45min", "start_every": "15min"}, 15),
    ],
)
def test_shifts_that_fit_no_hour_are_planned_in_shorter_intervals(shift, minutes):
    result = plan(forecast=forecast([10] * 12, interval="1h"), shifts=[shift])
    assert result.met
    assert result.interval == 60 * minutes
    assert np.isclose(sum(row.volume for row in result.intervals), 120)
    assert f"Planned in {minutes}min intervals" in result.notes[0]
    replayed = planner.run({"kind": "evaluate", "forecast": forecast([10] * 12, interval="1h"), "staffing": result})
    assert replayed.intervals == result.intervals


def test_a_rota_that_hands_over_on_the_half_hour():
    shifts = [fixed("06:30", "12h"), fixed("18:30", "12h")]
    result = plan(forecast=forecast([1] * 24, "2027-01-04T00:00", "1h"), cyclic=True, shifts=shifts)
    assert (result.interval, result.paid_hours) == (1800, 24)


def test_a_job_with_a_plan_in_its_own_intervals_keeps_them():
    result = plan(forecast=forecast([10] * 12, interval="1h"), shifts=[{"length": "7h30min"}, PART])
    assert result.interval == 3600
    assert "interval = '30min' may give a cheaper plan" in result.notes[0]


def test_a_given_interval_is_kept():
    with pytest.raises(planner.InfeasibleError, match="A plan exists with interval = '30min'"):
        planner.run(job(forecast=forecast([10] * 12, interval="1h"), interval="1h", shifts=[{"length": "7h30min"}]))
