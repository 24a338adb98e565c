"""Where a test turns from failing to passing. Plain bisection, so the answer is always on the passing side."""

import math
from collections.abc import Callable, Sequence


def least(passes: Callable[[int], bool], low: int, high: int) -> int | None:
    """The least whole number from `low` to `high` that passes, or None. All above one that passes must pass."""
    failing, trial, step = low - 1, low, 1
    while not passes(trial):
        if trial >= high:
            return None
        failing, trial, step = trial, min(trial + step, high), 2 * step
    return first_passing(passes, failing, trial)


def first_passing(passes: Callable[[int], bool], failing: int, passing: int) -> int:
    """The least whole number that passes, between one that fails and a larger one that passes."""
    while passing - failing > 1:
        middle = (failing + passing) // 2
        failing, passing = (failing, middle) if passes(middle) else (middle, passing)
    return passing


def lowest(score: Callable[[int], float], probes: Sequence[int]) -> int:
    """The least whole number with the lowest score, which must have one dip. `probes` rise, and span that dip."""
    scores = [score(probe) for probe in probes]
    floor = min(scores) + 1e-13 * abs(min(scores))
    index = next(index for index, value in enumerate(scores) if value <= floor)
    before, after = probes[max(index - 1, 0)], probes[min(index + 1, len(probes) - 1)]

    def past_the_dip(n: int) -> bool:
        if score(n) > floor:  # Comparing neighbours would be misled by a level stretch.
            return n > probes[index]
        return score(n + 1) >= score(n) - 1e-13 * abs(score(n))

    return first_passing(past_the_dip, before - 1, after)


def boundary(passes: Callable[[float], bool], passing: float, failing: float, tolerance: float = 1e-13) -> float:
    """The number nearest to `failing` that passes, to a relative `tolerance`. Neither end is tested or negative.

    Where a round number passes and is as good, it is the answer: 0.1, not 0.09999999999999.
    """
    for _ in range(200):
        low, high = sorted((passing, failing))
        if high - low <= tolerance * high:
            break
        middle = math.sqrt(low) * math.sqrt(high) if 0 < 4 * low < high else (low + high) / 2
        passing, failing = (middle, failing) if passes(middle) else (passing, middle)
    return tidied(passing, passes)


def tidied(value: float, passes: Callable[[float], bool]) -> float:
    """A round number that passes and is within rounding error of `value`, or else `value`."""
    rounded = float(f"{value:.7g}")
    return rounded if rounded != value and math.isclose(rounded, value, rel_tol=5e-12) and passes(rounded) else value
