import numpy as np
import pytest
from scipy import special

import planner
from planner.errors import InfeasibleError, InvalidError, TimeLimitError, UnattainableError
from planner.jobs.context import Context
from planner.jobs.runner import run_job
from tests.telecom.oracles import cheapest, shares, small_network

OPTIONS = [(500, 2), (1000, 3.5), (4000, 8)]
TRIANGLE = [{"from": "A", "to": "B"}, {"from": "B", "to": "C"}, {"from": "A", "to": "C"}]


def network(links, demands, targets, options=OPTIONS, **fields):
    offered = [{"capacity": f"{capacity}Mbit/s", "cost": cost} for capacity, cost in options]
    job = {"kind": "network", "links": links, "demands": demands, "targets": targets, "options": offered}
    return {**job, "packet_size": "exponential 1000B", **fields}


def flow(source, target, rate, **fields):
    return {"from": source, "to": target, "rate": f"{rate}Mbit/s", **fields}


def as_built(links, capacity):
    return [{**link, "capacity": f"{capacity}Mbit/s"} for link in links]


@pytest.mark.parametrize("seed", range(30))
def test_the_optimiser_agrees_with_exhaustive_search(seed):
    links, demands = small_network(seed)
    delay, survive = (30, 45, 60, 90, 200)[seed % 5], seed % 3 > 0
    targets = ["utilization<=85%", f"mean_sojourn<={delay}us"]
    job = network(links, demands, targets, survive="link" if survive else None)
    best = cheapest(links, demands, OPTIONS, 0.85, delay * 1e-6, survive)
    if best is None:
        with pytest.raises((InfeasibleError, UnattainableError)):
            planner.run(job)
        return
    result = planner.run(job)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", best, best)
    assert sum(link.cost for link in result.links) == best
    assert all(check.met for check in result.targets)
    smallest = [1e6 * (link["capacity (Mbit/s)"] or 500) for link in links]
    assert [bool(row.binding) for row in result.links] == [
        row.capacity > least for row, least in zip(result.links, smallest, strict=True)
    ]


@pytest.mark.parametrize("seed", range(8))
def test_loads_and_worst_cases_agree_with_plain_routing(seed):
    links, demands = small_network(seed)
    result = planner.run(network(links, demands, [], [(10_000, 1)], survive="link"))
    loads = {}
    for failed in [None, *range(len(links))]:
        for row in demands:
            for arc, share in (shares(links, row["from"], row["to"], failed) or {}).items():
                loads[*arc, failed, row["time"]] = loads.get((*arc, failed, row["time"]), 0) + share * row["Mbit/s"]
    for number, row in enumerate(result.links):
        assert row.load == pytest.approx(
            1e6 * max((load for key, load in loads.items() if key[0] == number), default=0)
        )
    bridges = [
        (link["from"], link["to"]) for n, link in enumerate(links) if not shares(links, link["from"], link["to"], n)
    ]
    assert [(row.from_, row.to) for row in result.unprotected] == bridges


def test_traffic_splits_at_each_hop_and_not_over_whole_paths():
    ends = [
        ("S", "A", 0.1),
        ("S", "B", 0.3),
        ("A", "C", 0.2),
        ("A", "D", 0.2),
        ("B", "T", 0.1),
        ("C", "T", 0.1),
        ("D", "T", 0.1),
    ]
    links = [{"from": a, "to": b, "weight": weight} for a, b, weight in ends]
    result = planner.run(network(links, [flow("S", "T", 120)], []))
    assert [row.load / 1e6 for row in result.links] == pytest.approx([60, 60, 30, 30, 60, 30, 30])


def test_each_direction_has_the_whole_capacity():
    result = planner.run(network(TRIANGLE[:1], [flow("A", "B", 390), flow("B", "A", 400)], ["utilization<=80%"]))
    assert (result.cost, result.links[0].utilization, result.links[0].towards) == (2, 0.8, "A")


def test_the_binding_failure_is_named():
    demands = [flow("A", "B", 300, time="08:00"), flow("A", "C", 350, time="08:00"), flow("A", "B", 390, time="20:00")]
    row = planner.run(network(TRIANGLE, demands, ["utilization<=80%"], survive="link")).links[0]
    assert (row.capacity, row.normal_utilization, row.utilization) == (1e9, 0.39, 0.65)
    assert (row.binding, row.binding_failure, row.binding_time) == ("utilization<=80%", "A–C", "08:00")


def test_demands_that_a_failure_cuts_off_are_left_out_of_it():
    links = [*TRIANGLE, {"from": "C", "to": "D"}]
    result = planner.run(
        network(links, [flow("A", "D", 100), flow("A", "B", 50)], ["mean_sojourn<=1ms"], survive="link")
    )
    assert [row.model_dump() for row in result.unprotected] == [{"from": "C", "to": "D", "demands": 1, "traffic": 1e8}]


def test_when_no_option_suffices_the_link_the_failure_and_the_time_are_named():
    demands = [flow("A", "B", 2000, time="21:00"), flow("A", "C", 2000, time="21:00"), flow("A", "B", 1, time="03:00")]
    with pytest.raises(InfeasibleError, match=r"A–B.*4 Gbit/s at 21:00 when A–C fails.*5 Gbit/s") as caught:
        planner.run(network(TRIANGLE, demands, ["utilization<=80%"], survive="link"))
    assert caught.value.details == {"link": "A–B", "failure": "A–C", "time": "21:00"}
    with pytest.raises(InfeasibleError, match=r"from A to B at 21:00 with every link up takes 4µs.*A–B"):
        planner.run(network(TRIANGLE, demands, ["mean_sojourn<=3us"]))


