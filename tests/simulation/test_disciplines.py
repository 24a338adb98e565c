import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from planner.errors import InvalidError, UnstableError
from planner.queueing.disciplines import CLASSLESS, CustomerClass, best_order, class_waits, mean_wait, parse_discipline
from planner.queueing.distributions import deterministic, discrete, exponential, fitted


def textbook_sojourns(arrivals, law):
    """SJF, SRPT and LAS from their sojourns for each size, as one differential equation in the size."""
    second = law.moment(2)

    def slopes(x, totals):
        m1, m2, residence = totals[:3]
        density, beyond, spare = law.pdf(x), law.sf(x), 1 - arrivals * m1
        capped, capped_spare = arrivals * (m2 + x * x * beyond) / 2, spare - arrivals * x * beyond
        sjf = x + arrivals * second / 2 / spare**2
        srpt = capped / spare**2 + residence
        las = capped / capped_spare**2 + x / capped_spare
        return [x * density, x * x * density, 1 / spare, sjf * density, srpt * density, las * density]

    ends = law.ppf(1e-14), law.isf(1e-20)
    return integrate.solve_ivp(slopes, ends, [0, 0, ends[0], 0, 0, 0], "DOP853", rtol=1e-11, atol=1e-14).y[3:, -1]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (fitted(2, 0.25), stats.gamma(4, scale=0.5)),
        (fitted(2, 3, "lognormal"), stats.lognorm(np.log(4) ** 0.5, scale=1)),
    ],
)
@pytest.mark.parametrize("load", [0.3, 0.99])
def test_size_based_disciplines_match_the_textbook_integrals(ours, theirs, load):
    found = [mean_wait(name, load / 2, ours) + 2 for name in ("SJF", "SRPT", "LAS")]
    assert found == pytest.approx(textbook_sojourns(load / 2, theirs), rel=1e-8)


@pytest.mark.parametrize("load", [1e-6, 0.5, 0.999, 1 - 1e-6])
def test_size_blind_disciplines_agree_for_exponential_service(load):
    for name in ("FIFO", "LIFO", "PS", "LAS"):
        assert mean_wait(name, load, exponential(1)) == pytest.approx(load / (1 - load), rel=1e-9)


def test_equal_sizes_leave_nothing_to_sort():
    waits = [mean_wait(name, 0.8, deterministic(1)) for name in ("FIFO", "SJF", "SRPT", "LAS")]
    assert waits == pytest.approx([2, 2, 2, 14])


def test_shortest_job_first_is_a_priority_class_for_each_size():
    classes = [CustomerClass("", rate, deterministic(size)) for size, rate in ((1, 0.3), (4, 0.1))]
    by_class = np.average(class_waits("priority", classes), weights=[3, 1])
    assert mean_wait("SJF", 0.4, discrete([1, 4], [3, 1])) == pytest.approx(by_class)


@given(st.floats(0.001, 0.999), st.floats(0, 100), st.sampled_from([None, "lognormal"]))
def test_nothing_beats_srpt(load, scv, family):
    waits = {name: mean_wait(name, load, fitted(1, scv, family)) for name in CLASSLESS}
    assert 0 < waits["SRPT"] <= min(waits.values()) * (1 + 1e-9)
    assert waits["SJF"] <= waits["FIFO"] * (1 + 1e-9)


def some_classes(seed, count):
    random = np.random.default_rng(seed)
    means, loads = random.uniform(0.2, 5, count), random.dirichlet(np.ones(count)) * 0.9
    return [
        CustomerClass(str(k), loads[k] / means[k], fitted(means[k], random.uniform(0, 9)), random.uniform(0, 3))
        for k in range(count)
    ]


@given(st.integers(0, 10**6), st.integers(1, 5), st.booleans())
def test_the_best_order_beats_every_other(seed, count, preemptive):
    def cost(order):
        waits = class_waits("preemptive" if preemptive else "priority", order)
        return sum(each.arrivals * each.wait_cost * wait for each, wait in zip(order, waits, strict=True))

    classes = some_classes(seed, count)
    assert cost(best_order(classes, preemptive)) == pytest.approx(min(map(cost, itertools.permutations(classes))))


def test_without_preemption_the_best_order_is_by_cost_over_service_time():
    classes = some_classes(1, 12)
    assert best_order(classes, False) == sorted(classes, key=lambda each: -each.wait_cost / each.service.mean)


def test_priority_conserves_work():
    classes = some_classes(2, 4)
    loads = [each.load for each in classes]
    assert np.dot(loads, class_waits("priority", classes)) == pytest.approx(np.dot(loads, class_waits("FIFO", classes)))


def test_overload_is_unstable():
    with pytest.raises(UnstableError, match="3 servers"):
        mean_wait("SRPT", 2, exponential(1))


def test_names():
    assert [parse_discipline(name) for name in ("fcfs", "Processor-sharing", "srpt")] == ["FIFO", "PS", "SRPT"]
    with pytest.raises(InvalidError, match="srpt"):
        parse_discipline("srtp")
