"""The most load that a queue can take."""

from typing import Literal, Self

from pydantic import Field, model_validator

from planner.errors import InvalidError
from planner.jobs.context import Context
from planner.jobs.queues.results import QueueResult, described, load_curve, outcome, with_caveat
from planner.jobs.queues.solver import QuestionFields, Solver
from planner.units import format_number, format_rate


class OperateJob(QuestionFields):
    """Find the highest arrival rate that meets the targets. The rates of any classes set only their proportions."""

    kind: Literal["operate"] = "operate"

    @model_validator(mode="after")
    def _has_one_unknown(self) -> Self:
        self.require(arrivals=False)
        if self.arrivals is not None:
            raise InvalidError(
                "arrivals: this is what operate finds. Leave it out, or use analyze to test a given rate.",
                field="arrivals",
            )
        self.require_targets()
        return self


class OperateResult(QueueResult):
    """The queue at the highest arrival rate that meets the targets."""

    kind: Literal["operate"] = "operate"
    binding: str = Field(description="The target that more load would miss.")


def run(job: OperateJob, context: Context, *, curve: bool = True) -> OperateResult:
    solver = Solver(job, context)
    system = job.system()
    answer = solver.most(system, "arrivals")
    system = system.with_arrivals(answer.value)
    fields = described(solver, system)
    scale = "from each idle source" if system.population else f"({format_number(system.load, 4)} Erlangs)"
    summary = (
        f"{job.model} can take up to {format_rate(answer.value)} {scale}, "
        f"at which {outcome(fields['targets'], answer.binding)}."
    )
    drawn = load_curve(job, system, "arrivals") if curve else {}
    return OperateResult(summary=with_caveat(summary, fields["method"]), binding=str(answer.binding), **fields, **drawn)
