"""Telling a table's queues apart, and choosing among them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Ints
from planner.demand.reading import labels
from planner.demand.reading.headings import meaning
from planner.demand.reading.roles import Layout
from planner.demand.reading.starts import Starts
from planner.demand.series import Demand, added, instants, times_at
from planner.errors import InvalidError, TooLargeError, did_you_mean, quoted, shown
from planner.tables.cells import Column
from planner.tables.columns import how_to_name
from planner.tables.names import key, plain
from planner.tables.spelling import usual_kind
from planner.units import DAY, HOUR, WEEK

MAX_QUEUES = 2_000
_PARTS = " / "


def find_queues(layout: Layout, starts: Starts) -> tuple[list[str | None], Ints]:
    """The queues' names, and the number of each row's queue.

    A second column, such as the channel, becomes part of the name only where times would repeat without it.
    """
    like = layout.roles.get("volume") or layout.roles["answered"]
    first = layout.roles.get("queue") or labels.queue_column(layout.table, like)
    # A row with no time is a total or a blank, and belongs with the row before it.
    timed = ~np.isnat(starts.moments.wall)
    positions = starts.positions[np.maximum.accumulate(np.where(timed, np.arange(len(timed)), timed.argmax()))]
    names, codes = _named(first, positions) if first else ([""], np.zeros(len(positions), np.int64))
    when = starts.moments.wall.view(np.int64) // 10**6
    others = [layout.roles.get("channel"), *layout.spare, labels.queue_column(layout.table, like, named=False)]
    repeats = _repeats(when[timed], codes[timed]) if any(others) else 0
    for column in filter(None, others):
        expected = meaning(column.heading).role in ("queue", "channel")
        if not repeats or not (expected or (repeats > len(when) / 4 and usual_kind(column.sample()) == "text")):
            continue
        parts, inner = _named(column, positions)
        pairs, finer = np.unique(codes * len(parts) + inner, return_inverse=True)
        if (left := _repeats(when[timed], finer[timed])) < repeats:
            names = [_PARTS.join(filter(None, (names[pair // len(parts)], parts[pair % len(parts)]))) for pair in pairs]
            codes = finer
            repeats = left
            column.origin.note(f"Queues are told apart by {shown(column.heading)}.")
    if len(names) > MAX_QUEUES:
        raise TooLargeError(f"{layout.table.name} has {len(names):,} queues, and the limit is {MAX_QUEUES:,}.")
    return [name or ("(blank)" if len(names) > 1 else None) for name in names], codes


def _named(column: Column, positions: Ints) -> tuple[list[str], Ints]:
    """Spellings that differ only in case, accents or spacing are one queue."""
    texts, codes = column.filled_down().take(positions).cells.coded
    written = [" ".join(text.split()) for text in texts.to_pylist()]
    same, _ = pd.factorize(np.array([plain(text) for text in written], dtype=object))
    return [written[place] for place in np.unique(same, return_index=True)[1]], same[codes].astype(np.int64)


def _repeats(when: Ints, codes: Ints) -> int:
    return int(pd.DataFrame({"when": when, "queue": codes}).duplicated().sum())


def choose(names: Sequence[str | None], wanted: str | None, table: str) -> list[int]:
    """The numbers of the queues that `wanted` names."""
    known = [name for name in names if name]
    if wanted is None and len(names) == 1:
        return [0]
    if wanted is None:
        raise InvalidError(
            f"queue: {table} holds {len(names):,} queues: {quoted(known)}. "
            "Set queue to one of them, or to 'all' to add them together.",
            field="queue",
            choices=known[:200],
        )
    if found := _matching(names, wanted):
        if len(found) > 1:
            among = [str(names[number]) for number in found]
            raise InvalidError(
                f"queue: {shown(wanted)} could be {quoted(among)}. Choose one, or join several with +.",
                field="queue",
                choices=among[:200],
            )
        return found
    if wanted.lower() in ("all", "*"):
        return list(range(len(names)))
    if "+" in wanted.strip("+"):
        return sorted({n for part in wanted.split("+") for n in choose(names, part.strip(), table)})
    hint = (
        did_you_mean(wanted, known[:30])
        if known
        else f"It names no queues: leave queue out, or {how_to_name('queue')}."
    )
    raise InvalidError(f"queue: {table} has no queue {shown(wanted)}. {hint}", field="queue", choices=known[:200])


def _matching(names: Sequence[str | None], wanted: str) -> list[int]:
    """By the whole name, or else by its letters and digits, or else by one of its parts."""
    named = {number: name for number, name in enumerate(names) if name}
    if found := [number for number, name in named.items() if plain(name) == plain(wanted)]:
        return found
    if not (letters := key(wanted)):
        return []
    if found := [number for number, name in named.items() if key(name) == letters]:
        return found
    return [number for number, name in named.items() if letters in map(key, name.split(_PARTS))]


def end_to_end(parts: list[Demand]) -> Demand:
    """The intervals of several demands, in no order. They have handle times only if all do."""
    ahts = [part.aht for part in parts if part.aht is not None]
    masks = (
        np.concatenate(
            [np.zeros(len(part.start), bool) if mask is None else mask for part, mask in zip(parts, found, strict=True)]
        )
        for found in ([part.filled for part in parts], [part.aht_filled for part in parts])
    )
    return replace(
        parts[0],
        start=times_at(np.concatenate([instants(part.start) for part in parts]), parts[0].start),
        volume=np.concatenate([part.volume for part in parts]),
        aht=np.concatenate(ahts) if len(ahts) == len(parts) else None,
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        filled=next(masks),
        aht_filled=next(masks),
    )


def pooled(parts: list[Demand]) -> Demand:
    """Several queues as one."""
    if len(parts) == 1:
        return parts[0]
    together = end_to_end(parts)
    step = parts[0].interval
    starts, group = np.unique(instants(together.start), return_inverse=True)
    names = [str(part.queue) for part in parts]
    # A day may be an hour short when the clocks change, and a month is no shorter than a week.
    shortest = step if step < DAY else min(step, WEEK) - HOUR
    if any(part.interval != step for part in parts) or (np.diff(starts) < shortest).any():
        raise InvalidError(
            f"queue: {quoted(names)} do not share their intervals, so they cannot be added.", field="queue"
        )
    whole = replace(
        added(together, group, times_at(starts, together.start), step),
        queue=" + ".join(names) if len(names) <= 5 else f"{len(names):,} queues",
        errors=None,
        is_pooled=True,
    )
    note = f"Added together {quoted(names)}."
    if together.aht is None and any(part.aht is not None for part in parts):
        note += " Some have no handle time, so the sum has none."
    return whole.noting(note)
