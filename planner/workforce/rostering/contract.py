"""From one person's rules, leave and weeks before to automata, and to what each option costs that person."""

import itertools
import math
from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.units import DAY, HOUR, WEEK
from planner.workforce.rostering import automata
from planner.workforce.rostering.automata import LONG_AGO, Automaton, charge
from planner.workforce.rostering.options import OFF, Options, instant
from planner.workforce.rostering.team import USUAL_DAYS_PER_WEEK, Duty, Person, Request, Team


def automata_of(person: Person, team: Team, options: Options) -> list[Automaton]:
    """In the order in which they join the pricing graph: those that say most for the fewest states come first."""
    families = _shift_types, _runs, _successions, _weekly_limits, _weekends, _rests, _start_spread
    return [automaton for family in families for automaton in family(person, team, options)]


def total_hours_automata(person: Person, days: int) -> Iterator[Automaton]:
    """For shifts of such uneven lengths that hours cannot be counted along an axis."""
    rules = person.rules
    if rules.max_hours is not None:
        yield automata.MostHours(0, rules.weight("max_hours"), rules.max_hours * HOUR, weekly=False)
    if rules.min_hours:
        yield automata.LeastHours(0, rules.weight("min_hours"), (*[None] * (days - 1), rules.min_hours * HOUR))


def _shift_types(person: Person, team: Team, options: Options) -> Iterator[Automaton]:
    allowed = [n for n, name in enumerate(options.shift_names) if person.shifts is None or name in person.shifts]
    yield automata.ShiftTypes(0, person.rules.weight("shifts"), tuple(allowed))


def _runs(person: Person, team: Team, options: Options) -> Iterator[Automaton]:
    rules = person.rules
    worked = {duty.start.date() for duty in person.before}
    known = [team.dates[0] - timedelta(back + 1) in worked for back in range((team.dates[0] - team.known_from).days)]

    def run_so_far(at_work: bool) -> int:
        return len(list(itertools.takewhile(lambda works: works == at_work, known)))

    if (most := rules.max_days_in_row) is not None:
        yield automata.LongestRun(min(run_so_far(True), most), rules.weight("max_days_in_row"), most)
    for rule, at_work in (("min_days_in_row", True), ("min_days_off_in_row", False)):
        if (least := getattr(rules, rule) or 0) > 1:
            may_be_longer = run_so_far(at_work) == len(known)
            run = least if may_be_longer else min(run_so_far(at_work), least)
            yield automata.ShortestRun(run, rules.weight(rule), least, at_work)


def _successions(person: Person, team: Team, options: Options) -> Iterator[Automaton]:
    number = {name: position for position, name in enumerate(options.shift_names)}
    banned = sorted((number[one], number[other]) for one, others in team.not_followed_by.items() for other in others)
    if banned:
        yesterday = _yesterday(person, team)
        last = number.get(yesterday.shift, OFF) if yesterday else OFF
        yield automata.Succession(last, person.rules.weight("not_followed_by"), tuple(banned))


def _weekly_limits(person: Person, team: Team, options: Options) -> Iterator[Automaton]:
    rules = person.rules
    earlier = _earlier_this_week(person, team)
    paid = round(sum(duty.paid_hours for duty in earlier) * HOUR)
    if (days := rules.max_days_per_week) is not None:
        yield automata.WeeklyDays(min(len(earlier), days), rules.weight("max_days_per_week"), days)
    ceilings = [(rules.max_hours_per_week, rules.weight("max_hours_per_week"))]
    if rules.overtime_premium:
        ceilings.append((rules.overtime_after, rules.overtime_premium))
    for hours, weight in ceilings:
        if hours is not None:
            yield automata.MostHours(min(paid, round(hours * HOUR)), weight, hours * HOUR, weekly=True)
    if rules.min_hours_per_week:
        due = [
            rules.min_hours_per_week * HOUR * _share_of_week(person, team, day) if today.ends_week else None
            for day, today in zip(team.dates, options.days, strict=True)
        ]
        yield automata.LeastHours(paid, rules.weight("min_hours_per_week"), tuple(due))


