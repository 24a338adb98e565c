"""How soon the page that edits a plan by hand answers a change.

The plan is a made-up week of five days of 14 hours, with shifts of 8.5 hours that each have a break. A change moves one
shift. The time is the CPU time of the page's whole request, from reading the saved version to the HTML, with 20 changes
made already; the best of three. The peer is kind `evaluate` on the same day's calls and head counts.
"""

import json
import math
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from starlette.requests import Request

import planner
from benchmarks.harness import table
from planner.service.core import Service
from planner.service.settings import Settings
from planner.web.forms import Form
from planner.web.pages.edit import redraw
from planner.web.visit import Visit

_OPENS = datetime(2027, 1, 4, 7)
_SHIFTS = [{"name": "full", "length": "8.5h", "breaks": [{"length": "30min", "earliest": "3h", "latest": "5h"}]}]
_CASES = {
    "30 people, one queue": (30, False, False),
    "300 people, one queue": (300, False, False),
    "100 people, a roster": (100, True, False),
    "100 people, a roster of two queues": (100, True, True),
}


def measure() -> str:
    rows = []
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Service(Settings(data_dir=Path(folder), database_url=None, broker_url=None))) as service,
    ):
        service.database.upgrade()
        for number, (name, case) in enumerate(_CASES.items()):
            change, peer = _times(service, f"Plan {number}", *case)
            rows.append([name, f"{change:.2f}", f"{peer:.2f}", f"{change / peer:.1f}"])
    return table(["A day of", "A change, s", "evaluate, s", "Times the peer"], rows)


def _times(service: Service, name: str, people: int, is_roster: bool, has_skills: bool) -> tuple[float, float]:
    job = _roster_job(people, has_skills)
    made = planner.run(job).to_dict()
    as_plan = made | {"kind": "plan", "status": "feasible", "lower_bound": 0, "textbook": None, "cyclic": False}
    as_plan["shifts"] = [row | {"name": "full", "count": 1} for row in made["assignments"]]
    plan_job = {field: value for field, value in job.items() if field not in ("people", "check")} | {"kind": "plan"}
    service.plans.save(name, *((made, job) if is_roster else (as_plan, plan_job)))
    moves = ({"action": "move", "row": 1, "start": f"{7 + count % 2:02}:00"} for count in range(21))
    form = Form({"plan": name} | {f"change.{count}": json.dumps(move) for count, move in enumerate(moves)})
    visit = Visit(Request({"type": "http", "method": "POST", "headers": []}), service, form=form)
    if "x-refused" in redraw(visit).headers:
        raise RuntimeError(f"The change to {name} was refused.")
    peer = {"kind": "evaluate", "forecast": job["forecast"], "staffing": as_plan, "days": 1}
    return _least_cpu(lambda: redraw(visit)), _least_cpu(lambda: planner.run(peer))


def _roster_job(people: int, has_skills: bool) -> dict[str, Any]:
    """A roster to check, which needs no search. Starts are spread evenly, and the calls follow the staff."""
    days = [_OPENS + timedelta(day) for day in range(5)]
    queues = ["sales", "care"] if has_skills else ["calls"]
    at_work = [sum(start <= half < start + 17 for start in range(12)) * people / 12 for half in range(28)]
    forecast = [
        {"start": str(day + timedelta(minutes=30 * half)), "queue": queue, "volume": math.ceil(6 * heads / len(queues))}
        for day in days
        for half, heads in enumerate(at_work)
        for queue in queues
    ]
    team: list[dict[str, Any]] = [{"name": f"Person {number}"} for number in range(people)]
    for number, person in enumerate(team if has_skills else []):
        person["skills"] = queues if number % 3 else queues[:1]
    check = [
        {"person": person["name"], "shift": "full", "start": str(day + timedelta(minutes=30 * (number % 12)))}
        for number, person in enumerate(team)
        for day in days
    ]
    centre = {"forecast": forecast, "aht": "4min", "patience": "5min", "targets": ["80% in 20s"], "shifts": _SHIFTS}
    groups = {"groups": ["sales", "sales+care"]} if has_skills else {}
    return {"kind": "roster", "people": team, "check": check, **centre, **groups}


def _least_cpu(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)
