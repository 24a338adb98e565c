"""Small centres with several queues, built without a job."""

import numpy as np
import pandas as pd

from planner.queueing.targets import parse_target
from planner.workforce.centre import Centre
from planner.workforce.skills.centre import Group, Queue, Skill


def queue(name, volume, aht, targets=(), step=3600.0, redial=0.0, redial_after=0.0, **alone):
    start = pd.date_range("2027-01-04", periods=len(volume), freq=pd.Timedelta(seconds=step))
    centre = Centre(start, step, np.array(volume, float), np.full(len(volume), float(aht)), **alone)
    return Queue(name, centre, [parse_target(text) for text in targets], redial, redial_after)


def group(skills, cost_factor=1.0, **limits):
    """`skills` maps each queue's position to its priority, or to a whole `Skill`."""
    skills = {number: skill if isinstance(skill, Skill) else Skill(skill) for number, skill in skills.items()}
    return Group("+".join(map(str, skills)), skills, cost_factor, **limits)
