"""Adjustments, exclusions, public holidays, the rest of a day and several queues, as jobs."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import planner
from planner.errors import InvalidError
from planner.jobs.context import Context
from planner.jobs.runner import parse_job, parse_result
from planner.reports.render import render
from tests.demand.forecasting.histories import frame, observed, on, rates

COUNTS = observed(rates(5, volume=800, step="1h"))
GIVEN = {"start": "2027-03-01T08:00", "interval": "1h", "volume": [10, 30, 0, 60]}


def forecast(counts=COUNTS, **fields):
    return planner.run({"kind": "forecast", "history": frame(counts, aht=200), "from": "2027-03-01", **fields})


def column(result, name="volume"):
    return result.to_frame("intervals").set_index("start")[name]


def evaluated(*changes, **fields):
    adjustments = [{"reason": "Campaign", **change} for change in changes]
    job = {"kind": "evaluate", "forecast": GIVEN, "aht": "60s", "staffing": 5, "adjustments": adjustments, **fields}
    return planner.run(job)


@pytest.fixture(scope="module")
def plain():
    return forecast()


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([{"scale": "+50%"}], [15, 45, 0, 90]),
        ([{"scale": "-50%", "hours": "08:30-10:00"}], [7.5, 15, 0, 60]),
        ([{"add": 20, "hours": "08:00-10:00"}], [15, 45, 0, 60]),
        ([{"add": 8, "hours": "10:00-11:00"}], [10, 30, 8, 60]),
        ([{"add": -500}], [0, 0, 0, 0]),
        ([{"replace": 50}, {"scale": 2, "weekdays": "mon"}], [10, 30, 0, 60]),
        ([{"scale": 2, "date": "2027-02-28", "hours": "22:00-09:00"}], [20, 30, 0, 60]),
        ([{"scale": 2, "weekdays": "tue"}, {"scale": 2, "to": "2027-02-28"}], [10, 30, 0, 60]),
    ],
)
def test_a_given_forecast_is_adjusted(changes, expected):
    assert column(evaluated(*changes)).tolist() == pytest.approx(expected)


def test_a_new_handle_time_starts_from_the_jobs_own():
    result = evaluated({"aht": "2min", "hours": "9-10"}, {"aht_scale": "+50%", "hours": "9-12"})
    assert column(result, "aht").tolist() == [60, 180, 90, 90]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"scale": "15%"}, "with its sign"),
        ({"scale": 15}, "with its sign"),
        ({"add": "10%"}, "use scale"),
        ({"scale": 2, "add": 3}, "do not go together"),
        ({"scale": 2, "from": "2027-03-02", "to": "2027-03-01"}, "Swap them"),
        ({}, "changes nothing"),
    ],
)
def test_a_doubtful_adjustment_is_refused(change, words):
    with pytest.raises(InvalidError, match=f"adjustments.0.*{words}"):
        evaluated(change)


@pytest.mark.parametrize("change", [{"queue": "Sales"}, {"date": "2027-03-01", "hours": "20-22"}])
def test_an_adjustment_that_cannot_apply_is_warned_of(change):
    assert any(note.startswith("Warning:") for note in evaluated({"scale": 2, **change}).notes)


def test_an_adjusted_forecast_shows_what_changed_and_why(plain):
    job = {"adjustments": [{"reason": "Mail <shot>", "weekdays": ["tue"], "scale": "+15%"}]}
    result = forecast(**job)
    factor = np.where(on(column(plain), "2027-03-02"), 1.15, 1)
    for name in ("volume", "low", "high"):
        assert column(result, name).to_numpy() == pytest.approx(factor * column(plain, name))
    assert column(result, "unadjusted").equals(column(plain))
    assert result.adjustments[0].volume == pytest.approx(0.15 * plain.days[1].volume)
    assert render(result, "html").count(b"Mail &lt;shot&gt;") >= 3
    assert parse_result(result.to_dict()) == result
    parsed = parse_job(
        {"kind": "forecast", "history": "a.csv", "from": "2027-03-01T10:00", "exclude": "2027-01-04", **job}
    )
    assert parse_job(parsed.to_dict()) == parsed
    assert column(planner.run({"kind": "read", "forecast": result})).equals(column(result))


@pytest.mark.parametrize("factor", [0, 3])
def test_what_is_excluded_teaches_nothing_and_is_no_holiday(factor):
    days = ["2027-02-24", "2027-02-25", "2027-02-26"]
    exclude = [{"from": days[0], "to": days[-1], "reason": "Outage"}]
    spoilt = forecast(COUNTS * np.where(on(COUNTS, *days), factor, 1), exclude=exclude)
    assert column(spoilt).to_numpy() == pytest.approx(column(forecast(exclude=exclude)), rel=0.01)
    assert "Outage" in " ".join(spoilt.notes)
    assert "holiday" not in " ".join(spoilt.notes)


def test_public_holidays_follow_the_region():
    # 8 March is a holiday in Berlin, and not in Bavaria.
    week = {"from": "2027-03-08", "country": "Germany"}
    assert forecast(**week, region="BE").days[0].date == date(2027, 3, 9)
    assert forecast(**week, region="DE-BY").days[0].date == date(2027, 3, 8)
    with pytest.raises(InvalidError, match=r"region: DE has no region 'Kent'.*BY"):
        forecast(**week, region="Kent")
    with pytest.raises(InvalidError, match="Did you mean 'DE'"):
        forecast(country="Germny")


def test_the_rest_of_a_day_follows_its_morning_and_nothing_later(plain):
    today = on(COUNTS, "2027-03-01")
    busy = COUNTS * np.where(today, 1.3, 1)
    rest = forecast(busy, **{"from": "2027-03-01T12:00"})
    volume = column(rest)
    assert list(volume.index.hour) == [12, 13, 14, 15, 16, 17]
    assert (volume / column(plain)[volume.index]).between(1.04, 1.3).all()
    spoilt = busy * np.where(busy.index >= pd.Timestamp("2027-03-01T12:00"), 5, 1)
    assert column(forecast(spoilt, **{"from": "2027-03-01T12:00"})).equals(volume)
    with pytest.raises(InvalidError, match="before closing"):
        forecast(**{"from": "2027-03-01T19:00"})


def test_every_queue_is_forecast_as_it_would_be_alone(plain):
    both = pd.concat([frame(COUNTS, aht=200, queue="Sales"), frame(COUNTS * 2, aht=100, queue="Care")])
    change = {"reason": "Recall", "queue": "care", "scale": 2}
    result = planner.run({"kind": "forecast", "history": both, "from": "2027-03-01", "adjustments": [change]})
    assert [queue.volume / plain.volume for queue in result.queues] == pytest.approx([1, 4], rel=0.02)
    assert sum(day.volume for day in result.days) == pytest.approx(result.volume)
    assert b"Forecast volume: Care" in render(result, "html")
    job = parse_job({"kind": "staff", "forecast": result, "queue": "Sales", "targets": "80/20"})
    demand = job.demand(Context())
    assert demand.volume == pytest.approx(column(plain))
    assert demand.errors.day_errors == plain.errors[0].day_errors
    assert job.model_copy(update={"queue": "all"}).demand(Context()).errors == result.errors[-1]
