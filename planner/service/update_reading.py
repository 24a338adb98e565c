"""Reading intervals that are sent to add to a stored forecast, or to correct it, so that they match it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from planner.demand.reading.reader import read_demand, read_queues
from planner.demand.series import Demand
from planner.demand.window import reshape
from planner.errors import InvalidError, quoted, shown
from planner.jobs.demand.fields import ReadFields, read_options
from planner.service.call_logs import count_log
from planner.store.records import Version
from planner.tables.names import plain
from planner.tables.source import Source
from planner.units import format_duration

_FEW_A_DAY = 3
"""So few rows a day are corrections to single intervals, however far apart, and not longer intervals."""


def read_update(source: Source, options: ReadFields, base: Version) -> list[Demand]:
    """The demand that was sent, in the intervals, the time zone and the queues' names of the version `base`."""
    if options.profile is not None:
        raise InvalidError("profile: intervals are added as they are. Leave it out.", field="profile")
    if options.interval and base.interval and options.interval != base.interval:
        raise InvalidError(
            f"interval: {shown(base.name)} is kept in steps of {format_duration(base.interval)}. Leave it out.",
            field="interval",
        )
    stated = options.interval is not None
    options = options.model_copy(update={"interval": base.interval, "timezone": options.timezone or base.timezone})
    try:
        sent = _intervals(source, options, stated)
    except InvalidError:
        if not (sent := _counted(source, options, base)):
            raise
    return [_in_zone(_in_steps(demand, base), base) for demand in _named(sent, options.queue, base)]


def _intervals(source: Source, options: ReadFields, stated: bool) -> list[Demand]:
    """Rows far apart could be longer intervals or scattered corrections. A few a day are taken as corrections."""
    step = options.interval
    scattered = replace(source, known={**source.known, "interval": step})
    try:
        sent = _queues(source, options)
    except InvalidError as error:
        with suppress(InvalidError):
            sent = _queues(scattered, options)
            if stated or all(map(_is_sparse, sent)):
                return sent
        raise error
    longer = [demand for demand in sent if step and demand.interval > step]
    if longer and (stated or all(map(_is_sparse, longer))):
        return _queues(scattered, options)
    return sent


def _queues(source: Source, options: ReadFields) -> list[Demand]:
    reading = read_options(options)
    every = read_queues(source, replace(reading, queue=None))
    # In a file that names no queues, `queue` says which one its rows belong to.
    return [read_demand(source, reading)] if options.queue and every[0].queue else every


def _is_sparse(demand: Demand) -> bool:
    given = demand.start if demand.filled is None else demand.start[~demand.filled]
    return len(given) <= _FEW_A_DAY * given.normalize().nunique()


def _counted(source: Source, options: ReadFields, base: Version) -> list[Demand]:
    """A call log by interval, for each of the stored queues that it has calls of. It is empty for any other file."""
    wanted: Sequence[str | None] = base.queues if len(base.queues) > 1 and not options.queue else [options.queue]
    counted = (count_log(source, options.model_copy(update={"queue": queue})) for queue in wanted)
    return [demand for demand in counted if demand]


def _named(sent: list[Demand], asked: str | None, base: Version) -> list[Demand]:
    """Each demand under the name that its queue has in the store, or under its own if the queue is new."""
    if not base.queues:
        if len(sent) > 1:
            raise InvalidError(
                f"queue: {shown(base.name)} is one queue, and the file holds {quoted(str(d.queue) for d in sent)}. "
                "Set queue to one of them, or to 'all' to add them together.",
                field="queue",
                choices=[demand.queue for demand in sent[:200]],
            )
        return [replace(sent[0], queue=None)]
    stored = {plain(queue): queue for queue in base.queues}
    named = []
    for demand in sent:
        name = demand.queue or asked or (base.queues[0] if len(base.queues) == 1 else None)
        if name is None:
            raise InvalidError(
                f"queue: {shown(base.name)} holds {quoted(base.queues)}, and the file names none. Set queue to one.",
                field="queue",
                choices=base.queues[:200],
            )
        named.append(replace(demand, queue=stored.get(plain(name), name)))
    return named


def _in_steps(demand: Demand, base: Version) -> Demand:
    if base.interval is None or demand.interval == base.interval:
        return demand
    if base.interval % demand.interval:
        step = format_duration(base.interval)
        raise InvalidError(
            f"interval: the file has steps of {format_duration(demand.interval)}, and {shown(base.name)} has steps of "
            f"{step}. Send the figures in steps of {step}. If each row is one such step, set interval to {step}.",
            field="interval",
        )
    return reshape(demand, base.interval)


def _in_zone(demand: Demand, base: Version) -> Demand:
    if base.timezone:
        return replace(demand, start=demand.start.tz_convert(base.timezone))
    if demand.start.tz is None:
        return demand
    local = demand.start.tz_localize(None)
    if local.has_duplicates:
        raise InvalidError(
            f"timezone: {shown(base.name)} has no time zone, so it cannot hold {local[local.duplicated()][0]} twice. "
            "Store it again with a timezone.",
            field="timezone",
        )
    note = f"{base.name} has no time zone, so the times were taken as the clock shows them."
    return replace(demand, start=local).noting(note)
