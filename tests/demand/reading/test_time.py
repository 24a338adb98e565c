"""Clock changes, gaps, windows, intervals and profiles."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner import PlannerError
from planner.demand.reading.options import ReadOptions
from planner.demand.reading.reader import read_demand
from planner.jobs.context import Context
from planner.jobs.demand.fields import load_demand
from planner.jobs.runner import parse_job
from planner.tables.source import Source
from tests.demand.reading.support import ahts, read, refusal, said, starts, volumes


def history(days, opens="08:00", closes="17:30", weekdays=7, step="30min"):
    """From Monday 4 January 2027. The volume is the hour of the day."""
    times = pd.date_range(
        "2027-01-04", pd.Timestamp("2027-01-04") + pd.Timedelta(days=days), freq=step, inclusive="left"
    )
    times = times[times.indexer_between_time(opens, closes)]
    return pd.DataFrame({"start": times, "volume": times.hour + times.minute / 60, "aht": 200.0})[
        times.day_of_week < weekdays
    ]


def without(frame, first, last=None):
    return frame[~frame.start.between(first, last or first)]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Europe/Berlin", "2027-03-28"),
        ("Europe/Berlin", "2027-10-31"),
        ("Europe/Dublin", "2027-10-31"),
        ("America/New_York", "2027-11-07"),
        ("America/Santiago", "2027-04-04"),
        ("America/Santiago", "2027-09-05"),
        ("Australia/Lord_Howe", "2027-04-04"),
    ],
)
def test_clock_changes(zone, day, step):
    true = pd.date_range(pd.Timestamp(day, tz="UTC") - pd.Timedelta(days=1), periods=100, freq="30min").tz_convert(zone)
    wall = [f"{time:%d/%m/%Y %H:%M}" for time in true]
    for texts, fields in ((wall, {"timezone": zone, "date_order": "dmy"}), ([time.isoformat() for time in true], {})):
        rows = [f"{text},{n}" for n, text in enumerate(texts)][::step]
        result = read("\n".join(["start,calls", *rows]), **fields)
        assert [row["start"] for row in result.to_dict()["intervals"]] == [
            t.isoformat().replace("+00:00", "Z") for t in true
        ]
        assert volumes(result) == list(range(100))
    text = "\n".join(["start,calls", *(f"{time.isoformat()},1" for time in true)])
    hourly = read(text, timezone=zone, interval="1h")
    assert set(np.diff([row.start.timestamp() for row in hourly.intervals])) == {3600}
    assert read(text, timezone=zone, interval="1d").volume == 100


def test_each_queue_has_its_own_repeated_hour():
    times = ["01:00", "02:00", "02:00", "03:00"]
    text = "queue,start,calls\n" + "".join(f"{q},2027-10-31 {t},{n}\n" for n, t in enumerate(times) for q in "AB")
    assert refusal(text, queue="B").details["field"] == "timezone"
    assert volumes(read(text, queue="all", timezone="Europe/Paris")) == [0, 2, 4, 6]


def test_a_time_that_never_came():
    text = "start,calls\n2027-03-28 01:00,5\n2027-03-28 02:00,{}\n2027-03-28 03:00,7\n2027-03-28 04:00,8\n"
    assert refusal(text.format(6), timezone="Europe/Paris").details["row"] == 3
    assert volumes(read(text.format(0), timezone="Europe/Paris")) == [5, 7, 8]


@pytest.mark.parametrize(("heading", "mark"), [("start", "Z"), ("Start (UTC)", "")])
def test_utc_is_moved_to_the_time_zone(heading, mark):
    text = f"{heading},calls\n2027-07-01 13:00{mark},5\n2027-07-01 14:00{mark},6\n"
    assert read(text, timezone="America/New_York").to_dict()["intervals"][0]["start"] == "2027-07-01T09:00:00-04:00"


@pytest.mark.parametrize(("title", "cell"), [("Time zone: Europe/London\n", ""), ("", "Europe/London")])
def test_a_time_zone_that_the_table_names(title, cell):
    text = f"{title}start,calls,TimeZone\n2027-07-01 13:00,5,{cell}\n2027-07-01 14:00,6,{cell}\n"
    assert read(text).timezone == "Europe/London"
    assert read(text, timezone="Europe/Paris").to_dict()["intervals"][0]["start"] == "2027-07-01T14:00:00+02:00"


def test_nights_weekends_and_lunch_are_closed():
    frame = history(21, weekdays=5)
    frame = frame[frame.start.dt.hour != 13]
    result = read(frame)
    assert (starts(result), result.filled) == (list(frame.start), 0)
    assert "13:00-14:00" in said(result)


@pytest.mark.parametrize("days", [7, 14, 70])
def test_short_saturdays_and_round_the_clock_weekdays_are_left_alone(days):
    for frame in (history(days + 1, weekdays=6), history(days + 1, "00:00", "23:30", weekdays=6)):
        frame = frame[(frame.start.dt.day_of_week < 5) | frame.start.dt.hour.between(9, 12)]
        assert starts(read(frame)) == list(frame.start)


@pytest.mark.parametrize("days", [1, 2, 21])
@pytest.mark.parametrize("cell", [None, "", "n/a"])
def test_a_missing_interval_is_filled_and_reported(days, cell):
    frame = history(days)
    holed = frame.astype({"volume": object})
    holed.loc[holed.start == "2027-01-04 10:00", "volume"] = cell
    result = read((without(frame, "2027-01-04 10:00") if cell is None else holed).to_csv(index=False))
    assert (volumes(result), ahts(result), result.filled) == (list(frame.volume), pytest.approx(list(frame.aht)), 1)
    assert "Filled 1 missing interval (2027-01-04 10:00)" in said(result)


def test_a_long_outage_takes_the_shape_of_like_days():
    frame = history(28, "00:00", "23:30")
    result = read(without(frame, "2027-01-12 15:00", "2027-01-14 09:00"))
    assert volumes(result) == list(frame.volume)


def test_a_holiday_and_an_early_close_are_closed_and_reported():
    frame = without(without(history(21, weekdays=5), "2027-01-12", "2027-01-13"), "2027-01-14 13:00", "2027-01-15")
    result = read(frame)
    assert starts(result) == list(frame.start)
    assert "no figures for 2027-01-12" in said(result)
    assert "earlier than usual on 2027-01-14" in said(result)
    assert "2027-01-12" not in said(read(frame, **{"from": "2027-01-18"}))


def test_empty_and_closed_cells_of_a_matrix():
    result = read("Time,2027-01-08,2027-01-09\n9:00,1,5\n10:00,closed,6\n11:00,3,\n12:00,-,\n")
    assert volumes(result) == [1, 3, 0, 5, 6]


def test_a_handle_time_of_zero_takes_the_mean_of_its_hour():
    frame = history(3, step="1h").assign(aht=lambda frame: 100.0 + frame.start.dt.hour)
    result = read(frame.assign(aht=frame.aht.where(frame.start != "2027-01-05 11:00", 0)))
    assert ahts(result) == pytest.approx(list(frame.aht))
    assert "handle time of 1 interval" in said(result)


def test_nothing_is_learnt_from_later_days():
    frame = without(history(28, "00:00", "23:30"), "2027-01-12 10:00", "2027-01-12 16:00")
    changed = frame.assign(volume=frame.volume.where(frame.start < "2027-01-18", 1000))
    first, second = (read_demand(Source("x", each), ReadOptions(before=date(2027, 1, 18))) for each in (frame, changed))
    assert (len(first.volume), list(first.volume)) == (14 * 48, list(second.volume))


@pytest.mark.parametrize(
    ("first", "days", "expected"),
    [
        ("2027-01-08", 4, [8, 11]),
        ("2027-01-11", 7, [11, 12, 13, 14, 15]),
        (None, 2, [4, 5]),
        ("2027-01-14", None, [14, 15]),
    ],
)
def test_days_are_calendar_days(first, days, expected):
    result = read(history(14, weekdays=5), **{"from": first, "days": days})
    assert sorted({start.day for start in starts(result)}) == expected


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"from": "2027-01-11", "days": 8}, "days"),
        ({"from": "2026-12-31", "days": 8}, "from"),
        ({"from": "2027-02-01"}, "from"),
        ({"from": "2027-01-09", "days": 2}, "from"),
        ({"hours": "20:00-06:00"}, "hours"),
        ({"from": "4/1/2027"}, "from"),
        ({"days": 0}, "days"),
        ({"hours": "most of the day"}, "hours"),
        ({"interval": "7min"}, "interval"),
        ({"timezone": "Berlin"}, "timezone"),
        ({"columns": {"volum": "x"}}, "columns"),
        ({"columns": {"volume": "volum"}}, "columns.volume"),
    ],
)
def test_a_request_that_cannot_be_met(fields, field):
    assert refusal(history(14, weekdays=5), **fields).details["field"] == field


def test_hours_across_midnight_belong_to_the_day_that_opens():
    result = read(history(5, "00:00", "23:30"), hours="22:00-06:00", days=2, **{"from": "2027-01-05"})
    assert (starts(result)[0], starts(result)[-1]) == (datetime(2027, 1, 5, 22), datetime(2027, 1, 7, 5, 30))
    assert len(result.intervals) == 32


def test_a_few_minutes_at_the_end_of_the_day_are_left_out():
    frame = history(2, "07:00", "08:00", step="5min").assign(volume=10)
    result = read(frame, interval="15min")
    assert volumes(result) == [30] * 8
    assert "08:00 fill only 5min" in said(result)
    assert "20 calls" in said(result)


def test_most_of_an_interval_keeps_its_rate():
    result = read(history(1, "07:00", "07:20", step="5min").assign(volume=10), interval="15min")
    assert volumes(result) == pytest.approx([30, 30])
    assert "adds 10 calls" in said(result)


def test_intervals_off_the_clock_are_put_on_it():
    result = read({"start": "2027-01-04 00:04", "interval": "5min", "volume": [5] * 11}, interval="15min")
    assert ([start.minute for start in starts(result)], volumes(result)) == ([0, 15, 30, 45], pytest.approx([15] * 4))


@given(st.sampled_from([5, 10, 15, 20, 30, 60]), st.sampled_from([5, 10, 15, 20, 30, 60]), st.integers(0, 2**30))
def test_resampling_agrees_with_counting_by_the_minute(old, new, seed):
    random = np.random.default_rng(seed)
    volume, aht = random.uniform(1, 90, 180 // old), random.uniform(60, 400, 180 // old)
    result = read(
        {"start": "2027-01-04 23:00", "interval": f"{old}min", "volume": volume, "aht": aht}, interval=f"{new}min"
    )
    calls, work = (np.repeat(each / old, old).reshape(-1, new).sum(axis=1) for each in (volume, volume * aht))
    assert (volumes(result), ahts(result)) == (pytest.approx(calls), pytest.approx(work / calls))


TOTALS = "date,calls\n2027-01-08,100\n2027-01-09,40\n"


@pytest.mark.parametrize(
    "profile",
    [
        {"09:00": "25%", "10:00": "75%"},
        [["time", "share"], ["9:00", 1], ["10:00", 3]],
        {"time": ["9:00", "10:00"], "percent": [25, 75]},
    ],
)
def test_daily_totals_are_spread_by_a_profile(profile):
    result = read(TOTALS, profile=profile)
    assert (result.interval, volumes(result), starts(result)[2]) == (3600, [25, 75, 10, 30], datetime(2027, 1, 9, 9))


def test_a_history_gives_each_weekday_its_own_shape():
    past = history(14, "09:00", "10:00", step="1h")
    past["volume"] = np.where(past.start.dt.day_of_week == 5, [3, 1] * 14, 1)
    result = read(TOTALS, profile=past)
    assert (volumes(result), ahts(result)) == ([50, 50, 30, 10], pytest.approx([200] * 4))


@pytest.mark.parametrize(("day", "hours"), [("2027-03-28", 23), ("2027-10-31", 25)])
def test_a_total_is_kept_on_the_day_that_the_clocks_change(day, hours):
    result = read(f"date,calls\n{day},575\n", profile={f"{hour}:00": 1 for hour in range(24)}, timezone="Europe/Paris")
    assert volumes(result) == pytest.approx([575 / hours] * hours)


def test_daily_totals_cannot_be_staffed_without_a_profile():
    assert read(TOTALS).interval == 86400
    assert refusal(TOTALS, interval="30min").details["field"] == "profile"
    job = parse_job({"kind": "read", "forecast": {"date": ["2027-01-08"], "calls": [5]}})
    with pytest.raises(PlannerError, match="daily totals"):
        load_demand(job, job.forecast, "forecast", Context())


def test_a_job_round_trips():
    fields = {
        "from": date(2027, 1, 4),
        "days": 2,
        "hours": "10pm - 6am",
        "interval": "0.25h",
        "timezone": "europe/paris",
    }
    job = parse_job({"kind": "read", "forecast": "x.csv", "columns": "offered=A", "decimal": "comma", **fields})
    assert parse_job(job.to_dict()) == job
    assert (job.to_dict()["hours"], job.timezone) == ("22:00-06:00", "Europe/Paris")
