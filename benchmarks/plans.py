"""Plans

Single days have the bank's mean Tuesday from 11 March to 1 April 2003, from 07:00 to 21:00 at 15 minutes. "Large" is
that volume with a handle time of 240 s, "small" a twentieth of it, and "desk" a twentieth with 900 s. Shifts start
every half hour: 8 h 30 min with a break, and when "mixed" also 4 h at 10% more an hour. pyworkforce sizes each
interval with Erlang C and covers that, with every placing of the break as a shift. Its misses are counted by playing
its schedule out. Our time includes the bound, the textbook plan and the playbacks. The gap is to our own lower bound.

The slow target is 90% in 10 minutes in every interval. The bank's days run from 10 March 2003, with the mixed shifts.

The three-break day is made up: round the clock and cyclic, peaking near 9 Erlangs, with 20% shrinkage and one shift of
8 h 30 min. Its week is that day seven times. The other round-the-clock weeks are made up too, at 15 minutes with the
default shifts, each planned in a new process. For handle times that differ by interval, a plan for the made-up
`examples/calls.csv`, with its handle times drawn again, is compared with a simulation in which each call keeps its own.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import planner
from benchmarks.harness import DATA, ROOT, peak_memory, table

BREAK = {"length": "30min", "earliest": "3h30min", "latest": "4h30min"}
FULL = {"name": "full", "length": "8h30min", "start_every": "30min", "breaks": [BREAK]}
PART = {"name": "part", "length": "4h", "start_every": "30min", "cost_per_hour": 1.1}
CENTRES = {"large": (1, 240), "small": (0.05, 240), "desk": (0.05, 900)}
EVERY, DAILY = ["80% in 20s"], ["80% in 20s per day", "50% in 20s"]


def measure() -> str:
    planner.run(round_the_clock(1, 5))
    real = (
        [_beside_pyworkforce(), _daily(), _slow(), _more_days()]
        if DATA.is_dir()
        else ["Skipped: the bank's data is not here."]
    )
    return "\n\n".join([*real, _three_breaks(), _weeks(), _varying_handle_time()])


def _days() -> Iterator[tuple[str, dict[str, Any]]]:
    calls = pd.read_csv(DATA / "bank-calls.csv")
    tuesdays = [
        calls.Calls[calls.DateTime.str.startswith(f"2003-{day}")] for day in ("03-11", "03-18", "03-25", "04-01")
    ]
    mean = np.mean([day.to_numpy()[:168].reshape(56, 3).sum(axis=1) for day in tuesdays], axis=0)
    for name, (share, aht) in CENTRES.items():
        forecast = {
            "start": "2003-04-08T07:00",
            "interval": "15min",
            "volume": (mean * share).round(2).tolist(),
        }
        for kinds, shifts in (("full time", [FULL]), ("mixed", [FULL, PART])):
            yield f"{name}, {kinds}", {"kind": "plan", "forecast": forecast, "aht": f"{aht}s", "shifts": shifts}


def _timed(job: dict[str, Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return planner.run(job), time.perf_counter() - began


def _gap(plan: Any) -> str:
    return f"{1 - plan.lower_bound / plan.cost:.1%}"


def _pyworkforce(job: dict[str, Any]) -> tuple[float, list[int], float]:
    """Its cost, its head counts and its time."""
    from pyworkforce.queuing import ErlangC
    from pyworkforce.scheduling import MinRequiredResources

    at, covers, costs = np.arange(56), {}, {}
    for start in range(0, 23, 2):
        for pause in range(start + 14, start + 19):
            name = f"full {start} {pause}"
            covers[name], costs[name] = (at >= start) & (at < start + 34) & ((at < pause) | (at > pause + 1)), 80
    for start in range(0, 41, 2) if PART in job["shifts"] else ():
        covers[f"part {start}"], costs[f"part {start}"] = (at >= start) & (at < start + 16), 44
    began, aht = time.perf_counter(), float(job["aht"][:-1]) / 60
    need = [
        ErlangC(transactions=calls, aht=aht, asa=20 / 60, interval=15).required_positions(0.8)["positions"]
        for calls in job["forecast"]["volume"]
    ]
    patterns = {name: cover.astype(int).tolist() for name, cover in covers.items()}
    solved = MinRequiredResources(1, 56, patterns, [need], 10_000, 10_000, costs).solve()
    seconds, taken = time.perf_counter() - began, solved["resources_shifts"]
    heads = np.sum([covers[one["shift"]] * one["resources"] for one in taken], axis=0)
    return sum(costs[one["shift"]] * one["resources"] for one in taken) / 10, heads.tolist(), seconds


def _beside_pyworkforce() -> str:
    rows = []
    totals = np.zeros(3)
    for name, job in _days():
        plan, seconds = _timed(job | {"targets": EVERY})
        quick, quick_seconds = _timed(job | {"targets": EVERY, "effort": "quick"})
        cost, heads, theirs = _pyworkforce(job)
        played = planner.run({"kind": "evaluate", "forecast": job["forecast"], "aht": job["aht"], "staffing": heads})
        totals += seconds, quick_seconds, theirs
        rows.append(
            [
                name,
                f"{plan.cost:,.1f}",
                _gap(plan),
                _misses(plan),
                f"{seconds:.2f}",
                f"{quick.cost / plan.cost - 1:+.1%}",
                f"{quick_seconds:.2f}",
                f"{cost:,.1f}",
                _misses(played),
                f"{theirs:.2f}",
            ]
        )
    headings = ["80% in 20 s in every interval", "Cost", "Gap", "Missed (worst)", "Seconds", "Quick: cost", "Seconds"]
    headings += ["pyworkforce: cost", "Missed (worst)", "Seconds"]
    normal, quickly, _ = totals / totals[-1]
    ratio = f"In all, {normal:.0f} times pyworkforce's unverified solve, and {quickly:.1f} times when quick."
    return f"{table(headings, rows)}\n\n{ratio}"


def _misses(result: Any) -> str:
    levels = result.to_frame("intervals").service_level
    return f"{(levels < 0.8).sum()} ({levels.min():.0%})"


def _daily() -> str:
    rows = []
    for name, job in _days():
        plan, seconds = _timed(job | {"targets": DAILY})
        saved = f"{plan.cost / plan.textbook.cost - 1:+.1%}"
        rows.append([name, f"{plan.cost:,.1f}", _gap(plan), saved, f"{seconds:.1f}"])
    return table(["80% in 20 s per day, 50% in every interval", "Cost", "Gap", "Beside the textbook", "Seconds"], rows)


def _slow() -> str:
    rows = []
    for name, job in _days():
        if not name.startswith("large"):
            plan, seconds = _timed(job | {"targets": ["90% in 10min"]})
            rows.append([name, *beside_textbook(plan), f"{seconds:.1f}"])
    return table(["90% in 10 min in every interval", "Cost", "Gap", "Textbook cost", "It misses", "Seconds"], rows)


def _three_breaks() -> str:
    hours = np.arange(96) / 4
    day = (0.25 + 26 * np.exp(-(((hours - 13) / 4) ** 2))).round(2).tolist()
    short = {"length": "15min", "paid": True}
    shift = {"length": "8h30min", "start_every": "30min", "breaks": [short, {"length": "30min"}, short]}
    job = {"kind": "plan", "aht": "5min", "targets": EVERY, "cyclic": True, "shrinkage": "20%", "shifts": [shift]}
    rows = []
    for days in (1, 7):
        plan, seconds = _timed(job | {"forecast": {"start": "2027-02-01", "interval": "15min", "volume": day * days}})
        rows.append(
            [days, f"{plan.cost / days:,.1f}", _gap(plan), f"{plan.textbook.cost / days:,.1f}", f"{seconds:.1f}"]
        )
    return table(["Days with three breaks", "Cost a day", "Gap", "Textbook cost a day", "Seconds"], rows)


def beside_textbook(plan: Any) -> list[str]:
    """The cost and the gap, then the textbook plan's cost and misses."""
    return [f"{plan.cost:,.0f}", _gap(plan), f"{plan.textbook.cost:,.0f}", str(plan.textbook.missed_intervals)]


