"""Both kinds as every interface needs them: stored and read back, and drawn from the result alone."""

import io
from pathlib import Path

import openpyxl
import pytest

import planner
from planner.errors import InvalidError
from planner.jobs.context import Context, references
from planner.jobs.files import load_jobs
from planner.jobs.runner import parse_job, parse_result, run_job
from planner.reports.document import Chart, TableBlock, Topology
from planner.reports.render import render, report_of

EXAMPLES = Path(__file__).parents[3] / "examples"
BUILT = [{"from": "<b>A</b>", "to": "=B", "capacity": "1Gbit/s"}, {"from": "C", "to": "D", "capacity": "1Mbit/s"}]
JOBS = {
    "trace": load_jobs(EXAMPLES / "link.toml"),
    "backbone": load_jobs(EXAMPLES / "backbone.toml"),
    "series": {"kind": "link", "traffic": "uplink.csv", "capacity": "1Gbit/s", "growth": "7%/month", "unit": "Mbps"},
    "bursts": {
        "kind": "link",
        "traffic": "20kpps",
        "packet_size": {"64B": 1, "1500B": "50%"},
        "buffer": "1MiB",
        "peak": "1Gbit/s",
        "burst": "2ms",
        "targets": ["p_loss<=1e-4", "99% in 50ms"],
    },
    "overloaded": {"kind": "network", "links": BUILT, "demands": [{"from": "C", "to": "D", "rate": "2Mbit/s"}]},
}


@pytest.fixture(scope="module")
def results():
    return {name: planner.run(job, folder=EXAMPLES) for name, job in JOBS.items()}


@pytest.mark.parametrize("name", JOBS)
def test_jobs_and_results_survive_storage_and_make_every_report(name, results):
    job, result = parse_job(JOBS[name]), results[name]
    assert parse_job(job.to_dict()) == job
    stored = parse_result(result.to_dict())
    assert stored == result
    page = render(stored, "html").decode()
    assert "<svg" in page and "<b>A</b>" not in page
    assert openpyxl.load_workbook(io.BytesIO(render(stored, "xlsx"))).sheetnames
    assert render(stored, "csv")


def test_a_series_is_a_table_that_the_service_pins_and_never_opens_as_a_path():
    job = parse_job({**JOBS["series"], "traffic": "stored:uplink"})
    assert list(references(job)) == [(("traffic",), "stored:uplink")]
    with pytest.raises(InvalidError, match="opens no path"):
        run_job(JOBS["series"], Context())


def test_a_links_charts_agree_with_its_answer(results):
    result = results["trace"]
    loss, trade = (block for block in report_of(result).blocks if isinstance(block, Chart))
    assert [series.name for series in loss.series] == ["Trace", "Poisson"]
    assert loss.series[0].values[loss.x.index(result.places)] == result.metrics.p_loss
    assert [series.values[trade.x.index(result.capacity)] for series in trade.series] == [
        result.places,
        result.poisson.places,
    ]


def test_a_networks_report_draws_worst_utilization_and_lists_binding_failures(results):
    result, blocks = results["backbone"], report_of(results["backbone"]).blocks
    drawing = next(block for block in blocks if isinstance(block, Topology))
    assert [edge.load for edge in drawing.edges] == [link.utilization for link in result.links]
    assert [edge.target for edge in drawing.edges if edge.dashed] == ["Dublin"]
    assert len({(round(node.x, 1), round(node.y, 1)) for node in drawing.nodes}) == 10
    binding = next(block for block in blocks if isinstance(block, TableBlock) and block.name == "binding")
    assert ["London", "Paris", "utilization<=80%", "Amsterdam–Frankfurt", "21:00"] in binding.rows
