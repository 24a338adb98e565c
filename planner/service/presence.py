"""Whether a worker or a scheduler is running on this machine, for a container's health check.

Each holds a shared lock on a file, which the system releases however the process ends.
"""

import fcntl
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from planner.service.settings import Settings

log = logging.getLogger(__name__)


def _path(settings: Settings, command: str) -> Path:
    return settings.data_dir.expanduser() / f"{command}.lock"


@contextmanager
def present(settings: Settings, command: str) -> Iterator[None]:
    """Show that `planner COMMAND` is running, until the end of the block."""
    path = _path(settings, command)
    with ExitStack() as stack:
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(path.open("a+")), fcntl.LOCK_SH)
        except OSError as error:
            log.warning("--check will fail until PLANNER_DATA_DIR can be written", extra={"reason": error.strerror})
        yield


def is_present(settings: Settings, command: str) -> bool:
    try:
        with _path(settings, command).open("r+") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