def _share_of_week(person: Person, team: Team, last: date) -> float:
    """Leave lowers the minimum of the week that ends on `last`, and so does having too few of its days."""
    usual = person.rules.max_days_per_week or USUAL_DAYS_PER_WEEK
    days = [day for back in range(last.weekday() + 1) if (day := last - timedelta(back)) >= team.known_from]
    return max(min(len(days), usual) - len(person.unavailable.intersection(days)), 0) / usual


def _weekends(person: Person, team: Team, options: Options) -> Iterator[Automaton]:
    if (most := person.rules.max_weekends) is not None:
        yield automata.Weekends(0, person.rules.weight("max_weekends"), most)


def _rests(person: Person, team: Team, options: Options) -> Iterator[Automaton]:
    rules = person.rules
    ended = max((instant(duty.end) for duty in person.before), default=LONG_AGO)
    least = rules.min_rest or 0.0
    first_start = options.start[options.works].min(initial=-LONG_AGO)
    yield automata.Rest(ended if ended + least > first_start else LONG_AGO, rules.weight("min_rest"), least)
    if rules.min_weekly_rest:
        free_since, _ = options.week(0)
        rested = False
        for duty in person.before:
            rested |= instant(duty.start) - free_since >= rules.min_weekly_rest
            free_since = max(free_since, instant(duty.end))
        yield automata.WeeklyRest(2 * free_since + rested, rules.weight("min_weekly_rest"), rules.min_weekly_rest)


def _start_spread(person: Person, team: Team, options: Options) -> Iterator[Automaton]:
    if (most := person.rules.start_spread) is not None:
        starts = [duty.start for duty in _earlier_this_week(person, team)]
        clocks = [start.hour * HOUR + start.minute * 60 + start.second for start in starts]
        state = automata.StartSpread.state(min(clocks, default=DAY), max(clocks, default=0))
        yield automata.StartSpread(state, person.rules.weight("start_spread"), most)


def _yesterday(person: Person, team: Team) -> Duty | None:
    return next((duty for duty in person.before if duty.start.date() == team.dates[0] - timedelta(1)), None)


def _earlier_this_week(person: Person, team: Team) -> list[Duty]:
    monday = team.dates[0] - timedelta(team.dates[0].weekday())
    return [duty for duty in person.before if duty.start.date() >= monday]


def option_penalties(person: Person, options: Options) -> Floats:
    """By option, the weight of the requests that it refuses and the rules that it breaks by itself."""
    rules = person.rules
    penalty = charge(options.works & _on_leave(person, options), rules.weight("unavailable"))
    penalty += charge(options.works & ~_within_available_hours(person, options), rules.weight("available"))
    if person.groups is not None:
        penalty[options.works & ~np.isin(options.group, list(person.groups))] = math.inf
    for request in person.requests:
        penalty[options.on(request.day)] += request.weight * _refusing(request, options)
    for day, pin in person.pins.items():
        today = options.on(day)
        is_pinned = options.shift[today] == (options.shift_names.index(pin.shift) if pin.shift else OFF)
        if pin.clock is not None:
            is_pinned &= options.clock[today] == pin.clock
        penalty[today][~is_pinned] = math.inf
    return penalty


def refusals(person: Person, options: Options) -> Ints:
    """By option, how many of the person's requests it refuses."""
    counts = np.zeros(len(options), np.int64)
    for request in person.requests:
        counts[options.on(request.day)] += _refusing(request, options)
    return counts


def _refusing(request: Request, options: Options) -> Bools:
    today = options.on(request.day)
    if request.shift is None:
        return np.asarray(options.works[today] != request.wants_work)
    return np.asarray((options.shift[today] == options.shift_names.index(request.shift)) != request.wants_work)


def _on_leave(person: Person, options: Options) -> Bools:
    on_leave = np.array([day in person.unavailable for day in options.dates])[options.day]
    for start, end in person.away:
        on_leave |= (options.start < instant(end)) & (options.start + options.length > instant(start))
    return on_leave


def _within_available_hours(person: Person, options: Options) -> Bools:
    if person.available is None:
        return np.ones(len(options), bool)
    start = (options.dates[0].weekday() + options.day) % 7 * DAY + options.clock
    within = np.zeros(len(options), bool)
    for (opens, closes), week in itertools.product(person.available, (0, WEEK)):
        within |= (start + week >= opens) & (start + week + options.length <= closes)
    return within
