"""The kinds analyze, design, operate, optimize and sweep, through the Python interface."""

import random
import subprocess
import sys
from itertools import pairwise

import pytest

import planner
from planner.errors import PlannerError
from planner.jobs.context import Context
from planner.jobs.runner import parse_job, parse_result, run_job
from planner.queueing.targets import parse_target
from planner.reports.document import Chart
from planner.reports.render import render, report_of

CALLS = {"arrivals": "100/30min", "service": "3min"}
CLASSES = [
    {"name": "long", "arrivals": "0.2/s", "service": "2s", "wait_cost": "30/h"},
    {"name": "short", "arrivals": "0.8/s", "service": "0.5s", "wait_cost": "10/h"},
]


def ask(kind, model, **fields):
    return planner.run({"kind": kind, "model": model, **fields})


def meets(model, targets, **fields):
    """Judged from the metrics, since a search passes through sizes at which `analyze` would refuse a target."""
    targets = [parse_target(target) for target in targets]
    within = next((target.within for target in targets if target.within), 1)
    percentiles = [target.percentile for target in targets if target.percentile]
    try:
        result = ask("analyze", model, within=f"{within}s", percentiles=percentiles, **fields)
    except PlannerError as error:
        if error.code != "unstable":
            raise
        return False
    return all(target.holds(getattr(result.metrics, target.metric)) for target in targets)


@pytest.mark.parametrize("seed", range(40))
def test_design_finds_what_trying_every_size_finds(seed):
    draw = random.Random(seed)
    model = draw.choice(["M/M/c", "M/M/c/c", "M/M/c/12", "M/M/c/inf/12", "M/D/c", "E2/E3/c", "M/M/2/N", "M/D/1/N"])
    servers = {"M/M/2/N": 2, "M/D/1/N": 1}.get(model)
    load = draw.uniform(0.5, 1.3) * (servers or (0.4 if "inf" in model else 4))
    fields = {"arrivals": f"{load}/s", "service": "1s"}
    if model.startswith("M/M") and draw.random() < 0.4:
        fields["patience"] = "2s"
    choices = ["75% in 3s", "p_loss<=5%", "asa<=1.5s", "occupancy<=85%", "p_wait<=30%", "utilization>=55%"]
    if model in ("M/M/c", "M/M/c/inf/12", "M/D/c", "E2/E3/c"):
        choices.remove("p_loss<=5%")
    if model == "M/M/c/c":
        choices = [target for target in choices if not target.startswith(("asa", "p_wait"))]
    targets = draw.sample(choices, draw.choice([1, 2, 3]))
    letter = "N" if servers else "c"
    sizes = range(servers or 1, 13 if "12" in model else 22)
    least = next((n for n in sizes if meets(model.replace(letter, str(n)), targets, **fields)), None)
    try:
        result = ask("design", model, targets=targets, **fields)
    except PlannerError as error:
        assert (error.code, least) == ("unattainable", None)
    else:
        size = result.places if servers else result.servers
        assert size == least or (least is None and size > sizes[-1])


def test_design_names_the_binding_target_and_shows_one_less():
    result = ask("design", "M/M/c", targets=["80/20", "occupancy<=60%"], shrinkage="15%", **CALLS)
    assert (result.servers, result.scheduled, result.binding) == (17, 20, "occupancy<=60%")
    assert result.one_less.utilization == pytest.approx(10 / 16)
    assert result.fractional_servers == pytest.approx(10 / 0.6)
    assert [point.service_level for point in result.curve if point.value == 17] == [result.metrics.service_level]


def test_fractional_servers_rise_smoothly_with_load():
    found = [ask("design", "M/M/c", arrivals=f"{n}/h", service="3min", targets="80/20") for n in range(1, 80, 2)]
    steps = [after.fractional_servers - before.fractional_servers for before, after in pairwise(found)]
    assert all(0 < step < 0.4 for step in steps)
    assert all(result.servers - 1 < result.fractional_servers <= result.servers for result in found)


@pytest.mark.parametrize(
    ("model", "fields", "target", "name", "answer"),
    [
        ("M/M/1/N", {"arrivals": "1/s", "service": "1s"}, "p_loss<=10%", "places", 9),
        ("M/M/1/N", {"arrivals": "1/s", "service": "1s"}, "p_loss<=1e-9", "places", 999_999_999),
        ("M/M/c/c", {"arrivals": "1/s", "service": "1s"}, "blocking<=20%", "servers", 2),
        ("M/M/c/c/2000", {"arrivals": "0.1/s", "service": "1s"}, "blocking<=0", "servers", 2000),
        ("M/M/c", {"arrivals": "1000/s", "service": "1s", "patience": "1s"}, "p_abandon<=30%", "servers", 701),
        ("M/M/c", {"arrivals": "0.1/s", "service": "1s"}, "90% in 0s", "servers", 1),
        ("D/D/c", {"arrivals": "2.5/s", "service": "1s"}, "100% in 0s", "servers", 3),
        ("M/M/1", {"arrivals": "400/s"}, "mean_sojourn<=10ms", "service", 0.002),
    ],
)
def test_exact_boundaries(model, fields, target, name, answer):
    assert getattr(ask("design", model, targets=target, **fields), name) == answer


