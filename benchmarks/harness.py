"""What the benchmarks share: the real data folder, timing, memory and Markdown tables."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("PLANNER_REAL_DATA", ROOT.parent / "shared" / "data"))


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def processor() -> str:
    """Such as `2 cores of AMD EPYC`."""
    description = Path("/proc/cpuinfo")
    lines = description.read_text().splitlines() if description.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{os.cpu_count()} cores of {names[0] if names else platform.machine()}"


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def peak_memory(code: str) -> tuple[float, float, str]:
    """Seconds, peak resident megabytes and output of `code` in a new interpreter. Needs Linux."""
    # VmHWM starts afresh in a new program; ru_maxrss would inherit this process's peak.
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", code + report], stdout=subprocess.PIPE, text=True, check=True, cwd=ROOT
    )
    output, _, kilobytes = done.stdout.strip().rpartition("\n")
    return time.perf_counter() - began, int(kilobytes) * 1024 / 1e6, output
