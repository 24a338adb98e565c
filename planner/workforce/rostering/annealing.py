"""Simulated annealing over whole rosters. People's own rules always hold, and hard rows have weights that adapt."""

import math

import numpy as np

from planner.arrays import Ints
from planner.compiled import compiled, inlined
from planner.deadline import Deadline
from planner.workforce.rostering import moves
from planner.workforce.rostering.cover import Cover
from planner.workforce.rostering.cuts import LEEWAY
from planner.workforce.rostering.fairness import Burdens
from planner.workforce.rostering.model import Model
from planner.workforce.rostering.moves import Move, below, propose
from planner.workforce.rostering.network import Network
from planner.workforce.rostering.walk import COST, SHORTFALL, WEIGHTED, Walk, commit, exchange, own_change, walk_from

_MOVES_A_CALL = 200_000
_EASING = 0.02
"""A weight falls at this share of the pace at which it grows."""
_HEAVIEST = 1e6


def annealed(
    model: Model,
    roster: Ints,
    count: int,
    temperatures: tuple[float, float],
    seed: int,
    deadline: Deadline,
    swaps_only: bool = False,
) -> Ints:
    """The best roster met in `count` moves, cooling from the first temperature to the second.

    Swaps between people leave every head count as it is.
    """
    tuning = model.tuning
    people, days = model.shape
    walk = walk_from(model, roster)
    move = Move(np.zeros(2, np.int64), np.zeros(2, np.int64), np.zeros((2, days), np.int64), np.array([seed]))
    has_starts = len(model.cover.option) > days * (model.network.cap.shape[1])
    shares = tuning.moves_with_starts if has_starts else tuning.moves
    kinds = np.array([moves.SWAP, moves.DOUBLE_SWAP]) if swaps_only else np.repeat(np.arange(len(shares)), shares)
    least_weight = tuning.hard_weight * model.scale.row
    period = max(tuning.weight_period * people * days, 100)
    calls = max(math.ceil(count / _MOVES_A_CALL), tuning.temperatures)
    for temperature in np.geomspace(*temperatures, calls):
        if deadline.passed:
            break
        arrays = model.network, model.cover, model.burdens, walk, move, kinds
        _anneal(*arrays, count // calls, temperature, period, least_weight, tuning.weight_growth)
    return walk.best


@compiled
def _anneal(
    network: Network,
    cover: Cover,
    burdens: Burdens,
    walk: Walk,
    move: Move,
    kinds: Ints,
    count: int,
    temperature: float,
    period: int,
    least_weight: float,
    growth: float,
) -> None:
    is_weighing_fairness = False
    for weight in burdens.weight:
        is_weighing_fairness |= weight > 0
    next_record = 0
    for step in range(count):
        if step % period == period - 1:
            _adapt_weights(cover, walk, least_weight, growth)
        kind = kinds[below(move, len(kinds))]
        people = propose(network, cover, walk.roster, move, kind)
        if people == 0:
            continue
        is_taken = _is_taken(network, cover, burdens, walk, move, people, kind, temperature, is_weighing_fairness)
        if is_taken and step >= next_record and _record(walk):
            next_record = step + walk.roster.size // 20  # Copying a large roster at every gain would take too long.
    _record(walk)


@inlined
def _is_taken(
    network: Network,
    cover: Cover,
    burdens: Burdens,
    walk: Walk,
    move: Move,
    people: int,
    kind: int,
    temperature: float,
    is_weighing_fairness: bool,
) -> bool:
    own = 0.0
    for at in range(people):
        own += own_change(network, cover, walk, move, at)
        if own == np.inf:
            return False
    walk.change[COST] = own
    walk.change[SHORTFALL] = walk.change[WEIGHTED] = 0.0
    changes_cover = kind != moves.SWAP and kind != moves.DOUBLE_SWAP
    exchange(cover, burdens, walk, move, people, changes_cover, is_weighing_fairness)
    rise = walk.change[COST] + walk.change[WEIGHTED]
    if rise > 0 and (rise > 20 * temperature or below(move, 1 << 30) >= math.exp(-rise / temperature) * (1 << 30)):
        exchange(cover, burdens, walk, move, people, changes_cover, is_weighing_fairness)
        return False
    walk.score[COST] += walk.change[COST]
    walk.score[SHORTFALL] += walk.change[SHORTFALL]
    for at in range(people):
        commit(network, cover, walk, move, at)
    return True


@inlined
def _adapt_weights(cover: Cover, walk: Walk, least: float, growth: float) -> None:
    """A row or cut that is missed grows dearer, and one that holds slowly grows cheaper."""
    for row in range(len(walk.weight)):
        holds = cover.low[row] <= walk.activity[row] <= cover.high[row]
        walk.weight[row] = _adapted(walk.weight[row], holds, least, growth)
    for cut in range(len(walk.room)):
        walk.cut_weight[cut] = _adapted(walk.cut_weight[cut], walk.room[cut] >= -LEEWAY, least, growth)


@inlined
def _adapted(weight: float, holds: bool, least: float, growth: float) -> float:
    return max(weight / (1 + growth * _EASING), least) if holds else min(weight * (1 + growth), least * _HEAVIEST)


@inlined
def _record(walk: Walk) -> bool:
    """Keep the roster if it is the best so far."""
    shortfall = walk.score[SHORTFALL] - walk.best_score[SHORTFALL]
    if shortfall > 1e-6 or (shortfall > -1e-6 and walk.score[COST] > walk.best_score[COST] - 1e-9):
        return False
    walk.best_score[COST] = walk.score[COST]
    walk.best_score[SHORTFALL] = walk.score[SHORTFALL]
    for person in range(len(walk.roster)):
        for day in range(walk.roster.shape[1]):
            walk.best[person, day] = walk.roster[person, day]
    return True
