"""One day played call by call, by the rules of a plan.

Handle times are exponential, so only the number of calls in progress and their total rate need keeping, and not when
each will end. That makes it several times quicker than `simulation/day.py`, which takes any distribution. Where handle
time differs by interval, calls in progress share their mean rate, as in the evaluator.
"""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled

OFFERED, ANSWERED, ABANDONED, WAIT, WAIT_ANSWERED, BUSY, IN_TIME = range(7)
"""The totals of a day, in calls and seconds. From `IN_TIME` on there is one for each threshold."""


def play_day(
    volume: Floats,
    aht: Floats,
    servers: Ints,
    step: float,
    patience: float | None,
    thresholds: Floats,
    counted_from: int,
    seed: list[int],
) -> Floats:
    """The totals over the intervals from `counted_from` on. The same seed gives the same calls to any staffing."""
    random = np.random.default_rng(seed)
    counts = random.poisson(volume)
    calls = int(counts.sum())
    gaps = random.standard_exponential(calls + len(counts))
    efforts = random.standard_exponential(calls + 1)
    patiences = random.exponential(patience, calls) if patience else np.full(calls, math.inf)
    return _played(counts, gaps, efforts, patiences, 1 / aht, servers, step, thresholds, counted_from)


@compiled
def _played(
    counts: Ints,
    gaps: Floats,
    efforts: Floats,
    patiences: Floats,
    rates: Floats,
    servers: Ints,
    step: float,
    thresholds: Floats,
    counted_from: int,
) -> Floats:
    """No call affects an earlier one, so each is settled as it arrives. The agents' clock `now` may run ahead."""
    totals = np.zeros(IN_TIME + len(thresholds))
    last = len(counts) - 1
    now = 0.0
    serving = 0
    busy = 0
    rate = 0.0
    # The next call ends when the integral of `rate` has used up `effort`, a unit exponential.
    ended = 0
    effort = efforts[0]
    call = 0
    for interval in range(len(counts)):
        # Exponential gaps, scaled to fill the interval, place its calls as a Poisson process does.
        first = call + interval
        scale = step / gaps[first : first + counts[interval] + 1].sum()
        arrival = interval * step
        for _ in range(counts[interval]):
            arrival += scale * gaps[call + interval]
            while now < math.inf and (now < arrival or busy >= servers[min(serving, last)]):
                change = (serving + 1) * step if serving <= last else math.inf
                end = now + effort / rate if busy else math.inf
                then = min(end, change, arrival if now < arrival else math.inf)
                if counted_from <= serving <= last:
                    totals[BUSY] += min(busy, servers[serving]) * (then - now)
                if then == end and busy:
                    rate -= rate / busy
                    busy -= 1
                    ended += 1
                    effort = efforts[ended]
                elif then < math.inf:
                    effort -= rate * (then - now)
                if then == change:
                    serving += 1
                now = then
            wait = now - arrival
            answered = wait < patiences[call]
            if answered:
                busy += 1
                rate += rates[interval]
            if interval >= counted_from:
                totals[OFFERED] += 1
                totals[WAIT] += min(wait, patiences[call])
                if answered:
                    totals[ANSWERED] += 1
                    totals[WAIT_ANSWERED] += wait
                    for number in range(len(thresholds)):
                        totals[IN_TIME + number] += wait <= thresholds[number]
                else:
                    totals[ABANDONED] += 1
            call += 1
    return totals
