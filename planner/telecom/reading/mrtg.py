"""MRTG's log files.

The first line is a time and two running byte counters, which are no rates. Every other line, newest first, is a
time in seconds since 1970, then the mean bytes a second in and out since the time on the next line, then the
highest five-minute rates in and out within that span. Older lines span longer: 5 minutes, 30 minutes, 2 hours, a day.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import InvalidError, TooLargeError, quoted, shown
from planner.tables.cells import Column, Origin, cells_of
from planner.tables.encoding import decode
from planner.tables.names import key
from planner.tables.source import Source
from planner.telecom.link.usage import Usage
from planner.telecom.reading.rate_units import TrafficUnit, parse_unit
from planner.units import format_bitrate, format_duration

MAX_LINES = 100_000
_FIGURES = ("in", "out", "max in", "max out")
_TIME = r"(\d{9,10})"  # Seconds since 1970, from 1973 on.
_FIGURE = r"[ \t]+(\d{1,18}(?:\.\d+)?)"
_COUNTERS = re.compile(_TIME + r"(?:[ \t]+-?\d+){2}")  # A counter that could not be read is -1.
_RATES = re.compile(_TIME + _FIGURE * len(_FIGURES))
# A figure beside the answer is worth a word when it is higher by this factor.
_NOTABLY_HIGHER = 1.1


@dataclass(frozen=True, eq=False)
class MrtgLog:
    """`columns` are those that were chosen, and `rates` their bit/s. Both are in the order of `usage`."""

    usage: Usage
    columns: list[Column]
    rates: list[Floats]
    notes: list[str]


def is_mrtg(source: Source) -> bool:
    """Whether a file starts with a line of counters and a line of rates, or with three lines of rates, newest first."""
    if not isinstance(source.data, bytes):
        return False
    head = source.data[:2000].replace(b"\0", b"").decode("ascii", "ignore")
    lines = [line.strip() for line in head.splitlines() if line.strip()][:3]
    if len(lines) >= 2 and _COUNTERS.fullmatch(lines[0]):
        return bool(_RATES.fullmatch(lines[1]))
    times = [int(found[1]) for found in map(_RATES.fullmatch, lines) if found]
    return len(times) == 3 and times[0] > times[1] > times[2]


def read_mrtg(source: Source, unit: TrafficUnit | None, traffic: str | None) -> MrtgLog:
    """The busier direction in each span, or the column that `traffic` names or numbers."""
    unit = unit or parse_unit("B/s")
    if not unit.per_second:
        raise InvalidError(
            f"unit: found {unit}, but {source.name} is an MRTG log of rates. Leave it out.", field="unit"
        )
    lines, cells = _rows(source)
    ends = np.array([row[0] for row in cells], np.int64)
    figures = np.array([row[1:] for row in cells], float) * unit.bits
    steps = np.diff(ends).astype(float)
    spans = np.append(steps[0], steps)  # Nothing says when the oldest row began.

    chosen = _chosen(traffic, source.name)
    if not figures[:, chosen].any():
        raise InvalidError(f"traffic: the MRTG log {source.name} has no traffic.", field="traffic")
    # A new log is filled with two years of zeros.
    first = int(figures.any(axis=1).argmax())
    kept = slice(first, None)
    starts = (ends - spans.astype(np.int64)).astype("datetime64[s]").astype("datetime64[us]")
    # The newest two rows end whenever the device was polled, so they do not show the usual span.
    interval = float(np.median(spans[kept][-7:]))
    usage = Usage(starts[kept], figures[kept, chosen].max(axis=1), interval, spans[kept])

    which = quoted(_FIGURES[number] for number in chosen)
    origin = Origin(source.name)
    origin.note(
        f"Read {source.name} as an MRTG log, in {unit} and UTC, without its byte counters. "
        + (f"Took the busier of {which} at each time." if traffic is None else f"Took {which} as the traffic.")
    )
    if first:
        origin.note("Left out the zeros from before the log's first traffic.")
    _note_long_spans(origin, usage, figures[kept], chosen)
    columns = [
        Column(_FIGURES[number], cells_of(row[number + 1] for row in cells[kept]), lines[kept], number + 2, origin)
        for number in chosen
    ]
    return MrtgLog(usage, columns, [figures[kept, number] for number in chosen], origin.notes)


def _rows(source: Source) -> tuple[Ints, list[tuple[str, ...]]]:
    """The number and the cells of each line of rates, oldest first."""
    written = decode(source.data, source.name)[0].splitlines()
    if len(written) > MAX_LINES:
        raise TooLargeError(f"traffic: an MRTG log may have up to {MAX_LINES:,} lines.", field="traffic")
    lines = [(number, line.strip()) for number, line in enumerate(written, 1) if line.strip()]
    if _COUNTERS.fullmatch(lines[0][1]):
        del lines[0]
    numbers: list[int] = []
    cells: list[tuple[str, ...]] = []
    for number, line in lines:
        where = f"traffic: {source.name}, line {number}: {shown(line)}"
        if not (found := _RATES.fullmatch(line)):
            raise InvalidError(f"{where} should be a time and four rates. Mend or remove the line.", field="traffic")
        if cells and int(found[1]) > int(cells[-1][0]):
            raise InvalidError(f"{where} is later than the line above. Give one log, newest first.", field="traffic")
        if cells and found[1] == cells[-1][0]:
            # The line above spans no time, as when a poll falls on a round five minutes.
            numbers.pop()
            cells.pop()
        numbers.append(number)
        cells.append(found.groups())
    if len(cells) < 2:
        raise InvalidError(f"traffic: {source.name} has one time only. A series needs two or more.", field="traffic")
    return np.array(numbers[::-1], np.int64), cells[::-1]


def _chosen(traffic: str | None, name: str) -> list[int]:
    """Positions in `_FIGURES`. A user counts the time as column 1."""
    if traffic is None:
        return [0, 1]
    for number, heading in enumerate(_FIGURES):
        if key(str(traffic)) in (key(heading), str(number + 2), f"column{number + 2}"):
            return [number]
    raise InvalidError(
        f"columns.traffic: {name} is an MRTG log, with no column {shown(traffic)}. Name one of {quoted(_FIGURES)}.",
        field="columns.traffic",
        headings=list(_FIGURES),
    )


def _note_long_spans(origin: Origin, usage: Usage, figures: Floats, chosen: list[int]) -> None:
    """Means over long spans hide peaks, so say what the finer figures show."""
    spans = usage.seconds
    long = spans > 2 * usage.interval
    if not long.any():
        return
    origin.note(f"Older rows average over up to {format_duration(spans.max())}. Each counts for the time it spans.")
    maxima = [number % 2 + 2 for number in chosen]
    highest = figures[long][:, maxima].max(axis=0)
    if highest.max() > _NOTABLY_HIGHER * usage.level("peak"):
        origin.note(
            f"Warning: the means in older rows hide a peak of {format_bitrate(highest.max())}. "
            f"To size for it, set columns.traffic to {shown(_FIGURES[maxima[highest.argmax()]])}."
        )
    recent = replace(usage, times=usage.times[~long], rates=usage.rates[~long], spans=spans[~long])
    if recent.level("p95") > _NOTABLY_HIGHER * usage.level("p95"):
        origin.note(
            f"Over the {format_duration(recent.seconds.sum())} kept in full detail, the 95th percentile is higher: "
            f"{format_bitrate(recent.level('p95'))}."
        )
