"""One cell's date or time of day, however it is spelt."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from planner.tables.names import plain
from planner.tables.numbers import is_number
from planner.tables.words import DATE_FILLERS, MISSING, MONTHS, WEEKDAYS, ZONES
from planner.units import DAY, HOUR, MINUTE

Kind = Literal["blank", "number", "date", "clock", "stamp", "text"]
ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1900, 2201)
_NOON = 12 * HOUR

# am, p.m. or p. m.
_MERIDIEM = r"[ap]\.? ?m\b\.?"
# 9, 9:30, 9h30 or 9.30.15, or else 0930 or 093015; then perhaps am, pm or a word for hours.
_TIME = re.compile(
    r"(?:(?P<h>\d\d?)(?:(?:[:.]| ?h ?)(?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d(?:[.,]\d+)?))?)?"
    r"|(?P<H>\d\d?)(?P<M>[0-5]\d)(?P<S>[0-5]\d)??)"
    rf" ?(?:(?P<half>{_MERIDIEM}|[ap])|h|hs|hrs?|uhr|horas?|heures?)?\.?"
)
# noon or midnight, perhaps after 12 or 12:00.
_NAMED_TIME = re.compile(r"(?:12(?::00)? ?)?(noon|midnight)")
# A time, then a zone's abbreviation or an offset's sign, hours and minutes, then perhaps [Europe/Paris].
_ZONE = re.compile(rf"(.*?\d.*?) ?(?:\(?({'|'.join(ZONES)})\)?|(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?)(?:\[.*\])?")
# Two times, with a dash or a word for "to" between them.
_RANGE = re.compile(r"(?:de |von |from )?(.+?) ?(?:[-–—~/]| (?:to|bis|ate|a|as|hasta) ) ?(.+)")
# Where a time begins: an hour that is no part of a date or an offset, before :30, h, pm or Uhr.
_TIME_STARTS = re.compile(rf"(?<![\d:.+/])\d\d?(?::\d\d| ?h(?: ?\d\d)?\b| ?{_MERIDIEM}| ?uhr)")
# A date and the hour after it.
_STAMP = r"(?:\S{8,10}[t ]|[^:]{3,24} \d{4},? )\d\d?:"
_TWO_STAMPS = re.compile(rf"({_STAMP}.*?)(?: ?[/–] ?| (?:-|to|bis|ate|a|au|hasta) )({_STAMP}.*)")
# As SAS, Oracle and DB2, file names and JavaScript write them.
_MACHINE_STAMPS = (
    (re.compile(r"^(\d\d[a-z]{3}\d+):"), r"\1 "),
    (re.compile(r"^(\d+[-_]\w{2,3}[-_]\d+)[-_ t](\d\d)[-._](\d\d)[-._](\d\d)(?![-\d]|\.\d\d$)"), r"\1 \2:\3:\4"),
    (re.compile(r"^(\d{4}[-_]\d\d[-_]\d\d)_(\d\d)[-_](\d\d)$"), r"\1 \2:\3"),
    (re.compile(r"(?<=gmt[+-]\d{4}) \(.*\)$"), ""),
)


class ClockReading(NamedTuple):
    """Seconds after midnight, with the end of a range or the offset from UTC where one was written."""

    seconds: float
    end: float | None = None
    offset: int | None = None


@dataclass(frozen=True)
class Spelt:
    """What a date means in each order that can read it. Those with no year are put in the year 1904."""

    readings: dict[str, date]
    weekday: int | None = None
    has_year: bool = True


def _time(text: str) -> tuple[float, bool] | None:
    """Seconds after midnight, and whether am or pm was written."""
    found = _TIME.fullmatch(text)
    if not found:
        if named := _NAMED_TIME.fullmatch(text):
            return (_NOON if named[1] == "noon" else 0), True
        return None
    hour = int(found["h"] or found["H"])
    minute = int(found["m"] or found["M"] or 0)
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"].startswith("p") else 0)
    elif found["half"] and found["half"].startswith("a"):
        return None
    seconds = hour * HOUR + minute * MINUTE + float((found["s"] or found["S"] or "0").replace(",", "."))
    return (seconds, bool(found["half"])) if seconds <= DAY else None


def clock_readings(text: str) -> list[ClockReading]:
    """What a time of day may mean. 04:30-05:00 is either a range or a time with its offset, in that order."""
    text = " ".join(plain(text[:80]).split())
    if single := _time(text):
        return [ClockReading(single[0])]
    readings = []
    if (ends := _RANGE.fullmatch(text)) and (start := _time(ends[1])) and (end := _time(ends[2])):
        begins = start[0]
        if end[1] and not start[1] and begins < _NOON + HOUR:
            begins = min(begins % _NOON, begins % _NOON + _NOON, key=lambda time: (end[0] - time - 1) % DAY)
        twelve_hour = not end[1] and _NOON - HOUR <= begins < _NOON + HOUR and HOUR <= end[0] <= 2 * HOUR
        readings.append(ClockReading(begins, begins + ((end[0] - begins) % (_NOON if twelve_hour else DAY) or DAY)))
    if (zoned := _ZONE.fullmatch(text)) and (start := _time(zoned[1])) and int(zoned[4] or 0) <= 14:
        offset = ZONES[zoned[2]] * HOUR if zoned[2] else int(zoned[4]) * HOUR + int(zoned[5] or 0) * MINUTE
        readings.append(ClockReading(start[0], offset=-offset if zoned[3] == "-" else offset))
    return readings


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time in a cell. Either may be empty."""
    text = " ".join(plain(text[:120]).split())
    # 20270104T0930, perhaps with seconds and a zone.
    if compact := re.fullmatch(r"(\d{8})[t _-]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?", text):
        return compact[1], f"{compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5] or ''}"
    for pattern, usual in _MACHINE_STAMPS:
        text = pattern.sub(usual, text)
    if two := _TWO_STAMPS.fullmatch(text):
        (day, start) = split_stamp(two[1])
        (_, end) = split_stamp(two[2])
        return day, f"{start}|{end}"
    if not (found := _TIME_STARTS.search(text)):
        # Without a colon, a time is known only by following a whole date.
        loose = re.fullmatch(r"(\d{1,4}[-/.]\d\d?[-/.]\d{2,4})[t, _]+(\d.*)", text)
        return (loose[1], loose[2]) if loose else (text, "")
    day = text[: found.start()]
    time = text[found.start() :]
    # The time may come before the date, or between the day and the year.
    if not re.search(r"\d", day) and (after := re.fullmatch(rf"([\d:]+(?: ?{_MERIDIEM})?),? (.{{6,}})", time)):
        if date_readings(after[2]):
            return after[2], after[1]
    elif year := re.fullmatch(r"(.*) ((?:19|20)\d\d)", time):
        return f"{day} {year[2]}", year[1]
    # In "4 Jan 9-10am", the 9 belongs to the time.
    if range_start := re.fullmatch(r"(.*?)(\b\d\d? ?[-–] ?)", day if not date_readings(day.rstrip(" -")) else ""):
        day = range_start[1]
        time = range_start[2] + time
    # Drop what joined the date to the time.
    return re.sub(r"(?<=\d)t$|[ ,_@-]+$|^(de|von|from) $", "", day), time


