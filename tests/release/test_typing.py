"""A user's program is checked by plain mypy and by pyright. Exactly the lines marked as wrong must be refused."""

import json
import re
import subprocess
import sys
import tomllib

import pytest

from planner.jobs.registry import KINDS
from tests.conftest import ROOT
from tests.release import stub

PROGRAM = """\
from datetime import date, timedelta
from pathlib import Path
from typing import assert_type

import planner
from planner import Break, PlanJob, Shift

job = PlanJob(forecast="calls.csv", aht="4min", targets=["80% in 20s"], shrinkage="30%", from_="2027-01-04")
assert_type(planner.run(job).cost, float)
assert_type(planner.Client().run(job).shifts[0].count, int)
assert_type(planner.run({"kind": "plan"}), planner.Result)
assert_type(planner.run(job).write_reports("out"), list[Path])
assert_type(planner.__version__, str)
assert_type(job.aht, float | None)
assert_type(job.shifts[0], Shift)

full = Shift(length="8h", earliest_start="07:00", days="mon-fri", breaks=[Break(length="30min"), {"length": "5min"}])
PlanJob(forecast=Path("calls.csv"), aht=timedelta(minutes=4), targets="80/20", from_=date.today(), shifts=[full])
PlanJob(history="calls.csv", targets="80/20", shifts=["8h", "06:00-14:00"])
planner.SimulateJob(model="M/M/3", arrivals=["1/s", "2/s"], service="1s", customers="1e6").arrivals

PlanJob(forecast="calls.csv", targets=["80/20"], shrinkge="30%")  # wrong
PlanJob(forecast="calls.csv", targets=["80/20"], aht=["4min"])  # wrong
Shift(name="no length")  # wrong
planner.SimulateJob(modle="M/M/3")  # wrong
planner.run(job).costs  # wrong
planner.run(planner.LittleJob(count=3, time="1s")).cost  # wrong
planner.PlanJobs  # wrong
"""
WRONG = [line for line in PROGRAM.splitlines() if line.endswith("# wrong")]


@pytest.fixture
def program(tmp_path):
    """The program, then every kind's result and every example job, written as Python."""
    lines = PROGRAM.splitlines()
    for name in map(str.title, KINDS):
        lines.append(f"def of_{name}(job: planner.{name}Job) -> planner.{name}Result: return planner.run(job)")
    for path in sorted((ROOT / "examples").glob("*.toml")):
        job = json.loads(json.dumps(tomllib.loads(path.read_text()), default=str))
        if "kind" in job:
            fields = ", ".join(f"{'from_' if name == 'from' else name}={value!r}" for name, value in job.items())
            lines.append(f"planner.{job['kind'].title()}Job({fields})")
    (tmp_path / "program.py").write_text("\n".join(lines))
    return tmp_path / "program.py"


def check(program, *command):
    arguments = [sys.executable, "-m", *command, str(program)]
    return subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True).stdout


def lines_of(program, numbers):
    lines = program.read_text().splitlines()
    return [lines[number - 1] for number in sorted(set(numbers))]


def test_mypy_with_no_plugin(program):
    # Large libraries that no job's type depends on are skipped, which saves most of the time.
    skipped = "pandas.*,scipy.*,sqlalchemy.*,numba.*,httpx.*,rich.*,pyarrow.*,alembic.*,networkx.*"
    settings = program.with_name("mypy.ini")
    settings.write_text(
        f"[mypy]\nstrict = True\nfollow_imports = silent\ncache_dir = {ROOT / '.mypy_cache' / 'plain'}\n"
        f"[mypy-{skipped}]\nfollow_imports = skip\nfollow_imports_for_stubs = True\n"
    )
    printed = check(program, "mypy", "--config-file", str(settings))
    assert lines_of(program, map(int, re.findall(r"program\.py:(\d+): error", printed))) == WRONG, printed


def test_pyright(program):
    settings = program.with_name("pyrightconfig.json")
    settings.write_text(json.dumps({"extraPaths": [str(ROOT)]}))
    # With --outputjson, the wrapper from PyPI does not look online for a newer version.
    printed = check(program, "pyright", "--outputjson", "--pythonpath", sys.executable, "--project", str(settings))
    errors = [each for each in json.loads(printed)["generalDiagnostics"] if each["severity"] == "error"]
    assert lines_of(program, (each["range"]["start"]["line"] + 1 for each in errors)) == WRONG, printed


def test_the_stub_is_current():
    assert stub.STUB.read_text() == stub.stub(), "Run: python -m tests.release.reference"
