"""The neighbourhoods of the local search. A move proposes new variants for a stretch of days of one or two people."""

from typing import NamedTuple

from planner.arrays import Ints
from planner.compiled import inlined
from planner.workforce.rostering.cover import Cover
from planner.workforce.rostering.network import Network

SWAP, DOUBLE_SWAP, CHANGE, NUDGE, MOVE_DAYS, HAND_OVER, PAIRED_NUDGE = range(7)
_LONGEST_BLOCK = 7
_FURTHEST_DAY = 13
_FURTHEST_VARIANT = 6


class Move(NamedTuple):
    """`proposal[k]` has the variants of `people[k]`, from day `days[0]` to before `days[1]`."""

    people: Ints
    days: Ints
    proposal: Ints
    seed: Ints  # One number: the state of the random stream.


@inlined
def below(move: Move, limit: int) -> int:
    """A random whole number under `limit`, from the top bits of Knuth's 64-bit linear congruential generator."""
    move.seed[0] = move.seed[0] * 6364136223846793005 + 1442695040888963407
    return (((move.seed[0] >> 33) & 0x7FFFFFFF) * limit) >> 31  # type: ignore[no-any-return]


@inlined
def propose(network: Network, cover: Cover, roster: Ints, move: Move, kind: int) -> int:
    """Write a random move of this kind, and return how many people it has. It may have none."""
    people, days = roster.shape
    one = move.people[0] = below(move, people)
    other = move.people[1] = below(move, people)
    length = 1
    if kind == SWAP or (kind in (DOUBLE_SWAP, CHANGE, MOVE_DAYS) and below(move, 2)):
        length = min(1 + below(move, 1 + below(move, _LONGEST_BLOCK)), days)
    first = second = below(move, days - length + 1)
    if kind in (DOUBLE_SWAP, MOVE_DAYS):
        second += length + below(move, 1 + below(move, _FURTHEST_DAY))
    count = 1 if kind in (CHANGE, NUDGE, MOVE_DAYS) else 2
    if second + length > days or (count == 2 and one == other):
        return 0
    if kind in (SWAP, DOUBLE_SWAP, HAND_OVER) and roster[one, first] == roster[other, first]:
        return 0
    move.days[0] = first
    move.days[1] = second + length
    mine, theirs = move.proposal[0], move.proposal[1]
    for day in range(first, second + length):
        mine[day] = roster[one, day]
        theirs[day] = roster[other, day]
    if kind in (SWAP, DOUBLE_SWAP):
        for day in range(first, second + length):
            if day < first + length or day >= second:
                mine[day], theirs[day] = theirs[day], mine[day]
    elif kind == CHANGE:
        variant = _any_variant(network, cover, move, first) if below(move, 4) else network.first_option[first]
        for day in range(first, first + length):
            mine[day] = _like(network, cover, variant, first, day)
    elif kind == MOVE_DAYS:
        is_changed = length == 1 and below(move, 2)
        for day in range(first, first + length):
            later = day + second - first
            mine[day] = _like(network, cover, roster[one, later], later, day)
            mine[later] = _like(network, cover, roster[one, day], day, later)
            if is_changed and mine[day] != network.first_option[day]:
                mine[day] = _any_variant(network, cover, move, day)
            if is_changed and mine[later] != network.first_option[later]:
                mine[later] = _any_variant(network, cover, move, later)
    elif kind == HAND_OVER:
        theirs[first] = mine[first]
        mine[first] = _any_variant(network, cover, move, first)
    else:
        mine[first] = _near(network, cover, move, mine[first], first)
        theirs[first] = _near(network, cover, move, theirs[first], first)
    return count


@inlined
def _places(network: Network, cover: Cover, day: int) -> tuple[int, int]:
    """Where a day's variants begin and end in `cover.ordered`."""
    return cover.first_variant[network.first_option[day]], cover.first_variant[network.first_option[day + 1]]


@inlined
def _any_variant(network: Network, cover: Cover, move: Move, day: int) -> int:
    begin, end = _places(network, cover, day)
    return cover.ordered[begin + below(move, end - begin)]  # type: ignore[no-any-return]


@inlined
def _like(network: Network, cover: Cover, variant: int, day: int, other_day: int) -> int:
    """The variant in the same position on another day."""
    begin, end = _places(network, cover, other_day)
    return cover.ordered[min(begin + cover.place[variant] - _places(network, cover, day)[0], end - 1)]  # type: ignore[no-any-return]


@inlined
def _near(network: Network, cover: Cover, move: Move, variant: int, day: int) -> int:
    """Other breaks, or a start a little earlier or later. A day off stays one."""
    option = cover.option[variant]
    if option == network.first_option[day]:
        return variant
    option += below(move, 3) - 1 if below(move, 4) else below(move, 2 * _FURTHEST_VARIANT + 1) - _FURTHEST_VARIANT
    option = min(max(option, network.first_option[day] + 1), network.first_option[day + 1] - 1)
    begin = cover.first_variant[option]
    return cover.ordered[begin + below(move, cover.first_variant[option + 1] - begin)]  # type: ignore[no-any-return]
