"""What people type and how they head their tables: read rightly, or questioned beside the answer."""

import re

import pytest

import planner
from planner.errors import InvalidError
from planner.jobs.runner import parse_job

TRIANGLE = "from,to,{},capacity (Mbit/s)\nA,C,500,500\nA,B,10,1000\nB,C,10,1000\n"
DEMAND = "from,to,rate (Mbit/s)\nA,C,400\n"
BUSY = {"targets": ["utilization<=70%"]}


@pytest.fixture
def run(tmp_path):
    """Runs a job in which any text of several lines stands for a file that holds it."""

    def run(kind, **fields):
        for name, value in fields.items():
            if isinstance(value, str) and "\n" in value:
                (tmp_path / f"{name}.csv").write_text(value)
                fields[name] = f"{name}.csv"
        return planner.run({"kind": kind, **fields}, folder=tmp_path)

    return run


def question(result):
    """The warning about the input, if the summary points to one."""
    return result.notes[0] if "questions the input" in result.summary else None


def series(heading, values):
    return f"time,{heading}\n" + "".join(f"2027-03-01 {hour:02}:00,{value}\n" for hour, value in enumerate(values))


@pytest.mark.parametrize(
    "heading",
    ["OSPF", "OSPF metric", "Metric (OSPF)", "ospf_cost", "IS-IS metric", "ISIS L2 Metric", "igpMetric", "Cost OSPF"],
)
def test_a_routing_metric_by_any_name_routes(run, heading):
    result = run("network", links=TRIANGLE.format(heading), demands=DEMAND)
    assert [link.load for link in result.links] == [0, 4e8, 4e8]
    assert question(result) is None


def test_an_unused_column_that_could_route_is_named_and_the_advice_works(run):
    asked = question(run("network", links=TRIANGLE.format("Pref"), demands=DEMAND))
    assert "'Pref'" in asked
    heading = re.search(r"head it '(\w+)'", asked)[1]
    assert run("network", links=TRIANGLE.format(heading), demands=DEMAND).links[0].load == 0


def test_demands_that_an_unused_column_tells_apart_are_not_added_in_silence(run):
    demands = "from,to,rate (Mbit/s),{}\nA,C,400,morning\nA,C,300,evening\n"
    asked = question(run("network", links=TRIANGLE.format("weight"), demands=demands.format("Snapshot")))
    heading = re.search(r"'Snapshot'.*head it '(\w+)'", asked)[1]
    assert run("network", links=TRIANGLE.format("weight"), demands=demands.format(heading)).links[1].load == 4e8


def test_the_advice_for_two_columns_of_traffic_works(run):
    demands = "from,to,mean (Mbit/s),{}\nA,C,100,400\n"
    with pytest.raises(InvalidError) as refused:
        run("network", links=TRIANGLE.format("weight"), demands=demands.format("top (Mbit/s)"))
    heading = re.search(r"like '(.+)'", refused.value.message)[1]
    assert run("network", links=TRIANGLE.format("weight"), demands=demands.format(heading)).links[1].load == 4e8


def test_the_advice_for_a_column_with_no_unit_works(run):
    with pytest.raises(InvalidError) as refused:
        run("link", traffic=series("load", [1, 2, 3]), **BUSY)
    heading = re.search(r"like '(.+)'", refused.value.message)[1]
    assert run("link", traffic=series(heading, [1, 2, 3]), **BUSY).traffic == 3e6
    assert run("link", traffic=series("load", [1, 2, 3]), unit="Mbit/s", **BUSY).traffic == 3e6


def test_a_lone_huge_rate_is_questioned_only_where_it_decides(run):
    traffic = series("rate (Mbit/s)", [*range(10, 32), 90000])
    assert re.search(r"row 24.*'90000'.*Without it, that is 31 Mbit/s", question(run("link", traffic=traffic, **BUSY)))
    assert question(run("link", traffic=traffic, size_for="p95", **BUSY)) is None


def test_lone_values_in_a_network_and_a_trace_are_questioned(run):
    demands = "from,to,rate (Mbit/s)\nA,B,1\nB,A,2\nA,C,3\nC,A,1\nB,C,2\nC,B,90000\n"
    assert "'90000'" in question(run("network", links=TRIANGLE.format("weight"), demands=demands))
    slip = TRIANGLE.format("weight").replace("500,500", "500,1")
    assert "1,000 times slower" in question(run("network", links=slip, demands=DEMAND))
    trace = "time,size\n0,100\n" + "".join(f"{86400 + n / 100},100\n" for n in range(20))
    assert "one gap" in question(run("link", trace=trace, capacity="1G"))


@pytest.mark.parametrize("speed", ["1G", "1g", "1 Gb", "1GbE", "1GE", "1Gbit", "1 gig", "1GigE", "1000M", "1Gbps"])
def test_a_port_goes_by_its_speed(speed):
    job = parse_job({"kind": "link", "capacity": speed, "traffic": speed})
    assert job.capacity == job.traffic.rate == 1e9
    assert parse_job({"kind": "network", "links": "x.csv", "options": f"{speed}:5"}).options[0].capacity == 1e9


def test_a_buffer_as_a_time_is_what_the_link_sends_in_it(run):
    link = {"capacity": "1G", "traffic": "990M", "packet_size": "1500B"}
    timed = run("link", buffer="0.6ms", **link)
    assert timed.buffer == pytest.approx(75_000)
    assert timed.metrics.p_loss == pytest.approx(run("link", buffer="75kB", **link).metrics.p_loss)
    job = parse_job({"kind": "link", "buffer": "10 msec", **link})
    assert parse_job(job.model_dump(mode="json", by_alias=True)).buffer == job.buffer


@pytest.mark.parametrize("packet_size", ["1500B", "imix"])
def test_a_buffer_as_a_time_grows_with_the_capacity_that_is_sought(run, packet_size):
    link = {"traffic": "100M", "buffer": "0.5ms", "packet_size": packet_size, "targets": ["p_loss<=0.1%"]}
    result = run("link", **link)
    assert result.buffer == pytest.approx(result.capacity * 0.0005 / 8, abs=1)
    assert result.targets[0].met
    assert not run("link", capacity=f"{result.capacity * 0.99}bit/s", **link).targets[0].met


@pytest.mark.parametrize("field", ["buffer", "packet_size", "capacity", "traffic", "growth"])
def test_every_example_in_a_refusal_is_accepted(field):
    link = {"kind": "link", "capacity": "1G", "traffic": "1M"}
    wrong = {field: "100 parcels"}
    if field == "growth":
        wrong = {field: "10/furlong"}
    if field == "traffic":
        wrong = {field: "80%", "capacity": None}  # Beside a capacity, a share is a rate.
    with pytest.raises(InvalidError) as refused:
        parse_job(link | wrong)
    # The words after "like" that start with a digit, each with any weight after a colon.
    examples = re.findall(r"(?<= )\d[\w/%:]*(?:\.\d\w+/s)?", refused.value.message.partition(" like")[2])
    assert len(examples) >= 2
    for example in examples:
        parse_job(link | {field: example})


def test_the_targets_that_a_refusal_suggests_settle_the_link(run):
    with pytest.raises(InvalidError) as refused:
        run("link", traffic="100M", targets=["p_loss<=1%"])
    for target in refused.value.message.partition("such as ")[2].rstrip(".").split(" or "):
        assert run("link", traffic="100M", targets=["p_loss<=1%", target]).capacity > 1e8
