"""Sizing intervals.

`planner.min_servers` beside pyworkforce, for 80% in 20s with a handle time of 4 minutes, and a patience of 5 minutes
for Erlang A. Loads lie within 10% of the stated one. planner sizes 35,040 intervals in one call, a year of quarter
hours. pyworkforce sizes one interval a call, for as many of the same intervals as it can start in two seconds, and
is not run at larger loads once one interval takes it more than a tenth of that. Times are processor time, the best
of three runs.
"""

import time
from collections.abc import Callable, Iterator

import numpy as np

import planner
from benchmarks.harness import table
from planner.arrays import Floats

LOADS = (1, 10, 100, 1_000, 10_000, 100_000)
INTERVALS, AHT, PATIENCE, WITHIN = 35_040, 240.0, 300.0, 20.0
ALLOWANCE = 2.0


def measure() -> str:
    headings = ["Model", "Erlangs", "planner, µs an interval", "pyworkforce, µs", "Ratio", "Same answer"]
    return table(headings, [*_rows("Erlang C", None), *_rows("Erlang A", PATIENCE)])


def _rows(model: str, patience: float | None) -> Iterator[list[str]]:
    peer_runs = True
    for load in LOADS:
        arrivals = load * np.random.default_rng(1).uniform(0.9, 1.1, INTERVALS) / AHT
        seconds, ours = _best(lambda rates=arrivals: planner.min_servers(rates, AHT, ["80% in 20s"], patience).tolist())
        row = [model, f"{load:,}", f"{seconds * 1e6:.2f}"]
        if not peer_runs:
            yield [*row, "not run", "", ""]
            continue
        their_seconds, theirs = _best(lambda rates=arrivals: _pyworkforce(rates, patience))
        same = sum(a == b for a, b in zip(ours, theirs, strict=False))
        yield [
            *row,
            f"{their_seconds * 1e6:,.0f}",
            f"{their_seconds / seconds:,.0f}",
            f"{same:,} of {len(theirs):,}",
        ]
        peer_runs = their_seconds < ALLOWANCE / 10


def _best(work: Callable[[], list[int]]) -> tuple[float, list[int]]:
    """The least processor time for each answer, with the answers."""
    runs = []
    for _ in range(3):
        began = time.thread_time()
        answers = work()
        runs.append(((time.thread_time() - began) / len(answers), answers))
        if runs[-1][0] > ALLOWANCE:
            break
    return min(runs)


def _pyworkforce(arrivals: Floats, patience: float | None) -> list[int]:
    from pyworkforce.queuing import ErlangA, ErlangC

    answers, began = [], time.thread_time()
    for rate in arrivals[:500].tolist():
        minutes = {"transactions": rate * 900, "aht": AHT / 60, "asa": WITHIN / 60, "interval": 15}
        queue = ErlangC(**minutes) if patience is None else ErlangA(**minutes, patience=patience / 60)
        answers.append(queue.required_positions(service_level=0.8)["raw_positions"])
        if time.thread_time() - began > ALLOWANCE:
            break
    return answers
