"""The error for a plan job that has no plan: its causes, a change that works, and the fullest cover."""

import contextlib
from dataclasses import asdict, dataclass, field
from typing import Any

from planner.deadline import Deadline
from planner.errors import InfeasibleError, TimeLimitError
from planner.jobs.workforce.plan.inputs import PlanInputs
from planner.jobs.workforce.plan.outcome import Comparisons, plan_result
from planner.units import counted, format_duration
from planner.workforce.scheduling import diagnosis
from planner.workforce.scheduling.optimiser import NoScheduleError
from planner.workforce.scheduling.problem import Problem

_BLOCKS_EXPLAINED = 7
"""Beyond these, a block is explained only if the changes found so far do not mend it."""
_LEAST_SECONDS = 10


@dataclass
class _Findings:
    """Filled in step by step, so that what was found is kept when time runs out."""

    partial: dict[str, Any] | None = None
    causes: list[diagnosis.Cause] = field(default_factory=list)
    blocks_tried: int = 0
    finer_works: bool = False


def explained(
    failure: NoScheduleError, inputs: PlanInputs, finer: PlanInputs | None, search: Deadline, job_deadline: Deadline
) -> InfeasibleError:
    """`finer` is the same job in intervals that its shifts fit, if its own `interval` is one that they do not."""
    deadline = Deadline(min(max(search.left, _LEAST_SECONDS), job_deadline.left * 0.8))
    found = _Findings()
    with contextlib.suppress(TimeLimitError):
        if cover := diagnosis.partial_cover(inputs.problem, failure, deadline):
            found.partial = plan_result(inputs, cover, Comparisons(), job_deadline, partial=True).to_dict()
        _find_causes(failure.blocks, found, deadline)
        found.finer_works = finer is not None and diagnosis.solved(finer.problem, deadline) is not None
    causes = found.causes or [diagnosis.likely_cause(failure.blocks[0])]

    sentences = [_verdict(failure, inputs), *_advice(causes, inputs.problem)]
    if 0 < found.blocks_tried < len(failure.blocks):
        sentences.append(f"There was time to try only the busiest {found.blocks_tried}, so others may need more.")
    if finer and found.finer_works:
        step = format_duration(finer.problem.centre.step)
        sentences.append(f"The shifts do not fit the job's interval. A plan exists with interval = '{step}'.")
    if inputs.job.budget is not None:
        sentences.append("That is the least that keeps up. Leave out the budget to see what the first target takes.")
    return InfeasibleError(
        " ".join(sentences), field=causes[0].rule, causes=[asdict(cause) for cause in causes], partial=found.partial
    )


def _find_causes(blocks: list[Problem], found: _Findings, deadline: Deadline) -> None:
    # The busiest first, since what mends that block is the most likely to mend them all.
    for block in sorted(blocks, key=lambda block: -block.required.max()):
        changes = diagnosis.loosest_changes(found.causes)
        is_among_first = found.blocks_tried < _BLOCKS_EXPLAINED
        if is_among_first or (changes and diagnosis.solved(diagnosis.changed(block, changes), deadline) is None):
            found.causes += diagnosis.causes(block, deadline)
        found.blocks_tried += 1


def _verdict(failure: NoScheduleError, inputs: PlanInputs) -> str:
    if inputs.job.budget is not None:
        verdict = "No schedule is feasible at any budget"
    elif failure.proven:
        verdict = "No plan meets the targets"
    else:
        verdict = "No plan was found that meets the targets"
    if len(inputs.problem.blocks) > 1:
        verdict += f" in {len(failure.blocks)} of {counted(len(inputs.problem.blocks), 'opening period')}"
    return f"{verdict}."


def _advice(causes: list[diagnosis.Cause], problem: Problem) -> list[str]:
    """One message for each rule, from the block that needs it loosened most, so that following it mends them all."""
    loosest = diagnosis.loosest_changes(causes)
    chosen: dict[str, diagnosis.Cause] = {}
    for cause in causes:
        kept = chosen.setdefault(cause.rule, cause)
        if cause.changes.items() <= loosest.items() and not kept.changes.items() <= loosest.items():
            chosen[cause.rule] = cause
    messages = [cause.message for cause in chosen.values()]
    if diagnosis.loosest_changes(list(chosen.values())) != loosest:
        messages.append(f"All days together need {diagnosis.in_words(problem, loosest)}.")
    return messages
