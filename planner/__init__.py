"""Capacity planning whose answers hold when the day is played out.

The names in `__all__` are the public Python interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planner.errors import (
    InfeasibleError,
    InvalidError,
    PlannerError,
    TimeLimitError,
    TooLargeError,
    UnattainableError,
    UnstableError,
    UnsupportedError,
)

if TYPE_CHECKING:
    from planner.client import Client
    from planner.jobs.base import Job, Result
    from planner.jobs.demand.fit import FitJob, FitResult
    from planner.jobs.demand.forecast import ForecastJob, ForecastResult
    from planner.jobs.demand.read import ReadJob, ReadResult
    from planner.jobs.queues.analyze import AnalyzeJob, AnalyzeResult
    from planner.jobs.queues.design import DesignJob, DesignResult
    from planner.jobs.queues.little import LittleJob, LittleResult
    from planner.jobs.queues.markov.job import MarkovJob, MarkovResult
    from planner.jobs.queues.operate import OperateJob, OperateResult
    from planner.jobs.queues.optimize import OptimizeJob, OptimizeResult
    from planner.jobs.queues.poisson import PoissonJob, PoissonResult
    from planner.jobs.queues.sweep import SweepJob, SweepResult
    from planner.jobs.simulation.job import SimulateJob, SimulateResult
    from planner.jobs.telecom.backbone.job import NetworkJob
    from planner.jobs.telecom.backbone.result import NetworkResult
    from planner.jobs.telecom.link.job import LinkJob
    from planner.jobs.telecom.link.result import LinkResult
    from planner.jobs.workforce.evaluate.job import EvaluateJob, EvaluateResult
    from planner.jobs.workforce.plan.job import PlanJob, PlanResult
    from planner.jobs.workforce.staff import StaffJob, StaffResult
    from planner.library import run
    from planner.queueing.sizing import min_servers

__all__ = [
    "AnalyzeJob",
    "AnalyzeResult",
    "Client",
    "DesignJob",
    "DesignResult",
    "EvaluateJob",
    "EvaluateResult",
    "FitJob",
    "FitResult",
    "ForecastJob",
    "ForecastResult",
    "InfeasibleError",
    "InvalidError",
    "Job",
    "LinkJob",
    "LinkResult",
    "LittleJob",
    "LittleResult",
    "MarkovJob",
    "MarkovResult",
    "NetworkJob",
    "NetworkResult",
    "OperateJob",
    "OperateResult",
    "OptimizeJob",
    "OptimizeResult",
    "PlanJob",
    "PlanResult",
    "PlannerError",
    "PoissonJob",
    "PoissonResult",
    "ReadJob",
    "ReadResult",
    "Result",
    "SimulateJob",
    "SimulateResult",
    "StaffJob",
    "StaffResult",
    "SweepJob",
    "SweepResult",
    "TimeLimitError",
    "TooLargeError",
    "UnattainableError",
    "UnstableError",
    "UnsupportedError",
    "min_servers",
    "run",
]
_HOMES = {
    "Client": "client",
    "Job": "jobs.base",
    "Result": "jobs.base",
    "min_servers": "queueing.sizing",
    "run": "library",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a one-line question does not wait for pandas, numba or HiGHS.
    if name not in __all__:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    if name in _HOMES:
        return getattr(import_module(f"planner.{_HOMES[name]}"), name)
    kind = import_module("planner.jobs.registry").KINDS[name.removesuffix("Job").removesuffix("Result").lower()]
    return kind.job if name.endswith("Job") else kind.result


def __dir__() -> list[str]:
    return __all__
