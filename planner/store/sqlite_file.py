"""Looking after a SQLite database's file: making it, copying it, and giving its free space back."""

import os
import sqlite3
import tempfile
import time
from pathlib import Path

import sqlalchemy as sa

from planner.errors import InvalidError
from planner.store.errors import UnavailableError

_OLDEST_VERSION = (3, 35)  # The first with RETURNING.
_INCREMENTAL = 2
_LOG_BYTES_KEPT = 4 * 2**20
_PAGES_PER_TURN = 10_000


def check_version() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_VERSION:
        raise UnavailableError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and planner needs 3.35 or later. "
            "Use a newer Python build, or name PostgreSQL in PLANNER_DATABASE_URL."
        )


def create_private(path: Path) -> None:
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
    except OSError as error:
        raise UnavailableError(f"Cannot write {path}: {error.strerror}. Set PLANNER_DATA_DIR.") from None


def prepare(connection: sqlite3.Connection, _record: object) -> None:
    """Set up a new connection."""
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES_KEPT}")
    # Changing the journal mode ignores the busy timeout, and two processes may open a new file together.
    for tries_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not tries_left or error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.05)


def make_shrinkable(connection: sa.Connection) -> None:
    """Let the file give back free pages. That takes rewriting it, once."""
    if connection.exec_driver_sql("PRAGMA auto_vacuum").scalar() != _INCREMENTAL:
        connection.exec_driver_sql("PRAGMA auto_vacuum = INCREMENTAL")
        connection.exec_driver_sql("VACUUM")


def shrink_a_little(connection: sa.Connection) -> bool:
    """Give some free pages back to the disk. True where more are left."""
    before = _free_pages(connection)
    if not before:
        return False
    driver = connection.connection.driver_connection
    assert driver
    try:
        # Only a script runs this to its end; as a statement it frees one page.
        driver.executescript(f"PRAGMA incremental_vacuum({_PAGES_PER_TURN}); PRAGMA wal_checkpoint(PASSIVE)")
    except sqlite3.OperationalError as error:  # SQLAlchemy does not see this call, so it cannot translate.
        raise UnavailableError(f"The database is not available: {error}") from error
    return 0 < _free_pages(connection) < before


def _free_pages(connection: sa.Connection) -> int:
    return int(connection.exec_driver_sql("PRAGMA freelist_count").scalar_one())


def copy(connection: sa.Connection, path: Path) -> None:
    """Write a consistent copy to a new file, which gets its name only once it is whole and on disk."""
    if os.path.lexists(path):
        raise InvalidError(f"Cannot write {path}: File exists.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".planner-backup-") as folder:
            partial = Path(folder, "partial")
            partial.touch(mode=0o600)
            # A plain copy of the file would miss whatever is still in the write-ahead log.
            connection.exec_driver_sql("VACUUM INTO ?", (str(partial),))
            with partial.open("r+b") as written:
                os.fsync(written.fileno())
            partial.rename(path)
    except OSError as error:
        raise InvalidError(f"Cannot write {path}: {error.strerror}.") from None
    except sa.exc.OperationalError as error:
        raise UnavailableError(f"Cannot write {path}: {error.orig}. Is its disk full?") from None
