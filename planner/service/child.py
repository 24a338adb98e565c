"""The process in which jobs compute. Nothing can interrupt a solver, so stopping a job means killing this.

It reads one JSON request per line, and writes lines of a tag and JSON: `progress`, then `result`, `error` or `retry`.
"""

import json
import logging
import os
import signal
import sys
import threading
import time
from contextlib import closing
from functools import cache
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TextIO

from pydantic_core import to_json

from planner.errors import PlannerError, TooLargeError
from planner.jobs.context import Context
from planner.jobs.runner import run_job
from planner.service.logs import configure_logging
from planner.tables.source import Source

if TYPE_CHECKING:
    from planner.store.database import Database

MAX_RESULT_BYTES = 200 * 10**6
_PROGRESS_EVERY = 0.1

log = logging.getLogger("planner.service.child")


class _Replies:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._last_sent = 0.0
        self._last_step = ""

    def send(self, tag: str, payload: str) -> None:
        self._stream.write(f"{tag} {payload}\n")
        self._stream.flush()

    def progress(self, done: float, step: str) -> None:
        if step != self._last_step or time.monotonic() - self._last_sent >= _PROGRESS_EVERY:
            self._last_sent = time.monotonic()
            self._last_step = step
            self.send("progress", json.dumps([min(float(done), 1.0) if done > 0 else 0.0, step[:200]]))


@cache
def _database(url: str) -> "Database":
    from planner.store.database import Database

    return Database(url)


def _answer(request: dict[str, Any], replies: _Replies) -> tuple[str, str]:
    def stored(name: str, version: int | None) -> Source:
        # Imported here, so that a job with no stored table loads neither SQLAlchemy nor pandas.
        from planner.service.sources import open_source

        # Closed again, so that a solve keeps no connection from those who need one.
        with closing(_database(request["database"])) as database:
            return open_source(database, name, version)

    time.sleep(request["delay"])
    try:
        result = run_job(request["job"], Context(None, stored, replies.progress, request["max_seconds"]))
        if len(text := result.model_dump_json()) > MAX_RESULT_BYTES:
            raise TooLargeError(f"The result is larger than {MAX_RESULT_BYTES // 10**6} MB. Ask about fewer days.")
        # JSON holds no raw tab, so one can part the summary from a result that the parent need not parse.
        return "result", f"{json.dumps(result.summary)}\t{text}"
    except PlannerError as error:
        if error.code == "unavailable":
            return "retry", json.dumps(error.message)
        failure = error
    except MemoryError:
        failure = TooLargeError("The job ran out of memory. Ask about less at a time.")
    except Exception as error:
        log.exception("job raised", extra={"job": request["id"], "request_id": request["request_id"]})
        failure = PlannerError(f"The job met a fault in planner ({type(error).__name__}). The log has the details.")
    return "error", to_json(failure.to_dict()["error"], inf_nan_mode="null", fallback=str).decode()


def _read_requests(requests: SimpleQueue[str]) -> None:
    for line in sys.stdin:
        requests.put(line)
    # The pipe closes however the parent ends, kill -9 included, and no solve should outlive its worker.
    os._exit(0)


def main() -> None:
    # The parent decides when to stop, even where a service manager signals every process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    configure_logging("warning")
    # Whatever a library prints goes to standard error, away from the replies.
    replies = _Replies(os.fdopen(os.dup(1), "w", encoding="utf-8"))
    os.dup2(2, 1)
    requests: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_read_requests, args=[requests], daemon=True).start()
    while True:
        replies.send(*_answer(json.loads(requests.get()), replies))


if __name__ == "__main__":
    main()
