"""Real servers on spare loopback ports, started and ended by whoever needs them. The benchmarks use these too."""

import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import redis

PASSWORD = "open-sesame-7f3a"
BIN = Path(sys.executable).parent


def free_port():
    """Below the range that the system hands out, so that no outgoing connection takes it while its server is down."""
    while True:
        port = random.SystemRandom().randrange(15000, 32000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def until(condition, seconds=240, *, ignoring=()):
    """The first true value of `condition`. The allowance covers a busy machine that must first compile a solver."""
    give_up_at = time.monotonic() + seconds
    while time.monotonic() < give_up_at:
        with suppress(*ignoring):
            if value := condition():
                return value
        time.sleep(0.03)
    raise AssertionError(f"still not true after {seconds}s: {condition()!r}")


def as_variables(settings):
    """Settings as the environment gives them."""
    return {f"PLANNER_{name.upper()}": str(value) for name, value in settings.items()}


def alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def postgres_programs():
    """The folder of PostgreSQL's programs, which Debian keeps off the PATH."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    return next((Path(path).resolve().parent for path in found if path), None)


class Postgres:
    def __init__(self, *, durable=False):
        self.programs, self.port = postgres_programs(), free_port()
        self._durable = durable
        self._folder = Path(tempfile.mkdtemp(prefix="planner-postgres-"))
        # PostgreSQL refuses to run as root.
        self._as = {"cwd": self._folder} | ({"user": "nobody"} if os.geteuid() == 0 else {})
        (self._folder / "password").write_text(PASSWORD)
        if "user" in self._as:
            for path in (self._folder, self._folder / "password"):
                shutil.chown(path, "nobody")
        options = ["-D", "data", "-U", "planner", "-A", "scram-sha-256", "--pwfile", "password", "-E", "UTF8", "-N"]
        subprocess.run([self.programs / "initdb", *options, "--no-locale"], check=True, capture_output=True, **self._as)
        self.start()

    def start(self):
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        # A zone other than UTC shows up any code that trusts the session's.
        options += ["-c", "timezone=Asia/Kathmandu", "-c", f"fsync={self._durable}"]
        self.process = subprocess.Popen([self.programs / "postgres", *options], stderr=subprocess.DEVNULL, **self._as)
        until(lambda: self.run("SELECT 1"), ignoring=[psycopg.OperationalError])

    def url(self, database):
        return f"postgresql://planner:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def run(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            return connection.execute(statement).statusmessage

    def call(self, program, *arguments):
        """The output of one of PostgreSQL's client programs."""
        return subprocess.check_output([self.programs / program, *arguments], encoding="utf-8")

    def new_database(self, name=None):
        name = name or f"test_{uuid.uuid4().hex}"
        self.run(f"CREATE DATABASE {name}")
        return self.url(name)

    def emptied(self):
        """The server's first database, with nothing in it. A new one for each test costs hundreds of files."""
        self.run("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        return self.url("postgres")

    @contextmanager
    def frozen(self):
        """Its processes stand still, while the kernel goes on accepting connections and packets for them."""
        server = psutil.Process(self.process.pid)
        server.suspend()
        children = server.children()
        try:
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.suspend()
            yield
        finally:
            for process in (*children, server):
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    def crash(self):
        """An immediate shutdown: no checkpoint, and recovery from the log at the next start."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def close(self):
        self.crash()
        shutil.rmtree(self._folder)


def pgbouncer_program():
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


class PgBouncer:
    """A pooler in transaction mode, which passes two sessions of a `Postgres` round all its clients."""

    def __init__(self, postgres):
        port = free_port()
        self.url = postgres.url("postgres").replace(f":{postgres.port}/", f":{port}/")
        self._folder = Path(tempfile.mkdtemp(prefix="planner-pgbouncer-"))
        self._folder.chmod(0o755)
        (self._folder / "users").write_text(f'"planner" "{PASSWORD}"\n')
        options = {
            "listen_addr": "127.0.0.1",
            "listen_port": port,
            "unix_socket_dir": "",
            "auth_type": "scram-sha-256",
            "auth_file": "users",
            "pool_mode": "transaction",
            "default_pool_size": 2,
            "server_round_robin": 1,
        }
        lines = ["[databases]", f"* = host=127.0.0.1 port={postgres.port}", "[pgbouncer]"]
        (self._folder / "ini").write_text(
            "\n".join([*lines, *(f"{key} = {value}" for key, value in options.items()), ""])
        )
        user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
        self.process = subprocess.Popen(
            [pgbouncer_program(), "ini"], cwd=self._folder, user=user, stderr=subprocess.DEVNULL
        )
        until(lambda: psycopg.connect(self.url).close() is None, ignoring=[psycopg.OperationalError])

    def close(self):
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self._folder)


class Redis:
    def __init__(self):
        self.port = free_port()
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--requirepass", PASSWORD]
        self.process = subprocess.Popen(["redis-server", *options], stdout=subprocess.DEVNULL)
        until(lambda: self.run("PING"), ignoring=[redis.ConnectionError])

    def run(self, *command):
        with redis.Redis.from_url(self.url) as connection:
            return connection.execute_command(*command)

    def close(self):
        """Kill it, and so lose all its data."""
        self.process.kill()
        self.process.wait()


class Program:
    """A running command whose output goes to a file."""

    def __init__(self, command, environment, folder):
        self._log = Path(folder) / f"{uuid.uuid4().hex}.log"
        environment = {**environment, "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(command, env=environment, stdout=log, stderr=log, cwd=folder)

    @property
    def output(self):
        return self._log.read_text()

    def says(self, words):
        until(lambda: words in self.output or self.process.poll() is not None)
        assert words in self.output, self.output
        return self

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True) if self.process.poll() is None else []

    def stop(self):
        """Ask for a graceful stop, and return the exit status."""
        self.process.terminate()
        return self.process.wait(90)

    def close(self):
        descendants = self.descendants()
        self.process.kill()
        self.process.wait()
        for process in descendants:
            with suppress(psutil.NoSuchProcess):
                process.kill()
