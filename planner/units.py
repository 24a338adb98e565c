"""Quantities as people type them, to plain numbers in seconds, per second, bit/s, bytes and fractions.

Parsing is done in exact fractions and rounded once, so `100/30min` and `200/h` are the same float.
"""

import math
import numbers
import re
from datetime import time, timedelta
from fractions import Fraction

from planner.errors import InvalidError, shown

MINUTE, HOUR, DAY, WEEK = 60, 3600, 86400, 604800

_NUMBER = r"[+-]?(?:\d{1,30}(?:[.,]\d{0,30})?|\.\d{1,30})(?:[eE][+-]?\d{1,3})?"
_SECONDS = {
    word: Fraction(size)
    for words, size in {
        "ns": "1e-9",
        "us µs μs": "1e-6",
        "ms msec": "1e-3",
        "s sec secs second seconds": "1",
        "m min mins minute minutes": str(MINUTE),
        "h hr hrs hour hours": str(HOUR),
        "d day days": str(DAY),
        "w week weeks": str(WEEK),
    }.items()
    for word in words.split()
}
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "ki": 2**10, "mi": 2**20, "gi": 2**30}
_LARGEST, _SMALLEST = Fraction(10**18), Fraction(1, 10**300)


def _refuse(value: object, what: str, examples: str) -> InvalidError:
    return InvalidError(f"{shown(value)} is not {what}. Write it like {examples}.")


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        return "?"
    return " ".join(str(value).split())[:200]


def _exact(text: str) -> Fraction:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise InvalidError(f"{shown(text)} could mean {whole} or {decimal}. Write one of those.")
    return Fraction(text.replace(",", "."))


def _rounded(amount: Fraction, value: object) -> float:
    if amount < 0:
        raise InvalidError(f"{shown(value)} is negative. It must be zero or more.")
    if amount > _LARGEST or 0 < amount < _SMALLEST:
        raise InvalidError(f"{shown(value)} is out of range. Quantities run from 1e-300 to 1e18 in base units.")
    return float(amount)


def _exact_duration(text: str) -> Fraction | None:
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):
        return int(clock[1]) * HOUR + int(clock[2]) * MINUTE + Fraction(clock[3])
    total, rest = Fraction(0), text.lower()
    if hours := re.fullmatch(r"(\d+) ?h ?([0-5]\d)", rest):
        rest = f"{hours[1]}h{hours[2]}min"
    sign = -1 if rest.startswith("-") else 1
    while part := re.match(rf" ?({_NUMBER}) ?([a-zµμ]+)", rest):
        if part[2] not in _SECONDS:
            return None
        total += abs(_exact(part[1])) * _SECONDS[part[2]]
        rest = rest[part.end() :]
    return sign * total if text and not rest else None


def parse_duration(value: object) -> float:
    """Seconds in `45s`, `8h30min`, `4 min`, `00:04:00` or a timedelta."""
    if isinstance(value, timedelta):
        return _rounded(Fraction(value.total_seconds()), value)
    text = value.isoformat() if isinstance(value, time) else _text(value)
    if text in ("0", "0.0"):
        return 0.0
    if short := re.fullmatch(r"(\d+):([0-5]\d)", text):
        first, second = short.groups()
        raise InvalidError(f"{shown(value)} could mean {first}h{second}min or {first}min{second}s. Write one of those.")
    if re.fullmatch(_NUMBER, text):
        raise InvalidError(f"{shown(value)} has no unit. Write it like {text}s or {text}min.")
    seconds = _exact_duration(text)
    if seconds is None:
        raise _refuse(value, "a length of time", "45s, 4min, 8h30min or 00:04:00")
    return _rounded(seconds, value)


def parse_rate(value: object) -> float:
    """Events per second in `200/h`, `100/30min`, `50 per hour` or `8000pps`."""
    text = re.sub(r" ?[prqt]ps$", "/s", _text(value).lower())
    if text in ("0", "0.0"):
        return 0.0
    if match := re.fullmatch(rf"({_NUMBER}) ?(?:(?:call|packet|request|job|customer)s? ?)?(?:/|per ) ?(.+)", text):
        period = _SECONDS.get(match[2]) or _exact_duration(match[2])
        if period:
            return _rounded(_exact(match[1]) / period, value)
    raise _refuse(value, "a rate", "200/h, 100/30min or 0.8/s")


def parse_bitrate(value: object) -> float:
    """Bits per second in `800Mbit/s`, `1 Gbps` or `10MB/s`. A capital B means bytes."""
    match = re.fullmatch(rf"({_NUMBER}) ?((?i:[kmg]i|[kmgt])?)((?i:bits?|bytes?)|b|B)(?:/s|ps|/sec)", _text(value))
    if not match:
        raise _refuse(value, "a bit rate", "800Mbit/s or 2.5Gbit/s")
    bits = 8 if match[3] == "B" or match[3].lower().startswith("byte") else 1
    return _rounded(_exact(match[1]) * _PREFIXES[match[2].lower()] * bits, value)


