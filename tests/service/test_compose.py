"""docker-compose.yml, as far as it can be tried with no container engine."""

import json
import os
import re
import shutil
import subprocess
from contextlib import closing

import pytest
import yaml

from planner.client import Client
from tests.conftest import ROOT
from tests.service.conftest import need
from tests.service.samples import LITTLE
from tests.service.servers import BIN, PASSWORD, Program, free_port, until
from tests.service.test_manual import example

FILE = ROOT / "docker-compose.yml"


def test_the_file_fits_the_compose_schema():
    subprocess.run([BIN / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", FILE], check=True)


def test_no_password_has_a_default_and_nothing_is_exposed_or_root():
    services = yaml.safe_load(FILE.read_text())["services"]
    assert set(re.findall(r"\$\{\w+PASSWORD(..)", FILE.read_text())) == {":?"}
    assert [port for service in services.values() for port in service.get("ports", [])] == ["127.0.0.1:8000:8000"]
    assert re.findall(r"(?m)^USER (.*)", (ROOT / "Dockerfile").read_text()) == ["planner"]


def test_memory_and_logs_are_limited_and_the_image_has_the_tested_versions():
    for service in yaml.safe_load(FILE.read_text())["services"].values():
        assert service["mem_limit"] and service["logging"]["options"]["max-size"]
    assert "--constraint constraints.txt" in (ROOT / "Dockerfile").read_text()
    copied = re.findall(r"(?m)^COPY ([^-].*) \S+$", (ROOT / "Dockerfile").read_text())  # The sources of each COPY.
    assert {f"!{name}" for name in " ".join(copied).split()} <= set((ROOT / ".dockerignore").read_text().split())


def test_its_commands_and_health_checks_work_against_real_servers(postgres, stack, tmp_path, open_service):
    need(shutil.which("redis-server"), "Redis")
    ports = {"5432": postgres.port, "6379": free_port(), "8000": free_port()}
    # Only the passwords, the addresses and the ports change.
    text = re.sub(r"\$\{.*?\}", PASSWORD, json.dumps(yaml.safe_load(FILE.read_text())["services"]))
    text = re.sub(r"(?<=@)(postgres|redis)(?=:)|0\.0\.0\.0", "127.0.0.1", text)
    services = json.loads(re.sub(r"\b(5432|6379|8000)\b", lambda port: str(ports[port[0]]), text))
    services["redis"]["command"] += ["--bind", "127.0.0.1"]
    postgres.new_database(services["postgres"]["environment"]["POSTGRES_USER"])

    def start(name, command=None):
        environment = os.environ | services[name]["environment"]
        return stack.enter_context(closing(Program(command or services[name]["command"], environment, tmp_path)))

    def healthy(name):
        _, program, *arguments = services[name]["healthcheck"]["test"]
        program = postgres.programs / program if name == "postgres" else program
        return start(name, [program, *arguments]).process.wait() == 0

    assert [healthy(name) for name in ("postgres", "redis", "worker", "api")] == [True, False, False, False]
    start("redis")
    until(lambda: healthy("redis"))
    assert start("migrate").process.wait() == 0
    running = {name: start(name) for name in ("api", "worker", "scheduler")}
    assert "pln_" not in running["api"].says("server started").output
    running["worker"].says("worker started")
    running["scheduler"].says("scheduler started")
    assert all(map(healthy, running))
    maker = start("api", ["planner", "keys", "create", "admin"])
    assert maker.process.wait() == 0
    with Client(f"http://127.0.0.1:{ports['8000']}", maker.output) as client:
        assert client.run(LITTLE).count == pytest.approx(6)
    assert running["worker"].stop() == 0
    assert not healthy("worker")
    assert [running[name].stop() for name in ("api", "scheduler")] == [0, 0]

    # The manual's backup and restore, with the container's part played by this test's server.
    def inside(words, database):
        (line,) = (line for line in example("production", "exec -T postgres").splitlines() if words in line)
        command = line.removeprefix("docker compose exec -T postgres ").replace(
            "--dbname=planner", f"--dbname={database}"
        )
        reach = {"PGHOST": "127.0.0.1", "PGPORT": str(postgres.port), "PGPASSWORD": PASSWORD}
        subprocess.run(f"{postgres.programs}/{command}", shell=True, check=True, cwd=tmp_path, env=os.environ | reach)

    inside("pg_dump", "planner")
    restored = postgres.new_database("restored")
    inside("pg_restore", "restored")
    assert open_service(database_url=restored).keys.authenticate(maker.output).name == "admin"
    assert not any(PASSWORD in program.output for program in running.values())
