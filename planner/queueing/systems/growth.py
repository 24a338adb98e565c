"""How far a system's load can grow."""

from collections.abc import Callable

from planner.search import boundary

_LEAST_LOAD = 1e-3
_FIRST_STEP = 1.02


def most_load(passes: Callable[[float], bool], guess: float, most: float, tolerance: float) -> float | None:
    """The highest factor on the load that passes: 0 if none does, and None if even `most` does.

    Steps away from the `guess` widen until they bracket the answer, so a good guess needs few tests.
    """
    factor = guess
    rising = passes(guess)
    step = _FIRST_STEP if rising else 1 / _FIRST_STEP
    while passes(trial := min(factor * step, most)) == rising:
        if trial == most and rising:
            return None
        if trial < _LEAST_LOAD:
            return 0.0
        factor = trial
        step = min(max(step**2, 0.5), 2.0)
    return boundary(passes, min(factor, trial), max(factor, trial), tolerance)
