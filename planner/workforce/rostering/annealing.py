"""Simulated annealing over whole rosters. A person's own rules always hold, and hard rows have weights that adapt.

A move is judged by walking the person's diagrams from its first day until the path rejoins the old one.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled, inlined
from planner.deadline import Deadline
from planner.workforce.rostering import moves
from planner.workforce.rostering.cover import Cover
from planner.workforce.rostering.fairness import NO_DAY, REFUSED, WEEKENDS, Burdens
from planner.workforce.rostering.model import Model
from planner.workforce.rostering.moves import Move, below, propose
from planner.workforce.rostering.network import NO_DIAGRAM, Network
from planner.workforce.rostering.pricing import arc_of

_COST, _SHORTFALL, _WEIGHTED = range(3)
"""The parts of a score: the cost, the people missing from hard limits, and those times their rows' weights."""
_MOVES_A_CALL = 200_000


class _Walk(NamedTuple):
    roster: Ints
    node: Ints  # By person, diagram and day.
    charged: Floats  # The same: the penalty of the arc taken.
    hours: Ints  # By person.
    used: Ints  # By person and type of shift.
    borne: Ints  # By person and burden.
    borne_in_all: Ints  # By burden.
    sharing: Ints  # By burden: how many people could bear it.
    activity: Floats  # By row.
    weight: Floats  # By row: what a person missing from a hard limit costs at present.
    change: Floats  # What the move in hand does to the score.
    score: Floats  # Counted from the first roster's.
    best: Ints
    best_score: Floats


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
    walk = _walk_from(model, roster)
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


def _walk_from(model: Model, roster: Ints) -> _Walk:
    network, burdens = model.network, model.burdens
    people, days = model.shape
    chosen = model.cover.option[roster]
    node = np.zeros((people, network.diagrams.shape[1], days + 1), np.int64)
    charged = np.zeros(node.shape)
    whose, place = np.nonzero(network.diagrams != NO_DIAGRAM)
    diagram = network.diagrams[whose, place]
    for day in range(days):
        arc = network.first_arc[diagram, day] + node[whose, place, day] * network.labels[diagram, day]
        arc += network.label[diagram, chosen[whose, day]]
        node[whose, place, day + 1] = network.successor[arc]
        charged[whose, place, day] = network.penalty[arc]
    borne = (burdens.counts(chosen) + burdens.before) * burdens.shares
    return _Walk(
        roster=roster.copy(),
        node=node,
        charged=charged,
        hours=network.units[chosen].sum(axis=1),
        used=np.array([np.bincount(row, minlength=network.cap.shape[1]) for row in network.shift[chosen]]),
        borne=borne,
        borne_in_all=borne.sum(axis=0),
        sharing=np.maximum(burdens.shares.sum(axis=0), 1),
        activity=model.cover.activity(roster),
        weight=np.full(len(model.cover.low), model.tuning.first_weight * model.scale.row),
        change=np.zeros(3),
        score=np.zeros(3),
        best=roster.copy(),
        best_score=np.zeros(3),
    )


@compiled
def _anneal(
    network: Network,
    cover: Cover,
    burdens: Burdens,
    walk: _Walk,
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
    walk: _Walk,
    move: Move,
    people: int,
    kind: int,
    temperature: float,
    is_weighing_fairness: bool,
) -> bool:
    own = 0.0
    for at in range(people):
        own += _own_change(network, cover, walk, move, at)
        if own == np.inf:
            return False
    walk.change[_COST] = own
    walk.change[_SHORTFALL] = walk.change[_WEIGHTED] = 0.0
    changes_cover = kind != moves.SWAP and kind != moves.DOUBLE_SWAP
    _exchange(cover, burdens, walk, move, people, changes_cover, is_weighing_fairness)
    rise = walk.change[_COST] + walk.change[_WEIGHTED]
    if rise > 0 and (rise > 20 * temperature or below(move, 1 << 30) >= math.exp(-rise / temperature) * (1 << 30)):
        _exchange(cover, burdens, walk, move, people, changes_cover, is_weighing_fairness)
        return False
    walk.score[_COST] += walk.change[_COST]
    walk.score[_SHORTFALL] += walk.change[_SHORTFALL]
    for at in range(people):
        _commit(network, cover, walk, move, at)
    return True


@inlined
def _own_change(network: Network, cover: Cover, walk: _Walk, move: Move, at: int) -> float:
    """The rise in one person's wages and penalties. Infinite if the move breaks a hard rule."""
    person = move.people[at]
    first, last = move.days[0], move.days[1]
    rise = 0.0
    hours = walk.hours[person]
    for day in range(first, last):
        old, new = cover.option[walk.roster[person, day]], cover.option[move.proposal[at, day]]
        rise += network.cost[person, new] - network.cost[person, old]
        hours += network.units[new] - network.units[old]
    rise += network.hours_penalty[person, hours] - network.hours_penalty[person, walk.hours[person]]
    if rise == np.inf:
        return rise
    for place in range(network.diagrams.shape[1]):
        diagram = network.diagrams[person, place]
        if diagram == NO_DIAGRAM:
            break
        node = walk.node[person, place, first]
        for day in range(first, walk.roster.shape[1]):
            if day >= last and node == walk.node[person, place, day]:
                break
            variant = move.proposal[at, day] if day < last else walk.roster[person, day]
            arc = arc_of(network, diagram, day, node, cover.option[variant])
            node = network.successor[arc]
            if node < 0:
                return np.inf
            rise += network.penalty[arc] - walk.charged[person, place, day]
    excess = _count_shifts(network, cover, walk, move, at, 1)
    _count_shifts(network, cover, walk, move, at, -1)
    return rise + network.cap_weight[person] * excess if excess else rise


