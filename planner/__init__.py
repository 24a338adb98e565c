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
    from planner.jobs.kinds.analyze import AnalyzeJob, AnalyzeResult
    from planner.jobs.kinds.design import DesignJob, DesignResult
    from planner.jobs.kinds.evaluate import EvaluateJob, EvaluateResult
    from planner.jobs.kinds.fit import FitJob, FitResult
    from planner.jobs.kinds.forecast import ForecastJob, ForecastResult
    from planner.jobs.kinds.link import LinkJob
    from planner.jobs.kinds.little import LittleJob, LittleResult
    from planner.jobs.kinds.markov import MarkovJob, MarkovResult
    from planner.jobs.kinds.network import NetworkJob
    from planner.jobs.kinds.operate import OperateJob, OperateResult
    from planner.jobs.kinds.optimize import OptimizeJob, OptimizeResult
    from planner.jobs.kinds.plan import PlanJob, PlanResult
    from planner.jobs.kinds.poisson import PoissonJob, PoissonResult
    from planner.jobs.kinds.read import ReadJob, ReadResult
    from planner.jobs.kinds.simulate import SimulateJob, SimulateResult
    from planner.jobs.kinds.staff import StaffJob, StaffResult
    from planner.jobs.kinds.sweep import SweepJob, SweepResult
    from planner.jobs.link.result import LinkResult
    from planner.jobs.network.result import NetworkResult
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
    kind = name.removesuffix("Job").removesuffix("Result").lower()
    return getattr(import_module(f"planner.{_HOMES.get(name, f'jobs.kinds.{kind}')}"), name)


def __dir__() -> list[str]:
    return __all__
