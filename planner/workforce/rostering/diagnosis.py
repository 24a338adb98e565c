"""Why a team cannot do it, and what would mend that. Every remedy that is named has been tried and found to work."""

import contextlib
import dataclasses
import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from planner.arrays import Ints
from planner.deadline import Deadline
from planner.search import least
from planner.workforce.rostering.checker import Record
from planner.workforce.rostering.construction import NoPatternError, first_roster
from planner.workforce.rostering.diving import Diver
from planner.workforce.rostering.problem import RosterProblem
from planner.workforce.rostering.search import Search
from planner.workforce.rostering.team import Person, Rules, Team

_RULES = [field.name for field in dataclasses.fields(Rules) if not field.name.startswith(("overtime", "soft"))]
_OTHER_TERMS = ["unavailable", "available", "shifts", "not_followed_by"]


@dataclass(frozen=True)
class Loosening:
    """If these people may break one rule, `shortfall` people are still missing from rows."""

    rule: str
    people: list[str]
    shortfall: float


@dataclass(frozen=True)
class Reinforcement:
    """So many more people on the terms of the one called `like` are enough."""

    count: int
    like: str
    contract: str | None


def contradiction(problem: RosterProblem, person: int, deadline: Deadline) -> list[str]:
    """Terms of one person that cannot hold together, though they can with any one of them left out."""
    team = replace(problem.team, people=(problem.team.people[person],))
    at_fault = []
    for term in [*_terms_in_use(team), "fixed", "before"]:
        looser = _without(team, term)
        if _has_pattern(RosterProblem(looser, problem.options, tuning=problem.tuning), deadline):
            at_fault.append(term)
        else:
            team = looser
    return at_fault


def loosenings(problem: RosterProblem, floors: Ints | None, deadline: Deadline) -> Iterator[Loosening]:
    """For each rule in turn, the roster in which it is soft for everybody."""
    for rule in _terms_in_use(problem.team):
        weight = problem.tuning.loosening_weight * max(float(problem.options.wages(None).max()), 1.0)
        softer = replace(problem, team=_softened(problem.team, rule, weight), published=None)
        search = _quick_search(softer, floors, deadline)
        duties = softer.duties(search.roster, search.model.cover.option)
        records = (Record(problem.team, *pair) for pair in zip(problem.team.people, duties, strict=True))
        people = [record.person.name for record in records if any(one.rule == rule for one in record.breaches())]
        yield Loosening(rule, people, search.score.shortfall)


def reinforcements(
    problem: RosterProblem, floors_with: Callable[[Person], Ints | None], deadline: Deadline
) -> Iterator[Reinforcement]:
    """For the commonest contracts, the fewest more people found to be enough, if any number is."""
    for person in _typical_people(problem.team)[: problem.tuning.contracts_tried]:
        floors = floors_with(person)
        if floors is not None or problem.staffing is None:
            recruit = replace(person, unavailable=frozenset(), away=(), requests=(), pins={}, before=())
            with contextlib.suppress(NoPatternError):  # Their terms may hold only with their leave.
                if count := _fewest_recruits(problem, floors, recruit, deadline):
                    yield Reinforcement(count, person.name, person.contract)


def _fewest_recruits(problem: RosterProblem, floors: Ints | None, recruit: Person, deadline: Deadline) -> int | None:
    @functools.cache
    def left_short(count: int) -> float:
        team = replace(problem.team, people=(*problem.team.people, *[recruit] * count))
        return _quick_search(replace(problem, team=team, published=None), floors, deadline, False).score.shortfall

    if left_short(1) == 0:
        return 1
    # One person's gain is too rough to scale up, so it is measured again over as many as it suggests.
    guess = 1
    for _ in range(2):
        if (gain := left_short(0) - left_short(guess)) <= 0:
            return None
        guess = max(math.ceil(guess * left_short(0) / gain), 2)
    if left_short(guess) > 0 and left_short(2 * guess + 2) > 0:
        return None
    step = 1 + guess // problem.tuning.recruit_steps
    steps = least(lambda steps: left_short(steps * step) == 0, 1, (2 * guess + 2) // step + 1, guess // step)
    return None if steps is None else steps * step


def _quick_search(problem: RosterProblem, floors: Ints | None, deadline: Deadline, has_costs: bool = True) -> Search:
    """Without costs it has only the shortfall to think of."""
    deadline.check()
    tuning = problem.tuning.for_trials()
    model = replace(problem, tuning=tuning).model(deadline, floors)
    search = Search(model if has_costs else model.without_costs(), deadline)
    if search.score.shortfall:
        search.begin()
    search.mend()
    deadline.check()
    return search


def _has_pattern(problem: RosterProblem, deadline: Deadline) -> bool:
    try:
        first_roster(Diver(problem.model(deadline), seed=0), deadline)
    except NoPatternError:
        return False
    return True


def _typical_people(team: Team) -> list[Person]:
    """One for each set of terms, the commonest first."""
    terms = [
        repr((one.contract, one.rules, sorted(one.shifts or ()), one.groups, one.available)) for one in team.people
    ]
    return [team.people[terms.index(kind)] for kind, _ in Counter(terms).most_common()]


def _terms_in_use(team: Team) -> list[str]:
    def has(person: Person, term: str) -> bool:
        if term == "not_followed_by":
            return bool(team.not_followed_by)
        if term == "unavailable":
            return bool(person.unavailable or person.away)
        return getattr(person.rules if term in _RULES else person, term) is not None

    return [
        term
        for term in (*_RULES, *_OTHER_TERMS)
        if any(has(person, term) and term not in person.rules.soft for person in team.people)
    ]


def _softened(team: Team, rule: str, weight: float) -> Team:
    people = (replace(one, rules=replace(one.rules, soft={rule: weight, **one.rules.soft})) for one in team.people)
    return replace(team, people=tuple(people))


def _without(team: Team, term: str) -> Team:
    if term == "fixed":
        return replace(team, people=tuple(replace(one, pins={}) for one in team.people))
    if term == "before":
        return replace(team, people=tuple(replace(one, before=()) for one in team.people), known_from=team.dates[0])
    return _softened(team, term, 0.0)
