"""The search for the cheapest schedule of one block: cutting planes in fractions of people, then local search."""

import math
from dataclasses import dataclass

from planner.arrays import Floats
from planner.progress import Progress, silent
from planner.workforce.skills.judge import Judge
from planner.workforce.skills.local_search import LocalSearch
from planner.workforce.skills.master import MasterProblem, whole_counts
from planner.workforce.skills.patterns import People
from planner.workforce.skills.problem import SkillsProblem
from planner.workforce.skills.start import first_guess, rounded


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule that has passed on the search's own random numbers."""

    counts: Floats
    cost: float


class Search:
    """Keeps what has passed, cheapest last, so that it can be stopped at any point."""

    def __init__(self, problem: SkillsProblem, judge: Judge) -> None:
        self.problem = problem
        self.judge = judge
        self.passed: list[Candidate] = []
        self.latest: Floats | None = None
        self._local: LocalSearch | None = None
        self._best_people: People | None = None
        self._caution = problem.tuning.first_caution
        self._rounds = 0

    @property
    def cost(self) -> float:
        """The cost to beat."""
        return self.passed[-1].cost if self.passed else math.inf

    def cutting_planes(self, progress: Progress = silent, rounds: int | None = None) -> bool:
        """Find a schedule for local search to start from. False if the rules allow none that covers every queue."""
        problem, tuning, judge = self.problem, self.problem.tuning, self.judge
        duty = first_guess(problem.centre)
        master = None
        counts = None
        for done in range(rounds or tuning.cut_rounds):
            progress(done / tuning.cut_rounds, "Choosing the mix of groups")
            response = judge.response(duty, batches=tuning.cut_batches)
            master = master or MasterProblem(problem, response)
            master.cut(response, tuning.trust_radius * tuning.trust_shrink**done)
            counts = master.solve(judge.deadline)
            if counts is None:
                return False
            duty = rounded((problem.catalogue.coverage @ counts.T).T * (1 - problem.centre.shrinkage))
            if judge.deadline.left < judge.deadline.elapsed * tuning.time_after_cuts:
                break
        counts = None if counts is None else whole_counts(problem, counts, judge.deadline)
        if counts is not None:
            self.start_from(counts)
        return counts is not None

    def start_from(self, counts: Floats) -> None:
        """Go on from a legal schedule, which need not meet the targets."""
        self.latest = counts
        self._local = LocalSearch(self.problem, counts)
        self._best_people = None

    def improve(self, rounds: int, progress: Progress = silent) -> None:
        """Rounds of local search."""
        for done in range(rounds):
            progress(done / rounds, "Moving shifts and breaks")
            self._step()

    def repair(self) -> None:
        """Go on, ever more cautiously, until some schedule has passed or it is clear that none will."""
        for _ in range(self.problem.tuning.rescue_rounds):
            if self.passed:
                return
            self._step()

    def reject(self) -> None:
        """Drop the best schedule, which has failed its final check, and mend it under the judge's wider margins."""
        self.start_from(self.passed.pop().counts)
        self._caution = self.problem.tuning.first_caution + 1
        self.improve(self.problem.tuning.mending_rounds)

    def _step(self) -> None:
        """Fit the response at the latest schedule, move to a cheaper one than the best, and play that out.

        The move is made with as much caution as still finds one. A miss raises the caution, and a pass lowers it. If
        there is no cheaper one, the next round starts from the best again.
        """
        problem, tuning, judge = self.problem, self.problem.tuning, self.judge
        if self._local is None or self.latest is None:
            return
        self._rounds += 1
        response = judge.response(problem.duty(self.latest), self._rounds % tuning.slopes_every == 0)
        origin = self._local.people
        while True:
            self._local.step(response, tuning.cautions[self._caution])
            self.latest = counts = self._local.counts
            cost = problem.cost_of(counts)
            if cost < self.cost or self._caution == 0:
                break
            self._caution -= 1
            self._local.people = origin
        if cost >= self.cost:
            self._local.people = self._best_people or origin
            self.latest = self._local.counts
            self._caution = tuning.first_caution - 1
            return
        if judge.passes(problem.duty(counts)):
            self.passed.append(Candidate(counts, cost))
            self._best_people = self._local.people
            self._caution = tuning.first_caution
        else:
            self._caution = min(self._caution + 1, len(tuning.cautions) - 1)