@pytest.mark.parametrize(
    ("kind", "model", "fields", "targets", "limit"),
    [
        ("design", "M/M/c", CALLS, "100% in 10h", 1),
        ("design", "M/M/c", CALLS, "mean_sojourn<=3min", 180),
        ("design", "M/M/c", CALLS, "mean_sojourn<=2min", 180),
        ("design", "M/M/c", CALLS, "var_in_system<=10", 10),
        ("design", "M/M/c", CALLS, ["80/20", "occupancy>=90%"], 10 / 14),
        ("design", "M/M/c/c", CALLS, "p_loss<=0", 0),
        ("design", "M/M/1/N", {"arrivals": "1.25/s", "service": "1s"}, "p_loss<=20%", 0.2),
        ("design", "M/M/1/N", {"arrivals": "1/s", "service": "1s"}, "p_loss<=0", 0),
        ("operate", "M/M/14", {"service": "3min"}, "p_wait<=0", 0),
        ("operate", "M/M/14", {"service": "3min"}, "mean_sojourn<=3min", 180),
        ("operate", "M/M/14", {"service": "3min"}, "mean_sojourn<=1min", 180),
        ("operate", "M/M/1", {"service": "1s"}, ["p_wait<=30%", "occupancy>=50%"], 0.3),
    ],
)
def test_unattainable_targets_give_the_limit(kind, model, fields, targets, limit):
    with pytest.raises(PlannerError) as caught:
        ask(kind, model, targets=targets, **fields)
    assert (caught.value.code, caught.value.details["limit"]) == ("unattainable", pytest.approx(limit))


@pytest.mark.parametrize(
    ("model", "fields", "targets"),
    [
        ("M/M/14", {}, ["80% in 0.1s", "occupancy<=90%"]),
        ("M/M/14", {"patience": "2s"}, ["p_abandon<=40%"]),
        ("M/M/1/5", {}, ["p_wait<=50%"]),  # It holds again under overload, when most are turned away.
        ("M/D/1/20", {}, ["p_loss<=1e-15"]),
        ("M/E3/1", {}, ["p99_sojourn<=9s"]),
        ("M/M/5/5/10", {}, ["blocking<=1%"]),
        ("G/G/3", {"arrival_scv": 2, "service_scv": 0.5}, ["asa<=1s"]),
    ],
)
def test_operate_passes_and_a_little_more_fails(model, fields, targets):
    result = ask("operate", model, service="1s", targets=targets, **fields)
    passes = [
        meets(model, targets, arrivals=f"{result.arrivals * x!r}/s", service="1s", **fields) for x in (1, 1 + 1e-8)
    ]
    assert passes == [True, False]
    assert result.binding == targets[0]


@pytest.mark.parametrize(
    ("model", "fields", "sizes"),
    [
        ("M/M/c", {"server_cost": "25/h", "wait_cost": "600/h"}, range(11, 30)),
        ("M/M/c", {"server_cost": "25/h", "loss_cost": 3, "patience": "1min"}, range(1, 30)),
        ("M/M/c/c", {"server_cost": "25/h", "loss_cost": 0.5}, range(1, 30)),
        ("M/M/c/15", {"server_cost": "25/h", "loss_cost": 4, "wait_cost": "30/h"}, range(1, 16)),
        ("M/M/c/150", {"server_cost": "25/h", "wait_cost": "2.2/h"}, range(1, 30)),  # Two dips: at 1 and at 12.
        ("M/M/10/N", {"wait_cost": "30/h", "loss_cost": 9, "place_cost": "1/h"}, range(10, 40)),
    ],
)
def test_optimize_finds_the_cheapest_of_every_size(model, fields, sizes):
    prices = {
        name: float(str(fields.get(f"{name}_cost", 0)).removesuffix("/h"))
        for name in ("server", "place", "wait", "loss")
    }

    def cost(size):
        queue = model.replace("c", str(size)).replace("N", str(size))
        found = ask("analyze", queue, patience=fields.get("patience"), **CALLS)
        lost = 200 * (found.metrics.p_loss + found.metrics.p_abandon)
        amounts = {
            "server": found.servers,
            "place": found.places or 0,
            "wait": found.metrics.mean_in_queue,
            "loss": lost,
        }
        return sum(prices[name] * amount for name, amount in amounts.items())

    result, (least, best) = ask("optimize", model, **fields, **CALLS), min((cost(size), size) for size in sizes)
    assert (getattr(result, result.choose), result.cost_per_hour) == (best, pytest.approx(least))


