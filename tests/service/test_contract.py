"""The OpenAPI document says what the service does."""

import subprocess

from tests.service.samples import LITTLE, store_samples
from tests.service.servers import BIN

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
