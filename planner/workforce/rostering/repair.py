"""What a repair adds to the search: it starts from the published roster, and leaves breaks alone where it can.

The changes themselves are priced into each option, by `RosterProblem.is_change`.
"""

import math
from dataclasses import replace

import numpy as np

from planner.arrays import Ints
from planner.workforce.rostering.cover import are_in_order
from planner.workforce.rostering.model import Model
from planner.workforce.rostering.options import instant
from planner.workforce.rostering.problem import RosterProblem
from planner.workforce.rostering.search import Search
from planner.workforce.rostering.staffing import Skills
from planner.workforce.rostering.team import Duty


def start_from_published(problem: RosterProblem, search: Search) -> Ints:
    """Give the search's first roster the published breaks, and return floors that ask no more of it than they must."""
    assert problem.staffing is not None
    model = with_published_variants(problem, search.model)
    roster = _with_published_breaks(problem, model, search.roster)
    search.restart(model, roster)
    return problem.staffing.floors_near(_scheduled(problem, model, roster))


def with_published_variants(problem: RosterProblem, model: Model) -> Model:
    """The model, with every placing of breaks that the published roster has."""
    _published_variants(problem)
    floors = None if problem.staffing is None else model.cover.low[len(problem.needs) :].astype(np.int64)
    return replace(model, cover=problem.variants.cover(floors, problem.seats))


def is_unchanged(problem: RosterProblem, model: Model, roster: Ints) -> bool:
    """Whether this is the published roster, and the job has no price on cover that a change could save."""
    if problem.published is None or any(need.under < math.inf or 0 < need.over < math.inf for need in problem.needs):
        return False
    return not np.take_along_axis(problem.is_change, model.cover.option[roster], axis=1).any()


def with_breaks_kept(problem: RosterProblem, model: Model, roster: Ints) -> Ints:
    """The roster with published breaks put back wherever it still holds: a whole day's at once, or else one by one."""
    published = _with_published_breaks(problem, model, roster)
    if problem.staffing is None:
        return published
    roster = _traded_back(roster, published)
    if isinstance(problem.staffing, Skills) or not _holds(problem, model, roster):
        return roster  # Other head counts would need another final check.
    for day in range(roster.shape[1]):
        moved = np.flatnonzero(published[:, day] != roster[:, day])
        for people in (moved, *moved[:, None]):
            trial = roster.copy()
            trial[people, day] = published[people, day]
            if not np.array_equal(trial, roster) and _holds(problem, model, trial):
                roster = trial
    return roster


def _traded_back(roster: Ints, published: Ints) -> Ints:
    """People on the same option trade breaks to get their published ones, which changes no head count."""
    roster = roster.copy()
    for person, day in np.argwhere(roster != published).tolist():
        wanted = published[person, day]
        holders = np.flatnonzero((roster[:, day] == wanted) & (published[:, day] != wanted))
        if roster[person, day] != wanted and len(holders):
            roster[holders[0], day] = roster[person, day]
            roster[person, day] = wanted
    return roster


def _holds(problem: RosterProblem, model: Model, roster: Ints) -> bool:
    assert problem.staffing is not None
    scheduled = _scheduled(problem, model, roster)
    return bool(scheduled.max() <= problem.seats) and problem.staffing.holds(scheduled)


def _scheduled(problem: RosterProblem, model: Model, roster: Ints) -> Ints:
    return model.cover.activity(roster)[len(problem.needs) :].astype(np.int64)


def _with_published_breaks(problem: RosterProblem, model: Model, roster: Ints) -> Ints:
    published = _published_variants(problem)
    return np.where(model.cover.option[published] == model.cover.option[roster], published, roster)


def _published_variants(problem: RosterProblem) -> Ints:
    """By person and day. A shift that the job's types do not allow counts as a day off."""
    assert problem.published is not None
    options = problem.options
    roster = np.tile(options.first[:-1], (len(problem.team.people), 1))
    for row, duties in zip(roster, problem.published.duties, strict=True):
        for duty in duties:
            if (option := options.find(duty.shift, duty.start, duty.group)) is not None:
                row[options.day[option]] = _variant(problem, option, duty)
    return roster


def _variant(problem: RosterProblem, option: int, duty: Duty) -> int:
    source = problem.options.sources[option]
    assert source is not None
    offsets = sorted((instant(taken.start) - instant(duty.start)) / problem.options.step for taken in duty.breaks)
    breaks = tuple(map(int, offsets))
    if list(breaks) == offsets and len(breaks) == len(source.start.windows) and are_in_order(source.start, breaks):
        return problem.variants.number(option, breaks)
    return option
