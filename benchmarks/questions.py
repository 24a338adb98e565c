"""One-line questions.

The time from starting `planner` in a shell to its exit, the best of five runs. The first row is the floor: Python
importing the libraries that any question needs, and doing nothing else.
"""

import shlex
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import best_time, table

FLOOR = "import numpy, pydantic, typer"
QUESTIONS = (
    "design M/M/c --arrivals 200/h --service 3min --target 80/20",
    "design M/M/c --arrivals 750000/30min --service 4min --patience 5min --target 80/20",
    "design M/D/1/N --arrivals 0.5/s --service 1s --target 'p_loss<=1e-15'",
    "analyze M/E4/1 --arrivals 0.8/s --service 1s --percentiles 99",
    "operate M/M/14 --service 3min --target 80/20",
    "optimize M/M/c --arrivals 200/h --service 3min --server-cost 25/h --wait-cost 60/h",
    "sweep M/M/1 --service 1s",
)


def measure() -> str:
    program = str(Path(sys.executable).with_name("planner"))
    floor = _seconds([sys.executable, "-c", FLOOR])
    rows = [[f'`python -c "{FLOOR}"`', f"{floor:.2f}", "1.0"]]
    for question in QUESTIONS:
        seconds = _seconds([program, *shlex.split(question)])
        rows.append([f"`planner {question}`", f"{seconds:.2f}", f"{seconds / floor:.1f}"])
    return table(["Command", "Seconds", "Times the floor"], rows)


def _seconds(command: list[str]) -> float:
    return best_time(lambda: subprocess.run(command, capture_output=True, check=True), 5)
