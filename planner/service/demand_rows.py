"""Demand as the store keeps it."""

from collections.abc import Sequence
from datetime import date, datetime

import pandas as pd

from planner.demand.series import Demand
from planner.store.records import Contents, Version
from planner.tables.zone_names import name_of_zone, zone_named

_MOST_NOTES = 50


def contents_of(queues: Sequence[Demand], filename: str) -> Contents:
    steps = {demand.interval for demand in queues}
    return Contents(
        kind="forecast",
        filename=filename,
        rows=sum(len(demand.start) for demand in queues),
        notes=[*dict.fromkeys(note for demand in queues for note in demand.notes)][:_MOST_NOTES],
        queues=[] if len(queues) == 1 and not queues[0].queue else [demand.queue or "" for demand in queues],
        timezone=name_of_zone(queues[0].start.tz),
        interval=steps.pop() if len(steps) == 1 else None,
        volume_cv=queues[0].volume_cv,
        first_day=min(demand.start[0] for demand in queues).date(),
        last_day=max(demand.start[-1] for demand in queues).date(),
        has_aht=any(demand.aht is not None for demand in queues),
    )


def rows_of(position: int, demand: Demand) -> pd.DataFrame:
    """The rows of the queue at this position among a version's queues."""
    return pd.DataFrame(
        {
            "queue": position,
            "start": (demand.start if demand.start.tz is None else demand.start.tz_convert(None)).as_unit("us"),
            "volume": demand.volume,
            "aht": float("nan") if demand.aht is None else demand.aht,
            "filled": False if demand.filled is None else demand.filled,
        }
    )


def midnight(day: date, version: Version) -> datetime:
    """The start of a local day, as it is stored."""
    moment = pd.Timestamp(day)
    if version.timezone:
        moment = moment.tz_localize(zone_named(version.timezone), True, "shift_forward").tz_convert(None)
    return moment.to_pydatetime()
