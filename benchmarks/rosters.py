"""Rosters

The instances are from Curtois and Qu's Employee Shift Scheduling Benchmark, and a record is the best published
objective. Each side has 20 s on two threads. CP-SAT has the benchmark's own integer programme, with one Boolean for
each person, day and shift, and the time to build it is not counted. Our time limit includes building the diagrams.
Our roster has passed the checker, and CP-SAT's objective is as it reports it.

The large team is made up: 500 people on three contracts for a week of half hours, against 80% in 20 s in every
interval. It runs in a new process with a time limit of 60 s. The gap is to our own lower bound.
"""

import itertools
import math
import time
from collections import defaultdict
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import planner
from benchmarks.harness import DATA, peak_memory, table

RECORDS = {5: 1143, 8: 1300, 12: 4040, 13: 1348, 15: 3828, 19: 3149, 20: 4769}
SECONDS = 20
Instance = dict[str, list[list[str]]]


def measure() -> str:
    planner.run(large_team(100) | {"effort": "quick"})
    public = _beside_cp_sat() if DATA.is_dir() else "Skipped: the benchmark's instances are not here."
    return f"{public}\n\n{_large_team()}"


def instance(path: Path) -> Instance:
    """The rows of each section of an instance's file."""
    found = {}
    for section in path.read_text().split("SECTION_")[1:]:
        name, *lines = section.split("\n")
        found[name.strip()] = [line.strip().split(",") for line in lines if line.strip() and line[0] != "#"]
    return found


def roster_job(rows: Instance) -> dict[str, Any]:
    """An instance as a job. Its shifts have no times and no wages, and it begins on a Monday."""
    dates = [str(date(2024, 1, 1) + timedelta(day)) for day in range(int(rows["HORIZON"][0][0]))]
    at_seven = {"earliest_start": "07:00", "latest_start": "07:00", "cost_per_hour": 0}
    rules = "max_days_in_row", "min_days_in_row", "min_days_off_in_row", "max_weekends"
    return {
        "kind": "roster",
        "shifts": [
            {"name": row[0], "length": f"{row[1]}min", "not_followed_by": _parts(row[2]), **at_seven}
            for row in rows["SHIFTS"]
        ],
        "people": [
            {"name": row[0], "max_shifts": _caps(row[1]), "max_hours": f"{row[2]}min", "min_hours": f"{row[3]}min"}
            | dict(zip(rules, map(int, row[4:]), strict=True))
            for row in rows["STAFF"]
        ],
        "leave": [{"person": row[0], "from": dates[int(day)]} for row in rows["DAYS_OFF"] for day in row[1:] if day],
        "requests": [
            {"person": row[0], "date": dates[int(row[1])], "shift": row[2], "weight": row[3], "want": want}
            for want, section in (("on", "SHIFT_ON_REQUESTS"), ("off", "SHIFT_OFF_REQUESTS"))
            for row in rows[section]
        ],
        "cover": [
            {"date": dates[int(row[0])], "shift": row[1], "count": int(row[2]), "under": row[3], "over": row[4]}
            for row in rows["COVER"]
        ],
    }


def _parts(text: str) -> list[str]:
    return text.split("|") if text else []


def _caps(text: str) -> dict[str, int]:
    return {part.partition("=")[0]: int(part.partition("=")[2]) for part in _parts(text)}


