import os
import shutil
import socket
import ssl
import subprocess
import threading
import uuid
from contextlib import ExitStack, closing
from pathlib import Path

import httpx
import pytest
import uvicorn

from planner.api.app import create_app
from planner.jobs.registry import KINDS, Kind
from planner.service.core import Service
from planner.service.settings import Settings
from planner.web.app import mount
from tests.service.receivers import Endpoint, Mailbox
from tests.service.servers import Postgres, Program, Redis, as_variables, postgres_programs, until

PROBE = Path(__file__).parent / "probe"
# Loading the system's certificates for each client would take longer than most tests.
NO_CERTIFICATES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


@pytest.fixture(autouse=True)
def _own_settings(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("PLANNER_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PLANNER_DATA_DIR", str(tmp_path / "data"))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture(scope="session")
def postgres():
    need(postgres_programs(), "PostgreSQL")
    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def redis():
    need(shutil.which("redis-server"), "Redis")
    with closing(Redis()) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'test.db'}"
    return request.getfixturevalue("postgres").emptied()


@pytest.fixture
def open_service(stack):
    def open_service(**settings):
        service = stack.enter_context(closing(Service(Settings(**settings))))
        service.database.upgrade()
        return service

    return open_service


@pytest.fixture
def make_service(open_service, database_url):
    return lambda **settings: open_service(database_url=database_url, **settings)


@pytest.fixture
def service(make_service):
    return make_service()


@pytest.fixture
def connect(stack):
    """Serves a service's API from a thread, and gives an HTTP client that holds a read-write key."""

    def connect(service, *, pages=False, port=0):
        listener = stack.enter_context(socket.create_server(("127.0.0.1", port)))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        app = create_app(service)
        if pages:
            mount(app, service)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        until(lambda: server.started)
        headers = {"Authorization": f"Bearer {service.keys.create('tests')[1]}"}
        return stack.enter_context(httpx.Client(base_url=url, headers=headers, timeout=120, verify=NO_CERTIFICATES))

    return connect


@pytest.fixture
def api(connect, service):
    return connect(service)


@pytest.fixture
def mailbox():
    with closing(Mailbox()) as mailbox:
        yield mailbox


@pytest.fixture
def endpoint():
    with closing(Endpoint()) as endpoint:
        yield endpoint


@pytest.fixture
def certificate(tmp_path):
    """The files of a self-signed certificate for loopback, and of its key."""
    need(shutil.which("openssl"), "openssl")
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem"
    names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*request.split(), *names], cwd=tmp_path, check=True, capture_output=True)
    return tmp_path / "cert.pem", tmp_path / "key.pem"


class Nap:
    """A job that runs until `wake`."""

    def __init__(self, folder, then):
        folder.mkdir()
        self._folder = folder
        self.job = {"kind": "nap", "folder": str(folder), "then": then}

    def wake(self):
        (self._folder / "wake").touch()
        return self

    @property
    def pids(self):
        """The process of each start so far."""
        starts = self._folder / "starts"
        return [int(line) for line in starts.read_text().split()] if starts.exists() else []

    def started(self, times=1):
        until(lambda: len(self.pids) >= times)
        return self.pids[times - 1]


@pytest.fixture
def nap(monkeypatch, tmp_path):
    """Makes naps. The kind exists only here and in the processes started from here."""
    monkeypatch.setenv("PYTHONPATH", str(PROBE), prepend=os.pathsep)
    monkeypatch.syspath_prepend(PROBE)
    monkeypatch.setitem(KINDS, "nap", Kind("nap", "Wait, or die.", quick=False, module="nap", view="nap"))
    return lambda then="answer": Nap(tmp_path / uuid.uuid4().hex, then)


@pytest.fixture
def launch(stack, tmp_path):
    """Starts `planner ...` with these settings, and makes sure that it is gone after the test."""

    def launch(*arguments, **settings):
        environment = os.environ | as_variables(settings)
        return stack.enter_context(closing(Program(["planner", *map(str, arguments)], environment, tmp_path)))

    return launch
