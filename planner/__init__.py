"""Capacity planning whose answers hold when the day is played out.

The names in `__all__`, and `__version__`, are the public Python interface. Every submodule is private.
Type checkers read `__init__.pyi`, which `python -m tests.release.reference` writes from these names.
"""

from importlib import import_module
from typing import Any

from planner.jobs.registry import KINDS as _KINDS

# Each kind adds its job and its result, such as PlanJob and PlanResult.
_HOMES = {
    "run": "planner.library",
    "min_servers": "planner.queueing.sizing",
    "Client": "planner.client",
    "Job": "planner.jobs.base",
    "Result": "planner.jobs.base",
    "Break": "planner.jobs.workforce.shift_fields",
    "Premium": "planner.jobs.workforce.shift_fields",
    "Change": "planner.jobs.workforce.edit.job",
    "Shift": "planner.jobs.workforce.shift_fields",
    "Queue": "planner.jobs.workforce.skills.parts",
    "Group": "planner.jobs.workforce.skills.parts",
    "Person": "planner.jobs.workforce.roster.rows",
    "Terms": "planner.jobs.workforce.roster.terms",
    "ClassFields": "planner.jobs.queues.fields",
    "StationFields": "planner.jobs.queues.system.parts",
    "RequestFields": "planner.jobs.queues.system.parts",
    "OptionFields": "planner.jobs.telecom.backbone.job",
    "PlannerError": "planner.errors",
    "InfeasibleError": "planner.errors",
    "InvalidError": "planner.errors",
    "TimeLimitError": "planner.errors",
    "TooLargeError": "planner.errors",
    "UnattainableError": "planner.errors",
    "UnstableError": "planner.errors",
    "UnsupportedError": "planner.errors",
    **{f"{name.title()}Job": kind.module for name, kind in _KINDS.items()},
    **{f"{name.title()}Result": kind.result_module or kind.module for name, kind in _KINDS.items()},
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a one-line question does not wait for pandas, numba or HiGHS.
    if name == "__version__":
        return import_module("importlib.metadata").version("planner")
    if name not in _HOMES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
