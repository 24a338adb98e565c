# Written from the jobs' fields by: python -m tests.release.reference
# mypy: disable-error-code="assignment"

from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from typing import Any, Literal, SupportsFloat, TypeAlias

from planner.client import Client as Client
from planner.errors import InfeasibleError as InfeasibleError
from planner.errors import InvalidError as InvalidError
from planner.errors import PlannerError as PlannerError
from planner.errors import TimeLimitError as TimeLimitError
from planner.errors import TooLargeError as TooLargeError
from planner.errors import UnattainableError as UnattainableError
from planner.errors import UnstableError as UnstableError
from planner.errors import UnsupportedError as UnsupportedError
from planner.jobs.base import Job as Job
from planner.jobs.base import Result as Result
from planner.jobs.demand.fit import FitJob as _FitJob
from planner.jobs.demand.fit import FitResult as FitResult
from planner.jobs.demand.forecast import ForecastJob as _ForecastJob
from planner.jobs.demand.forecast import ForecastResult as ForecastResult
from planner.jobs.demand.read import ReadJob as _ReadJob
from planner.jobs.demand.read import ReadResult as ReadResult
from planner.jobs.queues.analyze import AnalyzeJob as _AnalyzeJob
from planner.jobs.queues.analyze import AnalyzeResult as AnalyzeResult
from planner.jobs.queues.design import DesignJob as _DesignJob
from planner.jobs.queues.design import DesignResult as DesignResult
from planner.jobs.queues.fields import ClassFields as _ClassFields
from planner.jobs.queues.little import LittleJob as _LittleJob
from planner.jobs.queues.little import LittleResult as LittleResult
from planner.jobs.queues.markov.job import MarkovJob as _MarkovJob
from planner.jobs.queues.markov.job import MarkovResult as MarkovResult
from planner.jobs.queues.operate import OperateJob as _OperateJob
from planner.jobs.queues.operate import OperateResult as OperateResult
from planner.jobs.queues.optimize import OptimizeJob as _OptimizeJob
from planner.jobs.queues.optimize import OptimizeResult as OptimizeResult
from planner.jobs.queues.poisson import PoissonJob as _PoissonJob
from planner.jobs.queues.poisson import PoissonResult as PoissonResult
from planner.jobs.queues.sweep import SweepJob as _SweepJob
from planner.jobs.queues.sweep import SweepResult as SweepResult
from planner.jobs.simulation.job import SimulateJob as _SimulateJob
from planner.jobs.simulation.result import SimulateResult as SimulateResult
from planner.jobs.telecom.backbone.job import NetworkJob as _NetworkJob
from planner.jobs.telecom.backbone.job import OptionFields as _OptionFields
from planner.jobs.telecom.backbone.result import NetworkResult as NetworkResult
from planner.jobs.telecom.link.job import LinkJob as _LinkJob
from planner.jobs.telecom.link.result import LinkResult as LinkResult
from planner.jobs.workforce.evaluate.job import EvaluateJob as _EvaluateJob
from planner.jobs.workforce.evaluate.job import EvaluateResult as EvaluateResult
from planner.jobs.workforce.plan.job import PlanJob as _PlanJob
from planner.jobs.workforce.plan.job import PlanResult as PlanResult
from planner.jobs.workforce.shift_fields import Break as _Break
from planner.jobs.workforce.shift_fields import Shift as _Shift
from planner.jobs.workforce.staff import StaffJob as _StaffJob
from planner.jobs.workforce.staff import StaffResult as StaffResult
from planner.library import run as run
from planner.queueing.sizing import min_servers as min_servers

__version__: str

_Quantity: TypeAlias = str | SupportsFloat | timedelta | time