def cp_sat(rows: Instance, seconds: float) -> tuple[float | None, float]:
    """The objective, if it finds a roster, and its bound."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    days = range(int(rows["HORIZON"][0][0]))
    minutes = {row[0]: int(row[1]) for row in rows["SHIFTS"]}
    takes = {}
    staffed = defaultdict(list)
    for person, caps, most, least, longest, shortest, shortest_off, weekends in rows["STAFF"]:
        works = [model.new_bool_var("") for _ in days]
        for day, shift in itertools.product(days, minutes):
            takes[person, day, shift] = model.new_bool_var("")
            staffed[day, shift].append(takes[person, day, shift])
        for day in days:
            model.add_exactly_one(~works[day], *(takes[person, day, shift] for shift in minutes))
        for day, (shift, _, banned) in itertools.product(days[:-1], rows["SHIFTS"]):
            model.add_at_most_one(takes[person, day, shift], *(takes[person, day + 1, one] for one in _parts(banned)))
        for shift, cap in _caps(caps).items():
            model.add(sum(takes[person, day, shift] for day in days) <= cap)
        paid = sum(length * takes[person, day, shift] for day in days for shift, length in minutes.items())
        model.add_linear_constraint(paid, int(least), int(most))
        for day in days[: -int(longest)]:
            model.add_bool_or(~one for one in works[day : day + int(longest) + 1])
        _forbid_short_runs(model, works, int(shortest))
        _forbid_short_runs(model, [~one for one in works], int(shortest_off))
        worked = [model.new_bool_var("") for _ in days[5::7]]
        for weekend, saturday in zip(worked, days[5::7], strict=True):
            model.add_max_equality(weekend, works[saturday : saturday + 2])
        model.add(sum(worked) <= int(weekends))
    for person, *off in rows["DAYS_OFF"]:
        model.add_bool_and(~takes[person, int(day), shift] for day in off if day for shift in minutes)

    costs = [int(row[3]) * (1 - takes[row[0], int(row[1]), row[2]]) for row in rows["SHIFT_ON_REQUESTS"]]
    costs += [int(row[3]) * takes[row[0], int(row[1]), row[2]] for row in rows["SHIFT_OFF_REQUESTS"]]
    for day, shift, count, under, over in rows["COVER"]:
        short, spare = model.new_int_var(0, int(count), ""), model.new_int_var(0, len(rows["STAFF"]), "")
        model.add(sum(staffed[int(day), shift]) + short - spare == int(count))
        costs.append(int(under) * short + int(over) * spare)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 2
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if is_solved else None, max(solver.best_objective_bound, 0)


def _forbid_short_runs(model: Any, flags: list[Any], least: int) -> None:
    for length in range(1, least):
        for day in range(1, len(flags) - length):
            model.add_bool_or(flags[day - 1], flags[day + length], *(~one for one in flags[day : day + length]))


def _beside_cp_sat() -> str:
    lines = []
    for number, record in RECORDS.items():
        rows = instance(DATA / "nrp" / f"Instance{number}.txt")
        began = time.perf_counter()
        ours = planner.run(roster_job(rows) | {"time_limit": f"{SECONDS}s"})
        took = time.perf_counter() - began
        theirs, their_bound = cp_sat(rows, SECONDS)
        size = f"{number}: {len(ours.people)} people, {len(ours.dates)} days"
        our_part = f"{ours.objective:,.0f} ({ours.objective / record - 1:+.1%})", f"{ours.lower_bound:,.0f}"
        their_part = "no roster" if theirs is None else f"{theirs:,.0f} ({theirs / record - 1:+.1%})"
        lines.append((size, f"{record:,}", *our_part, f"{took:.0f} s", their_part, f"{their_bound:,.0f}"))
    return table(["Instance", "Record", "Ours", "Our bound", "Our time", "CP-SAT", "Its bound"], lines)


def large_team(people: int) -> dict[str, Any]:
    """A week from 07:00 to 21:00, with quieter weekends and calls in proportion to the team."""
    monday = datetime(2027, 1, 4, 7)
    shape = [0.25 + math.sin(math.pi * (at + 0.5) / 28) ** 2 for at in range(28)]
    forecast = [
        {"start": (monday + timedelta(day, minutes=30 * at)).isoformat(), "volume": round(people * size * share, 1)}
        for day, size in enumerate([2.3, 2.1, 2.0, 2.0, 1.9, 1.1, 0.8])
        for at, share in enumerate(shape)
    ]
    meal = {"length": "30min", "earliest": "3h30min", "latest": "4h30min"}
    contracts = ["full", "full", "full", "part", "mornings"]
    part = {"shifts": ["part"], "min_hours_per_week": 8, "max_hours_per_week": 20}
    return {
        "kind": "roster",
        "forecast": forecast,
        "aht": "5min",
        "targets": ["80% in 20s"],
        "shifts": [{"name": "full", "length": "8h30min", "breaks": [meal]}, {"name": "part", "length": "4h"}],
        "rules": {"min_rest": "11h", "max_days_per_week": 5},
        "contracts": {
            "full": {"shifts": ["full"], "min_hours_per_week": 32, "max_hours_per_week": 40},
            "part": part,
            "mornings": part | {"available": "07:00-15:00"},
        },
        "people": [
            {"name": f"P{number}", "contract": contracts[number % 5], "cost_per_hour": 19 + number % 4}
            for number in range(people)
        ],
        "requests": [
            {"person": f"P{number}", "date": f"2027-01-{4 + number % 7:02}", "want": "off", "weight": 10}
            for number in range(people)
        ],
    }


def _large_team() -> str:
    code = (
        "import planner\nfrom benchmarks.rosters import large_team\n"
        "result = planner.run(large_team(500) | {'time_limit': '60s'})\n"
        "print(1 - result.lower_bound / result.objective)"
    )
    seconds, megabytes, gap = peak_memory(code)
    row = "500 people, 7 days", f"{seconds:.0f} s", f"{megabytes:.0f} MB", f"{float(gap):.2%}"
    return table(["Team", "Time", "Peak memory", "Gap"], [row])
