"""Made-up logs whose true handle time and patience are known."""

import heapq

import numpy as np
import pandas as pd

import planner

OPENS = pd.Timestamp("2027-01-04 08:00")


def arrivals(random, days=4, per_hour=200):
    """Seconds after `OPENS` of Poisson arrivals, at a rate that rises and falls over ten hours a day."""
    count = random.poisson(days * 10 * per_hour * 2)
    clock, day = random.uniform(0, 36_000, count), random.integers(days, size=count)
    kept = random.random(count) < 0.5 - 0.15 * np.cos(2 * np.pi * clock / 36_000)
    return np.sort((day * 86_400 + clock)[kept])


def play(times, service, patience, agents=11):
    """The log of a first-come, first-served queue, in whole seconds."""
    free, rows = [0.0] * agents, []
    for at, needs, will_wait in zip(times, service, patience, strict=True):
        wait = max(free[0] - at, 0.0)
        if wait > will_wait:
            rows.append(("abandoned", max(round(will_wait), 1), 0))
        else:
            heapq.heapreplace(free, at + wait + needs)
            rows.append(("answered", round(wait), max(round(needs), 1)))
    log = pd.DataFrame(rows, columns=["outcome", "wait", "handle"])
    log.insert(0, "start", OPENS + pd.to_timedelta(np.floor(times), unit="s"))
    return log


def erlang_a_log(seed=0, days=4):
    """Handle times with a mean of 180 s, and patience with one of 120 s."""
    random = np.random.default_rng(seed)
    times = arrivals(random, days)
    return play(times, random.exponential(180, len(times)), random.exponential(120, len(times)))


def fit(log, **fields):
    return planner.run({"kind": "fit", "log": log, **fields})