@lru_cache(maxsize=4096)
def date_readings(text: str) -> Spelt | None:
    """What a date may mean, or None if it is no date."""
    tokens = re.findall(r"[^\W\d_]+|[0-9]+", plain(text[:80]))
    digits = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal() and token not in DATE_FILLERS]
    weekday = None
    # "mar" is both March and Tuesday.
    days = [name for name in names if name in WEEKDAYS and (name not in MONTHS or len(names) + len(digits) > 3)]
    if days or (len(names) == 2 and "th" in names):
        names.remove(word := "th" if "th" in names and tokens[0] != "th" else days[0])
        if word == "th" and tokens[0] != "th":
            return date_readings(" ".join(token for token in tokens if token != "th"))
        weekday = WEEKDAYS[word]
    if len(names) > 1 or (names and names[0] not in MONTHS) or ":" in text:
        return None
    fields = _named_month(digits, MONTHS[names[0]]) if names else _all_digits(digits)
    readings = {order: day for order, parts in fields.items() if (day := _date(*parts))}
    return Spelt(readings, weekday, all(parts[0] for parts in fields.values())) if readings else None


def _named_month(digits: list[str], month: int) -> dict[str, tuple[str, str, str]]:
    if len(digits) not in (1, 2):
        return {}
    first, second = (*digits, "")[:2]
    if len(first) == 4:
        return dict.fromkeys(ORDERS, (first, str(month), second)) if second else {}
    usual = dict.fromkeys(ORDERS, (second, str(month), first))
    return usual | {"ymd": (first, str(month), second)} if len(first) == len(second) == 2 else usual


