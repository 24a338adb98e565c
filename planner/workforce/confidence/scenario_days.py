"""A staffing played against days that may come, call by call.

A daily target is judged on the calls of the scenario itself, as a real day is. A target for every interval is a
chance, which one day's few calls do not show, so it is judged at the scenario's rates: an interval passes if the
textbook needs no more for them than are on duty, or than it needed for the demand that the staffing was found for.
Every staffing meets the same calls (common random numbers).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from planner.arrays import Bools, Floats, Ints
from planner.deadline import Deadline
from planner.queueing.sizing import min_servers
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.confidence.margin import Margin, stratified
from planner.workforce.confidence.one_day import (
    ABANDONED,
    ANSWERED,
    BUSY,
    IN_TIME,
    OFFERED,
    WAIT,
    WAIT_ANSWERED,
    play_day,
)
from planner.workforce.confidence.tuning import TUNING
from planner.workforce.sipp import steady_state_need


@dataclass(frozen=True, eq=False)
class Played:
    """By run and target day: whether every target was `met`, the `calls`, and those answered `in_time`."""

    met: Bools
    calls: Floats
    in_time: Floats

    @property
    def share(self) -> float:
        """The share of days that met the targets. A day that never has a call does not count."""
        open_days = self.calls.any(axis=0)
        return float(self.met[:, open_days].mean()) if open_days.any() else 1.0


class ScenarioDays:
    """Each target day of a margin's centre, `runs` times over. `in_time` is at the threshold `within`."""

    def __init__(self, margin: Margin, within: float, confidence: float | None, deadline: Deadline) -> None:
        self.margin = margin
        self.runs = _runs(margin.centre, confidence or 0.5)
        self._centre = margin.centre
        self._deadline = deadline
        self._daily = [target for target in margin.targets if target.per_day]
        self._thresholds = np.array([within, *(one.within for one in self._daily if one.within is not None)], float)
        self._each_interval = [target for target in margin.targets if not target.per_day]
        self._seed = abs(int(self._centre.day[0]))
        self._rates = margin.scenarios(self.runs, self._seed)
        self._aht_factors = _aht_factors(margin, self.runs, self._seed)
        self._lead_ins = _lead_ins(self._centre)
        self._played: dict[tuple[int, bytes], tuple[Bools, Floats, Floats]] = {}

    @property
    def shape(self) -> tuple[int, int]:
        """The runs, and the target days."""
        return self.runs, len(self._centre.target_days)

    def play(self, duty: Ints, planned: Centre) -> Played:
        """Every scenario under a staffing, which was found for the demand of `planned`."""
        days = [self._play_day(number, duty) for number in range(self.shape[1])]
        met, calls, in_time = (np.column_stack(column) for column in zip(*days, strict=True))
        if self._each_interval:
            enough = np.maximum(duty, steady_state_need(planned, self._each_interval))
            short = self._needs > enough
            met = met & np.column_stack([~short[:, day].any(axis=1) for day in self._centre.target_days])
        return Played(met, calls, in_time)

    def meets_daily_targets(self, duty: Ints, which: Bools) -> Bools:
        """The outcome of only some scenarios, chosen by run and target day."""
        return np.array([self._play_one(run, number, duty)[0] for run, number in np.argwhere(which).tolist()], bool)

    @cached_property
    def _needs(self) -> Ints:
        centre = self._centre
        aht = centre.aht * self._aht_factors
        servers = min_servers(self._rates / centre.step, aht, self._each_interval, centre.patience)
        return -(-servers // centre.concurrency)

    def _play_day(self, number: int, duty: Ints) -> tuple[Bools, Floats, Floats]:
        intervals = np.concatenate([self._lead_ins[number], self._centre.target_days[number]])
        key = number, duty[intervals].tobytes()
        if key not in self._played:
            met, calls, in_time = zip(*(self._play_one(run, number, duty) for run in range(self.runs)), strict=True)
            self._played[key] = np.array(met), np.array(calls), np.array(in_time)
        return self._played[key]

    def _play_one(self, run: int, number: int, duty: Ints) -> tuple[bool, float, float]:
        self._deadline.check()
        centre = self._centre
        day = centre.target_days[number]
        lead_in = self._lead_ins[number]
        intervals = np.concatenate([lead_in, day])
        rates = self._rates[run, day]
        level = rates.sum() / max(centre.volume[day].sum(), 1e-9)
        volume = np.concatenate([level * centre.volume[lead_in], rates])
        servers = duty[intervals] * centre.concurrency
        seed = [self._seed, number, run]
        aht = centre.aht[intervals] * self._aht_factors[run, day[0]]
        totals = play_day(volume, aht, servers, centre.step, centre.patience, self._thresholds, len(lead_in), seed)
        capacity = float(servers[len(lead_in) :].sum() * centre.step)
        met = all(self._holds(target, totals, capacity) for target in self._daily)
        return met, totals[OFFERED], totals[IN_TIME]

    def _holds(self, target: Target, totals: Floats, capacity: float) -> bool:
        """Whether a daily target held on a day with these totals."""
        threshold = int(np.argmax(self._thresholds == target.within))
        top, bottom = {
            "service_level": (totals[IN_TIME + threshold], totals[OFFERED]),
            "p_abandon": (totals[ABANDONED], totals[OFFERED]),
            "mean_wait": (totals[WAIT], totals[OFFERED]),
            "mean_wait_served": (totals[WAIT_ANSWERED], totals[ANSWERED]),
            "utilization": (totals[BUSY], capacity),
        }[target.metric]
        return not totals[OFFERED] or bool(bottom and target.holds(top / bottom))


def _runs(centre: Centre, confidence: float) -> int:
    days = len(centre.target_days)
    affordable = TUNING.calls * days / max(float(centre.volume.sum()), 1.0)
    wanted = min(max(affordable, TUNING.fewest_scenarios), TUNING.most_scenarios)
    wanted = max(wanted, TUNING.misses / min(confidence, 1 - confidence))
    return max(math.ceil(wanted / days), TUNING.fewest_for_a_day)


def _aht_factors(margin: Margin, runs: int, seed: int) -> Floats:
    """By run and interval, the handle time over its forecast. Each day has one factor, whatever its volume."""
    random = np.random.default_rng([seed, 1])
    deviation = margin.errors.aht_sd if margin.errors else 0.0
    factors = np.ones((runs, len(margin.centre)))
    for day in margin.centre.target_days:
        factors[:, day] = np.exp(deviation * ndtri(stratified(runs, random)))[:, None]
    return factors


def _lead_ins(centre: Centre) -> list[Ints]:
    """For each target day, the intervals just before it whose queue runs on into it."""
    count = math.ceil(TUNING.lead_in * centre.aht.max() / centre.step)
    before = {}
    for period in centre.periods:
        for day in np.unique(centre.day[period.intervals]):
            place = int(np.argmax(centre.day[period.intervals] == day))
            places = np.arange(place - min(count, len(period.intervals)), place)
            before[period.intervals[place]] = period.intervals[places if period.cyclic else places[places >= 0]]
    return [before[day[0]] for day in centre.target_days]
