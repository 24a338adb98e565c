"""Design and operation: searches over any model's evaluator, for any mix of targets.

A metric need not move one way. More places cut the loss and lengthen the wait, and the service level first rises
with them and then falls. The searches assume only that each target holds over one unbroken range.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice
from typing import Generic, TypeVar

from planner.errors import InvalidError, TooLargeError, UnattainableError, shown
from planner.queueing.performance import Performance
from planner.queueing.targets import SHARES, Target, format_metric
from planner.search import boundary, doubling, first_passing, lowest, tidied

Value = TypeVar("Value", int, float)

_KEPT = 6  # Evaluations kept at once; a large one holds tens of megabytes.
_LIGHT = (1e-40, 1e-20, 1e-9, 1e-4, 0.01, 0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
BELOW_CAPACITY: tuple[float, ...] = (*_LIGHT, 0.999, 1 - 1e-5, 1 - 1e-8, 1 - 1e-13)
"""Loads to try, as shares of the capacity, for a queue that can overflow."""
ANY_LOAD: tuple[float, ...] = (
    *_LIGHT,
    0.999,
    1.0,
    1.001,
    1.01,
    1.05,
    1.2,
    1.5,
    2.0,
    4.0,
    10.0,
    100.0,
    1e3,
    1e4,
    1e6,
    1e8,
)
"""The same for a queue that cannot."""

SATURATED = 1 - 1e-11
ABOVE_FLUID = ("p_loss", "p_abandon", "mean_wait", "mean_in_queue")
"""Metrics that seem to reach their fluid limit once the servers are saturated, and are really a trifle above it.

990 servers cannot hold the abandonment of 1,000 Erlangs to 1%, however seldom one of them is idle.
"""


@dataclass(frozen=True)
class Answer(Generic[Value]):
    """`binding` is the target that fails just past `value`. It is None when the smallest size will do."""

    value: Value
    performance: Performance
    binding: Target | None


def least_size(
    at: Callable[[int], Performance], targets: Sequence[Target], low: int, high: int, noun: str, *, closed: bool = False
) -> Answer[int]:
    """The least size from `low` to `high` that meets every target.

    `closed` says that the model itself ends at `high`, as when there is a server for every source. Otherwise
    `high` is only a limit on the search.
    """
    search = _SizeSearch(lru_cache(_KEPT)(at), low, high, noun, closed)
    size = low
    binding = None
    while failing := next((target for target in targets if not search.truly_meets(target, size)), None):
        size = search.next_meeting(failing, size, binding)
        binding = failing
    return Answer(size, search.at(size), binding)


@dataclass(frozen=True)
class _SizeSearch:
    """The search of `least_size`, one target at a time."""

    at: Callable[[int], Performance]
    low: int
    high: int
    noun: str
    closed: bool

    def truly_meets(self, target: Target, size: int) -> bool:
        """Whether a target holds, and not just because rounding hides the gap to a limit that is never reached."""
        here = self.at(size)
        if not here.meets(target):
            return False
        if target.percentile is not None or (self.closed and size == self.high):
            return True
        if here.utilization > SATURATED and target.metric in ABOVE_FLUID and target.limit and _on_limit(here, target):
            return target.at_least
        if target.perfect:
            return _never_fails(self.at(self.low), target)
        larger = min(2 * size + 10, self.high)
        if size == self.low or size == larger or not _on_limit(here, target):
            return True
        return _on_limit(self.at(self.low), target) or not _on_limit(self.at(larger), target)

    def next_meeting(self, target: Target, failing: int, cause: Target | None) -> int:
        """The least size above `failing` that meets a target. `cause` is the target that ruled out smaller sizes."""
        sizes = [failing]
        score = cache(lambda size: self._score(target, size))
        for size in islice(doubling(failing, max(failing, self.high)), 1, None):
            try:
                met = self.truly_meets(target, size)
            except TooLargeError:
                break
            if met:
                return first_passing(lambda n: self.truly_meets(target, n), sizes[-1], size)
            sizes.append(size)
            score(size)
            if self.at(size).meets(target) and not self.closed:
                break  # At its limit already.
        best = lowest(score, sizes)
        if self.truly_meets(target, best):  # The doubling steps jumped over a narrow range.
            return first_passing(lambda n: self.truly_meets(target, n), failing, best)
        raise self._refusal(target, sizes, best, cause)

    def _score(self, target: Target, size: int) -> float:
        test, value = self.at(size).tested(target)
        return -value if test.at_least else value

    def _refusal(self, target: Target, sizes: list[int], best: int, cause: Target | None) -> Exception:
        value = float(f"{self.at(best).value(target.metric, target.within):.11g}")
        name = target.metric
        figure = format_metric(target.metric, value)
        quoted = shown(str(target))
        details = {"target": str(target), "limit": value}
        if cause is not None and self.truly_meets(target, self.low):
            return UnattainableError(
                f"No number of {self.noun} meets both {shown(str(cause))} and {quoted}. The first takes at least "
                f"{sizes[0]:,}, and from there {name} is at best {figure}. Relax one of them.",
                **details,
            )
        settled = math.isclose(self._score(target, best), self._score(target, sizes[-1]), rel_tol=1e-9)
        if self.closed or not settled:
            reason = f"{name} is at best {figure}, with {best:,}"
            if cause is not None and best == sizes[0]:
                reason += f", the fewest that meet {shown(str(cause))}"
        elif target.perfect:
            details["limit"] = limit = target.limit if self._still_improving(target, sizes) else value
            reason = f"{name} only tends to {format_metric(name, limit)}"
        elif self._still_improving(target, sizes) and not self.at(best).meets(target):
            return TooLargeError(
                f"{quoted} is not met by {best:,} {self.noun}, the limit for this model: {name} is still {figure}.",
                target=str(target),
            )
        else:
            reason = f"however many there are, {name} only tends to {figure}"
        return UnattainableError(f"No number of {self.noun} meets {quoted}: {reason}. Relax the target.", **details)

    def _still_improving(self, target: Target, sizes: list[int]) -> bool:
        if len(sizes) < 3 or self.at(sizes[-1]).method == "simulation":
            return False
        before, last = (self._score(target, size) for size in (sizes[-3], sizes[-1]))
        return before - last > 0.01 * abs(before)


def fractional_size(answer: Answer[int], less: Performance | None, load: float, targets: Sequence[Target]) -> float:
    """Where between one server less and the answer the last target is met, by interpolation.

    A limit from above is interpolated in the reciprocal of its metric, which is exact for utilization and finite
    where the wait is not. Where `less` is None the smaller queue is unstable or has no server, and the line starts
    from a saturated one: as many servers as `load`, which is zero for a queue that cannot overflow.
    """
    start = load if less is None and load < answer.value else answer.value - 1.0
    if answer.binding and answer.binding.perfect:
        return float(answer.value)
    sizes = [start]
    for target in targets:
        test, here = answer.performance.tested(target)
        if less is None and (here == 0 or (test.at_least and test.metric != "service_level")):
            continue
        before = less.tested(target)[1] if less else _when_saturated(test)
        if test.holds(before) or here == before:
            continue
        share = (test.limit - before) / (here - before) if before < math.inf else 1.0
        if not test.at_least and here > 0:
            share *= here / test.limit
        sizes.append(start + (answer.value - start) * min(share, 1.0))
    return max(sizes)


def _when_saturated(test: Target) -> float:
    """The metric of a queue that grows without limit."""
    if test.at_least:
        return 0.0
    return 1.0 if test.metric in (*SHARES, "tail") else math.inf


def _on_limit(performance: Performance, target: Target) -> bool:
    return target.equals(performance.value(target.metric, target.within))


def _never_fails(hardest: Performance, target: Target) -> bool:
    """Whether a perfect target holds by the model's nature, judged where it is hardest to meet."""
    if target.metric == "service_level":
        return hardest.meets(target) and not hardest.p_wait and not hardest.p_loss
    return hardest.meets(target)


