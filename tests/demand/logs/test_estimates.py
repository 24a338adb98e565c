"""Estimates and tests against queues whose truth is known, and against SciPy."""

import numpy as np
import pytest
from scipy import stats

from planner.demand.logs.arrivals import check_poisson
from planner.demand.logs.patience import fit_patience
from planner.demand.logs.service import fit_service
from tests.demand.logs.centre import arrivals, erlang_a_log, fit, play


def test_recovers_an_erlang_a_queue():
    log = erlang_a_log()
    result = fit(log)
    assert (result.offered, result.abandoned) == (len(log), (log.outcome == "abandoned").sum())
    assert result.aht == pytest.approx(180, rel=0.04)
    assert result.service_scv == pytest.approx(1, abs=0.1)
    assert result.patience_low < 120 < result.patience_high
    # Those who gave up are the impatient ones, so their own waits say far too little.
    assert log.wait[log.outcome == "abandoned"].mean() < 60
    assert [check.holds for check in result.checks] == [True, True, True]
    assert result.model == "Erlang A"


def test_patient_callers_suit_erlang_c():
    random = np.random.default_rng(1)
    times = arrivals(random, 2)
    result = fit(play(times, random.exponential(180, len(times)), np.full(len(times), np.inf), agents=16))
    assert (result.model, result.patience) == ("Erlang C", None)


@pytest.mark.parametrize(
    ("family", "scv", "draw"),
    [
        ("lognormal", np.e - 1, lambda random, n: random.lognormal(4.7, 1, n)),
        ("gamma", 0.25, lambda random, n: random.gamma(4, 45, n)),
        ("hyperexponential", 4.56, lambda random, n: random.exponential(np.where(random.random(n) < 0.9, 100, 900))),
        ("deterministic", 0, lambda random, n: np.full(n, 180.0)),
    ],
)
def test_names_the_family_of_handle_times(family, scv, draw):
    random = np.random.default_rng(2)
    times = arrivals(random)
    result = fit(play(times, draw(random, len(times)), random.exponential(120, len(times))))
    assert (result.model, result.service_distribution) == ("simulation", family)
    assert result.service_scv == pytest.approx(scv, rel=0.2)
    assert np.mean(result.service_times) == pytest.approx(result.aht)
    assert family in result.summary


def test_the_tests_raise_false_alarms_at_their_stated_rate():
    random, p_values = np.random.default_rng(3), []
    for _ in range(300):
        patience, offered = random.exponential(100, (2, 300))
        p_values.append(
            [
                check_poisson(np.floor(arrivals(random, 1))).p_value,
                fit_service(np.round(random.exponential(180, 300)).clip(1)).check.p_value,
                fit_patience(np.minimum(patience, offered), patience < offered).check.p_value,
            ]
        )
    alarms = (np.array(p_values) < 0.1).mean(axis=0)
    np.testing.assert_allclose(alarms, 0.1, atol=0.05)


def test_bursts_and_appointments_are_not_poisson():
    times = arrivals(np.random.default_rng(4))
    bursts, even = check_poisson(np.repeat(times, 3)), check_poisson(times[::4])
    assert (bursts.holds, even.holds) == (False, False)
    assert bursts.value > 2
    assert even.value < 0.6


def test_rounded_times_are_not_taken_for_bursts():
    times = arrivals(np.random.default_rng(5))
    assert check_poisson(times // 60 * 60).holds
    assert check_poisson(times // 900 * 900).holds is None


def test_patience_agrees_with_scipy():
    random = np.random.default_rng(6)
    patience, offered = 100 * random.weibull(0.6, 2000), random.exponential(80, 2000)
    wait, gave_up = np.ceil(np.minimum(patience, offered)), patience < offered
    found, censored = fit_patience(wait, gave_up), stats.CensoredData.right_censored(wait, ~gave_up)
    assert found.mean == pytest.approx(stats.expon.fit(censored, floc=0)[1], rel=1e-3)
    assert found.check.value == pytest.approx(stats.weibull_min.fit(censored, floc=0)[0], abs=0.005)
    assert found.check.holds is False
    np.testing.assert_allclose(found.waiting, stats.ecdf(censored).sf.evaluate(found.times))


def test_the_real_log(real_data):
    result = fit(str(real_data / "call-log.tsv"))
    assert (result.offered, result.abandoned) == (30_140, 3_080)
    assert sum(row.volume for row in result.intervals) == 30_140
    assert result.aht == pytest.approx(185, abs=0.5)
    assert result.patience == pytest.approx(369, abs=0.5)
