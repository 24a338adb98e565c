"""Replays of plans, checked against the evaluator, which follows the same rules by a quite different method."""

import json

import pytest

import planner
from planner.jobs.context import Context, references
from planner.jobs.runner import parse_job, run_job
from tests.jobs.simulation.test_queues import run

MORNING = {
    "forecast": {"start": "2027-01-04T08:00", "interval": "30min", "volume": [40, 60, 10, 0, 50, 20]},
    "aht": "3min",
}
STAFFED = MORNING | {"staffing": [7, 9, 0, 2, 10, 3]}
PLAN = MORNING | {
    "kind": "plan",
    "targets": ["80% in 20s per day", "50% in 1min"],
    "shifts": [{"name": "short", "length": "1h", "start_every": "30min"}],
}
NIGHT = {"forecast": {"start": "2027-01-04T00:00", "interval": "6h", "volume": [8, 30, 30, 50]}, "aht": "1h"}


@pytest.fixture(scope="module")
def plan():
    return planner.run(PLAN)


@pytest.mark.parametrize(
    "centre",
    [
        STAFFED,
        STAFFED | {"patience": "2min", "within": "5min"},
        STAFFED | {"shrinkage": "30%", "concurrency": 2, "within": "40min"},
        NIGHT | {"staffing": [4, 7, 7, 7], "cyclic": True, "within": "1h"},
    ],
)
def test_the_replay_agrees_with_the_evaluator(centre):
    exact, found = planner.run(centre | {"kind": "evaluate"}), run(centre | {"kind": "simulate", "runs": 10_000})
    for ours, theirs in zip([*found.intervals, *found.days], [*exact.intervals, *exact.days], strict=True):
        if theirs.volume:
            for name in ("service_level", "p_abandon", "utilization"):
                assert (getattr(ours, name) or 0) == pytest.approx(getattr(theirs, name), abs=0.012), (name, theirs)
            assert ours.mean_wait == pytest.approx(theirs.mean_wait, rel=0.06, abs=0.3)
    assert [row.on_duty for row in found.intervals] == [row.on_duty for row in exact.intervals]


def test_a_plan_is_the_same_however_it_is_given(plan, tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "result.json").write_text(json.dumps(plan.to_dict()))
    (tmp_path / "plans" / "job.json").write_text(json.dumps(PLAN | {"forecast": "calls.json"}))
    (tmp_path / "plans" / "calls.json").write_text(json.dumps(PLAN["forecast"]))
    job = {"kind": "simulate", "runs": 2000}
    first, *others = (run(job | {"plan": each}) for each in (PLAN, parse_job(PLAN), plan, plan.to_dict()))
    others += [planner.run(job | {"plan": f"plans/{name}.json"}, folder=tmp_path) for name in ("result", "job")]
    assert others == [first] * 5
    assert "missed" not in [row.verdict for row in first.targets]
    assert first.days[0].planned_service_level == pytest.approx(plan.days[0].service_level)
    assert first.metrics.service_level == pytest.approx(plan.metrics.service_level, abs=0.01)


def test_a_plan_can_meet_other_volumes_and_assumptions(plan):
    job = {"kind": "simulate", "plan": plan, "customers": 100_000}
    busier = PLAN["forecast"] | {"volume": [60, 90, 15, 0, 75, 30]}
    for change in ({"forecast": busier}, {"aht": "5min"}, {"shrinkage": "40%"}):
        result = run(job | change)
        assert [row.verdict for row in result.targets] == ["missed", "missed"]
        assert result.customers == pytest.approx(100_000, rel=0.02)
    assert run(job | {"patience": "1min"}).metrics.p_abandon > 0.01


def test_the_shape_of_handle_times_changes_waits_and_not_work():
    job = {"kind": "simulate", "aht": "1min", "staffing": 1, "runs": 400}
    job["forecast"] = {"start": "2027-01-04T00:00", "interval": "12h", "volume": [360, 360]}
    shapes = {
        30: {"service_distribution": "deterministic"},
        37.5: {"service_times": ["1h", "3h"]},
        60: {},
        90: {"service_distribution": "lognormal", "service_scv": 2},
    }
    for wait, shape in shapes.items():
        metrics = run(job | shape).metrics
        assert (metrics.mean_wait, metrics.utilization) == pytest.approx((wait, 0.5), rel=0.06)


def test_nobody_on_duty_at_the_close():
    targets = ["mean_wait<=1h", "occupancy<=99%", "80/20"]
    result = run(STAFFED | {"kind": "simulate", "staffing": [20] * 5 + [0], "targets": targets, "runs": 200})
    assert [row.verdict for row in result.targets] == ["missed"] * 3
    assert {f"{row.at:%H:%M}" for row in result.targets} == {"10:30"}
    assert result.metrics.mean_wait is None and result.intervals[-1].service_level == 0
    assert "never answered" in result.notes[1]


def test_a_cycle_that_cannot_keep_up_is_not_settled():
    assert not run(NIGHT | {"kind": "simulate", "staffing": 4, "cyclic": True, "runs": 20}).settled


def test_a_result_across_a_clock_change_keeps_its_local_days():
    forecast = {"start": "2027-03-27T00:00", "interval": "1h", "volume": [30] * 47}
    centre = {"forecast": forecast, "timezone": "Europe/Berlin", "aht": "10min", "staffing": 6}
    result = planner.run(centre | {"kind": "evaluate"}).to_dict()
    direct, stored = (run({"kind": "simulate", "runs": 40} | each) for each in (centre, {"plan": result}))
    assert [day.volume for day in stored.days] == [720, 690]
    assert stored.metrics == direct.metrics


def test_the_service_sees_every_table_that_a_plan_names():
    job = parse_job({"kind": "simulate", "plan": PLAN | {"forecast": "stored:calls"}})
    assert list(references(job)) == [(("plan", "forecast"), "stored:calls")]
    with pytest.raises(planner.PlannerError, match="opens no path"):
        run_job({"kind": "simulate", "plan": "plan.json"}, Context())


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        (MORNING, "staffing"),
        ({"staffing": 3}, "forecast"),
        ({"plan": PLAN, "staffing": 3}, "staffing"),
        ({"plan": PLAN, "from": "2027-01-04"}, "from"),
        ({"plan": PLAN, "discipline": "SRPT"}, "discipline"),
        ({"plan": PLAN, "runs": 20, "customers": 1000}, "customers"),
        ({"plan": PLAN, "service_distribution": "lognormal"}, "service_scv"),
        ({"plan": PLAN, "targets": ["p95_wait<=1min"]}, "targets"),
        ({"plan": PLAN, "patience": "1ms"}, "patience"),
        ({"plan": PLAN | {"aht": "soon"}}, "plan.aht"),
        ({"plan": {"kind": "simulate"}}, "plan"),
        ({"plan": {"error": {"code": "infeasible"}}}, "plan"),
        ({"plan": [1, 2]}, "plan"),
        (STAFFED | {"runs": 10**8}, "runs"),
    ],
)
def test_refusals_name_the_field(fields, field):
    with pytest.raises(planner.PlannerError) as caught:
        planner.run({"kind": "simulate"} | fields)
    assert caught.value.details["field"] == field


@pytest.mark.parametrize("edit", [{"volume": -1}, {"volume": float("nan")}, {"aht": 0}, {"start": "2027-01-04T08:00"}])
def test_a_damaged_result_is_refused(plan, edit):
    result = plan.to_dict()
    result["intervals"][2] |= edit
    with pytest.raises(planner.PlannerError, match=r"plan\.intervals\.2"):
        planner.run({"kind": "simulate", "plan": result})
