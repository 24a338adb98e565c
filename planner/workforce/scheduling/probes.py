"""Experiments on a staffing: how many an interval needs, and how the service answers to one person more."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.scheduling.catalogue import UNLIMITED
from planner.workforce.scheduling.cover import Plane
from planner.workforce.transient.chain import State
from planner.workforce.transient.evaluator import Evaluator, Service, Track, alike

Judge = Callable[[Floats, Floats], bool]
"""Whether an interval will do, given its figures and each target's slack."""

_FURTHEST = 10


def each_interval(evaluator: Evaluator) -> Judge:
    """The test of the targets that hold in every interval."""
    rows = [row for row, target in enumerate(evaluator.targets) if not target.per_day]
    return lambda _figures, slack: all(slack[row] >= 0 for row in rows)


def least(passes: Callable[[int], bool], guess: int, low: int = 0) -> int:
    """The least count from `low` up that passes, or `UNLIMITED`. Doubling steps from the guess, then bisection."""
    fails, holds, step, trial = low - 1, UNLIMITED, 1, max(guess, low)
    while holds - fails > 1:
        if passes(trial):
            holds, trial = trial, trial - step
        else:
            fails, trial = trial, trial + step
        step *= 2
        if not fails < trial < holds:
            trial = (fails + holds) // 2
    return holds


class Trial:
    """One interval played from a fixed state, with its own head count varied."""

    def __init__(self, evaluator: Evaluator, interval: int, state: State, duty: Ints, judge: Judge) -> None:
        self._evaluator, self._interval, self._state, self._duty = evaluator, interval, state, duty.copy()
        self._seen: dict[int, tuple[State, Floats, Floats]] = {}
        self._judge = judge

    def play(self, count: int) -> tuple[State, Floats, Floats]:
        """The state at the end, the figures, and each target's slack."""
        if count not in self._seen:
            track, place = self._evaluator.places[self._interval]
            self._duty[self._interval] = count
            state, figures = track.play(place, self._state, self._duty)
            self._seen[count] = state, figures, self._evaluator.slack(figures, self._duty, self._interval)
        return self._seen[count]

    def passes(self, count: int) -> bool:
        """Whether the interval will do with this many on duty."""
        return self._judge(*self.play(count)[1:])


def horizons(evaluator: Evaluator) -> tuple[int, int]:
    """How many intervals back, and ahead, the staffing matters much to an interval's callers."""
    centre = evaluator.centre
    waits = [target.within or 0.0 for target in evaluator.targets]
    waits += [3 * target.limit for target in evaluator.targets if target.metric.startswith("mean_wait")]
    waits += [3 * t.limit * (centre.patience or 0) for t in evaluator.targets if t.metric == "p_abandon"]
    aht = float(centre.load.sum() * centre.step / max(centre.volume.sum(), 1e-9))
    back = math.ceil((3.5 * aht + 2 * max(waits)) / centre.step)
    return min(max(back, 1), _FURTHEST), min(math.ceil(max(waits) / centre.step - 0.05), _FURTHEST)


def lifted(service: Service, judge: Judge, short_by: int = 0) -> Ints:
    """The staffing with each interval that `judge` fails raised in turn, to `short_by` less than what passes."""
    evaluator, duty = service.evaluator, service.duty.copy()
    back, _ = horizons(evaluator)
    for track in evaluator.tracks:
        # For a while after a raise, the states and figures in `service` no longer apply.
        state, stale = service.states[track.intervals[0]], 0
        for interval in map(int, track.intervals):
            if not stale and judge(service.figures[interval], service.slack[:, interval]):
                continue
            trial = Trial(evaluator, interval, state if stale else service.states[interval], duty, judge)
            count = least(trial.passes, 0, int(duty[interval]) + (not stale)) - short_by
            stale = 2 * back if count > duty[interval] else max(stale - 1, 0)
            duty[interval] = max(duty[interval], count)
            if stale:
                state = trial.play(int(duty[interval]))[0]
    return duty


def revised(service: Service, duty: Ints) -> Service:
    """The service with a new `duty`, played again only as far as each change shows. Close enough to guide a search."""
    evaluator, changed = service.evaluator, duty != service.duty
    figures, states, ahead = service.figures.copy(), list(service.states), horizons(evaluator)[1] + 1
    for track in evaluator.tracks:
        state = states[track.intervals[0]]
        for place, interval in enumerate(track.intervals):
            if changed[track.intervals[track.following(place, ahead + 1)]].any() or not alike(state, states[interval]):
                states[interval] = state
                state, figures[interval] = track.play(place, state, duty)
            elif place + 1 < len(track):
                state = states[track.intervals[place + 1]]
    return Service(evaluator, duty, figures, states)


class Step(NamedTuple):
    """One interval played again."""

    interval: int
    opening: State
    slack: Floats


def replayed(track: Track, places: list[int], states: list[State], duty: Ints, changed: int) -> Iterator[Step]:
    """These places played with a new `duty`, until the change at the place `changed` no longer shows."""
    state, passed = states[track.intervals[places[0]]], False
    for place in places:
        interval = int(track.intervals[place])
        if passed and alike(state, states[interval]):
            return
        opening, (state, figures) = state, track.play(place, state, duty)
        passed |= place == changed
        yield Step(interval, opening, track.evaluator.slack(figures, duty, interval))


def tangents(service: Service, intervals: Iterable[int]) -> list[Plane]:
    """For each target, planes that match the slack in `intervals` here and with one more on duty nearby."""
    evaluator, duty = service.evaluator, service.duty
    back, ahead = horizons(evaluator)
    slopes: dict[int, dict[int, Floats]] = {int(interval): {} for interval in intervals}

    def one_more(changed: int) -> list[Step]:
        (track, place), more = evaluator.places[changed], duty.copy()
        more[changed] += 1
        places = track.following(place - ahead, ahead + 1 + back)
        while places and track.intervals[places[-1]] not in slopes:
            places.pop()
        while places and places[0] != place and track.intervals[places[0]] not in slopes:
            places.pop(0)
        return list(replayed(track, places, service.states, more, place)) if places else []

    for changed, steps in zip(evaluator.places, evaluator.each(one_more, evaluator.places), strict=True):
        for step in steps:
            if step.interval in slopes:
                slopes[step.interval][changed] = step.slack - service.slack[:, step.interval]
    planes = []
    for interval, found in slopes.items():
        near = np.array(list(found))
        for target, rises in enumerate(np.array(list(found.values())).T):
            kept = np.abs(rises) > 2e-3 * np.abs(rises).max()
            constant = service.slack[target, interval] - rises[kept] @ duty[near[kept]]
            planes.append(Plane(target, interval, near[kept], rises[kept], float(constant)))
    return planes
