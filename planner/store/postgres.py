"""Connections to PostgreSQL that work behind a pooler, and give up on a server that has stopped answering."""

import select
from collections.abc import Callable, Generator
from typing import Any

import psycopg
import sqlalchemy as sa

from planner.deadline import Deadline

_OPTIONS = {
    "client_encoding": "utf8",
    # Without these, a connection to a machine that has vanished blocks for a quarter of an hour or more.
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30000,
}
_RUNS_BEFORE_PREPARING = 5
_SECONDS_TRUSTED = 1.0


class _Connection(psycopg.Connection[Any]):
    """A frozen server's kernel still acknowledges every packet, so neither TCP nor libpq ever gives up on it."""

    patience: Callable[[], float]
    trusted: Deadline

    def wait(self, gen: Generator[Any, Any, Any], *args: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *args, **options)

    def _watched(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """The same exchange. psycopg resumes it ten times a second, with a false value if the socket is not ready."""
        silence = Deadline(self.patience())
        try:
            wanted = next(exchange)
            while True:
                ready = yield wanted
                if ready:
                    silence = Deadline(self.patience())
                elif silence.elapsed > self.patience():
                    self.pgconn.finish()
                    raise psycopg.OperationalError(f"it has not answered for {silence.elapsed:.0f}s")
                wanted = exchange.send(ready)
        except StopIteration as end:
            return end.value


def connect_with_patience(engine: sa.Engine, patience: Callable[[], float]) -> None:
    """Have an engine's connections wait for each answer for as many seconds as `patience` gives."""

    def connect(_dialect: object, _record: object, args: list[Any], options: dict[str, Any]) -> _Connection:
        connection = _Connection.connect(*args, **{**_OPTIONS, **options, "prepare_threshold": None})
        connection.patience = patience
        connection.trusted = Deadline(_SECONDS_TRUSTED)
        # A pooler in transaction mode hands each statement to any session, where a prepared one does not exist.
        if "prepare_threshold" not in options and _is_direct(connection):
            connection.prepare_threshold = _RUNS_BEFORE_PREPARING
        return connection

    sa.event.listen(engine, "do_connect", connect)
    sa.event.listen(engine, "checkin", _note_return)
    sa.event.listen(engine, "checkout", _refuse_if_dead)


def _is_direct(connection: _Connection) -> bool:
    """A pooler greets a client with a process id of its own making, since no one session will serve it."""
    serving = connection.execute("SELECT pg_backend_pid()").fetchone()
    connection.rollback()
    return serving == (connection.info.backend_pid,)


def _note_return(connection: _Connection | None, _record: object) -> None:
    if connection is not None:
        connection.trusted = Deadline(_SECONDS_TRUSTED)


def _refuse_if_dead(connection: _Connection, _record: object, _proxy: object) -> None:
    """Have the pool connect afresh. Asking the server costs as much as a query, so one just heard from is not asked."""
    try:
        # A server that ends a session says so, or closes the socket, and nothing else comes unasked.
        if connection.trusted.passed or _has_input(connection.fileno()):
            connection.execute("")
    except psycopg.Error as error:
        raise sa.exc.InvalidatePoolError from error


def _has_input(socket: int) -> bool:
    poll = select.poll()
    poll.register(socket, select.POLLIN)
    return bool(poll.poll(0))
