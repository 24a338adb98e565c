"""Small made-up plans and rosters, as `stored:NAME` would give them: the result with its job."""

import datetime as dt
from functools import cache

import planner
from planner.jobs.runner import parse_result
from planner.reports.render import render

DAY = "2027-01-04"
VOLUME = [30, 36, 44, 50, 54, 54, 50, 46, 44, 46, 50, 50, 46, 40, 34, 28]
SHIFTS = [
    {
        "name": "long",
        "length": "5h",
        "cost_per_hour": 12,
        "breaks": [{"length": "30min", "earliest": "1h", "latest": "3.5h"}],
    },
    {"name": "short", "length": "2h", "cost_per_hour": 14},
]
CENTRE = {"aht": "4min", "patience": "5min", "targets": ["80% in 20s"], "shifts": SHIFTS, "effort": "quick"}


def at(clock, day=DAY):
    return dt.datetime.fromisoformat(f"{day}T{clock}")


def calls(factor=1.0, until=16, days=1, **columns):
    """Half hours from 08:00. `until` cuts the last day short."""
    return [
        {"start": str(at("08:00") + dt.timedelta(day, 1800 * place)), "volume": round(volume * factor), **columns}
        for day in range(days)
        for place, volume in enumerate(VOLUME[: until if day == days - 1 else None])
    ]


def ran(**job):
    """The result, after it has been stored, read back and drawn."""
    result = planner.run(job)
    assert render(parse_result(result.to_dict()), "html")
    return result


def saved(**job):
    return planner.run(job).to_dict() | {"job": job}


@cache
def plan(target="80% in 20s", days=1):
    return saved(kind="plan", forecast=calls(days=days), **CENTRE | {"targets": [target]})


def roster(**fields):
    """The plan's shifts, each given to a person of its own."""
    return saved(**_roster_job() | fields)


def _roster_job():
    rows = [row for row in plan()["shifts"] for _ in range(row["count"])]
    people = [{"name": f"P{number}", "cost_per_hour": 10 + number % 5} for number in range(len(rows))]
    check = [
        {"person": person["name"], "shift": row["name"], "start": row["start"], "breaks": row["breaks"]}
        for person, row in zip(people, rows, strict=True)
    ]
    return plan()["job"] | {"kind": "roster", "people": people, "check": check}


@cache
def two_queue_roster():
    """The same calls in two queues. One person in four can take only sales."""
    job = _roster_job()
    for number, person in enumerate(job["people"]):
        person["skills"] = ["sales", "care"] if number % 4 else ["sales"]
    forecast = [*calls(0.5, queue="sales"), *calls(0.5, queue="care")]
    return saved(**job | {"forecast": forecast, "groups": ["sales", "sales+care"]})


def two_queues():
    """That roster as a plan, which spares a search."""
    made = two_queue_roster()
    shifts = [row | {"name": row["shift"], "count": 1} for row in made["assignments"]]
    job = {name: value for name, value in made["job"].items() if name not in ("people", "check")} | {"kind": "plan"}
    as_plan = {"kind": "plan", "status": "feasible", "lower_bound": 0, "textbook": None, "cyclic": False}
    return made | as_plan | {"shifts": shifts, "job": job}