def most_load(
    at: Callable[[float], Performance],
    targets: Sequence[Target],
    grid: Sequence[float],
    noun: str,
    tolerance: float = 1e-14,
) -> Answer[float]:
    """The largest value up to which the targets hold. `grid` has rising values to try, from next to nothing.

    A target that fails at the lightest load, such as a least utilization, has only to hold at the answer.
    """
    at = lru_cache(_KEPT)(at)
    lightest = at(grid[0])
    for target in targets:
        if target.percentile is None and (target.perfect or _on_limit(lightest, target)):
            _check_some_load(at, grid, target, noun)
    ceilings = [target for target in targets if lightest.meets(target)]
    failures: list[Target] = []

    def passes(value: float, exactly: bool = False) -> bool:
        failed = [target for target in ceilings if not at(value).meets(target, exactly)]
        failures.extend(failed[:1])
        return not failed

    passing = grid[0]
    for value in _reachable(at, grid[1:]):
        if not passes(value):
            passing = boundary(lambda x: passes(x, exactly=True), passing, value, tolerance)
            break
        passing = value
    binding = failures[-1] if failures else None
    answer = tidied(passing, lambda x: x < grid[-1] and passes(x))
    for target in targets:
        if not at(answer).meets(target):
            raise _out_of_reach(target, lightest, at(answer), binding, noun)
    if binding is None:
        raise InvalidError(
            f"targets: {' and '.join(shown(str(target)) for target in targets)} would hold at any {noun} that the "
            "queue can take, so there is no largest. Add a target that limits it, such as p_loss<=1%.",
            field="targets",
        )
    return Answer(answer, at(answer), binding)


def _reachable(at: Callable[[float], Performance], grid: Sequence[float]) -> Iterator[float]:
    """The values of the grid up to the model's limit on size."""
    for value in grid:
        try:
            at(value)
        except TooLargeError:
            return
        yield value


def _check_some_load(at: Callable[[float], Performance], grid: Sequence[float], target: Target, noun: str) -> None:
    """Refuse a target that holds with no load at all, and only seems to hold with a little."""
    if not all(_never_fails(at(value), target) for value in _reachable(at, grid)):
        limit = target.limit if target.perfect else at(grid[0]).value(target.metric, target.within)
        raise UnattainableError(
            f"No {noun} above zero meets {shown(str(target))}: {target.metric} only tends to "
            f"{format_metric(target.metric, limit)}. Relax the target.",
            target=str(target),
            limit=limit,
        )


def _out_of_reach(
    target: Target, lightest: Performance, heaviest: Performance, binding: Target | None, noun: str
) -> UnattainableError:
    light, heavy = (each.value(target.metric, target.within) for each in (lightest, heaviest))
    best = max(light, heavy) if target.at_least else min(light, heavy)
    scope = f" while {shown(str(binding))} holds" if binding and best != light else ""
    return UnattainableError(
        f"No {noun} meets {shown(str(target))}{scope}: {target.metric} is at best "
        f"{format_metric(target.metric, best)}. Relax the target.",
        target=str(target),
        limit=best,
    )