class AnalyzeJob(_AnalyzeJob):
    classes: list[ClassFields]
    def __init__(
        self,
        *,
        kind: Literal["analyze"] = ...,
        model: object,
        arrivals: object = ...,
        service: _Quantity | None = ...,
        service_scv: _Quantity | None = ...,
        service_distribution: Literal["deterministic", "exponential", "gamma", "hyperexponential", "lognormal"]
        | None = ...,
        service_times: Sequence[_Quantity] | None = ...,
        arrival_scv: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        concurrency: SupportsFloat | str = ...,
        discipline: object = ...,
        classes: Sequence[ClassFields | Mapping[str, Any] | str] = ...,
        within: _Quantity | None = ...,
        percentiles: _Quantity | Sequence[_Quantity] = ...,
        states: SupportsFloat | str | None = ...,
        targets: str | Sequence[str] = ...,
        shrinkage: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> AnalyzeResult: ...

class Break(_Break):
    def __init__(
        self,
        *,
        length: _Quantity,
        earliest: _Quantity | None = ...,
        latest: _Quantity | None = ...,
        paid: bool | str = ...,
    ) -> None: ...

class ClassFields(_ClassFields):
    def __init__(
        self,
        *,
        name: str | int,
        arrivals: _Quantity,
        service: _Quantity | None = ...,
        service_scv: _Quantity | None = ...,
        wait_cost: _Quantity | None = ...,
    ) -> None: ...

class DesignJob(_DesignJob):
    classes: list[ClassFields]
    def __init__(
        self,
        *,
        kind: Literal["design"] = ...,
        model: object,
        arrivals: object = ...,
        service: _Quantity | None = ...,
        service_scv: _Quantity | None = ...,
        service_distribution: Literal["deterministic", "exponential", "gamma", "hyperexponential", "lognormal"]
        | None = ...,
        service_times: Sequence[_Quantity] | None = ...,
        arrival_scv: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        concurrency: SupportsFloat | str = ...,
        discipline: object = ...,
        classes: Sequence[ClassFields | Mapping[str, Any] | str] = ...,
        within: _Quantity | None = ...,
        percentiles: _Quantity | Sequence[_Quantity] = ...,
        states: SupportsFloat | str | None = ...,
        targets: str | Sequence[str] = ...,
        shrinkage: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> DesignResult: ...

class EvaluateJob(_EvaluateJob):
    def __init__(
        self,
        *,
        kind: Literal["evaluate"] = ...,
        queue: str | int | None = ...,
        interval: _Quantity | None = ...,
        timezone: str | int | None = ...,
        date_order: str | int | None = ...,
        columns: object = ...,
        sheet: str | int | None = ...,
        decimal: str | int | None = ...,
        aht_unit: str | int | None = ...,
        profile: object = ...,
        from_: date | str | None = ...,
        days: SupportsFloat | str | None = ...,
        hours: object = ...,
        forecast: object = ...,
        aht: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        shrinkage: _Quantity = ...,
        concurrency: SupportsFloat | str = ...,
        cyclic: bool | str = ...,
        staffing: object,
        targets: str | Sequence[str] = ...,
        within: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> EvaluateResult: ...

class FitJob(_FitJob):
    def __init__(
        self,
        *,
        kind: Literal["fit"] = ...,
        log: object,
        columns: object = ...,
        outcomes: object = ...,
        short_abandon: _Quantity = ...,
        queue: str | int | None = ...,
        from_: date | str | None = ...,
        days: SupportsFloat | str | None = ...,
        hours: object = ...,
        timezone: str | int | None = ...,
        date_order: str | int | None = ...,
        sheet: str | int | None = ...,
        decimal: str | int | None = ...,
        time_unit: str | int | None = ...,
        interval: _Quantity = ...,
    ) -> None: ...
    def _answered_by(self) -> FitResult: ...

class ForecastJob(_ForecastJob):
    def __init__(
        self,
        *,
        kind: Literal["forecast"] = ...,
        queue: str | int | None = ...,
        interval: _Quantity | None = ...,
        timezone: str | int | None = ...,
        date_order: str | int | None = ...,
        columns: object = ...,
        sheet: str | int | None = ...,
        decimal: str | int | None = ...,
        aht_unit: str | int | None = ...,
        profile: object = ...,
        from_: date | str | None = ...,
        days: SupportsFloat | str | None = ...,
        hours: object = ...,
        history: object,
        holidays: object = ...,
    ) -> None: ...
    def _answered_by(self) -> ForecastResult: ...

class LinkJob(_LinkJob):
    def __init__(
        self,
        *,
        kind: Literal["link"] = ...,
        capacity: _Quantity | None = ...,
        traffic: object = ...,
        places: SupportsFloat | str | None = ...,
        buffer: object = ...,
        packet_size: object = ...,
        targets: str | Sequence[str] = ...,
        trace: object = ...,
        peak: _Quantity | None = ...,
        burst: object = ...,
        size_for: Literal["peak", "busy_hour", "p95"] = ...,
        growth: _Quantity | None = ...,
        years: _Quantity | None = ...,
        rtt: _Quantity | None = ...,
        flows: SupportsFloat | str | None = ...,
        percentiles: _Quantity | Sequence[_Quantity] = ...,
        columns: object = ...,
        unit: object = ...,
        time_unit: Literal["s", "ms", "us", "ns"] | None = ...,
        date_order: str | int | None = ...,
        decimal: str | int | None = ...,
        sheet: str | int | None = ...,
    ) -> None: ...
    def _answered_by(self) -> LinkResult: ...

class LittleJob(_LittleJob):
    def __init__(
        self,
        *,
        kind: Literal["little"] = ...,
        arrivals: _Quantity | None = ...,
        count: _Quantity | None = ...,
        time: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> LittleResult: ...

class MarkovJob(_MarkovJob):
    def __init__(
        self,
        *,
        kind: Literal["markov"] = ...,
        transitions: object = ...,
        rates: object = ...,
        births: object = ...,
        deaths: object = ...,
        names: Sequence[str | int] | None = ...,
        start: object = ...,
        steps: SupportsFloat | str | None = ...,
        time: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> MarkovResult: ...

class NetworkJob(_NetworkJob):
    options: list[OptionFields]
    def __init__(
        self,
        *,
        kind: Literal["network"] = ...,
        links: object,
        demands: object = ...,
        options: OptionFields | Mapping[str, Any] | str | Sequence[OptionFields | Mapping[str, Any] | str] = ...,
        targets: str | Sequence[str] = ...,
        survive: Literal["link"] | None = ...,
        packet_size: object = ...,
        time_limit: _Quantity = ...,
        gap: _Quantity = ...,
        unit: object = ...,
        decimal: str | int | None = ...,
    ) -> None: ...
    def _answered_by(self) -> NetworkResult: ...

class OperateJob(_OperateJob):
    classes: list[ClassFields]
    def __init__(
        self,
        *,
        kind: Literal["operate"] = ...,
        model: object,
        arrivals: object = ...,
        service: _Quantity | None = ...,
        service_scv: _Quantity | None = ...,
        service_distribution: Literal["deterministic", "exponential", "gamma", "hyperexponential", "lognormal"]
        | None = ...,
        service_times: Sequence[_Quantity] | None = ...,
        arrival_scv: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        concurrency: SupportsFloat | str = ...,
        discipline: object = ...,
        classes: Sequence[ClassFields | Mapping[str, Any] | str] = ...,
        within: _Quantity | None = ...,
        percentiles: _Quantity | Sequence[_Quantity] = ...,
        states: SupportsFloat | str | None = ...,
        targets: str | Sequence[str] = ...,
        shrinkage: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> OperateResult: ...

class OptimizeJob(_OptimizeJob):
    classes: list[ClassFields]
    def __init__(
        self,
        *,
        kind: Literal["optimize"] = ...,
        model: object,
        arrivals: object = ...,
        service: _Quantity | None = ...,
        service_scv: _Quantity | None = ...,
        service_distribution: Literal["deterministic", "exponential", "gamma", "hyperexponential", "lognormal"]
        | None = ...,
        service_times: Sequence[_Quantity] | None = ...,
        arrival_scv: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        concurrency: SupportsFloat | str = ...,
        discipline: object = ...,
        classes: Sequence[ClassFields | Mapping[str, Any] | str] = ...,
        within: _Quantity | None = ...,
        percentiles: _Quantity | Sequence[_Quantity] = ...,
        states: SupportsFloat | str | None = ...,
        targets: str | Sequence[str] = ...,
        shrinkage: _Quantity | None = ...,
        choose: Literal["servers", "places", "discipline", "priority"] | None = ...,
        server_cost: _Quantity | None = ...,
        place_cost: _Quantity | None = ...,
        wait_cost: _Quantity | None = ...,
        loss_cost: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> OptimizeResult: ...

class OptionFields(_OptionFields):
    def __init__(
        self,
        *,
        capacity: _Quantity,
        cost: _Quantity,
    ) -> None: ...

class PlanJob(_PlanJob):
    shifts: list[Shift]
    def __init__(
        self,
        *,
        kind: Literal["plan"] = ...,
        queue: str | int | None = ...,
        interval: _Quantity | None = ...,
        timezone: str | int | None = ...,
        date_order: str | int | None = ...,
        columns: object = ...,
        sheet: str | int | None = ...,
        decimal: str | int | None = ...,
        aht_unit: str | int | None = ...,
        profile: object = ...,
        from_: date | str | None = ...,
        days: SupportsFloat | str | None = ...,
        hours: object = ...,
        forecast: object = ...,
        aht: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        shrinkage: _Quantity = ...,
        concurrency: SupportsFloat | str = ...,
        cyclic: bool | str = ...,
        history: object = ...,
        holidays: object = ...,
        targets: str | Sequence[str],
        volume_cv: _Quantity | None = ...,
        confidence: _Quantity | None = ...,
        time_limit: _Quantity | None = ...,
        shifts: Sequence[Shift | Mapping[str, Any] | str] = ...,
        max_staff: SupportsFloat | str | None = ...,
        budget: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> PlanResult: ...

class PoissonJob(_PoissonJob):
    def __init__(
        self,
        *,
        kind: Literal["poisson"] = ...,
        arrivals: _Quantity,
        window: _Quantity,
        count: SupportsFloat | str,
    ) -> None: ...
    def _answered_by(self) -> PoissonResult: ...

class ReadJob(_ReadJob):
    def __init__(
        self,
        *,
        kind: Literal["read"] = ...,
        queue: str | int | None = ...,
        interval: _Quantity | None = ...,
        timezone: str | int | None = ...,
        date_order: str | int | None = ...,
        columns: object = ...,
        sheet: str | int | None = ...,
        decimal: str | int | None = ...,
        aht_unit: str | int | None = ...,
        profile: object = ...,
        from_: date | str | None = ...,
        days: SupportsFloat | str | None = ...,
        hours: object = ...,
        forecast: object,
    ) -> None: ...
    def _answered_by(self) -> ReadResult: ...

class Shift(_Shift):
    breaks: list[Break]
    def __init__(
        self,
        *,
        name: str | int | None = ...,
        length: _Quantity,
        start_every: _Quantity | None = ...,
        cost_per_hour: _Quantity = ...,
        earliest_start: _Quantity | None = ...,
        latest_start: _Quantity | None = ...,
        days: object = ...,
        min_count: SupportsFloat | str = ...,
        max_count: SupportsFloat | str | None = ...,
        breaks: Sequence[Break | Mapping[str, Any] | str] = ...,
    ) -> None: ...

class SimulateJob(_SimulateJob):
    classes: list[ClassFields]
    def __init__(
        self,
        *,
        kind: Literal["simulate"] = ...,
        customers: SupportsFloat | str | None = ...,
        seed: SupportsFloat | str = ...,
        model: object = ...,
        arrivals: object = ...,
        service: _Quantity | None = ...,
        service_scv: _Quantity | None = ...,
        service_distribution: Literal["deterministic", "exponential", "gamma", "hyperexponential", "lognormal"]
        | None = ...,
        service_times: Sequence[_Quantity] | None = ...,
        arrival_scv: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        concurrency: SupportsFloat | str = ...,
        discipline: object = ...,
        classes: Sequence[ClassFields | Mapping[str, Any] | str] = ...,
        within: _Quantity | None = ...,
        percentiles: _Quantity | Sequence[_Quantity] = ...,
        states: SupportsFloat | str | None = ...,
        targets: str | Sequence[str] = ...,
        shrinkage: _Quantity | None = ...,
        warmup: SupportsFloat | str | None = ...,
        queue: str | int | None = ...,
        interval: _Quantity | None = ...,
        timezone: str | int | None = ...,
        date_order: str | int | None = ...,
        columns: object = ...,
        sheet: str | int | None = ...,
        decimal: str | int | None = ...,
        aht_unit: str | int | None = ...,
        profile: object = ...,
        from_: date | str | None = ...,
        days: SupportsFloat | str | None = ...,
        hours: object = ...,
        forecast: object = ...,
        aht: _Quantity | None = ...,
        cyclic: bool | str = ...,
        plan: object = ...,
        staffing: object = ...,
        runs: SupportsFloat | str | None = ...,
    ) -> None: ...
    def _answered_by(self) -> SimulateResult: ...

class StaffJob(_StaffJob):
    def __init__(
        self,
        *,
        kind: Literal["staff"] = ...,
        queue: str | int | None = ...,
        interval: _Quantity | None = ...,
        timezone: str | int | None = ...,
        date_order: str | int | None = ...,
        columns: object = ...,
        sheet: str | int | None = ...,
        decimal: str | int | None = ...,
        aht_unit: str | int | None = ...,
        profile: object = ...,
        from_: date | str | None = ...,
        days: SupportsFloat | str | None = ...,
        hours: object = ...,
        forecast: object = ...,
        aht: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        shrinkage: _Quantity = ...,
        concurrency: SupportsFloat | str = ...,
        cyclic: bool | str = ...,
        history: object = ...,
        holidays: object = ...,
        targets: str | Sequence[str],
        volume_cv: _Quantity | None = ...,
        confidence: _Quantity | None = ...,
        time_limit: _Quantity | None = ...,
    ) -> None: ...
    def _answered_by(self) -> StaffResult: ...

class SweepJob(_SweepJob):
    classes: list[ClassFields]
    def __init__(
        self,
        *,
        kind: Literal["sweep"] = ...,
        model: object,
        arrivals: object = ...,
        service: _Quantity | None = ...,
        service_scv: _Quantity | None = ...,
        service_distribution: Literal["deterministic", "exponential", "gamma", "hyperexponential", "lognormal"]
        | None = ...,
        service_times: Sequence[_Quantity] | None = ...,
        arrival_scv: _Quantity | None = ...,
        patience: _Quantity | None = ...,
        concurrency: SupportsFloat | str = ...,
        discipline: object = ...,
        classes: Sequence[ClassFields | Mapping[str, Any] | str] = ...,
        within: _Quantity | None = ...,
        percentiles: _Quantity | Sequence[_Quantity] = ...,
        states: SupportsFloat | str | None = ...,
        targets: str | Sequence[str] = ...,
        shrinkage: _Quantity | None = ...,
        choose: Literal["servers", "places", "discipline", "priority"] | None = ...,
        server_cost: _Quantity | None = ...,
        place_cost: _Quantity | None = ...,
        wait_cost: _Quantity | None = ...,
        loss_cost: _Quantity | None = ...,
        over: Literal[
            "utilization",
            "load",
            "arrivals",
            "service",
            "servers",
            "places",
            "population",
            "patience",
            "within",
            "service_scv",
            "arrival_scv",
            "shrinkage",
            "server_cost",
            "place_cost",
            "wait_cost",
            "loss_cost",
        ] = ...,
        values: object = ...,
        from_: object = ...,
        to: object = ...,
        points: SupportsFloat | str | None = ...,
        spacing: Literal["linear", "log"] = ...,
        question: Literal["analyze", "design", "operate", "optimize"] | None = ...,
    ) -> None: ...
    def _answered_by(self) -> SweepResult: ...
