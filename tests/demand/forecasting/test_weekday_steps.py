"""Changes in the weekly pattern, against histories whose true rates are known."""

import numpy as np
import pandas as pd
import pytest

from planner.demand.forecasting.weekday_steps import find_weekday_steps
from tests.demand.forecasting.histories import MONDAY, WEEKDAYS, error, observed, predict, rates


@pytest.fixture(autouse=True)
def short_backtest(monkeypatch):
    monkeypatch.setattr("planner.demand.forecasting.backtest.MAX_TRIALS", 1)


def changed(rate, weeks, factors):
    """The rates with some weekdays multiplied, from this many weeks before the forecast."""
    since = rate.index >= MONDAY - pd.Timedelta(weeks=weeks)
    by_weekday = np.array([factors.get(day, 1.0) for day in range(7)])
    return rate * np.where(since, by_weekday[rate.index.day_of_week], 1.0)


def worst_day(predicted, rate):
    return max(error(day, rate) for _, day in predicted.groupby(predicted.index.date))


@pytest.mark.parametrize(("weeks", "factors"), [(3, {4: 0.03, 6: 3}), (3, {2: 1.6}), (7, {0: 0.4, 1: 0.4, 5: 2})])
def test_three_repeats_are_followed(weeks, factors):
    rate = changed(rates(14, open_days=7, step="2h"), weeks, factors)
    made, predicted = predict(observed(rate))
    assert worst_day(predicted, rate) < 0.2
    assert any("weekly pattern changed" in note for note in made.demand.notes)


def test_a_new_working_day_takes_a_new_shape():
    rate = rates(14, open_days=7, step="2h")
    rest_day = (rate.index.day_of_week == 6) & (rate.index < MONDAY - pd.Timedelta(weeks=3))
    rate[rest_day] = np.where(rate.index.hour[rest_day] < 14, 5, 80)
    _, predicted = predict(observed(rate))
    assert error(predicted[predicted.index.day_of_week == 6], rate) < 0.15


def test_two_repeats_are_outliers():
    rate = rates(14, step="2h")
    made, predicted = predict(observed(changed(rate, 2, {4: 0.2})))
    assert worst_day(predicted, rate) < 0.15
    assert not any("weekly pattern" in note for note in made.demand.notes)


def test_a_pattern_that_has_gone_back_is_forgotten():
    rate = rates(14, step="2h")
    _, predicted = predict(observed(changed(changed(rate, 8, {2: 4}), 3, {2: 0.25})))
    assert worst_day(predicted, rate) < 0.15


def test_a_weekday_that_has_closed_three_times_is_closed():
    rate = rates(12, open_days=6, step="2h")
    for weeks, still_open in ((2, True), (3, False)):
        _, predicted = predict(observed(changed(rate, weeks, {5: 0})))
        assert (5 in predicted.index.day_of_week) == still_open


def test_noise_holidays_and_a_new_level_for_all_days_are_no_change_of_pattern():
    days = np.arange(20000, 20280)
    holidays = days[[-1, -8, -15]]
    found = 0
    for seed in range(40):
        logs = np.log(900 * WEEKDAYS[days % 7]) + 0.05 * np.random.default_rng(seed).standard_t(4, len(days))
        logs += 0.7 * (days > 20200) - 2 * np.isin(days, holidays)
        found += len(find_weekday_steps(logs, days, holidays))
    assert found <= 2