def test_optimize_keeps_to_its_targets():
    prices = {"server_cost": "25/h", "wait_cost": "60/h"}
    assert [
        ask("optimize", "M/M/c", targets=t, **prices, **CALLS).servers for t in ([], "99/20", "occupancy>=80%")
    ] == [
        14,
        18,
        12,
    ]


def test_the_best_order_follows_cost_over_service_time():
    result = ask("optimize", "M/M/1", choose="priority", classes=CLASSES)
    assert result.order == ["short", "long"]
    # Cobham: residual work of 1s, over 0.6 for the first class and over 0.6 * 0.2 for the second.
    assert result.cost_per_hour == pytest.approx(0.8 * 10 / 0.6 + 0.2 * 30 / 0.12)


def test_equal_disciplines_go_to_the_simplest():
    result = ask("optimize", "M/D/1", choose="discipline", arrivals="0.5/s", service="1s")
    assert (result.discipline, result.disciplines["PS"].mean_sojourn) == ("FIFO", pytest.approx(2))


@pytest.mark.parametrize(
    ("model", "fields", "method", "note"),
    [
        ("M/G/1", {"service_scv": 4}, "exact", "variances take it to be gamma"),
        ("M/G/1", {"service_scv": 4, "within": "1s"}, "approximation", "taken to be gamma"),
        ("M/G/1", {"service_scv": 4, "service_distribution": "gamma", "within": "1s"}, "exact", ""),
        ("M/G/1/5", {"service_scv": 0.25}, "approximation", "Erlang-4"),
        ("M/G/1/5", {"service_times": ["1s", "3s"]}, "exact", ""),
        ("M/G/2", {"service_scv": 1}, "approximation", "exponential"),
        ("G/M/1", {"arrival_scv": 3}, "approximation", "hyperexponential"),
        ("M/G/inf", {}, "exact", ""),
        ("M/G/3/3", {"percentiles": [90]}, "approximation", "exponential"),
        ("M/E2/3", {}, "approximation", "two-moment"),
        ("M/E2/1", {"patience": "1s"}, "simulation", "No formula covers"),
        ("M/M/1", {"discipline": "LIFO", "percentiles": [90]}, "simulation", "No formula gives p90_wait"),
    ],
)
def test_the_method_says_how_far_to_trust_the_answer(model, fields, method, note):
    result = ask("analyze", model, arrivals="0.8/s", service="1s", **fields)
    assert result.method == method
    assert note in " ".join(result.notes) if note else not result.notes


def test_a_simulated_design_agrees_with_the_formula_for_nearly_the_same_queue():
    fields = {"patience": "3min", "targets": "p_abandon<=4%", **CALLS}
    result = ask("design", "M/G/c", service_scv=1.001, **fields)
    assert (result.method, result.servers) == ("simulation", ask("design", "M/M/c", **fields).servers)


def test_time_limits_are_respected():
    job = {"kind": "design", "model": "M/E2/c", "patience": "3min", "targets": "80/20", **CALLS}
    with pytest.raises(PlannerError) as caught:
        run_job(job, Context(max_seconds=1e-4))
    assert caught.value.code == "timeout"


def test_a_sweep_marks_unstable_values_and_goes_on():
    result = ask("sweep", "M/M/c", over="servers", within="20s", to=14, **{"from": 9}, **CALLS)
    assert [row.problem for row in result.rows] == ["unstable"] * 2 + [None] * 4
    assert result.to_frame("rows").service_level.iloc[-1] == pytest.approx(0.8883500191794669)


def test_a_sweep_asks_for_whatever_is_left_out():
    sized = ask("sweep", "M/M/c", over="load", values=[10, 1000], service="4min", targets="80/20")
    loaded = ask("sweep", "M/M/1", over="service", values=["1s", "2s"], targets="p_wait<=10%")
    plain = ask("sweep", "M/M/1", service="1s")
    assert [row.servers for row in sized.rows] == [14, 1013]
    assert [row.arrivals for row in loaded.rows] == [0.1, 0.05]
    assert [row.mean_wait for row in plain.rows] == pytest.approx([row.value / (1 - row.value) for row in plain.rows])


