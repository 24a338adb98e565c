"""The textbook's head counts: each interval alone in steady state (stationary independent period by period)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.arrays import Ints
from planner.queueing.sizing import min_servers
from planner.queueing.targets import Target
from planner.workforce.centre import Centre


def steady_state_need(centre: Centre, targets: Sequence[Target]) -> Ints:
    """The fewest on duty by Erlang C, or Erlang A when callers give up."""
    if not targets:
        return np.zeros(len(centre), np.int64)
    every_interval = [replace(target, per_day=False) for target in targets]
    servers = min_servers(centre.volume / centre.step, centre.aht, every_interval, centre.patience)
    return (servers + centre.concurrency - 1) // centre.concurrency
