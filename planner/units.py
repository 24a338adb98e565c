"""Quantities as people type them, to plain numbers in seconds, per second, bit/s, bytes and fractions.

Parsing is done in exact fractions and rounded once, so `100/30min` and `200/h` are the same float.
"""

import math
import numbers
import re
from datetime import time, timedelta
from fractions import Fraction

from planner.errors import InvalidError, shown

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
_YEAR = Fraction("365.25") * DAY

_GROUPED = (
    r"[1-9]\d{0,2}(?:(?:,\d{3}){2,9}(?:\.\d{1,30})?|,\d{3}\.\d{1,30})"  # 1,200,000 or 1,200.50: commas beyond doubt.
)
_NUMBER = (
    rf"[+-]?(?:{_GROUPED}|\d{{1,30}}(?:[.,]\d{{0,30}})?|\.\d{{1,30}})(?:[eE][+-]?\d{{1,3}})?"  # 12, 1.5, 1,5, 1e-6
)


def _by_word(sizes: dict[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(size) for words, size in sizes.items() for word in words.split()}


_SECONDS = _by_word(
    {
        "ns nsec nanosecond nanoseconds": Fraction("1e-9"),
        "us µs μs usec microsecond microseconds": Fraction("1e-6"),
        "ms msec msecs millis millisecond milliseconds": Fraction("1e-3"),
        "s sec secs second seconds": 1,
        "m min mins minute minutes": MINUTE,
        "h hr hrs hour hours": HOUR,
        "d day days": DAY,
        "w wk week weeks": WEEK,
    }
)
_PERIODS = _SECONDS | _by_word(
    {
        "halfhour halfanhour halfhr hh": 30 * MINUTE,
        "quarterhour quarterofanhour": 15 * MINUTE,
        "busyhour peakhour": HOUR,
        "mo month": _YEAR / 12,
        "y yr year annum": _YEAR,
    }
)
_RATE_WORDS = {
    **dict.fromkeys(("pps", "rps", "qps", "tps", "cps", "eps", "iops", "hz"), "/s"),
    **dict.fromkeys(("rpm", "qpm", "tpm", "cpm"), "/min"),
    **dict.fromkeys(("rph", "cph", "bhca", "hourly"), "/h"),
    "daily": "/day",
    "weekly": "/week",
    "monthly": "/month",
}
# What a rate may count. It is a list, so that a unit such as the Mbit of 800Mbit/s is never skipped as a noun.
_COUNTED = (
    "arrival|call|caller|car|case|chat|client|conn|connection|contact|customer|email|event|hit|item|job|message|msg|"
    "op|operation|order|packet|patient|people|person|pkt|query|queries|r|req|request|session|task|ticket|transaction|"
    "tx|txn|user|visit|visitor"
)
_MULTIPLES = {"": 1, "k": 10**3, "thousand": 10**3, "m": 10**6, "million": 10**6}
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "ki": 2**10, "mi": 2**20, "gi": 2**30}
_PREFIX = r"(?i:[kmg]i|[kmgt])?"
_CURRENCY = r"(?i:[$£€¥₹]|usd|gbp|eur|euros?|dollars?|pounds?|chf|cad|aud|inr)"
_LARGEST = Fraction(10**18)
_SMALLEST = Fraction(1, 10**300)


def is_number(value: object) -> bool:
    """Whether a value is a number with no unit."""
    return bool(re.fullmatch(_NUMBER, _text(value)))


def is_unit(word: str) -> bool:
    """Whether a word can go on from a number, as each of `calls per half hour` does."""
    word = word.lower()
    if word in _PERIODS or word in _RATE_WORDS or word in ("%", "per", "a", "an", "half", "quarter", "million"):
        return True
    data = rf"{_PREFIX}(?:b|bits?|bytes?)(?:ps)?"  # kB, Mbit, Gbps
    return bool(re.fullmatch(rf"(?:(?:{_COUNTED})s?|erl(?:angs?)?|{data})(?:/\w+)?|/\w+", word))


def _refuse(value: object, what: str, examples: str) -> InvalidError:
    return InvalidError(f"{shown(value)} is not {what}. Write it like {examples}.")


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        return "?"
    return " ".join(str(value).split())[:200]


def _exact(text: str) -> Fraction:
    if re.fullmatch(rf"[+-]?{_GROUPED}", text):
        return Fraction(text.replace(",", ""))
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):  # 1,200
        whole = text.replace(",", "")
        decimal = text.replace(",", ".")
        raise InvalidError(f"{shown(text)} could mean {whole} or {decimal}. Write one of those.")
    try:
        return Fraction(text.replace(",", "."))
    except ValueError:
        raise _refuse(text, "a number", "1200000 or 1.2e6") from None


def _rounded(amount: Fraction, value: object) -> float:
    if amount < 0:
        raise InvalidError(f"{shown(value)} is negative. It must be zero or more.")
    if amount > _LARGEST or 0 < amount < _SMALLEST:
        raise InvalidError(f"{shown(value)} is out of range. Quantities run from 1e-300 to 1e18 in base units.")
    return float(amount)


