"""Growing and bisecting searches: where a test turns from failing to passing.

The answer is always a value on the passing side. That is why real numbers are bisected here and not given to
SciPy's root finders, whose answer may lie on either side of the root.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from planner.arrays import Bools, Floats, Ints

_ROUNDING = 1e-13  # Relative differences below this are rounding error.
_MOST_HALVINGS = 200  # Enough to close any bracket of floats, given that wide ones are halved on a log scale.


def doubling(start: int, end: int) -> Iterator[int]:
    """Whole numbers from `start` to `end`, up or down, in steps of 1, 2, 4, ... Both ends are included."""
    value = start
    step = 1
    yield value
    while value != end:
        value = min(value + step, end) if start < end else max(value - step, end)
        step *= 2
        yield value


def first_passing(passes: Callable[[int], bool], failing: int, passing: int) -> int:
    """The least whole number that passes, between one that fails and a larger one that passes. Neither is tested."""
    between = range(failing + 1, passing)
    return between.start + bisect_left(between, True, key=passes)


def least(passes: Callable[[int], bool], low: int, high: int, guess: int | None = None) -> int | None:
    """The least whole number from `low` to `high` that passes, or None. All above one that passes must pass.

    Exponential search: doubling steps away from the `guess` (by default `low`) bracket the answer, then bisection
    finds it. No number is tested twice.
    """
    start = low if guess is None else min(max(guess, low), high)
    start_passes = passes(start)
    trials = doubling(start, low if start_passes else high)
    previous = next(trials)
    for trial in trials:
        if bool(passes(trial)) != start_passes:
            return first_passing(passes, min(previous, trial), max(previous, trial))
        previous = trial
    return low if start_passes else None


def least_each(passes: Callable[[Floats, Ints], Bools], failing: Floats, guess: Floats) -> Floats:
    """`least` for many searches side by side, each above its own `failing` count and with no upper limit.

    `passes(counts, searches)` tests one count for each of the searches whose indexes are given.
    """
    low = failing.copy()
    high = np.full(failing.size, np.inf)
    searches = np.arange(failing.size)
    trial = guess
    step = 1.0
    while searches.size:
        passed = passes(trial, searches)
        high[searches[passed]] = trial[passed]
        low[searches[~passed]] = trial[~passed]
        unfinished = high[searches] - low[searches] > 1
        searches = searches[unfinished]
        middle = np.floor((low[searches] + high[searches]) / 2)
        down = np.maximum(high[searches] - step, middle)
        up = np.minimum(low[searches] + step, middle)
        trial = np.where(passed[unfinished], down, up)
        step *= 2
    return high


def lowest(score: Callable[[int], float], probes: Sequence[int]) -> int:
    """The least whole number with the lowest score, which must have one dip. `probes` rise, and span that dip."""
    scores = [score(probe) for probe in probes]
    floor = min(scores) + _ROUNDING * abs(min(scores))
    index = next(index for index, value in enumerate(scores) if value <= floor)
    before = probes[max(index - 1, 0)]
    after = probes[min(index + 1, len(probes) - 1)]

    def past_the_dip(n: int) -> bool:
        if score(n) > floor:  # Comparing neighbours would be misled by a level stretch.
            return n > probes[index]
        return score(n + 1) >= score(n) - _ROUNDING * abs(score(n))

    return first_passing(past_the_dip, before - 1, after)


def boundary(passes: Callable[[float], bool], passing: float, failing: float, tolerance: float = _ROUNDING) -> float:
    """The number nearest to `failing` that passes, to a relative `tolerance`. Neither end is tested or negative.

    Where a round number passes and is as good, it is the answer: 0.1, not 0.09999999999999.
    """
    for _ in range(_MOST_HALVINGS):
        low, high = sorted((passing, failing))
        if high - low <= tolerance * high:
            break
        middle = math.sqrt(low) * math.sqrt(high) if 0 < 4 * low < high else (low + high) / 2
        if passes(middle):
            passing = middle
        else:
            failing = middle
    return tidied(passing, passes)


def least_real(passes: Callable[[float], bool], guess: float, enough: float, tolerance: float = _ROUNDING) -> float:
    """The least positive number that passes: the `guess` is doubled until it does, then `boundary` closes in.

    Numbers from `enough` up are known to pass, and are not tested.
    """
    failing = 0.0
    trial = guess
    while trial < enough and not passes(trial):
        failing = trial
        trial *= 2
    return boundary(passes, trial, failing, tolerance)


def tidied(value: float, passes: Callable[[float], bool]) -> float:
    """A round number that passes and is within rounding error of `value`, or else `value`."""
    rounded = float(f"{value:.7g}")
    if rounded != value and math.isclose(rounded, value, rel_tol=5e-12) and passes(rounded):
        return rounded
    return value
