"""Connections, transactions and migrations, and what differs between SQLite and PostgreSQL."""

import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from planner.errors import InvalidError
from planner.store.errors import UnavailableError, bad_cursor
from planner.store.schema import Moment

_MIGRATION_LOCK = 0x706C616E
_SQLITE_WAIT = 60
_SQLITE_WITH_RETURNING = (3, 35)
_MOST_SILENCE = "30s"
_READ_ONLY, _NO_PRIVILEGE = "25006", "42501"

_POSTGRES_OPTIONS = {
    "client_encoding": "utf8",
    # Without these, a connection to a machine that has vanished blocks for a quarter of an hour or more.
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30000,
}


class Database:
    """One database. It connects on first use, and again after any outage."""

    def __init__(self, url: str) -> None:
        self.url = _parsed(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        if self.is_sqlite and sqlite3.sqlite_version_info < _SQLITE_WITH_RETURNING:
            raise UnavailableError(
                f"This Python has SQLite {sqlite3.sqlite_version}, and planner needs 3.35 or later. "
                "Use a newer Python build, or name PostgreSQL in PLANNER_DATABASE_URL."
            )
        options = {name: value for name, value in _POSTGRES_OPTIONS.items() if name not in self.url.query}
        self.engine = sa.create_engine(
            self.url,
            # The drivers begin nothing by themselves; see `transaction`.
            isolation_level="AUTOCOMMIT",
            connect_args={"timeout": _SQLITE_WAIT} if self.is_sqlite else options,
            pool_pre_ping=not self.is_sqlite,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _prepare_sqlite)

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
        from alembic import command
        from alembic.util import CommandError

        if self.is_sqlite:
            _create_private(Path(self.url.database or ""))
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

    def backup(self, path: Path) -> None:
        """Write a consistent copy of a SQLite database to a new file."""
        if not self.is_sqlite:
            raise InvalidError("This command copies SQLite. Back PostgreSQL up with pg_dump.")
        if self.revision() is None:
            raise InvalidError(f"There is no database at {self.url.database}. Set PLANNER_DATA_DIR.")
        try:
            path.touch(mode=0o600, exist_ok=False)
        except OSError as error:
            raise InvalidError(f"Cannot write {path}: {error.strerror}.") from None
        # A plain copy of the file would miss whatever is still in the write-ahead log.
        with self.connect() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(path),))

    def close(self) -> None:
        self.engine.dispose()


def clock(dialect: sa.Dialect, ahead: float = 0) -> sa.ColumnElement[datetime]:
    """The database's time, `ahead` seconds on. Leases use it, so that workers need not agree on the time."""
    if dialect.name == "sqlite":
        # %f gives milliseconds, and SQLAlchemy writes microseconds.
        return sa.func.strftime("%Y-%m-%d %H:%M:%f000", "now", f"{ahead:+f} seconds", type_=Moment)
    return sa.func.now() + timedelta(seconds=ahead)


def upsert(connection: sa.Connection, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An insert that takes an ON CONFLICT clause."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def newest_first(query: sa.Select[Any], table: sa.Table, limit: int, cursor: str | None) -> sa.Select[Any]:
    """The query for the page after `cursor`, with one row more to show whether another page follows."""
    if cursor and not re.fullmatch("[0-9a-f]{24}", cursor):
        raise bad_cursor(cursor)
    return (query.where(table.c.id < cursor) if cursor else query).order_by(table.c.id.desc()).limit(limit + 1)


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


def _create_private(path: Path) -> None:
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
    except OSError as error:
        raise UnavailableError(f"Cannot write {path}: {error.strerror}. Set PLANNER_DATA_DIR.") from None


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    # Changing the journal mode ignores the busy timeout, and two processes may open a new file together.
    for tries_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not tries_left or error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.05)


@cache
def _head() -> str | None:
    from alembic.script import ScriptDirectory

    return ScriptDirectory.from_config(_alembic_config()).get_current_head()


def _alembic_config(connection: sa.Connection | None = None) -> Any:
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "planner.migrations:")
    return config
