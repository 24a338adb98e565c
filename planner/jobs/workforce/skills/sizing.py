"""What the kinds plan and staff share with several queues: the centre to staff for, and the result's fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.deadline import Deadline
from planner.errors import TooLargeError
from planner.jobs.context import Context
from planner.jobs.workforce.fields import SMALLER_JOB
from planner.jobs.workforce.sizing_fields import SizingFields
from planner.jobs.workforce.skills import wording
from planner.jobs.workforce.skills.assessment import SkillsAssessment
from planner.jobs.workforce.skills.inputs import SkillsInputs, check_centre, skills_inputs
from planner.jobs.workforce.skills.service import Played
from planner.units import format_fraction
from planner.workforce.scheduling.shifts import ShiftType
from planner.workforce.scheduling.uncertainty import volume_factor
from planner.workforce.skills.optimiser import Outcome
from planner.workforce.skills.problem import SkillsProblem
from planner.workforce.skills.tuning import tuning_for

MAX_HEAD_COUNTS = 8_000
"""Groups times intervals in one stretch that must be planned as a whole."""
MAX_COLUMNS = 100_000
"""Groups times choices of start and break time, in such a stretch."""


@dataclass(frozen=True, eq=False)
class Sizing:
    """A job's inputs. The centre is staffed for `factor` times their volume, to give the job's confidence."""

    inputs: SkillsInputs[Any]
    volume_cv: float | None
    factor: float

    @classmethod
    def of(cls, job: SizingFields, context: Context) -> "Sizing":
        """Read the job's tables and demand."""
        inputs = skills_inputs(job, context, lambda one: one.demand(context))
        errors = [job.uncertainty(demand) for demand in inputs.demands]
        known = [error for error in errors if error is not None]
        volume_cv = None
        if len(known) == len(errors):
            volume_cv = round(float(np.average(known, weights=inputs.centre.load.sum(axis=1) + 1e-9)), 9)
        factor = 1.0
        if job.confidence is not None and volume_cv is not None:
            factor = volume_factor(volume_cv, job.confidence)
        return cls(inputs, volume_cv, factor)

    def problem(self, shifts: Sequence[ShiftType], max_staff: int | None = None) -> SkillsProblem:
        """The choice of these shifts, if it is within the limits."""
        job = self.inputs.job
        centre = self.inputs.centre.scaled(self.factor)
        check_centre(centre)
        tuning = tuning_for(getattr(job, "effort", "normal"))
        problem = SkillsProblem(centre, shifts, max_staff, job.seed, tuning)
        for _, block in problem.blocks:
            _check_size(len(centre.groups) * len(block.centre), "intervals", MAX_HEAD_COUNTS)
            _check_size(len(centre.groups) * len(block.catalogue), "choices of start and break time", MAX_COLUMNS)
        return problem

    def assessed(self, outcome: Outcome, context: Context, *, is_checked: bool = True) -> SkillsAssessment:
        """The answer played out at the forecast itself."""
        context.progress(0.95, "Playing out the answer")
        deadline = Deadline(context.max_seconds, SMALLER_JOB)
        scheduled = outcome.schedule.scheduled
        is_checked = is_checked and self.factor >= 1
        return SkillsAssessment(
            Played(self.inputs.centre, scheduled, self.inputs.job.seed, deadline, is_checked=is_checked)
        )

    def fields(self, outcome: Outcome, assessed: SkillsAssessment, notes: Sequence[str] = ()) -> dict[str, Any]:
        """The fields of a `StaffingResult`, its summary aside."""
        checked = {}
        if outcome.checks:
            confidence = 1 - outcome.schedule.problem.tuning.risk
            checked = {"check_confidence": confidence, "check_runs": outcome.fewest_runs}
        ours = [*wording.search_notes(outcome), *notes, *self._confidence_notes()]
        return assessed.fields(self.factor) | {
            "source": self.inputs.job.source,
            "simulation": assessed.simulation.model_copy(update=checked),
            "notes": [*ours, *self.inputs.notes, *wording.notes(assessed)],
        }

    def _confidence_notes(self) -> Iterator[str]:
        confidence = self.inputs.job.confidence
        if confidence is not None and self.volume_cv is not None:
            yield (
                f"Staffed for {format_fraction(self.factor)} of the forecast, which {format_fraction(confidence)} of "
                f"days stay within when the day-level error is {format_fraction(self.volume_cv)} and all queues rise "
                "and fall together. Service is shown at the forecast itself."
            )
        elif self.volume_cv:
            yield "Staffed for the forecast itself, and about half of days are busier. Set confidence to allow for it."


def _check_size(size: int, what: str, limit: int) -> None:
    if size > limit:
        raise TooLargeError(
            f"days: groups times {what} come to {size:,} in a stretch that must be planned as a whole, and the limit "
            f"is {limit:,}. Use fewer days, fewer groups or a longer interval.",
            field="days",
        )