def test_distance_counts_in_sojourn_and_not_in_wait():
    job = network(
        [{"from": "A", "to": "B", "distance": "1000km"}], [flow("A", "B", 250)], ["mean_wait<=1ms", "mean_sojourn<=6ms"]
    )
    assert [check.value for check in planner.run(job).targets] == pytest.approx([16e-6, 5e-3 + 32e-6])
    with pytest.raises(UnattainableError, match="5ms on distance"):
        planner.run({**job, "targets": ["mean_sojourn<=4ms"]})


def test_a_delay_exactly_on_its_target_meets_it():
    links = [{"from": "A", "to": "B"}, {"from": "B", "to": "C"}]
    assert planner.run(network(links, [flow("A", "C", 200)], ["mean_sojourn<=20us"])).cost == 7


def test_a_percentile_is_exact_on_one_link_and_safe_on_several():
    chain = as_built([{"from": a, "to": b} for a, b in ("AB", "BC", "CD")], 1000)
    one, three = (
        planner.run(network(chain[:hops], [flow("A", "BCD"[hops - 1], 600)], ["p99_sojourn<=1s"], [])).targets[0].value
        for hops in (1, 3)
    )
    assert one == pytest.approx(20e-6 * np.log(100), rel=1e-4)
    assert 1 < three / (20e-6 * special.gammaincinv(3, 0.99)) < 2.1


@pytest.mark.parametrize("seed", range(4))
def test_a_choice_for_a_percentile_meets_it_and_no_link_can_shrink(seed):
    links, demands = small_network(seed)
    result = planner.run(network(links, demands, ["p95_sojourn<=200us"], survive="link"))
    assert result.status == "optimal" and result.targets[0].met
    for number in (number for number, row in enumerate(result.links) if row.capacity == 4e9):
        sizes = [1000 if n == number else row.capacity / 1e6 for n, row in enumerate(result.links)]
        built = [{**link, "capacity (Mbit/s)": size} for link, size in zip(links, sizes, strict=True)]
        assert not planner.run(network(built, demands, ["p95_sojourn<=200us"], [], survive="link")).targets[0].met


def test_each_link_gets_the_buffer_of_its_worst_case():
    result = planner.run(network(TRIANGLE, [flow("A", "B", 400)], ["p_loss<=1e-6"]))
    least = next(n for n in range(1, 200) if 0.2 * 0.8**n / (1 - 0.8 ** (n + 1)) <= 1e-6)
    assert [row.places for row in result.links] == [least, 1, 1]
    assert result.links[0].drain_time == pytest.approx(least * 16e-6)


def test_with_no_options_the_network_is_analysed_as_it_is():
    targets = ["utilization<=80%", "mean_sojourn<=1ms", "p_loss<=0.1%"]
    job = network(as_built(TRIANGLE, 1000), [flow("A", "B", 600), flow("A", "C", 600)], targets, [])
    calm, failing = planner.run(job), planner.run({**job, "survive": "link"})
    assert (calm.status, calm.cost, [check.met for check in calm.targets]) == ("analyzed", 0, [True] * 3)
    assert [check.value for check in failing.targets] == [1.2, None, pytest.approx(1 / 6)]
    assert "misses utilization<=80%: it reaches 120% on A–B when A–C fails" in failing.summary


def test_a_search_that_is_cut_short_still_meets_the_targets_and_claims_no_proof():
    links, demands = small_network(1)
    job = network(links, demands, ["mean_sojourn<=45us"], survive="link")
    best, hurried = planner.run(job), planner.run({**job, "time_limit": "1ns"})
    assert hurried.status == "feasible" and hurried.targets[0].met
    assert hurried.lower_bound <= best.cost <= hurried.cost
    with pytest.raises(TimeLimitError):
        run_job(job, Context(max_seconds=0))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"options": []}, "A–B has no capacity installed"),
        ({"options": ["10Gbit/s"]}, "10Gbit/s:5"),
        ({"targets": ["80% in 20s"]}, "does not apply here"),
        ({"targets": ["p_loss<=0"]}, "more than 0"),
        ({"survive": "node"}, "survive"),
        ({"demands": None}, "demands: this field is required"),
        ({"links": [{"from": "A", "to": "X"}, {"from": "B", "to": "Y"}]}, "no path leads from 'A' to 'B'"),
    ],
)
def test_bad_jobs_are_refused(change, message):
    with pytest.raises(InvalidError, match=message):
        planner.run({**network(TRIANGLE, [flow("A", "B", 1)], ["utilization<=80%"]), **change})


def test_abilene(real_data):
    options = [(1000, 1), (2500, 2), (10_000, 5), (40_000, 12), (100_000, 22)]
    tables = real_data / "abilene-links.csv", real_data / "abilene-demands.csv"
    result = planner.run(network(*tables, ["utilization<=80%", "mean_sojourn<=0.03ms"], options, survive="link"))
    assert (result.status, result.cost, result.times, len(result.unprotected)) == ("optimal", 54, 288, 1)
