"""How many threads a computation shares its work among."""

import os

_MOST_THREADS = 4
"""Beyond this, threads mostly wait for the interpreter's lock."""


def usable_cores() -> int:
    """The cores that this process may run on, up to a few."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)
