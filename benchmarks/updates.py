"""A history that grows by a day at a time.

A year of made-up 15-minute intervals is stored in SQLite, and a second year is added by 365 daily updates, each of
which also corrects the last hour of the day before. The peer is the same two years stored by one upload. Reading is
what a job does with `stored:NAME`, the best of three. Room is the size of the database's file.
"""

import tempfile
import time
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import best_time, table
from planner.service.core import Service
from planner.service.settings import Settings
from planner.tables.source import Source

FIRST = date(2025, 1, 1)
_A_DAY = 96
_CORRECTED = 4


def measure(days: int = 365) -> str:
    starts = pd.date_range(FIRST, FIRST + timedelta(365 + days), freq="15min", inclusive="left")
    final = pd.DataFrame({"start": starts, "volume": np.random.default_rng(1).poisson(40, len(starts)), "aht": 240})
    with tempfile.TemporaryDirectory() as folder:
        whole = _figures(Path(folder) / "whole", [final])
        grown = _figures(Path(folder) / "grown", _day_by_day(final, days))
    rows = [
        [name, f"{store:.3f}", f"{read:.3f}", f"{read / whole[1]:.1f}", f"{size / 1e6:.1f}", f"{size / whole[2]:.2f}"]
        for name, (store, read, size) in {"One upload": whole, f"{days} updates": grown}.items()
    ]
    return table(["Stored by", "Last upload, s", "Reading, s", "Times the peer", "Room, MB", "Times the peer"], rows)


def _day_by_day(final: pd.DataFrame, days: int) -> list[pd.DataFrame]:
    """The first year, and then each day with the end of the one before. Each day's last hour first comes short."""
    uploads = [final.iloc[: 365 * _A_DAY]]
    for day in range(365, 365 + days):
        sent = final.iloc[day * _A_DAY - _CORRECTED : (day + 1) * _A_DAY].copy()
        sent.loc[sent.index[-_CORRECTED:], "volume"] -= 1
        uploads.append(sent)
    return uploads


def _figures(folder: Path, uploads: list[pd.DataFrame]) -> tuple[float, float, int]:
    """Seconds for the last upload, seconds to read the newest version, and bytes on disk."""
    with closing(Service(Settings(data_dir=folder, database_url=None, broker_url=None))) as service:
        service.database.upgrade()
        for number, rows in enumerate(uploads):
            source = Source("calls.csv", rows.to_csv(index=False).encode())
            began = time.perf_counter()
            (service.forecasts.update if number else service.forecasts.store)("calls", source)
            upload = time.perf_counter() - began
        reading = best_time(lambda: service.open("calls"))
    return upload, reading, sum(file.stat().st_size for file in folder.iterdir())
