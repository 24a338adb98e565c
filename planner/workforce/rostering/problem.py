"""A roster problem, apart from the search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.deadline import Deadline
from planner.units import HOUR
from planner.workforce.horizon import Horizon
from planner.workforce.rostering.contract import option_penalties
from planner.workforce.rostering.cover import ShiftNeed, Variants
from planner.workforce.rostering.cuts import Cuts
from planner.workforce.rostering.fairness import burdens_of, sharing
from planner.workforce.rostering.model import Model, scale_of
from planner.workforce.rostering.network import network_of
from planner.workforce.rostering.options import Options, instant
from planner.workforce.rostering.staffing import Staffing
from planner.workforce.rostering.team import Duty, Span, Team
from planner.workforce.rostering.tuning import Tuning


@dataclass(frozen=True)
class Published:
    """The roster that a repair starts from, by person."""

    duties: Sequence[Sequence[Duty]]
    change_weight: float | None = None


@dataclass(frozen=True, eq=False)
class RosterProblem:
    """Give the `team` its options, to meet the `needs` by shift and any `staffing` by interval, within the `seats`."""

    team: Team
    options: Options
    needs: Sequence[ShiftNeed] = ()
    staffing: Staffing | None = None
    seats: float = math.inf
    published: Published | None = None
    tuning: Tuning = field(default_factory=Tuning)

    @property
    def horizon(self) -> Horizon:
        return self.options.catalogues[0].horizon

    @cached_property
    def variants(self) -> Variants:
        return Variants(self.options, self.needs, self.staffing is not None, self.tuning.variants)

    @cached_property
    def own_costs(self) -> Floats:
        """By person and option: the wages, the refused requests, and the rules that it breaks by itself."""
        options = self.options
        return np.array([options.wages(one.cost_per_hour) + option_penalties(one, options) for one in self.team.people])

    @cached_property
    def change_weight(self) -> float:
        """What a repair will spend to avoid one change. It stays under the price of a person short, if that has one."""
        if self.published is None:
            return 0.0
        if self.published.change_weight is not None:
            return self.published.change_weight
        if priced := [need.under for need in self.needs if 0 < need.under < math.inf]:
            return min(priced) / self.tuning.changes_for_one_short
        dearest = self.own_costs[np.isfinite(self.own_costs)].max(initial=0)
        return self.tuning.shifts_for_one_change * max(float(dearest), 1.0)

    @cached_property
    def is_change(self) -> Bools:
        """By person and option, whether it differs from the published roster in type or start."""
        options = self.options
        changes = np.zeros((len(self.team.people), len(options)), bool)
        if self.published is None:
            return changes
        for row, duties in zip(changes, self.published.duties, strict=True):
            row[:] = options.works
            for duty in duties:
                today = options.on(duty.start.date())
                is_same = options.shift[today] == options.shift_names.index(duty.shift)
                is_same &= (options.start[today] == instant(duty.start)) & (options.group[today] == duty.group)
                row[today] = ~is_same
        return changes

    @cached_property
    def sharing(self) -> Bools:
        """By person and burden, whether they could bear it."""
        return sharing(self.team, self.options, np.isfinite(self.own_costs))

    def model(self, deadline: Deadline, floors: Ints | None = None) -> Model:
        """The problem in arrays, with these floors or else the staffing's first."""
        if floors is None and self.staffing:
            floors = self.staffing.first_floors()
        cost = self.own_costs + self.change_weight * self.is_change
        network = network_of(self.team, self.options, cost, self.tuning, deadline)
        cover = self.variants.cover(floors, self.seats)
        burdens = burdens_of(self.team, self.options, self.sharing)
        tuning = self.tuning.for_floors() if self.staffing else self.tuning
        scale = scale_of(network, cover, burdens, self.tuning)
        return Model(network, cover, Cuts.of([], len(cover.low)), burdens, scale, tuning)

    def duties(self, roster: Ints, option_of: Ints) -> list[list[Duty]]:
        """By person, the shifts of a roster of variants."""
        worked = [variant for variant in np.unique(roster).tolist() if self.options.works[option_of[variant]]]
        duties = {variant: self._duty(int(option_of[variant]), self.variants.breaks[variant]) for variant in worked}
        return [[duties[variant] for variant in row if variant in duties] for row in roster.tolist()]

    def _duty(self, option: int, breaks: tuple[int, ...]) -> Duty:
        source = self.options.sources[option]
        assert source is not None
        start, horizon = source.start, self.horizon
        first = int(start.intervals[0])
        offsets = {window.rule: at * horizon.step for window, at in zip(start.windows, breaks, strict=True)}
        taken = tuple(
            Span(horizon.later(first, offsets[number]), horizon.later(first, offsets[number] + rule.length))
            for number, rule in enumerate(start.shift.breaks)
        )
        times = horizon.later(first, 0), horizon.later(first, start.length)
        return Duty(start.shift.name, *times, int(self.options.paid[option]) / HOUR, taken, source.group)
