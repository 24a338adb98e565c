"""From a system to the best formula that there is for it."""

from dataclasses import replace

import numpy as np

from planner.errors import UnsupportedError
from planner.queueing import (
    birth_death,
    constant_service,
    general_arrivals,
    general_service,
    redials,
    two_moment,
    unequal_servers,
)
from planner.queueing.disciplines import INTERRUPTING, TITLES, class_waits, mean_wait
from planner.queueing.distributions import exponential
from planner.queueing.performance import Performance
from planner.queueing.system import System, is_deterministic, is_exponential
from planner.queueing.transforms import Transformable


def evaluate(system: System) -> Performance:
    """The steady state. Raises `UnstableError` if there is none, and `UnsupportedError` if no formula gives it."""
    system.check()
    if system.load == 0:
        return _idle(system)
    if system.speeds:
        return unequal_servers.solve(system)
    if system.redial:
        return redials.solve(system)
    if system.classes:
        return _with_classes(system)
    if system.discipline == "FIFO" or not system.can_wait:
        return _in_order(system)
    return _reordered(system)


def _in_order(system: System) -> Performance:
    markovian = is_exponential(system.service)
    single = system.servers == 1
    if system.poisson and (markovian or not system.can_wait):
        return birth_death.solve(system)
    if system.population is not None:
        raise UnsupportedError("No formula covers a finite population with these distributions.")
    if system.servers is None:
        return two_moment.without_waits(system, "Little's law")
    if system.patience and system.can_wait:
        raise UnsupportedError("No formula covers patience unless arrivals and service are both exponential.")
    if is_deterministic(system.gaps) and is_deterministic(system.service):
        if system.load > system.servers:
            raise UnsupportedError("No formula covers an overloaded queue with constant gaps and service times.")
        return two_moment.without_waits(system, "Little's law")
    if system.places is not None:
        exact = system.poisson and single and isinstance(system.service, Transformable)
        return general_service.finite_buffer(system) if exact else two_moment.solve(system)
    if system.poisson and is_deterministic(system.service):
        return _constant(system)
    if single and system.poisson:
        return general_service.pollaczek_khinchine(system)
    return general_arrivals.solve(system) if single and markovian else two_moment.solve(system)


def _constant(system: System) -> Performance:
    full = constant_service.solve(system)
    if system.servers != 1:
        return full
    means = general_service.pollaczek_khinchine(system)
    return replace(means, service_level=full.service_level, wait_tail=full.wait_tail, sojourn_tail=full.sojourn_tail)


def _reordered(system: System) -> Performance:
    """Other orders of service. Their formulas give means, and not the distribution of the wait."""
    discipline = system.discipline
    title = TITLES[system.discipline]
    if discipline == "LIFO":
        # An order that ignores sizes and never interrupts changes who waits, and not how many.
        fifo = _means(_in_order(system))
        return replace(fifo, mean_wait_served=None) if system.patience else fifo
    if discipline == "PS" and system.poisson and not system.patience:
        # Sharing makes the number in the system depend on the mean service time alone.
        markovian = _means(birth_death.solve(replace(system, service=exponential(system.service.mean))))
        return replace(markovian, formula=f"the formula for {title}", shaped="nothing")
    if not _is_mg1(system):
        raise UnsupportedError(f"The formula for {title} covers M/G/1 only.")
    return _with_wait(system, mean_wait(discipline, system.arrivals, system.service))


def _with_classes(system: System) -> Performance:
    alike = len({each.service for each in system.classes}) == 1
    if alike and (system.discipline == "FIFO" or not system.can_wait):
        pooled = _in_order(system)
        return replace(pooled, class_waits=(pooled.mean_wait,) * len(system.classes))
    if not _is_mg1(system):
        raise UnsupportedError("The formulas for classes cover M/G/1 only.")
    waits = class_waits(system.discipline, system.classes)
    overall = sum(each.arrivals * wait for each, wait in zip(system.classes, waits, strict=True)) / system.arrivals
    return replace(_with_wait(system, overall), class_waits=tuple(waits))


def _is_mg1(system: System) -> bool:
    return system.poisson and system.servers == 1 and system.can_overflow


def _means(performance: Performance) -> Performance:
    return replace(performance, service_level=None, wait_tail=None, sojourn_tail=None)


def _with_wait(system: System, wait: float) -> Performance:
    load = system.load
    discipline = system.discipline
    return Performance(
        formula=f"the M/G/1 formula for {TITLES[discipline]}",
        shaped="everything" if discipline in ("SJF", "SRPT", "LAS") else "nothing",
        utilization=load,
        throughput=system.arrivals,
        p_empty=1 - load,
        p_wait=None if discipline in INTERRUPTING else load,
        mean_wait=wait,
        mean_wait_served=wait,
        mean_sojourn=wait + system.service.mean,
        mean_in_queue=system.arrivals * wait,
        mean_in_system=system.arrivals * wait + load,
    )


def _idle(system: System) -> Performance:
    """With no load, the figures are what a first customer would meet."""
    return replace(
        two_moment.without_waits(replace(system, servers=None), "an empty system"),
        p_empty=1.0,
        p_full=0.0,
        var_in_system=0.0,
        states=lambda last: np.append(1.0, np.zeros(last)),
        class_waits=(0.0,) * len(system.classes),
    )