@inlined
def _count_shifts(network: Network, cover: Cover, walk: _Walk, move: Move, at: int, sign: int) -> int:
    """Count the proposal's shifts in place of the roster's, or with -1 the reverse. Returns the rise over the caps."""
    person = move.people[at]
    excess = 0
    for day in range(move.days[0], move.days[1]):
        for variant, step in ((walk.roster[person, day], -sign), (move.proposal[at, day], sign)):
            shift = network.shift[cover.option[variant]]
            over = walk.used[person, shift] - network.cap[person, shift]
            excess += max(over + step, 0) - max(over, 0)
            walk.used[person, shift] += step
    return excess


@inlined
def _exchange(
    cover: Cover, burdens: Burdens, walk: _Walk, move: Move, people: int, changes_cover: bool, weighs_fairness: bool
) -> None:
    """The proposal and the roster trade places, so doing it twice undoes it."""
    for at in range(people):
        person = move.people[at]
        for day in range(move.days[0], move.days[1]):
            old, new = walk.roster[person, day], move.proposal[at, day]
            if old == new:
                continue
            walk.roster[person, day] = new
            move.proposal[at, day] = old
            if changes_cover:
                _count_rows(cover, walk, old, -1.0)
                _count_rows(cover, walk, new, 1.0)
            if weighs_fairness:
                _count_burdens(cover, burdens, walk, person, day, cover.option[old], cover.option[new])


@inlined
def _count_rows(cover: Cover, walk: _Walk, variant: int, step: float) -> None:
    for at in range(cover.first_row[variant], cover.first_row[variant + 1]):
        row = cover.rows[at]
        was = walk.activity[row]
        walk.activity[row] = was + step
        if min(was, was + step) < cover.low[row]:
            _charge(walk, row, -step, cover.under[row])
        elif max(was, was + step) > cover.high[row]:
            _charge(walk, row, step, cover.over[row])


@inlined
def _charge(walk: _Walk, row: int, people: float, price: float) -> None:
    if price < np.inf:
        walk.change[_COST] += people * price
    else:
        walk.change[_SHORTFALL] += people
        walk.change[_WEIGHTED] += people * walk.weight[row]


@inlined
def _count_burdens(cover: Cover, burdens: Burdens, walk: _Walk, person: int, day: int, old: int, new: int) -> None:
    for burden in range(len(burdens.weight)):
        step = burdens.of_option[new, burden] - burdens.of_option[old, burden]
        if burden == REFUSED:
            step = burdens.refusals[person, new] - burdens.refusals[person, old]
        elif burden == WEEKENDS and burdens.other_day[day] != NO_DAY:
            step *= 1 - burdens.of_option[cover.option[walk.roster[person, burdens.other_day[day]]], WEEKENDS]
        if step and burdens.shares[person, burden]:
            squares = step * (2 * walk.borne[person, burden] + step)
            square_of_sum = step * (2 * walk.borne_in_all[burden] + step)
            walk.change[_COST] += burdens.weight[burden] * (squares - square_of_sum / walk.sharing[burden])
            walk.borne[person, burden] += step
            walk.borne_in_all[burden] += step


@inlined
def _commit(network: Network, cover: Cover, walk: _Walk, move: Move, at: int) -> None:
    """Bring a person's totals and nodes up to date. The proposal holds the old variants by this time."""
    person = move.people[at]
    first, last = move.days[0], move.days[1]
    _count_shifts(network, cover, walk, move, at, -1)
    for day in range(first, last):
        walk.hours[person] += network.units[cover.option[walk.roster[person, day]]]
        walk.hours[person] -= network.units[cover.option[move.proposal[at, day]]]
    for place in range(network.diagrams.shape[1]):
        diagram = network.diagrams[person, place]
        if diagram == NO_DIAGRAM:
            break
        for day in range(first, walk.roster.shape[1]):
            arc = arc_of(network, diagram, day, walk.node[person, place, day], cover.option[walk.roster[person, day]])
            walk.charged[person, place, day] = network.penalty[arc]
            if day >= last and walk.node[person, place, day + 1] == network.successor[arc]:
                break
            walk.node[person, place, day + 1] = network.successor[arc]


@inlined
def _adapt_weights(cover: Cover, walk: _Walk, least: float, growth: float) -> None:
    """A row that is missed grows dearer, and one that holds slowly grows cheaper."""
    for row in range(len(walk.weight)):
        if cover.low[row] <= walk.activity[row] <= cover.high[row]:
            walk.weight[row] = max(walk.weight[row] / (1 + growth / 50), least)
        else:
            walk.weight[row] = min(walk.weight[row] * (1 + growth), 1e6 * least)


@inlined
def _record(walk: _Walk) -> bool:
    """Keep the roster if it is the best so far."""
    shortfall = walk.score[_SHORTFALL] - walk.best_score[_SHORTFALL]
    if shortfall > 0 or (shortfall == 0 and walk.score[_COST] > walk.best_score[_COST] - 1e-9):
        return False
    walk.best_score[_COST] = walk.score[_COST]
    walk.best_score[_SHORTFALL] = walk.score[_SHORTFALL]
    for person in range(len(walk.roster)):
        for day in range(walk.roster.shape[1]):
            walk.best[person, day] = walk.roster[person, day]
    return True
