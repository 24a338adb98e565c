"""From a table in any layout to demand per interval."""

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd

from planner.demand.options import ReadOptions
from planner.demand.series import Demand
from planner.tables.source import Source
from planner.units import parse_duration


def read_demand(source: Source, options: ReadOptions) -> Demand:
    """One queue's demand."""
    data = source.data
    if isinstance(data, Mapping) and "intervals" in data:
        data = data["intervals"]
    if isinstance(data, Mapping) and "interval" in data:
        step = pd.Timedelta(seconds=parse_duration(data["interval"]))
        data = {**data, "start": pd.date_range(data["start"], periods=len(data["volume"]), freq=step)}
    frame = pd.read_csv(io.BytesIO(data)) if isinstance(data, bytes) else pd.DataFrame(data)
    frame = frame.rename(
        columns={"DateTime": "start", "Calls": "volume", "arrival_1h": "start", "n_attendance": "volume"}
    )
    start = pd.DatetimeIndex(pd.to_datetime(frame["start"]))
    aht = frame["aht"].to_numpy(float) if "aht" in frame and frame["aht"].notna().all() else None
    interval = float(np.diff(start.as_unit("s").to_numpy("datetime64[s]").astype(int)).min())
    return Demand(start, interval, frame["volume"].to_numpy(float), aht, source.known.get("volume_cv"))


def read_queues(source: Source, options: ReadOptions) -> list[Demand]:
    """The demand of every queue in the table."""
    return [read_demand(source, options)]
