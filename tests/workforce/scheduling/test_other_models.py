"""The scheduler needs nothing of a model of service but `evaluation.py`, and a catalogue nothing but a horizon."""

import itertools

import numpy as np
import pandas as pd
import pytest

from planner.deadline import Deadline
from planner.queueing.targets import parse_target
from planner.workforce.centre import Centre
from planner.workforce.evaluation import Cut, Evaluation, Evaluator, Relaxation, ServiceModel
from planner.workforce.horizon import Horizon
from planner.workforce.scheduling.catalogue import Catalogue
from planner.workforce.scheduling.optimiser import cheapest
from planner.workforce.scheduling.problem import Problem
from planner.workforce.scheduling.shifts import ShiftType

STARTS = pd.DatetimeIndex([f"2027-01-0{day} {hour}:00" for day in (4, 5) for hour in (10, 11, 12)])
SHIFTS = [ShiftType("two", 7200), ShiftType("three", 10800, 0.9)]


class Backlog(Evaluation):
    def metric(self, target, intervals=None):
        return self.slack[0]


class NextDay(Evaluator):
    """Each person does one item an hour, and all must be done by the end of the last day."""

    is_monotone = True

    def __init__(self, centre, targets, deadline):
        self.centre, self.targets, self.deadline = centre, targets, deadline
        self.to_come = np.cumsum(centre.volume[::-1])[::-1]

    def evaluate(self, duty, like=None):
        return Backlog(self.centre, self.targets, duty, (np.cumsum(duty[::-1])[::-1] - self.to_come)[None])

    def tangent_cuts(self, evaluation, daily_in=None):
        size = len(self.centre)
        return [
            Cut(None, i, np.arange(i, size), np.ones(size - i), -self.to_come[i]) for i in evaluation.missed_intervals
        ]

    def raised(self, evaluation):
        return evaluation.duty + evaluation.short

    def relaxation(self, ceilings, guess):
        nobody = np.zeros_like(guess)
        return Relaxation(nobody, ceilings, self.tangent_cuts(self.evaluate(nobody)))


def test_work_that_carries_over_is_scheduled_and_bounded_as_exhaustive_search_would():
    model = ServiceModel(NextDay, lambda centre, _: centre.volume.astype(np.int64), clears_at_closing=False)
    centre = Centre(STARTS, 3600.0, np.array([5.0, 2, 2, 0, 0, 1]), np.full(6, 3600.0))
    problem = Problem(model, centre, [parse_target("80/20")], SHIFTS, max_staff=2)
    schedule = cheapest(problem, Deadline())
    evaluator = problem.evaluator(Deadline())
    least = min(
        problem.catalogue.cost @ counts
        for counts in map(np.array, itertools.product(range(3), repeat=len(problem.catalogue)))
        if problem.duty(counts).max() <= 2 and not evaluator.evaluate(problem.duty(counts)).missed
    )
    assert schedule.cost == pytest.approx(least)
    assert schedule.bound == pytest.approx(least)


def test_a_catalogue_needs_no_calls():
    catalogue = Catalogue(Horizon(STARTS, 3600.0), SHIFTS)
    assert catalogue.scheduled(np.ones(len(catalogue))).tolist() == [2, 3, 2, 2, 3, 2]