def _all_digits(digits: list[str]) -> dict[str, tuple[str, str, str]]:
    if len(digits) == 1 and len(text := digits[0]) in (6, 8):
        first = {"ymd": (text[:-4], text[-4:-2], text[-2:])}
        if len(text) == 8 and _date(*first["ymd"]):
            return dict.fromkeys(ORDERS, first["ymd"])
        return first | {"dmy": (text[4:], text[2:4], text[:2]), "mdy": (text[4:], text[:2], text[2:4])}
    if len(digits) not in (2, 3):
        return {}
    a, b, c = (*digits, "")[:3]
    if len(a) == 4:
        return dict.fromkeys(ORDERS, (a, b, c)) if c else {}
    return {"dmy": (c, b, a), "mdy": (c, a, b)} | ({"ymd": (a, b, c)} if len(c) == 2 else {})


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) in (0, 2, 4) and len(month) <= 2 and len(day) <= 2:
        full = int(year or 1904)
        if len(year) == 2:
            full += 1900 if full >= 69 else 2000
        with suppress(ValueError):
            return date(full, int(month), int(day)) if full in YEARS else None
    return None


def weekday_in(text: str) -> int | None:
    """The day of the week that a cell names, from 0 for Monday."""
    return WEEKDAYS.get(plain(text[:20]).removesuffix("-feira").removesuffix(" feira").rstrip("."))


@lru_cache(maxsize=8192)
def kind_of(text: str) -> Kind:
    """What a cell looks like."""
    if text.lower() in MISSING or not text.strip("-–—"):
        return "blank"
    if _NAMED_TIME.fullmatch(text.lower()):
        return "clock"
    if not re.search(r"\d", text) or len(text) > 120:
        return "text"
    if is_number(text) and not re.fullmatch(r"\d{8} \d{4,6}", text):
        return "number"
    day, time = split_stamp(text)
    if not time:
        # 0900-0930, 9.00-9.30 or 9.00 Uhr.
        if re.fullmatch(r"\d{3,4} ?- ?\d{3,4}|\d\d?\.\d\d ?- ?\d\d?\.\d\d|\d\d?\.\d\d ?uhr", day):
            return "clock"
        return "date" if date_readings(day) else "text"
    if not clock_readings(time.partition("|")[0]):
        return "text"
    if not day or day.startswith(("1899-12-3", "1900-01-0")):
        return "clock"
    return "stamp" if date_readings(day) else "text"


def usual_kind(texts: list[str]) -> Kind:
    """What most cells of a column look like. Dates among dates with times are midnights."""
    kinds: list[Kind] = [kind for kind in map(kind_of, texts) if kind != "blank"]
    if "stamp" in kinds:
        kinds = ["stamp" if kind == "date" else kind for kind in kinds]
    return max(dict.fromkeys(kinds), key=lambda kind: (kinds.count(kind), kind != "text"), default="blank")
