"""Loads the compiled searches, or on first use compiles them, so that no time limit pays for that."""

import functools
from dataclasses import replace
from datetime import date

import pandas as pd

from planner.deadline import Deadline
from planner.units import HOUR
from planner.workforce.horizon import Horizon
from planner.workforce.rostering import relaxation
from planner.workforce.rostering.cover import ShiftNeed
from planner.workforce.rostering.options import Options
from planner.workforce.rostering.problem import RosterProblem
from planner.workforce.rostering.search import Search
from planner.workforce.rostering.team import Person, Team
from planner.workforce.rostering.tuning import Tuning
from planner.workforce.scheduling.catalogue import Catalogue
from planner.workforce.scheduling.shifts import ShiftType


@functools.cache
def warm_up() -> None:
    """Search for one person's one day."""
    day = date(2000, 1, 3)
    catalogue = Catalogue(Horizon(pd.DatetimeIndex([day]), HOUR), [ShiftType("hour", HOUR)])
    team = Team((Person("one"),), (day,), day)
    tuning = replace(Tuning().for_trials(), most_states=100)
    problem = RosterProblem(team, Options([catalogue], [day], ["hour"]), [ShiftNeed(0, 0, 1)], tuning=tuning)
    search = Search(problem.model(Deadline()), Deadline())
    search.begin()
    diver = search.divers[0]
    nobody = diver.part.people[:0]
    relaxation.fix(search.model.elastic, diver.pool, diver.space, diver.part, nobody, nobody, nobody)
