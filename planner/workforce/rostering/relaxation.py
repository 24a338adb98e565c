"""Column generation on the linear relaxation, by the augmented Lagrangian method.

Each person has a pool of patterns, with weights that add up to 1. A row's dual is its multiplier plus `stiffness`
times its shortfall, kept within its prices. Weight moves between two patterns of one person at a time, by an exact
line search, and the multipliers follow the duals. Each person is priced at the duals that the last one left, so new
columns complement each other, and the duals cannot leap about as a simplex master's do.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled, inlined
from planner.workforce.rostering.cover import Cover
from planner.workforce.rostering.network import Network
from planner.workforce.rostering.pricing import TOLERANCE, cheapest_pattern
from planner.workforce.rostering.workspace import Workspace

FREE = -1


class Pool(NamedTuple):
    """A fractional roster and its duals."""

    pattern: Ints  # By person, column and day: a variant.
    cost: Floats  # By person and column.
    weight: Floats
    size: Ints  # By person: the columns in use.
    fixed: Ints  # By person and day: the option that it must have, or FREE.
    activity: Floats  # By row.
    multiplier: Floats
    dual: Floats
    best_variant: Ints  # By option: the variant that the duals value most.
    changed_rows: Ints  # Scratch for the difference between two patterns.
    changed_signs: Floats


class Part(NamedTuple):
    """The people and days that may change, the rows that those touch, and how the method treats them."""

    people: Ints
    first: int
    last: int  # One past.
    rows: Ints
    stiffness: float
    step: float  # The share of the way that the multipliers move towards the duals in a sweep.
    width: int  # Of the beam search.


@compiled
def generate(network: Network, cover: Cover, pool: Pool, space: Workspace, part: Part, people: Ints) -> float:
    """Price each of these people in turn, and give weight to what is found. Returns the sum of the reduced costs."""
    gain = 0.0
    for person in people:
        _set_prices(network, cover, pool, space, person)
        cutoff = np.inf
        mean = 0.0
        for column in range(pool.size[person]):
            value = _priced(cover, pool, person, column)
            cutoff = min(cutoff, value)
            mean += value * pool.weight[person, column]
        value, _ = cheapest_pattern(network, space, person, cutoff - TOLERANCE, part.width)
        gain += min(value, cutoff) - mean
        if value < np.inf:
            column = _add_column(cover, pool, space, part, person, value)
            for other in range(pool.size[person]):
                _shift_weight(cover, pool, space, part, person, other, column)
    return gain


@compiled
def balance(cover: Cover, pool: Pool, space: Workspace, part: Part, sweeps: int) -> None:
    """Improve the weights and the multipliers, then drop the patterns that have no weight."""
    for sweep in range(sweeps):
        for person in part.people:
            size = pool.size[person]
            if size > 1:
                partner = _heavy_column(pool, person, (0.618 * (sweep + person)) % 1.0)
                for column in range(size):
                    if column != partner:
                        _shift_weight(cover, pool, space, part, person, column, partner)
                        if pool.weight[person, partner] == 0:
                            partner = column
        space.work[0] += len(part.rows)
        for row in part.rows:
            pool.multiplier[row] += part.step * (pool.dual[row] - pool.multiplier[row])
            _set_dual(cover, pool, row, part.stiffness)
    for person in part.people:
        for column in range(pool.size[person] - 1, -1, -1):
            if pool.weight[person, column] == 0:
                _remove_column(pool, person, column)


@compiled
def fix(cover: Cover, pool: Pool, space: Workspace, part: Part, people: Ints, days: Ints, options: Ints) -> None:
    """Settle these days. The weight of the patterns that differ goes to those that agree, of which one must exist."""
    for at in range(len(people)):
        person, day = people[at], days[at]
        kept = -1
        for column in range(pool.size[person]):
            agrees = cover.option[pool.pattern[person, column, day]] == options[at]
            if agrees and (kept < 0 or pool.weight[person, column] > pool.weight[person, kept]):
                kept = column
        if kept < 0:
            continue
        pool.fixed[person, day] = options[at]
        for column in range(pool.size[person]):
            if cover.option[pool.pattern[person, column, day]] != options[at]:
                changes = _difference(cover, pool, space, part, person, column, kept)
                _move(cover, pool, part, person, column, kept, changes, pool.weight[person, column])
        for column in range(pool.size[person] - 1, -1, -1):
            if pool.weight[person, column] == 0:
                _remove_column(pool, person, column)


@compiled
def likeliest(cover: Cover, pool: Pool, part: Part) -> tuple[Ints, Floats]:
    """For each of the part's people and days, the option with the most weight, and that weight."""
    option = np.zeros((len(part.people), part.last - part.first), np.int64)
    share = np.zeros(option.shape)
    total = np.zeros(len(pool.best_variant))
    for at, person in enumerate(part.people):
        for day in range(part.first, part.last):
            for column in range(pool.size[person]):
                chosen = cover.option[pool.pattern[person, column, day]]
                total[chosen] += pool.weight[person, column]
                if total[chosen] > share[at, day - part.first]:
                    share[at, day - part.first] = total[chosen]
                    option[at, day - part.first] = chosen
            for column in range(pool.size[person]):
                total[cover.option[pool.pattern[person, column, day]]] = 0
    return option, share


@inlined
def _set_dual(cover: Cover, pool: Pool, row: int, stiffness: float) -> None:
    short = pool.multiplier[row] + stiffness * (cover.low[row] - pool.activity[row])
    if short > 0:
        pool.dual[row] = min(short, cover.under[row])
    else:
        spare = pool.multiplier[row] + stiffness * (cover.high[row] - pool.activity[row])
        pool.dual[row] = max(min(spare, 0.0), -cover.over[row])