@pytest.mark.parametrize(
    ("kind", "model", "fields", "code", "words"),
    [
        ("analyze", "M/M", CALLS, "invalid", "Kendall"),
        ("analyze", "M/X/1", CALLS, "invalid", "not a distribution"),
        ("analyze", "M/M/0", CALLS, "invalid", "whole number from 1"),
        ("analyze", "M/M/5/3", CALLS, "invalid", "need 8"),
        ("analyze", "M/M/c", CALLS, "invalid", "design"),
        ("analyze", "M/M/99999999999", CALLS, "too_large", "limit"),
        ("analyze", "M/G/20", CALLS, "invalid", "service_scv"),
        ("analyze", "G/M/20", CALLS, "invalid", "arrival_scv"),
        ("analyze", "M/M/20", {"service_scv": 2, **CALLS}, "invalid", "fixes it at 1"),
        ("analyze", "M/M/20", {"service": "3min"}, "invalid", "arrivals"),
        ("analyze", "M/M/20", {"percentiles": [0.95], **CALLS}, "invalid", "write 95"),
        ("analyze", "M/M/20", {"percentiles": [100], **CALLS}, "invalid", "Percentiles run"),
        ("analyze", "M/M/20", {"discipline": "priority", **CALLS}, "invalid", "classes"),
        ("analyze", "M/M/1", {"classes": [CLASSES[0]] * 2}, "invalid", "two are named"),
        ("analyze", "M/M/inf", {"arrivals": "1e12/s", "service": "1s"}, "too_large", "Erlangs"),
        ("design", "M/M/c/N", {"targets": "80/20", **CALLS}, "invalid", "two unknowns"),
        ("design", "M/M/14", {"targets": "80/20", **CALLS}, "invalid", "nothing to find"),
        ("design", "M/M/c", CALLS, "invalid", "targets"),
        ("design", "M/M/1/N", {"arrivals": "1/s", "service": "1s", "targets": "p_loss<=1e-15"}, "too_large", "limit"),
        ("design", "M/D/c", {"patience": "1min", "targets": "p_abandon<=1e-9", **CALLS}, "unsupported", "too rare"),
        ("operate", "M/M/14", {"targets": "80/20", **CALLS}, "invalid", "what operate finds"),
        ("operate", "M/M/1/5", {"service": "1s", "targets": "mean_wait<=1h"}, "invalid", "no largest"),
        ("operate", "D/D/1", {"service": "1s", "targets": "mean_wait<=1s"}, "invalid", "no largest"),
        ("optimize", "M/M/c", {"wait_cost": "1/h", **CALLS}, "invalid", "server_cost"),
        ("optimize", "M/M/14", CALLS, "invalid", "choose"),
        ("optimize", "M/M/1", {"choose": "discipline", **CALLS}, "unstable", "11 servers"),
        ("sweep", "M/M/14", {"over": "arrivals", "values": ["1/h"], **CALLS}, "invalid", "the sweep over"),
        ("sweep", "M/M/14", {"over": "patience", "values": [3], **CALLS}, "invalid", "no unit"),
        ("sweep", "M/M/c", {"over": "servers", "values": [1, 2], **CALLS}, "unstable", "11 servers"),
    ],
)
def test_refusals_say_what_would_work(kind, model, fields, code, words):
    with pytest.raises(PlannerError, match=words) as caught:
        ask(kind, model, **fields)
    assert caught.value.code == code


@pytest.mark.parametrize(
    "job",
    [
        {"kind": "analyze", "model": "M/M/14/20", "states": 20, "percentiles": [99.9], "within": "20s", **CALLS},
        {"kind": "design", "model": "M/M/c", "targets": ["80/20", "p95_wait<=1min"], "shrinkage": "30%", **CALLS},
        {
            "kind": "design",
            "model": "M/D/1/N",
            "arrivals": ["0.4/s", "0.5/s"],
            "service": "1s",
            "targets": "loss<=1e-9",
        },
        {"kind": "operate", "model": "M/M/14", "service": "3min", "targets": "asa<=30s"},
        {"kind": "optimize", "model": "M/M/c", "server_cost": 25, "wait_cost": "60/h", **CALLS},
        {"kind": "optimize", "model": "M/M/1", "choose": "discipline", "classes": CLASSES},
        {"kind": "sweep", "model": "M/M/c", "over": "servers", "from": 9, "to": 14, **CALLS},
    ],
)
def test_jobs_and_results_survive_storage_and_have_a_chart(job):
    parsed = parse_job(job)
    assert parse_job(parsed.to_dict()) == parsed
    result = planner.run(parsed)
    stored = parse_result(result.to_dict())
    assert stored == result
    assert any(isinstance(block, Chart) for block in report_of(stored).blocks)
    assert b"<svg" in render(stored, "html")


def test_a_one_line_question_loads_no_heavy_library():
    job = {"kind": "design", "model": "M/M/c", "targets": "80/20", **CALLS}
    code = f"import sys, planner; planner.run({job!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "numba", "scipy.stats", "scipy.optimize", "pulp", "sqlalchemy"} & set(loaded)
