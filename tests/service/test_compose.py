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

FILE = ROOT / "docker-compose.yml"


def test_the_file_fits_the_compose_schema():
    subprocess.run([BIN / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", FILE], check=True)


def test_no_password_has_a_default_and_nothing_is_exposed_or_root():
    services = yaml.safe_load(FILE.read_text())["services"]
    assert set(re.findall(r"\$\{\w+(..)", FILE.read_text())) == {":?"}
    assert [port for service in services.values() for port in service.get("ports", [])] == ["127.0.0.1:8000:8000"]
    assert re.findall(r"(?m)^USER (.*)", (ROOT / "Dockerfile").read_text()) == ["planner"]


def test_its_commands_and_health_checks_work_against_real_servers(postgres, stack, tmp_path):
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
    assert all(map(healthy, running))
    maker = start("api", ["planner", "keys", "create", "admin"])
    assert maker.process.wait() == 0
    with Client(f"http://127.0.0.1:{ports['8000']}", maker.output) as client:
        assert client.run(LITTLE).count == pytest.approx(6)
    running["scheduler"].says("scheduler started")
    assert [program.stop() for program in running.values()] == [0, 0, 0]
    assert not any(PASSWORD in program.output for program in running.values())
