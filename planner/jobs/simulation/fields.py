"""The job fields that say what to simulate, a queue or a plan, and for how long."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.errors import InvalidError, UnsupportedError, shown
from planner.jobs.base import Job
from planner.jobs.fields import Count, Reference, parse_table, parsed
from planner.jobs.queues.fields import Kendall, QueueFields
from planner.jobs.queues.solver import QuestionFields
from planner.jobs.runner import parse_job
from planner.jobs.validation import validate
from planner.jobs.workforce.evaluate.job import Staffing
from planner.jobs.workforce.fields import CentreFields
from planner.jobs.workforce.result import StaffingResult
from planner.queueing.distributions import FIXED_SCV, Distribution, discrete, fitted
from planner.queueing.targets import Target
from planner.simulation.estimates import BATCHES
from planner.simulation.length import MAX_CUSTOMERS

MIN_CUSTOMERS = 100
PLAN_METRICS = ("utilization", "p_wait", "p_abandon", "mean_wait", "mean_wait_served", "mean_sojourn")
_PLAN_KINDS = ("plan", "staff", "evaluate")
_SHAPE = ("service_scv", "service_distribution", "service_times")
_FOR_BOTH = {"kind", "patience", "shrinkage", "within", *_SHAPE}
_FOR_A_QUEUE = {*QueueFields.model_fields, "warmup"} - _FOR_BOTH
_FOR_A_PLAN = {*CentreFields.model_fields, "plan", "staffing", "runs"} - _FOR_BOTH
_FOR_A_FORECAST = {*CentreFields.model_fields} - {"aht", "concurrency", "cyclic"} - _FOR_BOTH


def _written_out(value: Any) -> Any:
    """Large counts are typed as `1e6` or `1,000,000`."""
    if isinstance(value, str) and re.fullmatch(r"\d{1,3}(,\d{3})+|[\d.]{1,9}[eE]\+?\d\d?", value.strip()):
        return float(value.replace(",", ""))
    return value


def parse_plan(value: Any) -> Job | StaffingResult | Reference:
    """A job that staffs a centre, the result of one, or the name of a file that holds either."""
    if isinstance(value, str | os.PathLike):
        return Reference(parse_table(value))
    kind = value.get("kind", "plan") if isinstance(value, Mapping) else getattr(value, "kind", None)
    if not isinstance(value, Mapping | Job | StaffingResult) or kind not in _PLAN_KINDS:
        raise InvalidError(f"found {shown(kind or value)}. Give a plan, staff or evaluate job, or its result.")
    data = {**value, "kind": kind} if isinstance(value, Mapping) else value
    if isinstance(data, Mapping) and "error" in data:
        raise InvalidError("this is the error of a job that failed. Give a plan that was answered.")
    if isinstance(data, StaffingResult) or (isinstance(data, Mapping) and "intervals" in data):
        return validate(StaffingResult, data if isinstance(data, Mapping) else data.to_dict())
    return parse_job(data)


def check_measured(targets: list[Target]) -> list[Target]:
    """Refuse a target that the replay of a plan does not measure."""
    for target in targets:
        if target.metric not in ("service_level", *PLAN_METRICS):
            raise UnsupportedError(
                f"targets: {shown(str(target))} is not measured for a plan. Use a service level such as "
                f"'80% in 20s', or one of {', '.join(PLAN_METRICS)}.",
                field="targets",
            )
    return targets


_Customers = Annotated[Count, BeforeValidator(_written_out)]
_Plan = Annotated[
    Any,
    parsed(
        parse_plan,
        lambda plan: str(plan) if isinstance(plan, Reference) else plan.to_dict(),
        {"type": ["object", "string"], "examples": ["plan.json"]},
    ),
]


class SimulationFields(QuestionFields, CentreFields):
    """A queue, given by its `model`, or a plan, given by `plan` or by `forecast` and `staffing`."""

    model: Kendall | None = Field(  # type: ignore[assignment]
        None, description="The queue as A/S/servers/places/population; leave it out to replay a plan."
    )
    plan: _Plan | None = Field(
        None, description="A plan, staff or evaluate job to replay, or its result, or a file of either."
    )
    staffing: Staffing | None = Field(
        None, description="With a forecast, the people scheduled, as evaluate takes them."
    )
    customers: Annotated[_Customers, Field(ge=MIN_CUSTOMERS, le=MAX_CUSTOMERS)] | None = Field(
        None, description="How many customers to measure; by default a million, or more for a slow queue or a plan."
    )
    warmup: Annotated[_Customers, Field(le=MAX_CUSTOMERS)] | None = Field(
        None, description="How many customers to simulate before measuring; by default enough for the queue to settle."
    )
    runs: Annotated[_Customers, Field(ge=BATCHES, le=MAX_CUSTOMERS)] | None = Field(
        None, description="How many times to replay a plan, in place of customers."
    )
    seed: Count = Field(1, description="The same seed gives the same result.")

    @property
    def given(self) -> set[str]:
        """The names of the fields that the job sets."""
        return {name for name in self.model_fields_set if getattr(self, name) is not None}

    def shape(self) -> Distribution | None:
        """The law of a plan's handle times, with a mean of 1. None is exponential."""
        if self.service_times:
            return discrete(self.service_times).scaled(1.0)
        fixed = FIXED_SCV.get(self.service_distribution or "")
        scv = fixed if self.service_scv is None else self.service_scv
        if scv is None and self.service_distribution:
            raise InvalidError(
                f"the {self.service_distribution} distribution needs its variance over its squared mean.",
                field="service_scv",
            )
        return None if scv is None else fitted(1.0, scv, self.service_distribution)

    def _refuse(self, names: Iterable[str], reason: str) -> None:
        for name in sorted(self.given.intersection(names)):
            raise InvalidError(f"{reason} Leave it out.", field=name.rstrip("_"))

    @property
    def is_one_queue(self) -> bool:
        return self.model is not None

    @property
    def is_centre(self) -> bool:
        return self.model is None

    @model_validator(mode="after")
    def _is_a_queue_or_a_plan(self) -> Self:
        if self.model is not None:
            self._refuse(_FOR_A_PLAN, "this is for replaying a plan, and the job has a queue's model.")
            self.require()
            if daily := [str(target) for target in self.targets if target.per_day]:
                raise InvalidError(
                    f"a single queue has no days. Drop 'per day' from {shown(daily[0])}.", field="targets"
                )
        elif not self.given & {"plan", "forecast", "staffing"}:
            raise InvalidError("give a queue such as M/M/14, or a plan, or a forecast and its staffing.", field="model")
        else:
            self._check_plan()
        return self

    def _check_plan(self) -> None:
        self._refuse(_FOR_A_QUEUE, "this is for a single queue, and the job replays a plan.")
        if self.plan is None:
            for name, other in (("forecast", "staffing"), ("staffing", "forecast")):
                if name not in self.given:
                    raise InvalidError(f"{other} needs it. Or give a whole plan as plan.", field=name)
        else:
            self._refuse(["staffing"], "the plan already has its own.")
            if self.forecast is None:
                self._refuse(_FOR_A_FORECAST, "this is for reading a forecast, and the job gives none beside its plan.")
        if self.runs:
            self._refuse(["customers"], "runs already sets the length.")
        if self.service_times:
            self._refuse(_SHAPE[:2], "service_times already fixes the shape of handle times.")
        check_measured(self.targets)
        self.shape()
