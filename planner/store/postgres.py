"""Connections to PostgreSQL that work behind a pooler, and give up on a server that has stopped answering."""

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


class _Connection(psycopg.Connection[Any]):
    """A frozen server's kernel still acknowledges every packet, so neither TCP nor libpq ever gives up on it."""

    patience: Callable[[], float]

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
        # A pooler in transaction mode hands each statement to any session, where a prepared one does not exist.
        connection = _Connection.connect(*args, **{**_OPTIONS, **options, "prepare_threshold": None})
        connection.patience = patience
        return connection

    sa.event.listen(engine, "do_connect", connect)
