"""A 95% interval must hold the truth in about 95% of runs, or say that it cannot be trusted."""

import numpy as np
import pytest

from planner.simulation.estimates import estimate, ratio
from planner.simulation.queue import simulate
from tests.simulation.systems import covers, measured, system, theory


@pytest.mark.parametrize(
    ("model", "load", "fields", "names"),
    [
        ("M/M/1", 0.8, {}, ["mean_wait", "utilization", "var_in_system", "service_level 2", "p90_sojourn"]),
        ("M/M/10/16", 9, {"patience": "4s"}, ["p_loss", "p_abandon", "p_wait", "throughput", "p90_wait"]),
    ],
)
def test_coverage(model, load, fields, names):
    queue = system(model, load, **fields)
    truth = theory(queue, [2], [90])
    runs = [measured(queue, [2], [90], customers=20_000, seed=seed)[1] for seed in range(100)]
    held = np.array([[covers(run[name], truth[name]) for name in names] for run in runs])
    assert held.mean(axis=0).min() >= 0.88
    assert 0.92 <= held.mean() <= 0.985
    for name in names:
        widths = [run[name].half_width for run in runs if run[name].half_width is not None]
        assert len(widths) >= 95
        assert np.median(widths) < 3 * np.std([run[name].value for run in runs])


@pytest.mark.parametrize("bursts", [0.5, 3, 10, 50])
def test_coverage_for_rare_events_that_come_in_bursts(bursts):
    random, held = np.random.default_rng(1), []
    for _ in range(400):
        events = random.gamma(random.poisson(bursts / 160, 160), 5)
        found = estimate(ratio(0, 1), np.column_stack([events, np.full(160, 1000.0)]), 0.95, share=True)
        held.append(covers(found, bursts * 5 / 160_000))
    assert np.mean(held) >= 0.92


def test_coverage_for_a_loss_that_many_runs_never_see():
    queue = system("M/M/1/30", 0.8)
    losses = [simulate(queue, customers=10_000, seed=seed).metrics["p_loss"] for seed in range(100)]
    assert 20 < sum(each.value == 0 for each in losses) < 80
    assert sum(each.low <= 0.2 * 0.8**30 / (1 - 0.8**31) <= each.high for each in losses) >= 92


def test_an_event_never_seen_is_not_called_impossible():
    run = simulate(system("M/M/1/60", 0.5), customers=10_000, within=[500], percentiles=[99.99])
    assert 0 == run.metrics["p_loss"].value < 3 / 10_000 < run.metrics["p_loss"].high < 0.01
    assert 0.99 < run.service_levels[500].low < 1
    assert run.metrics["p99.99_wait"].high is None
    assert "turned away" in run.warnings[0]
    assert run.metrics["p_abandon"].high == 0


@pytest.mark.parametrize(
    ("load", "fields"), [(0.98, {"service_scv": 1}), (0.3, {"service_scv": 9, "service_distribution": "lognormal"})]
)
def test_a_run_too_short_for_its_queue_says_so(load, fields):
    run = simulate(system("M/G/1", load, **fields), customers=50_000)
    assert not run.settled
    assert "Set customers to" in run.warnings[0]


def test_the_warm_up_removes_the_empty_start():
    queue = system("M/M/inf", 5000)
    cold, warm = (simulate(queue, customers=20_000, warmup=warmup) for warmup in (0, None))
    assert cold.metrics["mean_in_system"].value < 4000
    assert "warm-up is 0" in cold.warnings[-1]
    assert warm.metrics["mean_in_system"].value == pytest.approx(5000, rel=0.03)
