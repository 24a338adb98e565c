"""Connections, transactions and migrations, and what differs between SQLite and PostgreSQL."""

import logging
import math
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime, timedelta
from functools import cache, lru_cache
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from planner.deadline import Deadline
from planner.errors import InvalidError
from planner.store import sqlite_file
from planner.store.errors import UnavailableError, bad_cursor
from planner.store.schema import Moment, jobs

log = logging.getLogger(__name__)

Item = TypeVar("Item")

_MIGRATION_LOCK = 0x706C616E
_SQLITE_WAIT = 60
# SQLite has no queue for its write lock: a writer that is waiting looks again every tenth of a second.
_SQLITE_TURN = 0.11
_MOST_SILENCE = "30s"
# Seconds to wait for an answer from PostgreSQL: as a rule, and in a process that is stopping.
_PATIENCE = 60.0
_PATIENCE_WHEN_STOPPING = 3.0
_READ_ONLY = "25006"
_NO_PRIVILEGE = "42501"
_ID = re.compile("[0-9a-f]{24}")  # As `new_id` writes it.


class Database:
    """One database. It connects on first use, and again after any outage."""

    def __init__(self, url: str) -> None:
        self.url = _parsed(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self._patience = _PATIENCE
        self.engine = sa.create_engine(
            self.url,
            # The drivers begin nothing by themselves; see `transaction`.
            isolation_level="AUTOCOMMIT",
            connect_args={"timeout": _SQLITE_WAIT} if self.is_sqlite else {},
            pool_use_lifo=True,
            hide_parameters=True,
        )
        if self.is_sqlite:
            sqlite_file.check_version()
            sa.event.listen(self.engine, "connect", sqlite_file.prepare)
        else:
            from planner.store.postgres import connect_with_patience  # Loads psycopg.

            connect_with_patience(self.engine, lambda: self._patience)

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """A connection on which each statement commits by itself."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            if isinstance(error, sa.exc.DBAPIError) and not _is_outage(error):
                raise
            reason = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise UnavailableError(f"The database is not available: {reason}") from error

    def transaction(self) -> AbstractContextManager[sa.Connection]:
        """A connection whose statements commit together."""
        if self.is_sqlite:
            # It fails at once, without waiting, when a transaction that began by reading turns to writing.
            return self._begin("BEGIN IMMEDIATE")
        # A machine that vanished halfway would keep its locks for hours, and every sweep would wait on them.
        return self._begin(
            f"BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '{_MOST_SILENCE}'"
        )

    def snapshot(self) -> AbstractContextManager[sa.Connection]:
        """A connection whose statements all read the same moment."""
        return self._begin("BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")

    @contextmanager
    def _begin(self, statement: str) -> Iterator[sa.Connection]:
        # Both drivers roll back an open transaction when the connection goes back to the pool.
        with self.connect() as connection:
            connection.exec_driver_sql(statement)
            yield connection
            connection.commit()

    def in_turns(self, batches: Iterable[Item]) -> Iterator[Item]:
        """The batches of a long write, spaced so that other writers get SQLite's one write lock between them."""
        turn = Deadline(0)
        for batch in batches:
            if self.is_sqlite:
                time.sleep(max(turn.left, 0))
            yield batch
            turn = Deadline(_SQLITE_TURN)

    def now(self) -> datetime:
        with self.connect() as connection:
            return now(connection)

    def hurry(self) -> None:
        """Wait only briefly for each answer from here on, so that a frozen server cannot hold up a shutdown."""
        self._patience = _PATIENCE_WHEN_STOPPING

    def head(self) -> str | None:
        """The revision that this release needs."""
        return _head()

    def revision(self) -> str | None:
        """The revision that the database is at, or None where it is empty."""
        if self.is_sqlite and not Path(self.url.database or "").exists():
            return None
        with self.connect() as connection:
            if not sa.inspect(connection).has_table("alembic_version"):
                return None
            return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()

    def upgrade(self) -> None:
        """Apply the missing migrations, all or none. Several processes may call this at once."""
        if self.is_sqlite:
            sqlite_file.create_private(Path(self.url.database or ""))
        # One statement of a migration may take any time, and so may the wait for another process's.
        usual, self._patience = self._patience, math.inf
        try:
            self._migrate()
        finally:
            self._patience = usual
        if self.is_sqlite:
            try:
                with self.connect() as connection:
                    sqlite_file.make_shrinkable(connection)
            except UnavailableError as error:
                log.warning("The file cannot shrink until 'planner db upgrade' is run again. %s", error.message)

    def _migrate(self) -> None:
        from alembic import command
        from alembic.util import CommandError

        with self.transaction() as connection:
            if not self.is_sqlite:
                if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) != "UTF8":
                    raise InvalidError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            try:
                command.upgrade(_alembic_config(connection), "head")
            except CommandError as error:
                raise UnavailableError(f"A newer release wrote this database. Upgrade planner. ({error})") from None

    def require_current(self) -> None:
        """Refuse a database whose tables are not this release's."""
        if (found := self.revision()) != (head := self.head()):
            raise UnavailableError(
                f"The database is {f'at revision {found}' if found else 'empty'}, and this release needs "
                f"revision {head}. Run 'planner db upgrade'."
            )

    def require_ready(self) -> None:
        """Refuse a database that could not take a job."""
        self.require_current()
        with self.connect() as connection:
            # It changes nothing, and is refused wherever a real write would be.
            connection.execute(jobs.update().where(sa.false()).values(step=None))

    def shrink(self) -> None:
        """Give a SQLite file's free space back to the disk. PostgreSQL's own vacuum sees to its space."""
        if not self.is_sqlite:
            return
        for _ in self.in_turns(count()):
            with self.connect() as connection:
                if not sqlite_file.shrink_a_little(connection):
                    return

    def backup(self, path: Path) -> None:
        """Write a consistent copy of a SQLite database to a new file."""
        if not self.is_sqlite:
            raise InvalidError("This command copies SQLite. Back PostgreSQL up with pg_dump.")
        if self.revision() is None:
            raise InvalidError(f"There is no database at {self.url.database}. Set PLANNER_DATA_DIR.")
        with self.connect() as connection:
            sqlite_file.copy(connection, path)

    def close(self) -> None:
        self.engine.dispose()


