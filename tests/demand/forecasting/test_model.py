"""The forecaster against histories whose true rates are known."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.demand.forecasting.forecast import forecast
from planner.demand.reading.options import Hours
from planner.demand.series import Demand
from planner.errors import InvalidError, TimeLimitError, TooLargeError
from tests.demand.forecasting.histories import MONDAY, error, observed, on, predict, rates


@pytest.fixture(autouse=True)
def short_backtest(request, monkeypatch):
    """The backtest takes most of a forecast's time, and only the tests of volume_cv depend on its length."""
    if "volume_cv" not in request.node.name:
        monkeypatch.setattr("planner.demand.forecasting.backtest.MAX_TRIALS", 1)


def days_from_monday(series):
    return np.asarray((series.index - MONDAY).days)


def said(made, words):
    return any(words in note for note in made.demand.notes)


@pytest.mark.parametrize(("weeks", "limit"), [(1, 0.08), (2, 0.06), (4, 0.045), (16, 0.035)])
def test_recovers_the_true_rates(weeks, limit):
    rate = rates(weeks)
    assert np.mean([error(predict(observed(rate, seed))[1], rate) for seed in range(4)]) < limit


def test_a_history_without_noise_is_repeated_with_a_small_volume_cv():
    rate = rates(8, open_days=7)
    made, predicted = predict(rate)
    assert error(predicted, rate) < 0.005
    assert made.demand.volume_cv < 0.02


def test_nothing_from_the_first_day_on_is_used():
    counts = observed(rates(6))
    changed = counts.where(counts.index < MONDAY, counts * 10)
    (one, _), (other, _) = predict(counts[counts.index < MONDAY]), predict(changed)
    assert np.array_equal(one.demand.volume, other.demand.volume)
    assert np.array_equal(one.high, other.high)
    assert one.demand.volume_cv == other.demand.volume_cv


def test_a_backtest_forecast_does_not_see_its_own_week():
    counts = observed(rates(8))
    changed = counts.where(days_from_monday(counts) < -7, counts * 1.5)
    one, other = (predict(series)[0].trials[-1].forecast.volume for series in (counts, changed))
    np.testing.assert_allclose(one, other, rtol=0.005)


@pytest.mark.parametrize("weekly", [0.015, -0.015])
def test_follows_a_trend(weekly):
    rate = rates(26, ahead=4)
    rate *= np.exp(weekly * days_from_monday(rate) / 7)
    _, predicted = predict(observed(rate, day_cv=0.02), days=28)
    # Carrying the last four weeks' level forward would be 6% out.
    assert predicted.sum() == pytest.approx(rate[predicted.index].sum(), rel=0.03)


@pytest.mark.parametrize("factor", [0.5, 1.4, 3])
@pytest.mark.parametrize("days_ago", [10, 21, 60])
def test_follows_a_step(factor, days_ago):
    rate = rates(16)
    rate[days_from_monday(rate) >= -days_ago] *= factor
    made, predicted = predict(observed(rate))
    assert error(predicted, rate) < 0.05
    assert said(made, f"new level on {(MONDAY - pd.Timedelta(days=days_ago)).date()}") or days_ago == 10


@pytest.mark.parametrize("factor", [0.05, 6])
@pytest.mark.parametrize("days", [["2027-02-26"], ["2027-02-22"], ["2027-02-16", "2027-02-17", "2027-02-18"]])
def test_ignores_outliers(factor, days):
    rate = rates(10)
    counts = observed(rate)
    counts[on(counts, *days)] *= factor
    made, predicted = predict(counts)
    assert error(predicted, rate) < 0.04
    assert said(made, days[0])


def test_a_surge_that_is_dying_away_is_no_new_level():
    rate = rates(12, open_days=7)
    days = days_from_monday(rate)
    made, predicted = predict(observed(rate * np.where(days >= -10, 1 + 9 * 0.75 ** (days + 10.0), 1)))
    assert not said(made, "new level")
    assert predicted.sum() < 1.6 * rate[MONDAY:].sum()


def test_a_spike_in_one_interval_does_not_reach_the_shape():
    rate = rates(8)
    counts = observed(rate)
    counts["2027-02-23 09:00"] *= 30
    assert (predict(counts)[1] / rate).max() < 1.15


def test_gaps_are_not_taken_for_quiet():
    rate = rates(10, hours=(0, 24), open_days=7, step="1h")
    counts = observed(rate)
    kept = (np.random.default_rng(1).random(len(counts)) > 0.15) & ~np.isin(days_from_monday(counts), range(-30, -20))
    made, predicted = predict(counts[kept])
    assert len(predicted) == 168
    assert error(predicted, rate) < 0.045
    assert not said(made, "holiday")


