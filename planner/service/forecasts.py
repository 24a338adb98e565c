"""Stored forecasts: read once at upload, then kept as a row for each queue and interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import partial

import pandas as pd

from planner.demand.reading.reader import read_demand, read_queues
from planner.demand.series import Demand
from planner.errors import InvalidError, TooLargeError, did_you_mean, shown
from planner.jobs.context import Context
from planner.jobs.demand.fields import ReadFields, read_options, shaped
from planner.reports.delimited import to_csv
from planner.reports.document import Column, TableBlock
from planner.service.errors import ConflictError
from planner.service.jobs import Jobs
from planner.service.shelf import Shelf, cursor_numbers
from planner.service.sources import as_users_see, find, open_source
from planner.store import intervals
from planner.store.records import Contents, Page, StoredInterval, Version
from planner.tables.source import Source
from planner.tables.zone_names import name_of_zone, zone_named

_MOST_NOTES = 50
_DAY_ZERO = datetime(1, 1, 1)


@dataclass(frozen=True)
class Forecasts(Shelf):
    kind = "forecast"

    jobs: Jobs

    def store(self, name: str, source: Source, options: ReadFields | None = None) -> Version:
        """Store every queue of a table, or the one that `options` names, as the name's next version."""
        self._check_upload(name, source)
        options = options or ReadFields(kind="read")
        reading = read_options(options)
        queues = [read_demand(source, reading)] if options.queue else read_queues(source, reading)
        context = Context(stored=partial(open_source, self.database))
        queues = [shaped(options, demand, context, window=False) for demand in queues]
        return self._store(name, queues, source.name)

    def store_result(self, name: str, job_id: str) -> Version:
        """Store what a forecast job found, with its `volume_cv`."""
        record = self.jobs.get(job_id)
        if record.kind != "forecast" or record.result is None:
            raise ConflictError(f"Job {job_id} is a {record.status} {record.kind} job, not a forecast that succeeded.")
        result, label = record.result, f"job {job_id}"
        rows = pd.DataFrame(result["intervals"]).filter(["start", "volume", "aht"]).dropna(axis="columns", how="all")
        known = {key: result[key] for key in ("timezone", "interval", "volume_cv") if result.get(key) is not None}
        self._check_upload(name, source := Source(label, rows, known))
        demand = read_demand(source, read_options(ReadFields(kind="read")))
        return self._store(name, [replace(demand, queue=result.get("queue"), notes=tuple(result["notes"]))], label)

    def read(
        self,
        name: str,
        version: int | None = None,
        queue: str | None = None,
        first: date | None = None,
        last: date | None = None,
        limit: int = 10_000,
        cursor: str | None = None,
    ) -> Page[StoredInterval]:
        """The intervals from the local day `first` to `last`, by queue and then by time."""
        version, after = _resumed(cursor) if cursor else (version, None)
        found, rows = self._rows(name, version, queue, first, last, after, limit + 1)
        seen = as_users_see(rows.iloc[:limit], found).reindex(columns=["start", "queue", "volume", "aht"])
        items = [
            StoredInterval(start=start, queue=named, volume=volume, aht=aht, filled=filled)
            for (start, named, volume, aht), filled in zip(_plain(seen), rows["filled"].tolist(), strict=False)
        ]
        return Page(items=items, next=_cursor(found, rows.iloc[limit - 1]) if len(rows) > limit else None)

    def export(
        self,
        name: str,
        version: int | None = None,
        queue: str | None = None,
        first: date | None = None,
        last: date | None = None,
    ) -> bytes:
        """The intervals as a CSV file that reads back as the same forecast."""
        found, rows = self._rows(name, version, queue, first, last)
        seen = as_users_see(rows, found)
        columns = [Column(key, key, "text" if key in ("start", "queue") else "number") for key in seen.columns]
        return to_csv(TableBlock(name, name, columns, _plain(seen)))

    def _store(self, name: str, queues: Sequence[Demand], filename: str) -> Version:
        contents = _contents(queues, filename)
        if (contents.rows or 0) > (limit := self.settings.max_intervals):
            raise TooLargeError(f"{filename} holds {contents.rows:,} intervals, and the limit is {limit:,}.")
        rows = pd.concat([_frame(position, demand) for position, demand in enumerate(queues)], ignore_index=True)
        with self.database.transaction() as connection:
            intervals.add(connection, version := self._add_version(connection, name, contents), rows)
        return version

    def _rows(
        self,
        name: str,
        version: int | None,
        queue: str | None,
        first: date | None,
        last: date | None,
        after: tuple[int, datetime] | None = None,
        limit: int | None = None,
    ) -> tuple[Version, pd.DataFrame]:
        if first and last and last < first:
            raise InvalidError(f"to: {last} is before the first day, {first}.", field="to")
        with self.database.snapshot() as connection:
            found = find(connection, name, version, self.kind)
            if queue is not None and queue not in found.queues:
                hint = did_you_mean(queue, found.queues) if found.queues else "It is one unnamed queue."
                raise InvalidError(f"queue: {shown(name)} has no queue {shown(queue)}. {hint}", field="queue")
            return found, intervals.read(
                connection,
                found,
                queue=None if queue is None else found.queues.index(queue),
                since=_midnight(first, found) if first else None,
                until=_midnight(last + timedelta(1), found) if last else None,
                after=after,
                limit=limit,
            )


