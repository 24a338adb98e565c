"""The closed form against the chain that it stands in for."""

import random

import pytest

from planner.queueing import birth_death, erlang_c
from planner.queueing.distributions import exponential
from planner.queueing.system import System


def figures(system):
    found = birth_death.solve(system)
    plain = [value for value in vars(found).values() if isinstance(value, float)]
    return [*plain, *(curve(7.0) for curve in (found.service_level, found.wait_tail, found.sojourn_tail))]


def test_it_gives_every_figure_that_the_chain_does(monkeypatch):
    chance = random.Random(1)
    sizes = [1, 2, erlang_c.MAX_SERVERS, *chance.sample(range(3, erlang_c.MAX_SERVERS), 8)]
    systems = [
        System(arrivals=servers * busy / 60, service=exponential(60.0), servers=servers)
        for servers in sizes
        for busy in (1e-3, chance.random(), 0.9, 0.9999)
    ]
    closed = [figures(system) for system in systems]
    monkeypatch.setattr(erlang_c, "MAX_SERVERS", 0)
    for system, found in zip(systems, closed, strict=True):
        assert found == pytest.approx(figures(system), rel=1e-10, abs=1e-290)
