"""The inner loop of local search: simulated annealing on people's shifts, with service from a linear model.

A move takes up to two people out of the schedule and puts up to two in. It must keep the rules. A missed target costs
a penalty for each agent-interval of shortfall, which rises while targets are missed and falls while they hold. Each
target has a weight of its own that does the same, so that the search does not stick on a hard one.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.compiled import compiled

_NONE = -1
_NO_SHORTFALL = 1e-7
# The kinds of move, by the share of all moves up to and including each.
_RETIME, _REGROUP, _TRADE_GROUPS, _RETIME_TWO, _REPLACE, _REMOVE, _ADD, _MERGE = (
    0.3, 0.42, 0.55, 0.7, 0.82, 0.87, 0.92, 0.96,
)  # fmt: skip


class Lists(NamedTuple):
    """Places and values for each of many things: those of thing `i` are from `begin[i]` to `begin[i + 1]`."""

    begin: Ints
    places: Ints
    values: Floats


class Choices(NamedTuple):
    """The shifts. A cell is a group and an interval, and a choice is a group and a pattern, each flattened."""

    cost: Floats
    """By group and pattern, in agent-intervals."""
    may_work: Bools
    """By group and start."""
    first_pattern: Ints
    start_of: Ints
    same_day: Ints
    """For each start, the range of `by_time` that begins within a day of it."""
    by_time: Ints
    intervals: Lists
    choice_rules: Lists
    cell_rules: Lists
    low: Floats
    high: Floats
    kept: float
    """The share left after shrinkage."""


class Model(NamedTuple):
    """A `Response`, with its slopes listed by cell."""

    duty: Ints
    scores: Floats
    slopes: Lists
    floors: Floats
    per_agent: Floats
    is_time: Bools
    day: Ints
    weights: Floats
    allowed: Floats
    daily_per_agent: Floats
    caution: float
    drift_cost: float
    """What it costs to leave a head count of the model's, for each person squared."""


class Penalties(NamedTuple):
    """How the cost of a shortfall changes. `Tuning` explains each."""

    first: float
    least: float
    most: float
    changes: int
    rise: float
    fall: float
    weight_rise: float
    weight_fall: float


