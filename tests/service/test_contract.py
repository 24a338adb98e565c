"""The OpenAPI document and the manual say what the service does."""

import os
import re
import shutil
import subprocess

from planner.api.app import create_app
from planner.service.settings import Settings
from tests.conftest import ROOT
from tests.service.conftest import need
from tests.service.samples import LITTLE, store_samples
from tests.service.servers import BIN, free_port

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_schemathesis_finds_no_server_error_and_no_undocumented_answer(service, api, tmp_path):
    """No worker runs and no recipient is allowed, so what it makes up is only ever checked and stored."""
    store_samples(service)
    job = service.jobs.submit(LITTLE)
    schedule = service.schedules.create({"name": "n", "job": LITTLE, "cron": "0 7 * * 1"})
    known = {"jobs": ("id", job.id), "schedules": ("id", schedule.id), "forecasts": ("name", "calls")}
    # Made-up ids meet only 404, so reads are pointed at things that exist.
    (tmp_path / "schemathesis.toml").write_text(
        "".join(
            f'[[operations]]\ninclude-name-regex = "^GET /v1/{part}/"\n'
            f'parameters = {{ "path.{name}" = "{value}", "query.wait" = 0 }}\n'
            for part, (name, value) in known.items()
        )
        + '[[operations]]\ninclude-name = "POST /v1/jobs"\nparameters = { "query.wait" = 0 }\n'
    )
    command = [BIN / "schemathesis", "run", str(api.base_url.join("/openapi.json")), "--checks", CHECKS, "--no-color"]
    command += ["-H", f"Authorization: {api.headers['Authorization']}", "--phases", "examples,fuzzing", "--mode", "all"]
    command += ["--max-examples", "12", "--generation-deterministic", "--suppress-health-check", "all"]
    done = subprocess.run([*command, "--request-timeout", "120"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_manual_lists_every_route_and_every_setting(open_service):
    paths = create_app(open_service()).openapi()["paths"]
    routes = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert set(re.findall(r"`([A-Z]+ /\S+)`", (ROOT / "docs" / "api.md").read_text())) == routes
    listed = set(re.findall(r"`PLANNER_(\w+)`", (ROOT / "docs" / "production.md").read_text()))
    assert listed == {name.upper() for name in Settings.model_fields}


def test_the_tutorial_works_as_written(launch, tmp_path):
    need(shutil.which("curl"), "curl")
    launch("serve", "--port", port := free_port()).says("server started")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    page = (ROOT / "docs" / "tutorial-api.md").read_text().replace(":8000", f":{port}")
    blocks = re.findall(r"(?s)```(sh|py)\n(.*?)```", page)
    script = "".join(code if language == "sh" else f"python - <<'END'\n{code}END\n" for language, code in blocks)
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    promised = re.findall(r'`("\w+":[^`]+)`', page)
    assert promised
    assert [words for words in promised if words not in done.stdout] == []
    assert (tmp_path / "monday.xlsx").read_bytes().startswith(b"PK")
