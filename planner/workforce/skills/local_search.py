"""Local search on shifts: a problem and a response as the arrays that `anneal` takes."""

import numpy as np
from scipy import sparse

from planner.arrays import Floats
from planner.units import DAY
from planner.workforce.skills.annealing import Choices, Lists, Model, Penalties, anneal
from planner.workforce.skills.patterns import Patterns, People
from planner.workforce.skills.problem import SkillsProblem
from planner.workforce.skills.response import Response
from planner.workforce.skills.tuning import Tuning

_SPARE_PEOPLE = 50


class LocalSearch:
    """Holds a legal schedule, which each `step` moves to the cheapest nearby that a response expects to pass."""

    def __init__(self, problem: SkillsProblem, counts: Floats) -> None:
        self._tuning = problem.tuning
        self._patterns = Patterns(problem, counts)
        self._choices = _choices(problem, self._patterns)
        self._penalties = _penalties(problem.tuning)
        self._random = np.random.default_rng(problem.seed)
        self.people = self._patterns.people(counts)

    @property
    def counts(self) -> Floats:
        """The schedule, by group and column."""
        return self._patterns.counts(self.people)

    def step(self, response: Response, caution: float) -> None:
        """Anneal once. With more `caution`, fewer head counts change."""
        if not len(self._choices.by_time):
            return
        tuning = self._tuning
        people = len(self.people.group)
        moves = np.clip(people * tuning.moves_per_person, tuning.fewest_moves, tuning.most_moves)
        temperatures = np.geomspace(tuning.first_temperature, tuning.last_temperature, moves)
        temperatures /= 1 + tuning.cooling * abs(caution)
        groups, patterns = (np.pad(column, (0, people + _SPARE_PEOPLE)) for column in self.people)
        model = _model(response, caution, tuning.drift_cost * abs(caution))
        people = anneal(self._choices, model, self._penalties, groups, patterns, people, temperatures, self._random)
        self.people = People(groups[:people], patterns[:people])


def _choices(problem: SkillsProblem, patterns: Patterns) -> Choices:
    counted, seated = problem.count_rules, problem.cover_rules
    each_group = sparse.block_diag([patterns.columns] * len(problem.centre.groups))
    on_cells = _lists(seated.matrix)
    begins = np.array([problem.centre.instants[start.intervals[0]] for start in problem.catalogue.starts], np.int64)
    by_time = np.argsort(begins, kind="stable")
    return Choices(
        cost=np.ascontiguousarray(problem.cost @ patterns.columns) / problem.agent_interval_cost,
        may_work=problem.may_work,
        first_pattern=patterns.first,
        start_of=np.repeat(np.arange(len(begins)), np.diff(patterns.first)),
        same_day=np.searchsorted(begins[by_time], begins[:, None] + [-DAY // 2, DAY // 2]),
        by_time=by_time,
        intervals=_lists(problem.catalogue.coverage @ patterns.columns),
        choice_rules=_lists(counted.matrix @ each_group),
        cell_rules=on_cells._replace(places=on_cells.places + len(counted.low)),
        low=np.concatenate([counted.low, seated.low]),
        high=np.concatenate([counted.high, seated.high]),
        kept=1.0 - problem.centre.shrinkage,
    )


def _penalties(tuning: Tuning) -> Penalties:
    return Penalties(
        first=float(tuning.first_penalty),
        least=float(tuning.least_penalty),
        most=float(tuning.most_penalty),
        changes=tuning.penalty_changes,
        rise=float(tuning.penalty_rise),
        fall=float(tuning.penalty_fall),
        weight_rise=float(tuning.weight_rise),
        weight_fall=float(tuning.weight_fall),
    )


def _model(response: Response, caution: float, drift_cost: float) -> Model:
    return Model(
        duty=response.duty.ravel(),
        scores=response.scores,
        slopes=_lists(response.slopes),
        floors=response.floors,
        per_agent=response.per_agent,
        is_time=response.is_time,
        day=response.day,
        weights=response.weights,
        allowed=response.allowed,
        daily_per_agent=response.daily_per_agent,
        caution=float(caution),
        drift_cost=float(drift_cost),
    )


def _lists(matrix: sparse.sparray) -> Lists:
    """The entries of each column."""
    by_column = sparse.csc_array(matrix)
    by_column.eliminate_zeros()
    return Lists(by_column.indptr.astype(np.int64), by_column.indices.astype(np.int64), by_column.data.astype(float))
