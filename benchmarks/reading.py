"""Reading a million rows

Made-up CSV files of a million rows are read by `planner.run`, and the first also by `planner read --json`. Each runs
in a new interpreter, so time and peak memory include start-up. The peer is `pandas.read_csv` with `to_datetime`, which
is told the separator, the decimal mark and the date format, and checks nothing. The second table times refusals.
"""

import zipfile
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import planner
from benchmarks.harness import best_time, peak_memory, table
from planner.tables.source import MAX_FILE_BYTES

ROWS = 10**6
QUEUES = 25
_COMMAND = """
import contextlib, os, sys
from planner.cli.main import main
sys.argv = ["planner", "read", {path!r}, "--json"]
with contextlib.redirect_stdout(open(os.devnull, "w")):
    try:
        main()
    except SystemExit as stop:
        assert not stop.code
"""


def _clean(path: Path) -> tuple[dict[str, str], str]:
    random = np.random.default_rng(0)
    start = np.datetime_as_string(np.datetime64("2017-01-02T00:00") + np.arange(ROWS) * 5)
    figures = {"volume": random.poisson(80, ROWS), "aht": random.uniform(150, 400, ROWS).round(1)}
    pd.DataFrame({"start": start, **figures}).to_csv(path, index=False)
    return {}, f"pd.to_datetime(pd.read_csv({str(path)!r})['start'], format='ISO8601')"


def _spelt(path: Path) -> tuple[dict[str, str], str]:
    random = np.random.default_rng(1)
    days = pd.date_range("2017-01-02", periods=ROWS // 288 + 1).strftime("%d/%m/%Y")
    times = pd.date_range("2017-01-02", periods=288, freq="5min").strftime("%H:%M")
    start = [f"{day} {time}" for day in days for time in times][:ROWS]
    frame = pd.DataFrame({"Inicio": start, "Llamadas": random.uniform(0, 200, ROWS).round(2)})
    frame.sample(frac=1, random_state=1).to_csv(path, index=False, sep=";", decimal=",")
    return {}, f"pd.to_datetime(pd.read_csv({str(path)!r}, sep=';', decimal=',')['Inicio'], format='%d/%m/%Y %H:%M')"


def _export(path: Path) -> tuple[dict[str, str], str]:
    random = np.random.default_rng(2)
    times = pd.date_range("2025-01-06", periods=ROWS // QUEUES, freq="15min")
    offered = random.poisson(80, ROWS)
    columns = {
        "Datum": np.repeat(times.strftime("%d.%m.%Y"), QUEUES),
        "Uhrzeit": np.repeat(times.strftime("%H:%M"), QUEUES),
        "Warteschlange": np.tile([f"Büro {number}" for number in range(QUEUES)], len(times)),
        "Angeboten": offered,
        "Angenommen": offered * 19 // 20,
        "AHT": random.choice([f"{seconds // 60}:{seconds % 60:02}" for seconds in range(150, 400)], ROWS),
    }
    path.write_text(f"Bericht\n{pd.DataFrame(columns).to_csv(index=False, sep=';')}Summe;;;{offered.sum()}\n", "cp1252")
    peer = (
        f"d = pd.read_csv({str(path)!r}, sep=';', encoding='cp1252', skiprows=1, nrows={ROWS}); "
        "pd.to_datetime(d['Datum'] + ' ' + d['Uhrzeit'], format='%d.%m.%Y %H:%M')"
    )
    return {"queue": "all"}, peer


FILES = {
    "One queue, ISO times": _clean,
    "Unsorted, day first, decimal commas": _spelt,
    f"{QUEUES} queues added up, Windows-1252, title and total rows": _export,
}


def _refusals(folder: Path) -> list[tuple[str, str]]:
    with (folder / "large.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", bytes(MAX_FILE_BYTES + 1))

    def refuse(name: str) -> None:
        try:
            planner.run({"kind": "read", "forecast": name}, folder=folder)
        except planner.PlannerError as error:
            if error.code == "too_large":
                return
        raise AssertionError(f"{name} was not refused for its size")

    cases = {"A file past 200 MB": "large.csv", "A workbook that unpacks past 200 MB": "packed.xlsx"}
    return [(case, f"{best_time(partial(refuse, name)) * 1000:.1f} ms") for case, name in cases.items()]


def measure() -> str:
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        for case, write in FILES.items():
            fields, peer = write(path)
            job = {"kind": "read", "forecast": str(path), **fields}
            runs = {case: f"import planner; planner.run({job!r})"}
            if write is _clean:
                runs["The same, with every interval printed as JSON"] = _COMMAND.format(path=str(path))
            peer_seconds, peer_memory, _ = peak_memory(f"import pandas as pd; {peer}")
            for name, code in runs.items():
                seconds, memory, _ = peak_memory(code)
                ratios = f"{seconds / peer_seconds:.1f}", f"{memory / peer_memory:.1f}"
                rows.append((name, f"{seconds:.1f} s", f"{memory:.0f} MB", *ratios))
        refusals = _refusals(Path(folder))
    headings = ["File", "Time", "Memory", "Time / pandas", "Memory / pandas"]
    return f"{table(headings, rows)}\n\n{table(['Input', 'Refused in'], refusals)}"
