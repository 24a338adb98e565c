"""Capacity planning whose answers hold when the day is played out.

The names in `__all__` are the public Python interface. Every submodule is private.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "run": "planner.library",
    "min_servers": "planner.queueing.sizing",
    "Client": "planner.client",
    "PlannerError": "planner.errors",
}
__all__ = ["Client", "PlannerError", "min_servers", "run"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a one-line question does not wait for pandas, numba or HiGHS.
    if name not in _HOMES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
