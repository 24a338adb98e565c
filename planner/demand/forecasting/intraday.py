"""The rest of a day, given the day so far.

Errors of log volume are taken as jointly normal (`scenarios.py`), and the rest is conditioned on those seen:

    error to come = C_rest,seen (C_seen,seen + counting noise)⁻¹ error seen

So a busy first hour moves the next hour much and the evening little, and a few calls move nothing.
"""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.demand.forecast_errors import ForecastErrors
from planner.demand.forecasting.error_fit import typical_errors
from planner.demand.forecasting.scenarios import DayErrors
from planner.demand.series import Demand, instants, wall_seconds
from planner.demand.window import reshape
from planner.errors import InvalidError
from planner.units import DAY, format_fraction, format_number


@dataclass(frozen=True, eq=False)
class Update:
    """The `demand` still to come, the `positions` that it has in the forecast, and the `factors` that it moved by.

    `variance` is that of each interval's log rate.
    """

    demand: Demand
    positions: Ints
    factors: Floats
    variance: Floats


def rest_of_day(forecast: Demand, actual: Demand, now: datetime | None = None) -> Demand:
    """The intervals of `forecast` from `now` to the end of that day, updated by the `actual` volumes before it.

    `now` is by default the end of the last actual interval. A forecast with no `errors` is given typical ones.
    """
    return update(forecast, actual, now).demand


def update(forecast: Demand, actual: Demand, now: datetime | None = None, day_begins: int = 0) -> Update:
    """The same with how it moved. A day that runs through midnight `day_begins` that many seconds after it."""
    actual = _on_the_clock_of(forecast, actual)
    moment = pd.DatetimeIndex([now or actual.start[-1] + pd.Timedelta(seconds=actual.interval)])
    if moment.tz is not None and forecast.start.tz is not None:
        moment = moment.tz_convert(forecast.start.tz)
    clock = int(wall_seconds(moment)[0])
    wall = wall_seconds(forecast.start)
    today = np.flatnonzero((wall - day_begins) // DAY == (clock - day_begins) // DAY)
    to_come = wall[today] + forecast.interval > clock
    if not to_come.any():
        raise InvalidError(
            f"from: the forecast has no open interval left on the day of {moment[0]:%Y-%m-%d %H:%M}. "
            "Choose a time before closing.",
            field="from",
            closed=True,
        )
    day = forecast.take(today)
    came = _volumes_in(day, actual)
    seen = ~to_come & np.isfinite(came) & (day.volume > 0)
    errors = forecast.errors or typical_errors(forecast.volume_cv)
    model = DayErrors(errors, day.start, day.volume)
    between = model.covariance[np.ix_(to_come, seen)]
    # The rate's own noise is judged at the level that the morning has shown.
    level = (came[seen].sum() + 1) / (day.volume[seen].sum() + 1)
    expected = level * day.volume[seen]
    noise = np.diag((1 + errors.overdispersion) / expected)
    # The logarithm, linearised about that level, so that an interval with no calls is no special case.
    surprise = np.log(level) + came[seen] / expected - 1
    gain = np.linalg.solve(model.covariance[np.ix_(seen, seen)] + noise, between.T).T
    factors = np.exp(np.clip(gain @ surprise, -5, 5))
    left = model.covariance[np.ix_(to_come, to_come)] - gain @ between.T
    before = day.take(to_come)
    rest = replace(before, volume=before.volume * factors)
    narrowed = _narrowed(model, rest, left)
    rest = replace(rest, errors=narrowed, volume_cv=narrowed.volume_cv)
    notes = [_described(came[seen], day.volume[seen], before, rest)]
    if forecast.errors is None:
        notes.append("The forecast carries no record of its errors, so the update assumes typical ones.")
    return Update(rest.noting(*notes), today[to_come], factors, np.maximum(np.diag(left), 0))


def _on_the_clock_of(forecast: Demand, actual: Demand) -> Demand:
    if actual.start.tz is None or forecast.start.tz is None:
        return actual
    return replace(actual, start=actual.start.tz_convert(forecast.start.tz))


def _volumes_in(day: Demand, actual: Demand) -> Floats:
    """What came in each interval of the day. NaN unless all of the interval is on record."""
    seconds = wall_seconds if actual.start.tz is None or day.start.tz is None else instants
    begins = seconds(day.start)
    near = (seconds(actual.start) > begins[0] - actual.interval) & (seconds(actual.start) < begins[-1] + day.interval)
    actual = actual.take(near if actual.filled is None else near & ~actual.filled)
    if not len(actual.start):
        return np.full(len(begins), np.nan)
    if day.interval % actual.interval:
        actual = reshape(actual, np.gcd(int(day.interval), int(actual.interval)))
    place = np.searchsorted(np.maximum.accumulate(begins), seconds(actual.start), "right") - 1
    inside = (place >= 0) & (seconds(actual.start) < begins[place] + day.interval)
    covered = np.bincount(place[inside], minlength=len(begins)) * actual.interval
    return np.where(covered == day.interval, np.bincount(place[inside], actual.volume[inside], len(begins)), np.nan)


def _narrowed(model: DayErrors, rest: Demand, covariance: Floats) -> ForecastErrors:
    """The errors of what is left of the day, whose log rates have this covariance."""
    calls = rest.volume.sum() + 1e-9
    variance = max(float(rest.volume @ covariance @ rest.volume) / calls**2, 0.0)
    points = np.array(model.errors.day_errors)
    points = (points - np.median(points)) * np.sqrt(variance) / max(points.std(), 1e-9)
    with_counting = min(variance + (1 + model.errors.overdispersion) / calls, 1.0)
    changes = {
        "day_errors": np.clip(points, -5, 5).round(4).tolist(),
        "day_factors": {},
        "volume_cv": float(np.sqrt(np.expm1(with_counting))),
    }
    return model.errors.model_copy(update=changes)


def _described(came: Floats, expected: Floats, before: Demand, rest: Demand) -> str:
    since = f"{rest.start[0]:%H:%M}"
    if not len(came):
        return f"Warning: there are no figures for {rest.start[0].date()} before {since}, so nothing was updated."
    change = rest.volume.sum() / before.volume.sum() - 1 if before.volume.any() else 0.0
    return (
        f"Before {since} the volume was {format_number(came.sum())} against a forecast of "
        f"{format_number(expected.sum())}. The rest of the day was {'raised' if change >= 0 else 'lowered'} by "
        f"{format_fraction(round(abs(change), 3))}."
    )