def test_filled_values_are_not_learnt_from():
    rate = rates(6)
    filled = np.arange(len(rate)) % 7 == 0
    past = Demand(rate.index, 1800.0, np.where(filled, 1e4, rate), filled=filled)
    made = forecast(past, MONDAY.date(), 5)
    assert error(pd.Series(made.demand.volume, made.demand.start), rate) < 0.02


def test_learns_the_day_of_the_month():
    rate = rates(30)
    rate[rate.index.day <= 3] *= 1.25
    assert error(predict(observed(rate, day_cv=0.02))[1], rate) < 0.045


def test_learns_the_season():
    rate = rates(108, ahead=3, step="2h", open_days=7)
    rate *= 1 + 0.4 * np.exp(-(((np.asarray(rate.index.day_of_year) - 75) / 8) ** 2))
    _, predicted = predict(observed(rate, day_cv=0.02), days=21)
    assert error(predicted, rate) < 0.06


def test_a_missing_weekday_teaches_the_day_after_a_holiday():
    rate = rates(20)
    holidays = ["2026-11-09", "2026-12-07", "2027-01-18", "2027-03-01"]
    rate[on(rate, "2026-11-10", "2026-12-08", "2027-01-19", "2027-03-02")] *= 1.35
    counts = observed(rate[~on(rate, *holidays)], day_cv=0.02)
    made, predicted = predict(counts, holidays=holidays[-1:])
    assert [day.date.day for day in made.days] == [2, 3, 4, 5]
    assert predicted["2027-03-02"].sum() == pytest.approx(rate["2027-03-02"].sum(), rel=0.06)
    assert said(made, "2027-01-18")


@pytest.mark.parametrize("open_days", [5, 7])
def test_learns_holidays_that_are_open(open_days):
    rate = rates(20, open_days=open_days)
    holidays = ["2026-11-11", "2026-12-08", "2026-12-25", "2027-01-18", "2027-03-03"]
    rate[on(rate, *holidays)] *= 0.4
    _, predicted = predict(observed(rate, day_cv=0.02), holidays=holidays)
    assert predicted["2027-03-03"].sum() == pytest.approx(rate["2027-03-03"].sum(), rel=0.2)
    assert error(predicted["2027-03-05":], rate) < 0.05


def test_a_first_holiday_of_a_centre_that_never_closes_is_like_its_quietest_day():
    made, predicted = predict(observed(rates(8, open_days=7)), holidays=["2027-03-03"])
    assert predicted["2027-03-03"].sum() == pytest.approx(predicted["2027-03-07"].sum(), rel=0.1)
    assert said(made, "quietest day")


def test_days_of_zeros_are_closed():
    rate = rates(8, open_days=7)
    rate[(rate.index.day_of_week > 4) | on(rate, "2027-02-22")] = 0
    _, predicted = predict(observed(rate))
    assert set(predicted.index.day_of_week) == {0, 1, 2, 3, 4}
    assert error(predicted, rate) < 0.04


def test_each_weekday_keeps_its_own_hours():
    rate = rates(8, open_days=6)
    rate = rate[((rate.index.day_of_week < 5) | (rate.index.hour < 12)) & (rate.index.hour != 13)]
    _, predicted = predict(observed(rate))
    assert predicted.index.equals(rate[MONDAY:].index)
    assert error(predicted["2027-03-06":], rate) < 0.08


def test_follows_new_opening_hours():
    rate = rates(12, hours=(8, 20))
    rate = rate[(rate.index.hour < 18) | (days_from_monday(rate) >= -14)]
    _, predicted = predict(observed(rate))
    assert predicted.index.equals(rate[MONDAY:].index)
    assert error(predicted, rate) < 0.045


def test_a_night_belongs_to_the_day_on_which_it_opens():
    rate = rates(6, ahead=2, hours=(0, 24), open_days=7, step="1h")
    rate = rate[(rate.index.hour >= 22) | (rate.index.hour < 6)]
    _, predicted = predict(observed(rate), days=2, hours=Hours(22 * 3600, 6 * 3600))
    assert predicted.index.equals(rate["2027-03-01 22:00":"2027-03-03 05:00"].index)


@pytest.mark.parametrize(
    ("zone", "monday", "count"),
    [
        ("Europe/Berlin", "2027-03-22", 167),
        ("Europe/Berlin", "2027-03-29", 168),
        ("Europe/Berlin", "2027-10-25", 169),
        ("Europe/Berlin", "2027-11-01", 168),
        ("America/Santiago", "2024-09-02", 167),
        ("America/Santiago", "2024-04-01", 169),
    ],
)
def test_keeps_to_the_local_clock_through_its_changes(zone, monday, count):
    first = pd.Timestamp(monday)
    rate = rates(5, hours=(0, 24), open_days=7, step="1h", zone=zone, end=first)
    _, predicted = predict(rate, first)
    assert predicted.index.equals(rate.index[-count:])
    assert error(predicted, rate) < 0.01


