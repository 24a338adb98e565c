"""A forecast after its volumes have changed, with bands to match."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.forecasting.forecast import Forecast
from planner.demand.forecasting.history import ratio
from planner.demand.forecasting.intraday import update
from planner.demand.forecasting.uncertainty import count_band, lognormal_band
from planner.demand.series import Demand


def with_demand(made: Forecast, demand: Demand) -> Forecast:
    """The same intervals with other volumes. Each band keeps its relative width."""
    factors = ratio(demand.volume, made.demand.volume)
    low, high = made.low * factors, made.high * factors
    if (new := (made.demand.volume == 0) & (demand.volume > 0)).any():
        low[new], high[new] = count_band(demand.volume[new], np.array(demand.volume_cv))
    return replace(made, demand=demand, low=low, high=high)


@dataclass(frozen=True, eq=False)
class Rest:
    """What is left of a forecast, the `positions` that its intervals had, and the `factors` that they moved by."""

    forecast: Forecast
    positions: Ints
    factors: Floats


def from_now(made: Forecast, actual: Demand, now: datetime, day_begins: int) -> Rest:
    """The rest of the day, updated by the `actual` volumes, and any later days as they were."""
    today = update(made.demand, actual, now, day_begins)
    rest = today.demand
    count = len(today.positions)
    positions = np.arange(today.positions[0], len(made.low))
    factors = np.concatenate([today.factors, np.ones(len(positions) - count)])
    demand = made.demand.take(positions)
    demand = replace(demand, volume=demand.volume * factors, notes=rest.notes)
    if len(positions) == count:
        demand = rest
    low, high = made.low[positions], made.high[positions]
    extra = rest.errors.overdispersion if rest.errors else 0.0
    low[:count], high[:count] = count_band(rest.volume, np.sqrt(today.variance + extra / (rest.volume + 1)))
    day = made.day[positions]
    day_low, day_high = made.day_low[positions], made.day_high[positions]
    day_low[:count], day_high[:count] = lognormal_band(np.sqrt(np.log1p(np.square([rest.volume_cv or 0.0]))))
    return Rest(Forecast(demand, low, high, day, day_low, day_high, made.trials), positions, factors)
