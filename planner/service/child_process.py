"""A worker's handle on the process that computes its jobs. `child` is the other side."""

import json
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue

import psutil


@dataclass(frozen=True)
class Reply:
    """A line from the child, or word of why none will come."""

    tag: str
    payload: str = ""


class ChildProcess:
    """Kept from job to job, so that its imports are paid for once."""

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "planner.service.child"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
        self._watched = psutil.Process(self._process.pid)
        self._requests: SimpleQueue[bytes] = SimpleQueue()
        self.replies: SimpleQueue[Reply] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        # A large request blocks until the child has started, and its lease must be renewed meanwhile.
        threading.Thread(target=self._speak, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def memory(self) -> int:
        """The bytes that it holds in RAM. Its address space would count what libraries only reserve."""
        try:
            return int(self._watched.memory_info().rss)
        except psutil.Error:
            return 0

    def ask(self, request: object) -> None:
        self._requests.put(json.dumps(request).encode() + b"\n")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._requests.put(b"")

    def _speak(self) -> None:
        assert self._process.stdin
        # If it has died, `replies` will say so.
        with suppress(OSError), self._process.stdin as pipe:
            while request := self._requests.get():
                pipe.write(request)
                pipe.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):  # Otherwise it died halfway through a reply.
                    tag, _, payload = line.decode().rstrip("\r\n").partition(" ")
                    self.replies.put(Reply(tag, payload))
        self.replies.put(Reply("died", _cause(self._process.wait())))


def _cause(status: int) -> str:
    """How a process ended: a signal's name, such as SIGKILL, or its exit status."""
    with suppress(ValueError):
        return signal.Signals(-status).name
    return f"exit status {status}"
