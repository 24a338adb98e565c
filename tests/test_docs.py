"""The examples in the README and the manual, run from a copy of the project's folder.

A `console` block's commands must print what is shown under them: whole lines, with a line of `...` wherever some are
left out. A command may also show no output at all. A `toml` job that begins `# Needs` is only parsed.
The examples that need a running service are run by tests/service.
"""

import re
import shlex
import shutil
import sys
import tomllib

import pytest

import planner
from planner.cli.main import main
from planner.jobs.runner import parse_job
from tests.conftest import ROOT
from tests.release import reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(console|python|toml)\n(.*?)^```", page.read_text())


def shows(shown, printed):
    """Whether these lines are the printed text, apart from what each `...` stands for."""
    any_lines = r"(?:.*\n)*?"
    lines = "\n".join(shown).rstrip().splitlines()
    pattern = "".join(any_lines if line == "..." else re.escape(line.rstrip()) + r" *\n" for line in lines)
    return not lines or re.fullmatch(pattern, printed.rstrip() + "\n") is not None


@pytest.mark.parametrize(
    ("shown", "real"),
    [
        (["14 servers.", "", "Wait  8s", "Load  71%"], True),
        (["14 servers.", "...", "Load  71%"], True),
        (["...", "Wait  8s", "..."], True),
        (["14 servers", "..."], False),
        (["14 servers.", "Load  71%"], False),
        (["14 servers."], False),
        (["...", "Load  71%", "Wait  8s", "..."], False),
    ],
)
def test_only_whole_lines_in_order_count_as_real_output(shown, real):
    assert shows(shown, "14 servers.\n\nWait  8s  \nLoad  71%\n") == real


def run_commands(text, monkeypatch, capsys):
    for example in re.split(r"(?m)^\$ ", text.replace("\\\n", " "))[1:]:
        command, *shown = example.splitlines()
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        assert sys.argv[0] == "planner"
        with pytest.raises(SystemExit) as ended:
            main()
        printed = "".join(capsys.readouterr())
        assert bool(ended.value.code) == any(line.startswith("Error") for line in shown), printed
        assert shows(shown, printed), f"{command}\n{printed}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_work_as_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setenv("PLANNER_DATA_DIR", str(tmp_path / "data"))
    names = {}
    for language, text in blocks(page):
        if language == "console":
            run_commands(text, monkeypatch, capsys)
        elif language == "python":
            exec(text, names)
        elif "kind" in (job := tomllib.loads(text)):
            assert parse_job(job) if text.startswith("# Needs") else planner.run(job).summary


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()] == []


def test_the_job_reference_is_current():
    assert reference.PAGE.read_text() == reference.page(), "Run: python -m tests.release.reference"
    assert reference.RESULTS_PAGE.read_text() == reference.results_page(), "Run: python -m tests.release.reference"
