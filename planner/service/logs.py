"""Logs as one JSON object per line on standard error. Callers log ids and counts, never what a user sent."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

# `data` is where Celery repeats a task's arguments and traceback.
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "color_message", "data"}
# A second line of defence, for messages that libraries write.
_SECRETS = re.compile(
    r"""
    (?<=://) [^\s/]* (?=@)  # a URL's user and password
    | (?<=pln_) [\w-]{20,}  # an API key
    """,
    re.VERBOSE,
)
_CHATTY = ("alembic", "celery", "httpcore", "httpx", "kombu", "numba", "uvicorn")

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
"""The id of the request in hand, or of the one that submitted the job in hand. Every log line carries it."""


@contextmanager
def logged_as(request: str | None) -> Iterator[None]:
    token = request_id.set(request)
    try:
        yield
    finally:
        request_id.reset(token)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD},
        }
        if current := request_id.get():
            entry.setdefault("request_id", current)
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        hidden = {name: _SECRETS.sub("***", value) for name, value in entry.items() if isinstance(value, str)}
        return json.dumps(entry | hidden, default=str)


def configure_logging(level: str) -> None:
    """Send this process's logs and warnings to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