@compiled
def anneal(
    choices: Choices,
    model: Model,
    penalties: Penalties,
    groups: Ints,
    patterns: Ints,
    people: int,
    temperatures: Floats,
    random: np.random.Generator,
) -> int:
    """Try a move at each temperature, starting from the first `people` of `groups` and `patterns`.

    The cheapest schedule with the least shortfall is left in those arrays, and its number of people is returned.
    """
    cost, may_work, first_pattern, start_of, same_day, by_time, intervals, choice_rules, cell_rules, low, high, kept = (
        choices
    )
    base_duty, base_scores, slopes, floors, per_agent, is_time, day, weights, allowed, daily_per_agent = model[:-2]
    caution, drift_cost = model[-2:]
    worked_begin, worked, _ = intervals
    choice_begin, choice_rule, choice_factor = choice_rules
    cell_begin, cell_rule, cell_factor = cell_rules
    slope_begin, slope_row, slope = slopes
    group_count, pattern_count = cost.shape
    size = len(base_duty) // group_count

    # The state is one vector, and a move is a list of changes to it.
    rule_at = len(base_duty)
    score_at = rule_at + len(low)
    loss_at = score_at + len(base_scores)
    day_at = loss_at + len(base_scores)
    state = np.zeros(day_at + len(allowed))
    change = np.zeros(len(state))
    is_changed = np.zeros(len(state), np.bool_)
    changed = np.zeros(len(state), np.int64)
    count = np.zeros(1, np.int64)

    weight = np.ones(len(state))

    def shift(place: int, amount: float) -> None:
        if not is_changed[place]:
            is_changed[place] = True
            changed[count[0]] = place
            count[0] += 1
        change[place] += amount

    def settle(keep: bool) -> None:
        for at in range(count[0]):
            place = changed[at]
            state[place] += keep * change[place]
            change[place] = 0.0
            is_changed[place] = False
        count[0] = 0

    def employ(group: int, pattern: int, sign: int) -> float:
        for at in range(worked_begin[pattern], worked_begin[pattern + 1]):
            shift(group * size + worked[at], sign)
        choice = group * pattern_count + pattern
        for at in range(choice_begin[choice], choice_begin[choice + 1]):
            shift(rule_at + choice_rule[at], sign * choice_factor[at])
        return float(sign * cost[group, pattern])

    def effect(cell: int, scheduled: float) -> float:
        """The change from the model's own head count, with a gain discounted and a loss inflated."""
        more = math.floor(scheduled * kept + 1e-9) - base_duty[cell]
        doubt = 1 + caution * math.sqrt(abs(more))
        return float(more / doubt if more > 0 else more * doubt)

    def added_drift() -> float:
        added = 0.0
        for at in range(count[0]):
            cell = changed[at]
            if cell < rule_at:
                before = state[cell] * kept - base_duty[cell]
                added += (before + change[cell] * kept) ** 2 - before**2
        return added * drift_cost

    def keeps_rules() -> bool:
        for at in range(count[0]):
            cell = changed[at]
            if cell < rule_at and change[cell] != 0:
                for entry in range(cell_begin[cell], cell_begin[cell + 1]):
                    shift(rule_at + cell_rule[entry], change[cell] * cell_factor[entry])
        kept_all = True
        for at in range(count[0]):
            place = changed[at]
            if place >= rule_at:
                value = state[place] + change[place]
                kept_all &= low[place - rule_at] - 1e-9 <= value <= high[place - rule_at] + 1e-9
        return kept_all

    def loss(row: int, score: float) -> float:
        """As `response.loss`."""
        if is_time[row]:
            return math.exp(-max(score, -50.0))
        return 1 / (1 + math.exp(score)) if score > 0 else 0.5 - score / 4

    def short(place: int, value: float) -> float:
        """The shortfall of a score or a day's loss, in agent-intervals."""
        if place < day_at:
            return float(max(floors[place - score_at] - value, 0.0) / per_agent[place - score_at])
        return float(max(value - allowed[place - day_at], 0.0) / daily_per_agent[place - day_at])

    def added_shortfall() -> tuple[float, float]:
        """Plain, and weighted."""
        first_score = count[0]
        for at in range(first_score):
            cell = changed[at]
            if cell < rule_at and change[cell] != 0:
                gain = effect(cell, state[cell] + change[cell]) - effect(cell, state[cell])
                for entry in range(slope_begin[cell], slope_begin[cell + 1]):
                    shift(score_at + slope_row[entry], gain * slope[entry])
        for at in range(first_score, count[0]):
            row = changed[at] - score_at
            if day[row] != _NONE:
                more = loss(row, state[score_at + row] + change[score_at + row]) - state[loss_at + row]
                shift(loss_at + row, more)
                shift(day_at + day[row], more * weights[row])
        added = 0.0
        weighted = 0.0
        for at in range(first_score, count[0]):
            place = changed[at]
            if place >= day_at or place < loss_at:
                more = short(place, state[place] + change[place]) - short(place, state[place])
                added += more
                weighted += more * weight[place]
        return added, weighted

    def reweigh() -> tuple[float, float]:
        """Change each target's weight, and return the whole shortfall, plain and weighted."""
        plain = 0.0
        weighted = 0.0
        for place in range(score_at, len(state)):
            if place >= day_at or place < loss_at:
                missing = short(place, state[place])
                step = penalties.weight_rise if missing > 0 else 1 / penalties.weight_fall
                weight[place] = min(max(weight[place] * step, 1.0), penalties.most)
                plain += missing
                weighted += missing * weight[place]
        return plain, weighted

    def pick(choices: int) -> int:
        return int(random.random() * choices)

    def pattern_on(start: int) -> int:
        return int(first_pattern[start] + pick(first_pattern[start + 1] - first_pattern[start]))

    def near(pattern: int) -> int:
        return pattern_on(min(max(start_of[pattern] + pick(5) - 2, 0), len(by_time) - 1))

    def that_day(pattern: int) -> int:
        begin, end = same_day[start_of[pattern], 0], same_day[start_of[pattern], 1]
        return pattern_on(by_time[begin + pick(end - begin)])

    spent = 0.0
    for person in range(people):
        spent += employ(groups[person], patterns[person], 1)
    keeps_rules()
    settle(True)
    for row in range(len(base_scores)):
        state[score_at + row] = base_scores[row]
    for cell in range(rule_at):
        for entry in range(slope_begin[cell], slope_begin[cell + 1]):
            state[score_at + slope_row[entry]] += effect(cell, state[cell]) * slope[entry]
    for row in range(len(base_scores)):
        if day[row] != _NONE:
            state[loss_at + row] = loss(row, state[score_at + row])
            state[day_at + day[row]] += weights[row] * state[loss_at + row]
    shortfall, weighted = reweigh()

    best_people = people
    best_spent = spent
    best_shortfall = max(shortfall, _NO_SHORTFALL)
    group_of = groups.copy()
    pattern_of = patterns.copy()
    leaving = np.zeros(2, np.int64)
    new_group = np.zeros(2, np.int64)
    new_pattern = np.zeros(2, np.int64)
    penalty = penalties.first
    for move in range(len(temperatures)):
        if move % max(len(temperatures) // penalties.changes, 1) == 0:
            shortfall, weighted = reweigh()
            penalty *= penalties.rise if shortfall > _NO_SHORTFALL else 1 / penalties.fall
            penalty = min(max(penalty, penalties.least), penalties.most)
        for side in range(2):
            leaving[side] = pick(people)
            new_group[side] = group_of[leaving[side]]
            new_pattern[side] = pattern_of[leaving[side]]
        kind = random.random()
        out, into = 1, 1
        if kind < _RETIME:
            new_pattern[0] = near(new_pattern[0])
        elif kind < _REGROUP:
            new_group[0] = pick(group_count)
        elif kind < _TRADE_GROUPS:
            out, into = 2, 2
            new_group[0], new_group[1] = new_group[1], new_group[0]
        elif kind < _RETIME_TWO:
            out, into = 2, 2
            for side in range(2):
                new_pattern[side] = near(new_pattern[side])
        elif kind < _REPLACE:
            new_pattern[0] = that_day(new_pattern[0])
        elif kind < _REMOVE:
            into = 0
        elif kind < _ADD:
            out = 0
            new_group[0] = pick(group_count)
            new_pattern[0] = pattern_on(pick(len(by_time)))
        else:
            out, into = (2, 1) if kind < _MERGE else (1, 2)
            new_group[1] = new_group[0]
            for side in range(2):
                new_pattern[1 - side] = that_day(new_pattern[0])

        is_possible = out <= people and people - out + into <= len(groups) and (out < 2 or leaving[0] != leaving[1])
        for side in range(into):
            is_possible &= may_work[new_group[side], start_of[new_pattern[side]]]
        if not is_possible:
            continue
        dearer = 0.0
        for side in range(out):
            dearer += employ(group_of[leaving[side]], pattern_of[leaving[side]], -1)
        for side in range(into):
            dearer += employ(new_group[side], new_pattern[side], 1)
        tolerated = temperatures[move] * random.standard_exponential() - added_drift()
        added = added_weighted = math.inf
        if dearer - penalty * weighted <= tolerated and keeps_rules():
            added, added_weighted = added_shortfall()
        is_taken = dearer + penalty * added_weighted <= tolerated
        settle(is_taken)
        if not is_taken:
            continue

        if out == 2 and leaving[0] < leaving[1]:  # The last person fills each gap, so the later gap comes first.
            leaving[0], leaving[1] = leaving[1], leaving[0]
        for side in range(out):
            people -= 1
            group_of[leaving[side]] = group_of[people]
            pattern_of[leaving[side]] = pattern_of[people]
        for side in range(into):
            group_of[people] = new_group[side]
            pattern_of[people] = new_pattern[side]
            people += 1
        spent += dearer
        shortfall += added
        weighted += added_weighted
        missing = max(shortfall, _NO_SHORTFALL)
        if missing < best_shortfall - 1e-9 or (missing <= best_shortfall and spent < best_spent - 1e-9):
            best_people = people
            best_spent = spent
            best_shortfall = missing
            for person in range(people):
                groups[person] = group_of[person]
                patterns[person] = pattern_of[person]
    return best_people
