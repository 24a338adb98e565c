"""The routing simulator against exact Markov chains, Ciw, and the evaluators of one queue."""

import ciw
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import planner
from planner.deadline import Deadline
from planner.jobs.workforce.skills.service import Played
from planner.simulation.routing import design as column
from planner.simulation.routing import replications
from planner.workforce.skills.centre import Skill, SkillsCentre
from planner.workforce.skills.goals import Measure
from tests.workforce.skills.builders import group, queue

DAY = 24


def steady(queues, groups, heads, runs=640, **routing):
    """A day that never closes, with the same calls and head counts throughout."""
    centre = SkillsCentre(queues[0].alone.start, 3600.0, queues, groups, cyclic=True, **routing)
    return Played(centre, np.repeat(np.array(heads)[:, None], DAY, axis=1), 1, Deadline(), runs=runs)


def figure(played, number, metric):
    return float(played.estimate(Measure((number,), metric), [np.arange(DAY)]).value[0])


def stationary(first, moves):
    """Each state that can be reached from the first, with its long-run probability."""
    states = [first]
    index = {first: 0}
    entries = []
    for state in states:
        for rate, after in moves(state):
            if after not in index:
                index[after] = len(states)
                states.append(after)
            entries += [(rate, index[after], index[state]), (-rate, index[state], index[state])]
    rates, rows, columns = zip(*entries, strict=True)
    balance = sparse.csc_array((rates, (rows, columns)))
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
    return states, weights / weights.sum()


def changed(values, place, by):
    return (*values[:place], values[place] + by, *values[place + 1 :])


def routing_chain(queues, groups, heads, longest=9):
    """A state has the calls in progress for each group and skill, then the length of each queue."""
    pairs = [(g, q) for g, one in enumerate(groups) for q in one.skills]

    def moves(state):
        for q, one in enumerate(queues):
            free = [
                (groups[g].skills[q].priority, len(groups[g].skills), g)
                for g in range(len(groups))
                if q in groups[g].skills and sum(state[at] for at, pair in enumerate(pairs) if pair[0] == g) < heads[g]
            ]
            waiting = len(pairs) + q
            if free or state[waiting] < longest:
                yield one.alone.volume[0] / 3600, changed(state, pairs.index((min(free)[2], q)) if free else waiting, 1)
            if state[waiting]:
                yield state[waiting] / one.alone.patience, changed(state, waiting, -1)
        for at, (g, q) in enumerate(pairs):
            if state[at]:
                after = changed(state, at, -1)
                wanted = [(skill.priority, k) for k, skill in groups[g].skills.items() if state[len(pairs) + k]]
                if wanted:
                    taken = min(wanted)[1]
                    after = changed(changed(after, len(pairs) + taken, -1), pairs.index((g, taken)), 1)
                yield state[at] / (queues[q].alone.aht[0] * groups[g].skills[q].aht_factor), after

    states, weights = stationary((0,) * (len(pairs) + len(queues)), moves)
    means = weights @ np.array(states)
    return dict(zip(pairs, means, strict=False)), means[len(pairs) :]


