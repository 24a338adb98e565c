"""Hiring plans: the time for a year, and whether the recommended team can be rostered.

The year is 52 weeks from the bank's history, at 240 s, 80% in 20 s for each day and 30% shrinkage, with attrition,
training, a ramp, class sizes and overtime. The time is for one run once the code is compiled.

For the rosters, a plan is made from 13 weeks of the bank's forecast, at its own size and scaled down. Its busiest
week, and at one size its median week, go to kind `roster` with the same shifts. Each person has at most 40 paid hours
and 5 days, and 11 hours of rest. The team is the week's FTE, and then 90% of that, rounded down. A roster meets the
target if the evaluator passes it. "None found" is the search's verdict within its time limit, and is no proof.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import planner
from benchmarks.harness import DATA, table

HISTORY = str(DATA / "bank-calls.csv")
CENTRE = {"aht": "240s", "targets": ["80% in 20s per day"], "shrinkage": "30%"}
SUPPLY = {
    "staff": 600,
    "cost_per_hour": 20,
    "attrition": "30%/year",
    "lead_time": 4,
    "training": 4,
    "ramp": [0.5, 0.75],
    "hire_cost": 1500,
    "min_class": 8,
    "max_hires": 25,
    "max_overtime": "10%",
}
RULES = {"max_hours_per_week": 40, "max_days_per_week": 5, "min_rest": "11h"}
SIZES = (0.02, 0.1, 1.0)
ROSTER_SECONDS = 8


def year() -> list[object]:
    """The row for 52 weeks from the history."""
    began = time.perf_counter()
    cpu_began = time.process_time()
    plan: Any = planner.run({"kind": "hire", "history": HISTORY, **CENTRE, **SUPPLY})
    seconds = [f"{time.perf_counter() - began:.1f} s", f"{time.process_time() - cpu_began:.1f} s"]
    return [len(plan.weeks), len(plan.samples), plan.hires, f"{1 - plan.lower_bound / plan.cost:.3%}", *seconds]


def rostered(demand: dict[str, Any], start: object, people: int, seconds: float = ROSTER_SECONDS) -> str:
    """What kind `roster` makes of one week with this many people."""
    team = [f"Person {number}" for number in range(people)]
    job = {"kind": "roster", **demand, "from": str(start), "days": 5, "people": team, "rules": RULES}
    try:
        roster: Any = planner.run({**job, "effort": "quick", "time_limit": f"{seconds}s"})
    except (planner.InfeasibleError, planner.TimeLimitError) as error:
        return f"none found ({error.code})"
    worst = min(day.service_level for day in roster.staffing().days)
    return f"{'meets it' if roster.staffing().met else 'misses it'}, worst day {worst:.1%}"


def rosters(forecast: Any, size: float, seconds: float = ROSTER_SECONDS) -> Iterator[list[object]]:
    """The rows for the bank at one size."""
    scaled = [{"scale": size, "reason": "A smaller centre"}]
    demand = {"forecast": forecast, "adjustments": scaled, **CENTRE}
    plan: Any = planner.run({"kind": "hire", **demand})
    by_size = sorted(plan.weeks, key=lambda week: week.fte)
    samples = {sample.start for sample in plan.samples}
    busiest = max(by_size, key=lambda week: (week.fte, week.start in samples))
    for week in [busiest, by_size[len(by_size) // 2]] if size == SIZES[1] else [busiest]:
        team = round(week.fte)
        fewer = math.floor(0.9 * team)
        how = "planned" if week.start in samples else "estimated"
        outcomes = [rostered(demand, week.start, people, seconds) for people in (team, fewer)]
        yield [f"{size:.0%}", f"{week.start}, {how}", team, outcomes[0], fewer, outcomes[1]]


def quarter() -> Any:
    """The forecast for the rosters."""
    return planner.run({"kind": "forecast", "history": HISTORY, "from": "2003-07-07", "days": 91, "interval": "30min"})


def measure() -> str:
    forecast = quarter()
    rows = [row for size in SIZES for row in rosters(forecast, size)]
    return "\n\n".join(
        (
            table(["Weeks", "Sample weeks", "Hires", "Gap", "Time", "CPU time"], [year()]),
            table(["Size", "Week", "Team", "Its roster", "10% fewer", "Their roster"], rows),
        )
    )
