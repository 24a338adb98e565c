"""The head count that each interval needs when there are no shifts to fit."""

import contextlib
import itertools

import numpy as np

from planner.arrays import Ints
from planner.deadline import Deadline
from planner.errors import InfeasibleError, TimeLimitError
from planner.progress import Progress
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.scheduling.probes import each_interval, horizons, lifted, replayed
from planner.workforce.scheduling.problem import steady_state_need
from planner.workforce.transient.evaluator import Evaluator, Service

_MOST_PASSES = 200


def head_counts(centre: Centre, targets: list[Target], deadline: Deadline, progress: Progress) -> Ints:
    """Numbers on duty that meet the targets, and from which no one person can be taken.

    The search starts from the steady-state need and moves one person at a time, evenly over the day. The least
    total would instead be a saw-tooth that lives on calls finished after their agent's time is up.
    """
    evaluator = Evaluator(centre, targets, deadline)
    service = evaluator.evaluate(steady_state_need(centre, targets))
    for _ in range(_MOST_PASSES):
        if not service.missed:
            break
        service = evaluator.evaluate(_raised(service), service)
    else:
        raise InfeasibleError(
            "targets: no head count was found that meets them. Loosen the strictest.", field="targets"
        )
    with contextlib.suppress(TimeLimitError):
        for sweep in itertools.count():
            progress(1 - 0.8**sweep, "Trimming head counts")
            thinner = _thinned(service)
            if thinner.missed or np.array_equal(thinner.duty, service.duty):
                break
            service = thinner
    return service.duty


def _raised(service: Service) -> Ints:
    duty = lifted(service, each_interval(service.evaluator))
    for row, day in service.missed:
        if service.evaluator.targets[row].per_day:
            duty[day] = np.maximum(duty[day], service.duty[day] + (service.slack[row, day] < 0))
    return duty


def _thinned(service: Service) -> Service:
    """One sweep that takes a person from each interval that can spare one, those with the most to spare first."""
    evaluator, centre = service.evaluator, service.evaluator.centre
    back, ahead = horizons(evaluator)
    daily = np.array([target.per_day for target in evaluator.targets])
    duty, states, slack = service.duty.copy(), list(service.states), service.slack.copy()
    day_of = np.zeros(len(duty), int)
    for number, day in enumerate(centre.groups):
        day_of[day] = number
    spare = np.array([np.bincount(day_of, row) for row in slack[daily]]).reshape(-1, len(centre.groups))
    for interval in np.argsort(-slack[0] / np.maximum(centre.volume, 1e-9), kind="stable"):
        if duty[interval] <= (centre.volume[interval] > 0):
            continue
        duty[interval] -= 1
        track, place = evaluator.places[interval]
        played = []
        for step in replayed(track, track.following(place - ahead - 1, ahead + 2 + 10 * back), states, duty, place):
            played.append(step)
            if (step.slack[~daily] < 0).any():
                break
        after = spare.copy()
        for step in played:
            after[:, day_of[step.interval]] += (step.slack - slack[:, step.interval])[daily]
        if (played[-1].slack[~daily] < 0).any() or (after < 1e-4 * (after < spare)).any():
            duty[interval] += 1
            continue
        spare = after
        for step in played:
            states[step.interval], slack[:, step.interval] = step.opening, step.slack
    return evaluator.evaluate(duty, service)
