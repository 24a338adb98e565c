"""Where a Markov chain spends its time in the long run, and where it is after a given time."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from planner.arrays import Floats
from planner.errors import listed
from planner.jobs.base import Output, Result
from planner.jobs.context import Context
from planner.jobs.queues.markov.fields import MAX_STATES, ChainFields
from planner.queueing.markov import Chain
from planner.units import counted, format_duration, format_fraction

_MOST_LISTED = 5


class MarkovJob(ChainFields):
    """A chain in discrete or continuous time."""

    kind: Literal["markov"] = "markov"


class State(Output):
    """One state of the chain."""

    name: str = Field(description="The state's name, or else its number.")
    closed_class: int | None = Field(description="Its closed class, from 1; none if the chain leaves it for good.")
    equilibrium: float = Field(description="Its long-run share of time once the chain is in that class.")
    time_to_absorption: float | None = Field(
        None, description="The mean time or steps from it into a closed class, if the chain has states outside them."
    )
    first_passage: float | None = Field(
        None, description="The mean time or steps from it to a state of `until`; none if that may never happen."
    )
    recurrence: float | None = Field(
        None, description="In a closed class: the mean time or steps between entries to it."
    )


class MarkovResult(Result):
    """Where the chain spends its time."""

    kind: Literal["markov"] = "markov"
    method: Literal["exact"] = Field("exact", description="How it was worked out, which is always exactly.")
    stationary: list[float] | None = Field(description="The equilibrium; none if the chain has more than one.")
    distribution: list[float] | None = Field(description="The chance of each state after `steps` or `time`.")
    long_run: list[float] | None = Field(description="The long-run share of time in each state, from `start`.")
    states: list[State] = Field(description="Each state, in order.")
    continuous: bool = Field(False, description="Whether its times are in seconds, not steps.")
    time_to_absorption: float | None = Field(
        None, description="The mean time or steps from `start` into a closed class."
    )
    first_passage: float | None = Field(None, description="The mean time or steps from `start` to a state of `until`.")


def run(job: MarkovJob, context: Context) -> MarkovResult:
    chain = _chain(job)
    names = job.names or [str(state) for state in range(chain.size)]
    class_of = {int(state): number for number, members in enumerate(chain.closed_classes, 1) for state in members}
    long_run = ahead = None
    summary = _in_the_long_run(chain, names)
    if job.start is not None:
        start = np.array(job.start_chances())
        long_run = chain.long_run(start)
        if job.steps is not None:
            ahead = chain.after_steps(start, job.steps)
            summary = f"After {counted(job.steps, 'step')} {_likeliest(ahead, names)}. {summary}"
        elif job.time is not None:
            ahead = chain.after_time(start, job.time)
            summary = f"After {format_duration(job.time)} {_likeliest(ahead, names)}. {summary}"
    absorption = passage = np.full(chain.size, np.inf)
    if len(class_of) < chain.size <= MAX_STATES:
        absorption = chain.passage_times(np.array(list(class_of)))
    if job.until:
        passage = chain.passage_times(np.unique([job.state_number(state, "until") for state in job.until]))
    absorbed = _from_start(job, absorption)
    reached = _from_start(job, passage)
    if absorbed:
        summary += f" From the start, absorption takes {_span(chain, absorbed)} on average."
    if job.until and job.start is not None:
        outcome = "may never happen" if reached is None else f"takes {_span(chain, reached)} on average"
        summary += f" Reaching {listed(job.until, last=' or ')} {outcome}."
    entries = chain.equilibria * (chain.flows.sum(axis=1) if chain.continuous else 1)
    return MarkovResult(
        continuous=chain.continuous,
        time_to_absorption=absorbed,
        first_passage=reached,
        summary=summary,
        notes=_notes(job, chain, names, [name for state, name in enumerate(names) if state not in class_of]),
        stationary=chain.equilibria.tolist() if len(chain.closed_classes) == 1 else None,
        distribution=None if ahead is None else ahead.tolist(),
        long_run=None if long_run is None else long_run.tolist(),
        states=[
            State(
                name=name,
                closed_class=class_of.get(state),
                equilibrium=chain.equilibria[state],
                time_to_absorption=_finite(absorption[state]),
                first_passage=_finite(passage[state]),
                recurrence=1 / entries[state] if entries[state] > 1e-300 else None,
            )
            for state, name in enumerate(names)
        ],
    )


def _finite(time: float) -> float | None:
    return float(time) if np.isfinite(time) else None


def _from_start(job: MarkovJob, times: Floats) -> float | None:
    if job.start is None:
        return None
    start = np.array(job.start_chances())
    return _finite(float(start[start > 0] @ times[start > 0]))


def _span(chain: Chain, time: float) -> str:
    return format_duration(time) if chain.continuous else counted(float(f"{time:.4g}"), "step")


def _chain(job: MarkovJob) -> Chain:
    if job.transitions:
        return Chain.from_transitions(job.transitions)
    if job.rates:
        return Chain.from_rates(job.rates)
    return Chain.from_births_and_deaths(job.births or [], job.deaths or [])


def _likeliest(shares: Floats, names: Sequence[str]) -> str:
    return f"the likeliest state is {names[int(shares.argmax())]}, at {format_fraction(shares.max())}"


def _listed(items: Sequence[str]) -> str:
    return listed(items, _MOST_LISTED, last=", ")


def _in_the_long_run(chain: Chain, names: Sequence[str]) -> str:
    if len(chain.closed_classes) == 1:
        return f"In the long run {_likeliest(chain.equilibria, names)}."
    classes = ["{" + _listed([names[state] for state in members]) + "}" for members in chain.closed_classes]
    return (
        f"The chain has no unique equilibrium: it has {len(classes):,} sets of states that it never leaves, "
        f"{_listed(classes)}, and where it ends up depends on where it starts."
    )


def _notes(job: MarkovJob, chain: Chain, names: Sequence[str], transient: Sequence[str]) -> list[str]:
    notes = []
    if len(chain.closed_classes) > 1 and job.start is None:
        notes.append("Give start to see the long run from there. Any mix of the sets' own equilibria is stationary.")
    if transient:
        notes.append(f"States that the chain sooner or later leaves for good: {_listed(transient)}.")
    for members in chain.closed_classes:
        if (period := chain.period(members)) > 1:
            notes.append(
                f"The chain returns to state {names[members[0]]} only in multiples of {period} steps, so its "
                "distribution can cycle for ever. The long-run figures are shares of time."
            )
    if job.time is not None:
        notes.append("Any rate without a unit is per second, and any time without one is in seconds.")
    return notes