DESIGNS = {
    "N": ([group({0: 1}), group({0: Skill(2, aht_factor=1.3), 1: 1})], [2, 2]),
    "W": ([group({0: 1, 1: 2}), group({1: Skill(1, aht_factor=0.8), 2: 2})], [2, 2]),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_agrees_with_the_exact_markov_chain(name):
    groups, heads = DESIGNS[name]
    calls = [(24, 300, 200.0), (15, 240, 120.0), (9, 400, 300.0)][: 2 if name == "N" else 3]
    queues = [queue(str(n), [rate] * DAY, aht, patience=wait, cyclic=True) for n, (rate, aht, wait) in enumerate(calls)]
    busy, waiting = routing_chain(queues, groups, heads, longest=9 if name == "N" else 6)
    played = steady(queues, groups, heads, runs=1600)
    for number, (rate, _, patience) in enumerate(calls):
        mean_wait = waiting[number] / (rate / 3600)
        assert figure(played, number, "mean_wait") == pytest.approx(mean_wait, rel=0.02)
        assert figure(played, number, "p_abandon") == pytest.approx(mean_wait / patience, rel=0.02)
    for (g, q), people in busy.items():
        assert played.totals.busy[:DAY, g, q].sum() / played.runs / 86400 == pytest.approx(people, rel=0.012)


def test_redials_agree_with_the_chain_of_a_retrial_queue():
    rate, aht, patience, share, after = 40 / 3600, 240, 60.0, 0.6, 300.0

    def moves(state):
        present, away = state
        if present < 12:
            yield rate, (present + 1, away)
            if away:
                yield away / after, (present + 1, away - 1)
        if present:
            yield min(present, 2) / aht, (present - 1, away)
        if present > 2:
            yield (present - 2) / patience * share, (present - 1, min(away + 1, 25))
            yield (present - 2) / patience * (1 - share), (present - 1, away)

    states, weights = stationary((0, 0), moves)
    calls = queue("a", [40] * DAY, aht, redial=share, redial_after=after, patience=patience, cyclic=True)
    played = steady([calls], [group({0: 1})], [2])
    redials = weights @ np.array(states)[:, 1] / after
    assert played.mean(column.REDIALS, (0,)).sum() / 86400 == pytest.approx(redials, rel=0.02)


def test_priorities_and_giving_up_agree_with_ciw():
    calls = {"first": (30, 240, 180.0), "second": (24, 300, 400.0)}
    network = ciw.create_network(
        arrival_distributions={name: [ciw.dists.Exponential(one[0] / 3600)] for name, one in calls.items()},
        service_distributions={name: [ciw.dists.Exponential(1 / one[1])] for name, one in calls.items()},
        reneging_time_distributions={name: [ciw.dists.Exponential(1 / one[2])] for name, one in calls.items()},
        priority_classes={"first": 0, "second": 1},
        number_of_servers=[4],
    )
    ciw.seed(1)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(15 * 86400)
    records = simulation.get_all_records()
    queues = [queue(name, [one[0]] * DAY, one[1], patience=one[2], cyclic=True) for name, one in calls.items()]
    played = steady(queues, [group({0: 1, 1: 2})], [4])
    for number, name in enumerate(calls):
        own = [record for record in records if record.customer_class == name]
        in_time = np.mean([record.record_type == "service" and record.waiting_time <= 20 for record in own])
        assert played.service((number,), [np.arange(DAY)])[0]["service_level"] == pytest.approx(in_time, abs=0.02)
        assert figure(played, number, "mean_wait") == pytest.approx(np.mean([r.waiting_time for r in own]), rel=0.08)


def test_longest_idle_spreads_the_work_evenly_and_the_default_does_not():
    setting = [queue("a", [24] * DAY, 300, cyclic=True)], [group({0: 1}), group({0: 1})], [1, 3]
    even, ordered = (steady(*setting, longest_idle=idle).totals.handled[:, 0] for idle in (True, False))
    assert even[0] / even.sum() == pytest.approx(0.25, abs=0.004)
    assert ordered[0] / ordered.sum() > 0.33


def test_a_call_overflows_exactly_when_it_has_waited_the_delay():
    groups = [group({0: 1}), group({0: Skill(overflow_after=30.0)})]
    played = steady([queue("a", [20] * DAY, 300, cyclic=True)], groups, [0, 30], runs=32)
    assert figure(played, 0, "mean_wait") == pytest.approx(30, abs=1e-6)


def both_ways(staffing, **fields):
    job = {"kind": "evaluate", **fields}
    alone = planner.run({**job, "staffing": staffing})
    several = {**job, "kind": "simulate", "queues": [{"name": "a", "forecast": job["forecast"]}], "groups": ["a"]}
    return alone, planner.run({**several, "staffing": {"a": staffing}, "runs": 3200}).queues[0]


@pytest.mark.parametrize("fields", [{}, {"patience": "2min"}, {"concurrency": 2, "shrinkage": 0.3, "aht": "7min"}])
def test_one_queue_agrees_with_the_exact_evaluator_as_head_counts_change(fields):
    forecast = {"start": "2027-01-04T09:00", "interval": "15min", "volume": [10, 25, 30, 12, 20, 8]}
    exact, simulated = both_ways([4, 7, 10, 3, 8, 3], **{"forecast": forecast, "aht": "4min", **fields})
    for theirs, ours in zip(exact.intervals, simulated.intervals, strict=True):
        assert ours.service_level == pytest.approx(theirs.service_level, abs=4 * ours.service_level_error)
        assert ours.utilization == pytest.approx(theirs.utilization, abs=0.02)
    assert simulated.metrics.mean_wait == pytest.approx(exact.metrics.mean_wait, rel=0.06)


@pytest.mark.parametrize("target", ["90% in 6 open hours", "90% in 18h"])
def test_deferred_work_agrees_with_its_own_evaluator(target):
    forecast = {"start": "2027-01-04T00:00", "interval": "1h", "volume": [4] * 72}
    fields = {"hours": "09:00-17:00", "aht": "10min", "backlog": 30, "end_backlog": 45, "targets": [target]}
    exact, simulated = both_ways(2, forecast=forecast, **fields)
    assert 0.3 < exact.metrics.service_level < 0.97
    for theirs, ours in zip(exact.intervals, simulated.intervals, strict=True):
        assert ours.service_level == pytest.approx(theirs.service_level, abs=0.03)
        assert ours.backlog == pytest.approx(theirs.backlog, abs=1.2)


def test_the_number_of_threads_does_not_change_the_result(monkeypatch):
    setting = [queue("a", [24] * DAY, 300, cyclic=True)], [group({0: 1})], [3]
    shared = steady(*setting, runs=64).tally
    monkeypatch.setattr(replications, "usable_cores", lambda: 1)
    assert np.array_equal(steady(*setting, runs=64).tally, shared)
