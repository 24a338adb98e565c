"""Made-up histories whose true rates are known."""

import numpy as np
import pandas as pd

from planner.demand.forecasting.forecast import forecast
from planner.demand.series import Demand

MONDAY = pd.Timestamp("2027-03-01")
WEEKDAYS = np.array([1.25, 1.05, 1.0, 0.95, 0.95, 0.5, 0.35])


def rates(weeks, *, ahead=1, volume=2000, hours=(8, 18), open_days=5, step="30min", zone=None, end=MONDAY):
    """Expected volume by interval, from `weeks` before `end` to `ahead` weeks after it."""
    first, last = end - pd.Timedelta(weeks=weeks), end + pd.Timedelta(weeks=ahead)
    times = pd.date_range(first, last, freq=step, inclusive="left", tz=zone)
    clock = np.asarray(times.hour + times.minute / 60)
    shape = 0.2 + np.exp(-(((clock - 10.5) / 2) ** 2)) + 0.7 * np.exp(-(((clock - 15) / 2) ** 2))
    per_hour = pd.Timedelta("1h") / pd.Timedelta(step)
    series = pd.Series(volume * WEEKDAYS[times.day_of_week] * shape / 8 / per_hour, times)
    return series[(clock >= hours[0]) & (clock < hours[1]) & (times.day_of_week < open_days)]


def observed(rate, seed=0, day_cv=0.04):
    """Poisson counts around `rate`, times a lognormal factor for each day."""
    random = np.random.default_rng(seed)
    day = pd.factorize(rate.index.date)[0]
    factor = random.lognormal(-(day_cv**2) / 2, day_cv, day.max() + 1)
    return pd.Series(random.poisson(rate * factor[day]).astype(float), rate.index)


def on(series, *dates):
    return np.isin(series.index.date, [pd.Timestamp(day).date() for day in dates])


def predict(series, first=MONDAY, days=7, aht=None, holidays=(), **options):
    """A forecast from the part of `series` before `first`, and its volume as a series."""
    step = (series.index[1:] - series.index[:-1]).min().total_seconds()
    past = Demand(series.index, step, series.to_numpy(float), None if aht is None else np.asarray(aht, float))
    made = forecast(past, first.date(), days, holidays=[pd.Timestamp(day).date() for day in holidays], **options)
    return made, pd.Series(made.demand.volume, made.demand.start)


def error(predicted, rate):
    """Absolute error against the true rates, as a share of them."""
    truth = rate[predicted.index]
    return abs(predicted - truth).sum() / truth.sum()


def frame(series, **columns):
    return pd.DataFrame({"start": series.index, "volume": series.to_numpy(), **columns})
