"""The head counts from which a search starts: between the pooled centre and each queue alone."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.sipp import steady_state_need
from planner.workforce.skills.centre import SkillsCentre

_POOLED_SHARE = 0.7
"""How much of full pooling's saving the groups are expected to reach."""
_DEFERRED_MARGIN = 1.08


def first_guess(centre: SkillsCentre) -> Ints:
    """By group and interval. Each queue's people are shared among its groups, with more for those of fewer skills."""
    shares = centre.has_skill / centre.has_skill.sum(axis=1, keepdims=True)
    shares *= np.array([[1e-9 if group.max_count == 0 else 1.0] for group in centre.groups])
    shares /= shares.sum(axis=0)
    for row, group in zip(shares, centre.groups, strict=True):
        row[list(group.skills)] *= [skill.aht_factor for skill in group.skills.values()]
    return rounded(shares @ _people_for_each_queue(centre))


def rounded(duty: Floats) -> Ints:
    """Whole head counts, with each group's remainder carried to the next, which keeps each interval's total."""
    return np.diff(np.floor(np.cumsum(duty, axis=0) + 0.5).astype(np.int64), axis=0, prepend=0).clip(0)


def _people_for_each_queue(centre: SkillsCentre) -> Floats:
    """Its load and a reserve. Pooled, the reserves would add up as squares (square-root staffing)."""
    load = centre.load.copy()
    reserve = np.zeros(load.shape)
    for number, (queue, places) in enumerate(zip(centre.queues, centre.places, strict=True)):
        if queue.is_deferred:
            load[number, places] = _DEFERRED_MARGIN * load[number].sum() / len(places)
        elif len(places):
            need = steady_state_need(queue.alone, queue.targets or centre.overall_targets)
            reserve[number, places] = np.maximum(need - load[number, places], 0)
    if centre.has_skill.sum(axis=1).max() > 1:
        pooled = np.sqrt((reserve**2).sum(axis=0)) / np.maximum(reserve.sum(axis=0), 1e-9)
        reserve *= 1 - _POOLED_SHARE * (1 - pooled)
    return load + reserve
