"""How long a queue takes to forget its state, and so how long to run it. Every length is in customers."""

import math

from planner.queueing.system import System
from planner.simulation.estimates import BATCHES

MAX_CUSTOMERS = 10**9
USUAL_CUSTOMERS = 10**6
LONGEST_BY_DEFAULT = 2 * 10**7


def relaxation(system: System) -> float:
    """A rough count of the arrivals that it takes for the queue to forget how long it was."""
    load = system.load
    scv = system.service.scv
    if system.population is not None:
        load = system.population * load / (1 + load)
    # Calls in progress turn over in one mean residual service time.
    turnover = load * max(1.0, (1 + scv) / 2) + system.gaps.scv
    if not system.can_wait or system.servers is None:
        return turnover
    rho = load / system.servers
    variability = max(system.gaps.scv + scv, 0.1)
    # The queue wanders like a reflected Brownian motion, until a limit or impatience pulls it back.
    limits = [variability * rho / (1 - rho) ** 2 if rho < 1 else math.inf]
    if system.places is not None:
        room = system.places - system.servers
        limits += [room**2 / variability, room * rho / (rho - 1) if rho > 1 else math.inf]
    if system.population is not None:
        limits.append(system.population * variability / 2)
    if system.patience is not None:
        limits.append(load * system.patience / system.service.mean)
    return turnover + min(limits)


def _sample_size(system: System) -> float:
    """The customers that tell as much as one independent observation."""
    if not system.can_overflow:
        return relaxation(system)
    # An unlimited queue's wait follows the squares of the service times, which a heavy tail makes hard to sample.
    shape = system.service.scaled(1.0)
    return max(relaxation(system), shape.moment(4) / shape.moment(2) ** 2)


def enough_customers(system: System) -> int:
    """The shortest run whose batches are long enough to be nearly independent."""
    return _rounded_up(200 * _sample_size(system))


def trials(system: System, customers: int) -> float:
    """About how many independent looks at the queue a run amounts to, or 0 if too few to judge its error by.

    Batches shorter than the queue's memory all agree with one another, however wrong they are.
    """
    spans = customers / relaxation(system)
    return min(spans / 2, customers) if spans >= BATCHES else 0.0


def default_customers(system: System) -> int:
    return min(max(USUAL_CUSTOMERS, _rounded_up(1000 * _sample_size(system))), LONGEST_BY_DEFAULT)


def enough_warmup(system: System) -> int:
    """A run that starts empty looks better than it should for about this long."""
    return _rounded_up(10 * relaxation(system))


def default_warmup(system: System, customers: int) -> int:
    return max(customers // 20, min(enough_warmup(system), LONGEST_BY_DEFAULT))


def _rounded_up(count: float) -> int:
    """To two significant figures."""
    unit = int(10 ** max(math.floor(math.log10(max(count, 1))) - 1, 0))
    return math.ceil(count / unit) * unit
