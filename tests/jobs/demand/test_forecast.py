"""Kind `forecast` as a user meets it, and its result as the input of other kinds."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

import planner
from planner.errors import InvalidError
from planner.jobs.runner import parse_job, parse_result
from planner.reports.render import render
from tests.demand.forecasting.histories import MONDAY, frame, observed, rates

COUNTS = observed(rates(8, ahead=0, volume=400, step="1h"))
HISTORY = frame(COUNTS, aht=200)
STAFF = {"kind": "staff", "targets": ["80% in 20s"]}


def run(history=HISTORY, **fields):
    return planner.run({"kind": "forecast", "history": history, **fields})


@pytest.fixture(scope="module")
def result():
    return run()


def test_by_default_forecasts_the_week_after_the_history(result):
    assert [day.date for day in result.days] == [date(2027, 3, day) for day in range(1, 6)]
    assert result.volume == pytest.approx(sum(row.volume for row in result.intervals))
    assert result.volume == pytest.approx(sum(day.volume for day in result.days))
    assert all(row.aht == pytest.approx(200) for row in result.intervals)


def test_the_four_week_mean_of_the_backtest_is_what_a_planner_would_work_out(result):
    last = result.backtest.days[-1]
    totals = COUNTS.resample("D").sum()
    assert last.actual == totals[str(last.date)]
    assert last.four_week_mean == pytest.approx(totals[-29:-7:7].mean())
    assert result.backtest.error < result.backtest.baseline_error


def test_later_rows_change_nothing():
    gaps = HISTORY.assign(aht=np.arange(len(HISTORY)) % 9 * 50).drop(HISTORY.index[3::17])
    whole, cut = (run(rows, **{"from": "2027-02-15"}) for rows in (gaps, gaps[gaps.start < "2027-02-15"]))
    assert whole.intervals == cut.intervals


def test_jobs_and_results_round_trip(result):
    job = parse_job(
        {"kind": "forecast", "history": "a.csv", "holidays": "2027-01-01, 2027-03-26", "from": "2027-03-01"}
    )
    assert job.holidays == [date(2027, 1, 1), date(2027, 3, 26)]
    assert parse_job(job.to_dict()) == job
    assert parse_result(result.to_dict()) == result


def test_finer_intervals_than_the_history_keep_the_noise_of_counting():
    rows = run(interval="15min").to_frame("intervals")
    drawn = np.random.default_rng(0).poisson(rows.volume, (20, len(rows)))
    assert 0.85 < ((rows.low.to_numpy() <= drawn) & (drawn <= rows.high.to_numpy())).mean() < 0.95


def test_daily_totals_are_forecast_by_day_and_need_a_profile_to_be_staffed():
    daily = frame(COUNTS.groupby(COUNTS.index.normalize()).sum())
    assert [row.start for row in run(daily).intervals] == list(pd.date_range(MONDAY, periods=5))
    with pytest.raises(InvalidError, match="profile"):
        planner.run({**STAFF, "history": daily, "aht": "200s"})
    assert len(run(daily, profile=HISTORY).intervals) == 50


def test_a_history_too_short_to_test_says_so():
    short = run(HISTORY[-50:])
    assert (short.backtest.forecasts, short.backtest.error) == (0, None)
    assert "too short" in short.summary
    assert b"too short" in render(short, "html")


def test_staffing_from_the_result_its_file_and_the_history_agree(result, tmp_path):
    (tmp_path / "forecast.json").write_text(json.dumps(result.to_dict()))
    inputs = [{"forecast": result.to_dict()}, {"forecast": str(tmp_path / "forecast.json")}, {"history": HISTORY}]
    sure = [planner.run({**STAFF, **each, "confidence": "90%"}).to_frame("intervals").on_duty for each in inputs]
    assert sure[0].equals(sure[1])
    assert sure[0].equals(sure[2])
    assert sure[0].sum() > planner.run({**STAFF, **inputs[0]}).to_frame("intervals").on_duty.sum()


def test_the_csv_report_reads_back_as_the_forecast(result, tmp_path):
    (tmp_path / "forecast.csv").write_bytes(render(result, "csv"))
    read = planner.run({"kind": "read", "forecast": str(tmp_path / "forecast.csv")})
    assert [row.volume for row in read.intervals] == pytest.approx([row.volume for row in result.intervals], rel=1e-3)


def test_the_bank_beats_the_four_week_mean(real_data):
    job = {"interval": "15min", "hours": "07:00-21:00", "from": "2003-07-01"}
    test = run(str(real_data / "bank-calls.csv"), **job).backtest
    assert test.error < 0.9 * test.baseline_error
    assert 0.85 <= test.coverage <= 0.95