def _exact_duration(text: str) -> Fraction | None:
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):  # 00:04:00.5
        return int(clock[1]) * HOUR + int(clock[2]) * MINUTE + Fraction(clock[3])
    rest = text.lower()
    if hours := re.fullmatch(r"(\d+) ?h ?([0-5]\d)", rest):  # 8h30
        rest = f"{hours[1]}h{hours[2]}min"
    elif minutes := re.fullmatch(r"(\d+) ?(?:m|min) ?([0-5]\d)", rest):  # 3m30
        rest = f"{minutes[1]}min{minutes[2]}s"
    sign = -1 if rest.startswith("-") else 1
    total = Fraction(0)
    while part := re.match(rf" ?({_NUMBER}) ?([a-zµμ]+)", rest):  # One number and its unit.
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
    if short := re.fullmatch(r"(\d+):([0-5]\d)", text):  # 4:30
        first, second = short.groups()
        raise InvalidError(f"{shown(value)} could mean {first}h{second}min or {first}min{second}s. Write one of those.")
    if re.fullmatch(_NUMBER, text):
        raise InvalidError(f"{shown(value)} has no unit. Write it like {text}s or {text}min.")
    seconds = _exact_duration(text)
    if seconds is None:
        raise _refuse(value, "a length of time", "45s, 4min, 8h30min or 00:04:00")
    return _rounded(seconds, value)


def parse_rate(value: object) -> float:
    """Events per second in `200/h`, `100 per half hour`, `500 req/s` or `30k rpm`. A month is a twelfth of a year."""
    text = _text(value).lower()
    if text in ("0", "0.0"):
        return 0.0
    if is_number(text):
        raise InvalidError(f"{shown(value)} has no unit. Write it like {text}/h, {text}/30min or {text}/s.")
    text = re.sub(rf" ?({'|'.join(_RATE_WORDS)})$", lambda word: _RATE_WORDS[word[1]], text)
    match = re.fullmatch(
        rf"(?P<count>{_NUMBER}) ?(?P<multiple>k|m|thousand|million|) ?(?:(?:{_COUNTED})s? ?)?"
        r"(?:/|(?:per|an?|every|each|in)[ -]) ?(?P<period>.+)",
        text,
    )
    if match and (period := _PERIODS.get(re.sub("[ -]", "", match["period"])) or _exact_duration(match["period"])):
        return _rounded(_exact(match["count"]) * _MULTIPLES[match["multiple"]] / period, value)
    raise _refuse(value, "a rate", "200/h, 100/30min or 0.8/s")


def erlangs_in(value: object) -> float | None:
    """The offered load in `20 erlangs`, `20 Erl` or `20E`, or None for anything else."""
    match = re.fullmatch(rf"({_NUMBER}) ?(?i:e|erl|erlangs?)", _text(value))
    return _rounded(_exact(match[1]), value) if match else None


def parse_bitrate(value: object) -> float:
    """Bits per second in `800Mbit/s`, `1 Gbps`, `10MB/s` or, as links are named, `10G`. A capital B means bytes."""
    text = _text(value)
    if named := re.fullmatch(
        rf"({_NUMBER}) ?((?i:[kmgt]))(?:b|bE|E|(?i:bits?|ig|igs|igabits?|eg|egs|egabits?))?", text
    ):
        text = f"{named[1]}{named[2]}bit/s"  # 10G, 10Gb, 10GbE, 10 gig
    match = re.fullmatch(rf"({_NUMBER}) ?({_PREFIX})((?i:bits?|bytes?)|b|B)(?:/s|ps|/sec| per second)", text)
    if not match:
        raise _refuse(value, "a bit rate", "800Mbit/s or 2.5Gbit/s")
    bits = 8 if match[3] == "B" or match[3].lower().startswith("byte") else 1
    return _rounded(_exact(match[1]) * _PREFIXES[match[2].lower()] * bits, value)


def parse_size(value: object) -> float:
    """Bytes in `1500B`, `64kB` or `1MiB`."""
    match = re.fullmatch(rf"({_NUMBER}) ?({_PREFIX})(?:B|(?i:bytes?|octets?))", _text(value))
    if not match:
        raise _refuse(value, "a size", "1500B, 64kB or 1MiB")
    return _rounded(_exact(match[1]) * _PREFIXES[match[2].lower()], value)


def without_currency(value: object) -> str:
    """The text of an amount of money, less its currency. All the amounts of one job are in one currency."""
    text = _text(value)
    plain = re.sub(rf"^{_CURRENCY} ?| ?{_CURRENCY}(?=$|/| )", "", text)  # Before the number, or after it.
    if text.startswith(("$", "£")):  # Where these are written, a comma marks thousands.
        return re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", plain)
    return plain


def parse_number(value: object) -> float:
    """A number of zero or more: `6000`, `6k`, `30%` or `£14.50`."""
    match = re.fullmatch(rf"({_NUMBER}) ?(%|percent|[kK]|)", without_currency(value))
    if not match:
        raise _refuse(value, "a number", "6000, 0.3 or 30%")
    scale = {"": Fraction(1), "k": Fraction(1000)}.get(match[2].lower(), Fraction(1, 100))
    return _rounded(_exact(match[1]) * scale, value)


def parse_hourly_cost(value: object) -> float:
    """Money per hour in `14.5`, `£14.50` or `$20/h`."""
    return parse_number(
        re.sub(r"(?i) ?(?:/|per |an |p/?)(?:h|hr|hour)$", "", _text(value)) if isinstance(value, str) else value
    )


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
    # The hour, perhaps the minutes, and perhaps am or pm.
    match = re.fullmatch(r"(\d{1,2})(?:[:.h]([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?)?", text)
    if match and (match[2] or match[3]):
        hour = int(match[1])
        minute = int(match[2] or 0)
        if match[3] and 1 <= hour <= 12:
            noon = 12 if match[3] == "p" else 0
            return (noon + hour % 12) * HOUR + minute * MINUTE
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
    if seconds < HOUR - 0.5:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes}min {rest}s" if rest else f"{minutes}min"
    hours, rest = divmod(round(seconds / MINUTE), 60)
    return f"{hours:,}h {rest}min" if rest else f"{hours:,}h"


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
