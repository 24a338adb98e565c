"""The rest of the day, given the day so far.

Each day of the bank from 28 April 2003 is forecast at 15 minutes from the history before its Monday. That forecast is
then updated with the calls that had come by each hour. Errors are absolute, by interval, over the rest of the day, and
are shown as a share of the week-ahead forecast's over the same intervals. Beside the update stands the usual rule of
scaling the rest by the ratio so far. The weeks from 2 June were held back when the update was designed.
"""

import pandas as pd

from benchmarks.forecast_accuracy import BANK, BANK_MONDAYS, actuals, case
from benchmarks.harness import DATA, table
from planner.demand.forecasting.forecast import forecast
from planner.demand.forecasting.intraday import rest_of_day

HOURS = (8, 10, 12, 15)
HELD_BACK = pd.Timestamp("2003-06-02")


def _errors() -> pd.DataFrame:
    bank = case("Bank", BANK, BANK_MONDAYS)
    actual = actuals(bank.demand)
    found = []
    for monday in bank.mondays:
        week = forecast(bank.demand, monday.date(), 7, holidays=bank.holidays).demand
        ahead = actuals(week)
        for day in ahead.index.normalize().unique().intersection(actual.index.normalize()):
            for hour in HOURS:
                now = day + pd.Timedelta(hours=hour)
                updated = actuals(rest_of_day(week, bank.demand, now))
                so_far = ahead[day:now].index[:-1]
                scaled = ahead[updated.index] * actual[so_far].sum() / ahead[so_far].sum()
                guesses = pd.DataFrame({"ahead": ahead[updated.index], "updated": updated, "scaled": scaled})
                misses = guesses.sub(actual[updated.index], axis=0).abs().sum()
                found.append({"day": day, "hour": hour, **misses})
    return pd.DataFrame(found)


def measure() -> str:
    if not DATA.is_dir():
        return "Skipped: the real data sets are not here."
    errors = _errors().set_index(["hour", "day"])
    rows = []
    for hour in HOURS:
        every, later = errors.loc[hour].sum(), errors.loc[hour][HELD_BACK:].sum()
        shares = every.updated / every.ahead, later.updated / later.ahead, every.scaled / every.ahead
        rows.append([f"{hour:02}:00", *(f"{share:.3f}" for share in shares)])
    return table(["At", "Updated", "Updated, from 2 June", "Scaled by the ratio so far"], rows)