@inlined
def _worth(cover: Cover, variant: int, duals: Floats) -> float:
    worth = 0.0
    for at in range(cover.first_row[variant], cover.first_row[variant + 1]):
        worth += duals[cover.rows[at]]
    return worth


@inlined
def _set_prices(network: Network, cover: Cover, pool: Pool, space: Workspace, person: int) -> None:
    """Each option costs the person's own cost, less the worth of its best variant."""
    space.work[0] += 2 * len(space.price)
    for day in range(len(space.path)):
        fixed = pool.fixed[person, day]
        for option in range(network.first_option[day], network.first_option[day + 1]):
            if (fixed != FREE and option != fixed) or network.cost[person, option] == np.inf:
                space.price[option] = np.inf
                continue
            most = -np.inf
            for at in range(cover.first_variant[option], cover.first_variant[option + 1]):
                variant = cover.ordered[at]
                worth = _worth(cover, variant, pool.dual)
                space.work[0] += (cover.first_row[variant + 1] - cover.first_row[variant]) // 2
                if worth > most:
                    most = worth
                    pool.best_variant[option] = variant
            space.price[option] = network.cost[person, option] - most


@inlined
def _priced(cover: Cover, pool: Pool, person: int, column: int) -> float:
    value = pool.cost[person, column]
    for variant in pool.pattern[person, column]:
        value -= _worth(cover, variant, pool.dual)
    return value  # type: ignore[no-any-return]


@inlined
def _add_column(cover: Cover, pool: Pool, space: Workspace, part: Part, person: int, value: float) -> int:
    """Add the pattern just priced, in place of the lightest if the pool is full."""
    column = pool.size[person]
    is_full = column == pool.weight.shape[1] - 1
    pool.size[person] += 1
    pool.weight[person, column] = 0.0
    pool.cost[person, column] = value
    for day in range(len(space.path)):
        variant = pool.best_variant[space.path[day]]
        pool.cost[person, column] += _worth(cover, variant, pool.dual)
        is_free = part.first <= day < part.last
        pool.pattern[person, column, day] = variant if is_free else pool.pattern[person, 0, day]
    if not is_full:
        return column  # type: ignore[no-any-return]
    lightest = 0
    for other in range(column):
        if pool.weight[person, other] < pool.weight[person, lightest]:
            lightest = other
    changes = _difference(cover, pool, space, part, person, lightest, column)
    _move(cover, pool, part, person, lightest, column, changes, pool.weight[person, lightest])
    _remove_column(pool, person, lightest)
    return lightest


@inlined
def _remove_column(pool: Pool, person: int, column: int) -> None:
    pool.size[person] -= 1
    last = pool.size[person]
    pool.weight[person, column] = pool.weight[person, last]
    pool.cost[person, column] = pool.cost[person, last]
    for day in range(pool.pattern.shape[2]):
        pool.pattern[person, column, day] = pool.pattern[person, last, day]


@inlined
def _heavy_column(pool: Pool, person: int, share: float) -> int:
    """The column at this share of the way through the weights."""
    for column in range(pool.size[person]):
        share -= pool.weight[person, column]
        if share < 0:
            return column
    return 0


@inlined
def _difference(cover: Cover, pool: Pool, space: Workspace, part: Part, person: int, old: int, new: int) -> int:
    """List the rows that gain or lose a person when one pattern replaces another, and return their number."""
    count = 0
    for day in range(part.first, part.last):
        leaving, coming = pool.pattern[person, old, day], pool.pattern[person, new, day]
        if leaving == coming:
            continue
        one, one_end = cover.first_row[leaving], cover.first_row[leaving + 1]
        other, other_end = cover.first_row[coming], cover.first_row[coming + 1]
        while one < one_end or other < other_end:
            if other == other_end or (one < one_end and cover.rows[one] < cover.rows[other]):
                pool.changed_rows[count] = cover.rows[one]
                pool.changed_signs[count] = -1.0
                count += 1
                one += 1
            elif one == one_end or cover.rows[other] < cover.rows[one]:
                pool.changed_rows[count] = cover.rows[other]
                pool.changed_signs[count] = 1.0
                count += 1
                other += 1
            else:
                one += 1
                other += 1
    space.work[0] += part.last - part.first + 4 * count
    return count


@inlined
def _shift_weight(cover: Cover, pool: Pool, space: Workspace, part: Part, person: int, one: int, other: int) -> None:
    """Move weight between two patterns, in whichever direction pays."""
    if one == other or pool.weight[person, one] + pool.weight[person, other] == 0:
        return
    changes = _difference(cover, pool, space, part, person, one, other)
    saving = pool.cost[person, one] - pool.cost[person, other]
    for at in range(changes):
        saving += pool.changed_signs[at] * pool.dual[pool.changed_rows[at]]
    amount = saving / (part.stiffness * max(changes, 1e-9))
    amount = max(min(amount, pool.weight[person, one]), -pool.weight[person, other])
    if amount != 0:
        _move(cover, pool, part, person, one, other, changes, amount)


@inlined
def _move(cover: Cover, pool: Pool, part: Part, person: int, old: int, new: int, changes: int, amount: float) -> None:
    pool.weight[person, old] -= amount
    pool.weight[person, new] += amount
    for at in range(changes):
        row = pool.changed_rows[at]
        pool.activity[row] += amount * pool.changed_signs[at]
        _set_dual(cover, pool, row, part.stiffness)
