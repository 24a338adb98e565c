"""Two models of shrinkage, beside two ways of being away.

The share of calls of 240 s answered in 20 s, in steady state, at the load where the spread model gives 80%. In short
spells, each call is followed by an exponential spell away, simulated over 400,000 calls. In whole days, each person is
absent on a day with the chance of the shrinkage, and the figure is the binomial mixture of Erlang C, with none answered
in time on a day whose staff cannot keep up.
"""

import heapq

import numpy as np
from scipy import optimize, stats

from benchmarks.harness import table

AHT = 240.0
WITHIN = 20.0
CALLS = 400_000
TEAMS = ((1, 0.05), (3, 0.1), (3, 0.3), (10, 0.3), (30, 0.3), (100, 0.3))


def _erlang_c(servers: int, load: float, aht: float) -> float:
    if servers <= load:
        return 0.0
    blocked = stats.poisson.pmf(servers, load) / stats.poisson.cdf(servers, load)
    p_wait = blocked / (1 - load / servers * (1 - blocked))
    return float(1 - p_wait * np.exp(-(servers - load) * WITHIN / aht))


def _short_spells(people: int, load: float, shrinkage: float) -> float:
    random = np.random.default_rng(1)
    arrivals = np.cumsum(random.exponential(AHT / load, CALLS))
    held = random.exponential(AHT, CALLS) + random.exponential(AHT * shrinkage / (1 - shrinkage), CALLS)
    free = [0.0] * people
    in_time = 0
    for arrival, seconds in zip(arrivals.tolist(), held.tolist(), strict=True):
        start = max(arrival, free[0])
        in_time += start - arrival <= WITHIN
        heapq.heapreplace(free, start + seconds)
    return in_time / CALLS


def _row(people: int, shrinkage: float) -> list[object]:
    present = 1 - shrinkage

    def spread(load: float) -> float:
        return _erlang_c(people, load / present, AHT / present)

    load = optimize.brentq(lambda load: spread(load) - 0.8, people / 100, people * present)
    rounded = _erlang_c(int(people * present + 1e-9), load, AHT)
    days = sum(stats.binom.pmf(there, people, present) * _erlang_c(there, load, AHT) for there in range(people + 1))
    levels = (rounded, spread(load), _short_spells(people, load, shrinkage), days)
    return [people, f"{shrinkage:.0%}", *(f"{level:.0%}" for level in levels)]


def measure() -> str:
    headings = [
        "Scheduled",
        "Shrinkage",
        "Rounded model",
        "Spread model",
        "Away in short spells",
        "Away for whole days",
    ]
    return table(headings, [_row(*team) for team in TEAMS])