def test_a_few_calls_a_day_are_forecast_without_bias():
    rate = rates(20, volume=4, step="1h")
    totals = [predict(observed(rate, seed))[1].sum() for seed in range(6)]
    assert np.mean(totals) == pytest.approx(rate[MONDAY:].sum(), rel=0.1)


@pytest.mark.parametrize(("volume", "day_cv"), [(500, 0.05), (20_000, 0.03), (5000, 0.2)])
def test_the_band_and_volume_cv_are_right_on_weeks_not_seen(volume, day_cv):
    rate, inside, cvs = rates(14, volume=volume), [], []
    for seed in range(6):
        made, predicted = predict(observed(rate, seed, day_cv))
        cvs.append(made.demand.volume_cv)
        for future in range(10):
            actual = observed(rate, 100 + 10 * seed + future, day_cv)[predicted.index]
            inside.append(actual.between(made.low, made.high).mean())
    assert 0.85 < np.mean(inside) < 0.95
    assert 0.9 < np.mean(cvs) / np.sqrt(day_cv**2 + 1 / volume) < 1.35


def test_volume_cv_grows_with_the_horizon_when_the_level_wanders():
    rate = rates(40, ahead=0, volume=20_000)
    walk = np.cumsum(np.random.default_rng(3).normal(0, 0.015, 281))
    counts = observed(rate * np.exp(walk[days_from_monday(rate) + 280]), day_cv=0.01)
    near, far = (predict(counts, MONDAY + pd.Timedelta(weeks=weeks))[0].demand.volume_cv for weeks in (0, 6))
    assert far > 1.5 * near


def test_handle_time_follows_its_pattern_and_level_past_bad_values():
    rate = rates(12)
    truth = np.where(rate.index.hour < 12, 200.0, 260.0) * np.where(days_from_monday(rate) < -42, 0.8, 1)
    aht = truth * np.random.default_rng(0).lognormal(-0.005, 0.1, len(truth))
    aht[::37], aht[-150] = 0, 40_000
    made, predicted = predict(observed(rate), aht=aht)
    np.testing.assert_allclose(made.demand.aht, truth[-len(predicted) :], rtol=0.09)


@settings(max_examples=40)
@given(
    weeks=st.integers(1, 7),
    volume=st.sampled_from([0, 0.3, 5, 800, 1e11]),
    open_days=st.integers(1, 7),
    step=st.sampled_from(["15min", "1h", "8h"]),
    lost=st.sampled_from([0, 0.2, 0.7]),
    days=st.integers(1, 40),
    seed=st.integers(0, 99),
)
def test_any_history_gives_ordered_finite_figures_or_a_clear_error(weeks, volume, open_days, step, lost, days, seed):
    counts = observed(rates(weeks, volume=volume, open_days=open_days, step=step), seed, day_cv=0.3)
    counts = counts[np.random.default_rng(seed).random(len(counts)) >= lost]
    if not len(counts):
        return
    past = Demand(counts.index, pd.Timedelta(step).total_seconds(), counts.to_numpy(), np.full(len(counts), 90.0))
    try:
        made = forecast(past, MONDAY.date(), days, holidays=[date(2027, 2, 23), date(2027, 3, 9)])
    except InvalidError as refusal:
        assert refusal.details["field"] in ("history", "from")
        assert lost or weeks * open_days < 3 or volume < 800
        return
    assert ((made.low >= 0) & (made.low <= made.demand.volume) & (made.demand.volume <= made.high)).all()
    assert np.isfinite([*made.high, made.demand.volume_cv]).all()
    np.testing.assert_allclose(made.demand.aht, 90)


@pytest.mark.parametrize(
    ("first", "days", "words"),
    [
        ("2027-01-01", 7, "begins on 2027-02-01"),
        ("2027-02-03", 7, "at least 3 days"),
        ("2027-03-06", 2, "closed"),
        ("2030-01-01", 7, "at most 731 days"),
    ],
)
def test_says_why_it_cannot_forecast(first, days, words):
    with pytest.raises(InvalidError, match=words):
        predict(rates(4), pd.Timestamp(first), days)


def test_limits():
    with pytest.raises(TooLargeError, match="110,000"):
        predict(rates(1, step="1min"), days=100)
    with pytest.raises(TimeLimitError):
        predict(rates(8), max_seconds=-1)
