"""What intervals that are sent would change in a stored forecast."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from planner.demand.series import Demand, wall_seconds
from planner.errors import InvalidError, shown
from planner.jobs.demand.fields import ReadFields
from planner.service.demand_rows import contents_of, midnight, rows_of
from planner.service.sources import as_users_see
from planner.service.update_reading import read_update
from planner.store import intervals
from planner.store.database import Database
from planner.store.records import ChangedDay, Changes, Contents, Correction, Version
from planner.tables.source import Source
from planner.units import DAY, format_duration

_MOST_DAYS = 1000
_MOST_CORRECTIONS = 100


@dataclass(frozen=True)
class Update:
    """`rows` are what differs from the version `base`, with `old_volume` and `old_aht`, which are NaN for a new row.

    `stored` are its rows on the days that were sent, and `queues` its queues with any new ones after them.
    """

    base: Version
    sent: Sequence[Demand]
    queues: list[str]
    stored: pd.DataFrame
    rows: pd.DataFrame
    unchanged: int

    @property
    def added(self) -> int:
        return int(self.rows["old_volume"].isna().sum())

    @property
    def corrected(self) -> int:
        return len(self.rows) - self.added

    def contents(self, filename: str) -> Contents:
        """What the next version holds."""
        base = self.base
        sent = contents_of(self.sent, filename)
        changed = {
            "rows": (base.rows or 0) + self.added,
            "queues": self.queues,
            "first_day": min(filter(None, (base.first_day, sent.first_day))),
            "last_day": max(filter(None, (base.last_day, sent.last_day))),
            "has_aht": base.has_aht or sent.has_aht,
            "added": self.added,
            "corrected": self.corrected,
        }
        kept = base.model_dump(include={"timezone", "interval", "volume_cv"})
        return sent.model_copy(update=changed | kept)

    def changes(self) -> Changes:
        """The same for people to check."""
        rows = self._local(self.rows)
        corrected = rows[rows["old_volume"].notna()].head(_MOST_CORRECTIONS)
        return Changes(
            name=self.base.name,
            version=self.base.version,
            added=self.added,
            corrected=self.corrected,
            unchanged=self.unchanged,
            new_queues=self.queues[len(self.base.queues) :],
            days=self._days(rows),
            corrections=[
                Correction.model_validate(
                    {**row, "start": row["start"].isoformat(), "queue": self._queue(row["queue"])}
                )
                for row in corrected.astype(object).where(corrected.notna(), None).to_dict("records")
            ],
            notes=contents_of(self.sent, "").notes,
        )

    def _local(self, rows: pd.DataFrame) -> pd.DataFrame:
        start = as_users_see(rows, self.base)["start"]
        return rows.assign(start=start, day=start.dt.date)

    def _queue(self, position: int) -> str | None:
        return self.queues[position] if self.queues else None

    def _days(self, rows: pd.DataFrame) -> list[ChangedDay]:
        before = self._local(self.stored).groupby(["day", "queue"])["volume"].sum().to_dict()
        rows = rows.assign(new=rows["old_volume"].isna(), rise=rows["volume"] - rows["old_volume"].fillna(0))
        days = rows.groupby(["day", "queue"]).agg(added=("new", "sum"), changed=("new", "size"), rise=("rise", "sum"))
        return [
            ChangedDay(
                day=row["day"],
                queue=self._queue(row["queue"]),
                added=row["added"],
                corrected=row["changed"] - row["added"],
                old_volume=(old := before.get((row["day"], row["queue"]), 0.0)),
                volume=old + row["rise"],
            )
            for row in days.head(_MOST_DAYS).reset_index().to_dict("records")
        ]


def compare(database: Database, base: Version, source: Source, options: ReadFields | None) -> Update:
    """Read what was sent, and hold it against those days of a version."""
    sent = read_update(source, options or ReadFields(kind="read"), base)
    queues = [*dict.fromkeys([*base.queues, *(demand.queue for demand in sent if demand.queue)])]
    since = midnight(min(demand.start[0].date() for demand in sent), base)
    until = midnight(max(demand.start[-1].date() for demand in sent) + timedelta(1), base)
    with database.snapshot() as connection:
        stored = intervals.read(connection, base, since=since, until=until)
        first_row = intervals.read(connection, base, limit=1)
    frames = []
    for demand in sent:
        _check_in_step(demand, pd.DatetimeIndex(as_users_see(first_row, base)["start"]), base)
        rows = rows_of(queues.index(demand.queue) if demand.queue else 0, demand)
        frames.append(rows.assign(aht_filled=False if demand.aht_filled is None else demand.aht_filled))
    rows, unchanged = _difference(pd.concat(frames, ignore_index=True), stored)
    return Update(base, sent, queues, stored, rows, unchanged)


def _check_in_step(demand: Demand, stored_start: pd.DatetimeIndex, base: Version) -> None:
    """Refuse intervals that would overlap the stored ones without matching them."""
    if base.interval is None or base.interval > DAY or stored_start.empty:
        return
    astray = (wall_seconds(demand.start) - wall_seconds(stored_start)[0]) % int(base.interval) > 0
    if astray.any():
        raise InvalidError(
            f"The interval at {demand.start[astray][0]:%Y-%m-%d %H:%M} is out of step with {shown(base.name)}, "
            f"whose intervals start every {format_duration(base.interval)} from {stored_start[0]:%H:%M}."
        )


def _difference(sent: pd.DataFrame, stored: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """The rows that change something, and how many do not.

    An estimate for a gap in what was sent never replaces a stored figure, be it a volume or a handle time.
    """
    old = stored.rename(columns={"volume": "old_volume", "aht": "old_aht", "filled": "old_filled"})
    rows = sent.merge(old, how="left", on=["queue", "start"])
    rows = rows[~(rows["filled"] & rows["old_volume"].notna())]
    keeps_aht = (rows["aht"].isna() | rows["aht_filled"]) & rows["old_aht"].notna()
    rows = rows.assign(aht=rows["aht"].mask(keeps_aht, rows["old_aht"]))
    same_volume = np.isclose(rows["volume"], rows["old_volume"], rtol=1e-9, atol=0)
    same_aht = np.isclose(rows["aht"], rows["old_aht"], rtol=1e-9, atol=0, equal_nan=True)
    same = same_volume & same_aht & ~rows["old_filled"].eq(True)
    return rows[~same], int(same.sum())
