"""From each group's hires to the rows of a hiring plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from planner.arrays import Floats
from planner.jobs.workforce.hire.result import BudgetMonth, Decision, DemandScenario, HiringWeek
from planner.workforce.hiring.programme import Hires
from planner.workforce.hiring.supply import Projection

Level = Literal["low", "expected", "high"]
_COSTS = ("wage_cost", "hiring_cost", "overtime_cost", "outsourcing_cost")


@dataclass(frozen=True, eq=False)
class Planned:
    """One group's `plan` at expected demand. `best` has the best plan for each level of demand, if there are levels."""

    name: str | None
    hires: Hires
    plan: Projection
    cover: Floats | None
    best: dict[Level, Projection]


def week_rows(groups: Sequence[Planned], starts: Sequence[date], volume: Floats | None = None) -> list[HiringWeek]:
    """The weeks of these groups together."""
    each = [_figures(group) for group in groups]
    totals = {name: np.sum([figures[name] for figures in each], axis=0) for name in each[0]}
    totals["shrinkage"] = groups[0].plan.team.shrinkage
    if volume is not None:
        totals["volume"] = volume
    return [
        HiringWeek(start=start, **{name: round(values[week].item(), 9) for name, values in totals.items()})
        for week, start in enumerate(starts)
    ]


def _figures(group: Planned) -> dict[str, Floats]:
    plan = group.plan
    team = plan.team
    figures = {
        "need": plan.need,
        "fte": plan.need / team.full_hours,
        "staff": plan.supply.staff,
        "hires": plan.hires.astype(float),
        "overtime": plan.overtime,
        "agreed": team.agreed_by_week.astype(float),
        "trainees": plan.supply.trainees,
        "leavers": plan.supply.staff * team.attrition,
        "supply": plan.supply.hours,
        "supply_fte": plan.supply.hours / team.full_hours,
        "outsourced": plan.outsourced,
        "short": plan.short,
        "cost": plan.costs,
    }
    if group.best:
        figures |= {"need_low": group.best["low"].need, "need_high": group.best["high"].need}
    if group.cover is not None:
        figures["cover"] = group.cover
    return figures


def budget(groups: Sequence[Planned], first: date) -> Iterator[BudgetMonth]:
    """The costs of all groups by calendar month."""
    plans = [group.plan for group in groups]
    count = len(plans[0].team)
    months = np.array([(first + timedelta(day)).replace(day=1) for day in range(7 * count)]).reshape(count, 7)
    weekly = {name: np.sum([getattr(plan, name) for plan in plans], axis=0) for name in (*_COSTS, "hires")}
    staff = np.sum([plan.supply.staff for plan in plans], axis=0)
    for month in np.unique(months):
        days = (months == month).sum(axis=1)
        starts_here = months[:, 0] == month
        costs = {name: float(weekly[name] @ (starts_here if name == "hiring_cost" else days / 7)) for name in _COSTS}
        yield BudgetMonth(
            month=month,
            days=int(days.sum()),
            hires=int(weekly["hires"] @ starts_here),
            staff=float(np.average(staff, weights=days)),
            cost=sum(costs.values()),
            **costs,
        )


def decisions(groups: Sequence[Planned], starts: Sequence[date]) -> list[Decision]:
    """Every class of the plan, or of the best plan for some level of demand."""
    rows = []
    for group in groups:
        team = group.plan.team
        for week, start in enumerate(starts):
            by_level: dict[str, int] = {level: int(plan.hires[week]) for level, plan in group.best.items()}
            if group.plan.hires[week] or any(by_level.values()):
                rows.append(
                    Decision(
                        decide_by=start - timedelta(weeks=team.lead_time),
                        start=start,
                        working=start + timedelta(weeks=team.training),
                        hires=int(group.plan.hires[week]),
                        group=group.name,
                        **by_level,
                    )
                )
    return sorted(rows, key=lambda row: row.decide_by)


def scenarios(groups: Sequence[Planned]) -> Iterator[DemandScenario]:
    """At each level of demand, the plan beside the best one for that level."""
    for level in groups[0].best:
        best = [group.best[level] for group in groups]
        kept = [Projection(group.plan.team, group.plan.hires, group.best[level].need) for group in groups]
        yield DemandScenario(
            name=level,
            need=sum(plan.need.sum() for plan in best),
            peak_fte=np.sum([plan.need / plan.team.full_hours for plan in best], axis=0).max(),
            cost=sum(plan.cost for plan in kept),
            overtime=sum(plan.overtime.sum() for plan in kept),
            outsourced=sum(plan.outsourced.sum() for plan in kept),
            short=sum(plan.short.sum() for plan in kept),
            best_hires=sum(int(plan.hires.sum()) for plan in best),
            best_cost=sum(plan.cost for plan in best),
            best_short=sum(plan.short.sum() for plan in best),
        )