def _more_days() -> str:
    job = {"kind": "plan", "forecast": str(DATA / "bank-calls.csv"), "from": "2003-03-10", "interval": "15min"}
    job |= {"hours": "07:00-21:00", "aht": "240s", "targets": EVERY, "shifts": [FULL, PART]}
    runs = [_timed(job | {"days": days}) for days in (5, 26)]
    rows = [
        [len(plan.days), *beside_textbook(plan), f"{seconds:.1f}", f"{seconds / runs[0][1]:.1f}"]
        for plan, seconds in runs
    ]
    return table(["Open days of the bank", "Cost", "Gap", "Textbook cost", "It misses", "Seconds", "Ratio"], rows)


def round_the_clock(days: int, erlangs: float) -> dict[str, Any]:
    """A plan job whose weekdays peak at this load, with quiet nights and weekends."""
    at = np.arange(96 * days)
    shape = (0.12 + 0.88 * np.exp(-(((at % 96 / 4 - 13) / 4.5) ** 2))) * np.where(at // 96 % 7 > 4, 0.6, 1)
    volume = np.random.default_rng(1).poisson(erlangs * 900 / 240 * shape).tolist()
    forecast = {"start": "2027-01-04T00:00", "interval": "15min", "volume": volume}
    return {"kind": "plan", "forecast": forecast, "aht": "240s", "targets": EVERY}


def _weeks() -> str:
    rows = []
    for erlangs in (30, 300):
        seconds, megabytes, shown = peak_memory(
            "import planner\nfrom benchmarks.plans import beside_textbook, round_the_clock\n"
            f"plan = planner.run(round_the_clock(7, {erlangs}))\n"
            "print(*beside_textbook(plan))"
        )
        rows.append([erlangs, *shown.split(), f"{seconds:.0f}", f"{megabytes:.0f}"])
    return table(
        ["Round-the-clock week, peak Erlangs", "Cost", "Gap", "Textbook cost", "It misses", "Seconds", "MB"], rows
    )


def _varying_handle_time() -> str:
    rows, day = [], pd.read_csv(ROOT / "examples" / "calls.csv").head(48)
    for spread in (0, 0.1, 0.3):
        forecast = day.assign(aht=420 * np.random.default_rng(1).uniform(1 - spread, 1 + spread, len(day)))
        plan = planner.run({"kind": "plan", "forecast": forecast, "targets": EVERY})
        simulated = planner.run({"kind": "simulate", "plan": plan.to_dict(), "runs": 20_000})
        errors = 100 * (plan.to_frame("intervals").service_level - simulated.to_frame("intervals").service_level)
        rows.append([f"±{spread:.0%}", f"{errors.mean():+.2f}", f"{errors.min():+.2f}", f"{errors.max():+.2f}"])
    return table(["Handle time by interval", "Service level less the simulated, points: mean", "Least", "Most"], rows)
