import subprocess
import sys

import pytest

import planner
from planner.jobs.registry import KINDS
from planner.jobs.runner import parse_job, parse_result
from planner.reports.render import render

DESK = {"kind": "simulate", "model": "M/M/14", "arrivals": "100/30min", "service": "3min", "customers": 200_000}


def run(job):
    typed = parse_job(job)
    assert parse_job(typed.to_dict()) == typed
    result = planner.run(typed)
    assert parse_result(result.to_dict()) == result
    assert all(render(result, form) for form in ("html", "xlsx", "csv"))
    return result


def test_metrics_are_plain_numbers_with_intervals_beside_them():
    asked = {"within": "20s", "percentiles": [95], "states": 12}
    found = run(DESK | asked).to_dict()
    exact = planner.run({**{key: DESK[key] for key in ("model", "arrivals", "service")}, **asked, "kind": "analyze"})
    assert found["method"] == "simulation"
    assert found["metrics"] == pytest.approx(exact.to_dict()["metrics"], rel=0.15, abs=1e-3)
    assert found["state_probabilities"] == pytest.approx(exact.state_probabilities, abs=0.005)
    for name, value in found["metrics"].items():
        assert found["confidence_intervals"][name]["low"] <= value <= found["confidence_intervals"][name]["high"]


def test_a_verdict_allows_for_sampling_error():
    targets = ["80/20", "99% in 1min", "utilization<=71.43%", "p90_wait<=1min"]
    result = run(DESK | {"targets": targets, "shrinkage": "30%"})
    assert [row.verdict for row in result.targets] == ["met", "missed", "too close to call", "met"]
    assert "misses 99% in 1min" in result.summary
    assert result.scheduled == 20


def test_classes_have_their_own_metrics():
    classes = [{"name": name, "arrivals": rate} for name, rate in (("<gold>", "50/h"), ("rest", "150/h"), ("idle", 0))]
    result = run(
        DESK | {"arrivals": None, "classes": classes, "discipline": "priority", "within": "20s", "customers": 10**6}
    )
    gold, rest, idle = (each.metrics for each in result.classes)
    # Cobham's formula for M/M/c: the same chance of waiting, over (1 - load above)(1 - load down to the class).
    base = 0.174132 * 180 / 14
    assert (gold.mean_wait, rest.mean_wait) == pytest.approx((base * 14 / 11.5, base * 14 / 11.5 * 14 / 4), rel=0.1)
    assert (idle.mean_wait, idle.throughput) == (None, 0)
    assert b"<gold>" not in render(result, "html")


def test_a_single_queue_may_work_in_milliseconds():
    result = run(DESK | {"model": "M/M/1", "arrivals": "500/s", "service": "2ms", "patience": "2ms"})
    assert result.metrics.p_abandon == pytest.approx(0.3679, abs=0.005)  # The number present is Poisson with mean 1.


def test_an_assumed_distribution_is_named():
    assert "gamma" in run(DESK | {"model": "M/G/14", "service_scv": 2}).notes[0]


def test_a_run_far_too_short_gives_no_intervals():
    result = run(DESK | {"model": "M/M/1", "arrivals": "19.8/h", "customers": "1e3"})
    assert not result.settled and "too short" in result.summary
    assert result.confidence_intervals["mean_wait"].high is None


def test_a_run_in_which_nobody_leaves():
    result = run(DESK | {"model": "M/D/inf", "arrivals": "1000/s", "customers": 100, "warmup": 0, "percentiles": 50})
    assert result.metrics.mean_wait is None and not result.settled


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"model": "M/M/10"}, "unstable"),
        ({"model": "M/M/c"}, "invalid"),
        ({"model": None}, "invalid"),
        ({"arrivals": "0/h"}, "invalid"),
        ({"service": None}, "invalid"),
        ({"customers": 10**10}, "invalid"),
        ({"seed": -1}, "invalid"),
        ({"runs": 100}, "invalid"),
        ({"aht": "3min"}, "invalid"),
    ],
)
def test_refusals(change, code):
    with pytest.raises(planner.PlannerError) as caught:
        planner.run(DESK | change)
    assert caught.value.code == code


def test_checking_a_job_does_not_load_the_compiler():
    code = f"import sys, planner.jobs.runner as r; r.parse_job({DESK!r}); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("kind", ["analyze", "evaluate"])
def test_simulate_takes_every_field_of_what_it_checks(kind):
    assert KINDS[kind].job.model_fields.keys() <= planner.SimulateJob.model_fields.keys()


def test_a_changed_copy_of_a_job_is_what_runs():
    job = planner.SimulateJob(model="M/M/2", arrivals="1/s", service="1s", customers=1000)
    assert (job.arrivals, job.forecast) == (1.0, None)
    assert planner.run(job.model_copy(update={"seed": 5})).seed == 5
