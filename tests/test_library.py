"""What docs/python.md promises of jobs and results."""

import html
import json
import pickle
import re
import subprocess
import sys
import tomllib

import pytest

import planner
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def result():
    classes = [planner.ClassFields(name='"><b>gold', arrivals="20/h"), {"name": "rest", "arrivals": "100/h"}]
    return planner.run(planner.AnalyzeJob(model="M/M/9", service="3min", discipline="priority", classes=classes))


def test_the_version_is_the_projects():
    assert planner.__version__ == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def test_importing_loads_no_library():
    program = "import sys, planner; assert not {'numpy', 'pydantic'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_checking_a_job_or_reading_a_result_loads_no_heavy_library():
    program = """
import sys, planner
for name in planner.__all__:
    if name.endswith(("Job", "Result")):
        getattr(planner, name)
        assert not {"pandas", "numba", "highspy", "pulp", "scipy.stats", "sqlalchemy"} & set(sys.modules), name
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_part_of_a_job_fails_as_a_job_does():
    with pytest.raises(planner.InvalidError, match="lenght: there is no such field") as alone:
        planner.Shift(lenght="8h")
    with pytest.raises(planner.InvalidError) as inside:
        planner.PlanJob(forecast="calls.csv", targets="80/20", shifts=[{"lenght": "8h"}])
    assert alone.value.details["field"] == "lenght"
    assert inside.value.details["field"] == "shifts.0.lenght"


def test_a_job_can_be_sent_to_another_process():
    job = planner.SimulateJob(model="M/M/2", arrivals="1/s", service="1s")
    assert pickle.loads(pickle.dumps(job)) == job


def test_a_result_writes_its_reports(result, tmp_path):
    files = {path.name: path.read_bytes() for path in result.write_reports(tmp_path / "new")}
    assert json.loads(files["result.json"]) == result.to_dict()
    assert files["report.html"] == result.report()
    assert files["summary.csv"] == result.report("csv", table="summary")
    with pytest.raises(planner.InvalidError, match="not a report format"):
        result.report("pdf")


def test_a_notebook_shows_the_report_in_a_frame_of_its_own(result):
    (document,) = re.fullmatch(r'<iframe [^<>]*srcdoc="([^"<>]*)"[^<>]*></iframe>', result._repr_html_()).groups()
    assert html.unescape(document).encode() == result.report()
    assert "&gt;&lt;b&gt;gold" in html.unescape(document)


def test_warnings_come_before_the_tables_and_other_notes_after(result):
    noted = result.model_copy(update={"notes": ["Dates are day first.", "Warning: column B is unused."]})
    page = noted.report().decode()
    assert page.index("column B is unused") < page.index("<table") < page.index("Dates are day first")