def _contents(queues: Sequence[Demand], filename: str) -> Contents:
    steps, zone = {demand.interval for demand in queues}, queues[0].start.tz
    return Contents(
        kind="forecast",
        filename=filename,
        rows=sum(len(demand.start) for demand in queues),
        notes=[*dict.fromkeys(note for demand in queues for note in demand.notes)][:_MOST_NOTES],
        queues=[] if len(queues) == 1 and not queues[0].queue else [demand.queue or "" for demand in queues],
        timezone=name_of_zone(zone),
        interval=steps.pop() if len(steps) == 1 else None,
        volume_cv=queues[0].volume_cv,
        first_day=min(demand.start[0] for demand in queues).date(),
        last_day=max(demand.start[-1] for demand in queues).date(),
        has_aht=any(demand.aht is not None for demand in queues),
    )


def _frame(position: int, demand: Demand) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "queue": position,
            "start": (demand.start if demand.start.tz is None else demand.start.tz_convert(None)).as_unit("us"),
            "volume": demand.volume,
            "aht": float("nan") if demand.aht is None else demand.aht,
            "filled": False if demand.filled is None else demand.filled,
        }
    )


def _plain(seen: pd.DataFrame) -> list[tuple[str, str | None, float, float | None]]:
    """Rows of plain Python values, with times in ISO 8601 and None for NaN."""
    # Queues share their times, and formatting is the slow part.
    codes, distinct = seen["start"].factorize()
    text = pd.Index([moment.isoformat() for moment in distinct], dtype=object)
    frame = seen.assign(start=text[codes]).astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


def _midnight(day: date, version: Version) -> datetime:
    """The start of a local day, as it is stored."""
    moment = pd.Timestamp(day)
    if version.timezone:
        moment = moment.tz_localize(zone_named(version.timezone), True, "shift_forward").tz_convert(None)
    return moment.to_pydatetime()


def _cursor(version: Version, row: pd.Series) -> str:
    # It holds the version, so that an upload between two pages cannot mix two forecasts.
    since = row["start"].to_pydatetime() - _DAY_ZERO
    return f"{version.version}_{row['queue']}_{since.days}_{since.seconds}"


def _resumed(cursor: str) -> tuple[int, tuple[int, datetime]]:
    version, queue, days, seconds = cursor_numbers(cursor, 4)
    return version, (queue, _DAY_ZERO + timedelta(min(days, 10**6), seconds))