def within(seconds: float, ask: Callable[[], Item]) -> Item:
    """The answer to a question to the database, or `UnavailableError` if it takes too long, for whatever reason."""
    answer: Future[Item] = Future()

    def asking() -> None:
        try:
            answer.set_result(ask())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=asking, daemon=True).start()
    try:
        return answer.result(seconds)
    except TimeoutError:
        raise UnavailableError(f"The database is not available: it has not answered for {seconds:g}s") from None


def clock(dialect: sa.Dialect, ahead: float = 0) -> sa.ColumnElement[datetime]:
    """The database's time, `ahead` seconds on. It is the only clock, so machines need not agree on the time."""
    if dialect.name == "sqlite":
        # %f gives milliseconds, and SQLAlchemy writes microseconds.
        return sa.func.strftime("%Y-%m-%d %H:%M:%f000", "now", f"{ahead:+f} seconds", type_=Moment)
    return sa.func.statement_timestamp(type_=Moment) + sa.literal(timedelta(seconds=ahead), sa.Interval)


def now(connection: sa.Connection) -> datetime:
    """The database's time."""
    return connection.execute(_asking_the_time(connection.dialect)).scalar_one()


@lru_cache(maxsize=8)
def _asking_the_time(dialect: sa.Dialect) -> sa.Select[datetime]:
    return sa.select(sa.type_coerce(clock(dialect), Moment))


def upsert(connection: sa.Connection, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An insert that takes an ON CONFLICT clause."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def newest_first(query: sa.Select[Any], table: sa.Table, limit: int, cursor: str | None) -> sa.Select[Any]:
    """The query for the page after `cursor`, with one row more to show whether another page follows."""
    if cursor and not _ID.fullmatch(cursor):
        raise bad_cursor(cursor)
    if cursor:
        query = query.where(table.c.id < cursor)
    return query.order_by(table.c.id.desc()).limit(limit + 1)


def _is_outage(error: sa.exc.DBAPIError) -> bool:
    """Whether the fault lies with the database or the way to it, and not with the statement."""
    return (
        isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)
        or error.connection_invalidated
        or error.statement is None  # It arose in connecting.
        or type(error) is sa.exc.DatabaseError  # SQLite's file is damaged.
        or getattr(error.orig, "sqlstate", None) in (_READ_ONLY, _NO_PRIVILEGE)
    )


def _parsed(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    # The value is not quoted, since it may hold a password.
    raise InvalidError("PLANNER_DATABASE_URL: write it like postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE.")


@cache
def _head() -> str | None:
    from alembic.script import ScriptDirectory

    return ScriptDirectory.from_config(_alembic_config()).get_current_head()


def _alembic_config(connection: sa.Connection | None = None) -> Any:
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "planner.migrations:")
    return config