def parse_size(value: object) -> float:
    """Bytes in `1500B`, `64kB` or `1MiB`."""
    match = re.fullmatch(rf"({_NUMBER}) ?((?i:[kmg]i|[kmgt])?)(?:B|(?i:bytes?))", _text(value))
    if not match:
        raise _refuse(value, "a size", "1500B, 64kB or 1MiB")
    return _rounded(_exact(match[1]) * _PREFIXES[match[2].lower()], value)


def parse_number(value: object) -> float:
    """A number of zero or more, written plainly or as a percentage."""
    match = re.fullmatch(rf"({_NUMBER}) ?(%?)", _text(value))
    if not match:
        raise _refuse(value, "a number", "6000, 0.3 or 30%, with no currency or thousands mark")
    return _rounded(_exact(match[1]) / (100 if match[2] else 1), value)


def parse_fraction(value: object) -> float:
    """A share from 0 to 1 in `30%` or `0.3`."""
    share = parse_number(value)
    if share > 1:
        hint = f" For {share:g} per cent, write {share:g}%." if share <= 100 and "%" not in str(value) else ""
        raise InvalidError(f"{shown(value)} is more than 100%.{hint}")
    return share


def parse_clock(value: object) -> int:
    """Seconds after midnight in `07:30`, `7:30 pm` or `24:00`."""
    text = value.isoformat() if isinstance(value, time) else _text(value).lower()
    match = re.fullmatch(r"(\d{1,2})(?:[:.h]([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?)?", text)
    if match and (match[2] or match[3]):
        hour, minute = int(match[1]), int(match[2] or 0)
        if match[3] and 1 <= hour <= 12:
            return (hour % 12 + 12 * (match[3] == "p")) * HOUR + minute * MINUTE
        if not match[3] and (hour, minute) <= (24, 0):
            return hour * HOUR + minute * MINUTE
    raise _refuse(value, "a time of day", "07:30 or 7:30pm")


def format_number(value: float, digits: int = 3) -> str:
    """A number to about `digits` significant figures, keeping every whole digit."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_exact(value: float) -> str:
    """A number with every digit that it needs to read back the same, and no `.0`."""
    return repr(float(value)).removesuffix(".0")


def format_cost(value: float) -> str:
    """An amount of money or hours, with both decimals or none."""
    return f"{value:,.2f}".removesuffix(".00") if 1 <= abs(value) < 1e15 else format_number(value)


def counted(count: float, noun: str) -> str:
    """A count with its noun, such as `1 row` or `1,200 shifts`."""
    return f"{format_number(count, 6)} {noun}{'' if count == 1 else 's'}"


def format_duration(seconds: float) -> str:
    """Seconds for reading, such as `20s`, `3min 5s` or `0.25ms`."""
    if 0 < seconds < 1e-5:
        return f"{format_number(seconds * 1e6)}µs"
    if 0 < seconds < 0.9995:  # Beyond that it would round to 1,000ms.
        return f"{format_number(seconds * 1e3)}ms"
    if seconds < 2 * MINUTE or not math.isfinite(seconds):
        return f"{format_number(seconds)}s"
    large, small, size = ("min", "s", 1) if seconds < HOUR - 0.5 else ("h", "min", MINUTE)
    whole, rest = divmod(round(seconds / size), 60)
    return f"{whole:,}{large} {rest}{small}" if rest else f"{whole:,}{large}"


def format_rate(per_second: float) -> str:
    """A rate for reading: per second from one a second up, and per hour below."""
    return f"{format_number(per_second, 4)}/s" if per_second >= 1 else f"{format_number(per_second * HOUR, 4)}/h"


def _with_prefix(value: float, unit: str) -> str:
    power = min(4, int(math.log10(value) // 3)) if 1 <= value < math.inf else 0
    return f"{format_number(value / 1000**power, 4)} {('', 'k', 'M', 'G', 'T')[power]}{unit}"


def format_bitrate(bits_per_second: float) -> str:
    """A bit rate for reading, such as `2.5 Gbit/s`."""
    return _with_prefix(bits_per_second, "bit/s")


def format_size(size: float) -> str:
    """Bytes for reading, such as `43.5 kB`."""
    return f"{format_number(size, 4)} B" if size < 1e4 else _with_prefix(size, "B")


def format_fraction(share: float) -> str:
    """A share for reading: a percentage, or a power of ten where that is tiny. Never 100% for less than 1."""
    if 0 < abs(share) < 1e-4:
        return f"{share:.3g}"
    digits = 3 if not 0.999 < share < 1 else min(12, 2 - math.floor(math.log10(1 - share)))
    return f"{format_number(share * 100, digits)}%"


def format_clock(seconds: float) -> str:
    """Seconds after midnight as `HH:MM`."""
    return f"{int(seconds // HOUR):02}:{int(seconds % HOUR // MINUTE):02}"
