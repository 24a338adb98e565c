"""What every valid schedule must satisfy, whatever it does elsewhere. The lower bound rests on this alone.

Each interval is played in the most favourable setting that any schedule could give it, with as many staff after it
as the rules allow. What is most favourable before it depends on the callers. If they wait longer than a call lasts,
more staff earlier always leaves fewer in the system. If they give up sooner than that, fewer staff does.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.scheduling.catalogue import UNLIMITED
from planner.workforce.scheduling.cover import Plane
from planner.workforce.scheduling.probes import Trial, each_interval, least
from planner.workforce.transient import chain
from planner.workforce.transient.chain import State
from planner.workforce.transient.evaluator import IDLE_PASSES, Evaluator
from planner.workforce.transient.interval import BUSY

_LEAD_IN = 24


@dataclass
class Relaxation:
    """The least on duty in each interval, caps on daily targets' slack, and the best state for each to begin in."""

    floors: Ints
    ceilings: Ints
    planes: list[Plane] = field(default_factory=list)
    states: dict[int, State] = field(default_factory=dict)


def more_is_better(evaluator: Evaluator) -> bool:
    """Whether adding staff at any time can only help."""
    centre = evaluator.centre
    return centre.patience is None or (centre.patience >= centre.aht.max() and not evaluator.with_served)


def relax(evaluator: Evaluator, ceilings: Ints, guess: Ints) -> Relaxation:
    """The relaxation, found by searching from a `guess` at each interval's need."""
    centre = evaluator.centre
    found = Relaxation(np.zeros(len(centre), np.int64), ceilings)
    impatient = centre.patience is not None and centre.patience < centre.aht.max()
    before, after = (found.floors, np.full(len(centre), UNLIMITED)) if impatient else (ceilings, ceilings)
    daily = [target.per_day for target in evaluator.targets]

    def settle(interval: int) -> list[Plane]:
        """Set the interval's floor, and return its caps."""
        trial = Trial(evaluator, interval, found.states[interval], after, each_interval(evaluator))
        if not all(daily):
            # With the best case around it, an interval needs a little less than it would in steady state.
            start = guess[interval] - int(np.sqrt(centre.load[interval]) / centre.concurrency / 4)
            found.floors[interval] = least(trial.passes, start)
        elif all(target.metric in IDLE_PASSES for target in evaluator.targets):
            found.floors[interval] = centre.volume[interval] > 0
        floor = int(found.floors[interval])
        capped = any(daily) and floor < UNLIMITED
        return list(_caps(evaluator, trial, interval, floor, int(guess[interval]))) if capped else []

    for track in evaluator.tracks:
        # Giving up at least as fast as any call ends keeps fewer staff the better case when handle times differ.
        abandon = max(track.abandon, 1 / centre.aht.min()) if impatient else None
        state = chain.empty()
        for place in track.following(-_LEAD_IN, _LEAD_IN) if track.ring and len(track) > _LEAD_IN else ():
            state = track.play(place, state, before, abandon)[0]
        for place, interval in enumerate(map(int, track.intervals)):
            found.states[interval] = state
            if impatient:
                found.planes += settle(interval)
            state = track.play(place, state, before, abandon)[0]
    if not impatient:
        found.planes = [plane for planes in evaluator.each(settle, found.states) for plane in planes]
    return found


def _caps(evaluator: Evaluator, trial: Trial, interval: int, floor: int, guess: int) -> Iterator[Plane]:
    """Lines above each daily target's slack, from samples of the interval's own head count."""
    spread = max(np.sqrt(evaluator.centre.load[interval]) / evaluator.centre.concurrency, 1)
    sparse = np.round(guess + spread * np.array([-8, -4, -2.5, -1.7, -1.3, 1.5, 2.5]))
    dense = np.round(np.linspace(guess - spread, guess + spread, 9))
    counts = np.unique(np.maximum([0, guess // 2, *sparse, *dense], floor)).astype(int)
    slacks = np.array([trial.play(count)[2] for count in [*counts, UNLIMITED]])
    for row, target in enumerate(evaluator.targets):
        if not target.per_day:
            continue
        if target.metric == "utilization":
            # The number busy only grows with the head count, so each sample bounds it until the next.
            rise = target.limit * evaluator.centre.concurrency
            x = np.concatenate([counts, counts[1:] - 1])
            busy = np.array([trial.play(count)[1][BUSY] for count in counts])
            y = rise * x - np.concatenate([busy, busy[:-1]])
        else:
            # The slack only grows with the head count, so each sample bounds it back to the one before.
            rise, x, y = 0.0, np.concatenate([counts[:1], counts + 1]), np.maximum.accumulate(slacks[:, row])
            y = np.maximum(y, y[-1] - 1e4 * max(abs(y[-1]), 1e-6))
        for slope, constant in upper_hull(x.astype(float), y, rise):
            yield Plane(row, interval, np.array([interval]), np.array([slope]), constant)


def upper_hull(x: Floats, y: Floats, final_slope: float) -> list[tuple[float, float]]:
    """Slope and constant of each piece of the least concave function above the points that ends in `final_slope`."""
    hull: list[tuple[float, float]] = []
    for a, b in sorted(set(zip(x, y, strict=True))):
        while hull and hull[-1][0] == a:
            hull.pop()
        while len(hull) > 1 and (b - hull[-2][1]) * (hull[-1][0] - hull[-2][0]) >= (hull[-1][1] - hull[-2][1]) * (
            a - hull[-2][0]
        ):
            hull.pop()
        hull.append((a, b))
    slopes = [(after[1] - point[1]) / (after[0] - point[0]) for point, after in itertools.pairwise(hull)]
    return [(slope, float((y - slope * x).max())) for slope in [*(s for s in slopes if s > final_slope), final_slope]]
