"""Values whose unit a trade leaves unsaid, such as `--aht 240`.

The command line reads them as the trade does, and prints how. A job file has nobody watching, so it must give units.
"""

import math
import re

from planner import units
from planner.jobs.wording.synonyms import Meaning
from planner.queueing.targets import metric_named, metric_unit

# For a field: the unit of a bare number, and the range in which no other unit is likely.
_USUAL_UNITS = {
    "aht": ("s", 60, math.inf),
    "wrap": ("s", 10, math.inf),
    "patience": ("s", 20, math.inf),
    "within": ("s", 10, math.inf),
    "asa": ("s", 10, math.inf),
    "short_abandon": ("s", 1, math.inf),
    "time_limit": ("s", 10, math.inf),
    "interval": ("min", 5, 60),
    "period": ("min", 5, 60),
    "breaks": ("min", 10, 90),
    "shifts": ("h", 2, 24),
    "buffer": (" packets", 1, 1400),
    "rtt": ("ms", 1, 1000),
    "packet_size": ("B", 20, 65_536),
    **dict.fromkeys(("shrinkage", "confidence", "growth", "utilization", "share"), ("%", 1.000001, 100)),
    "limit on a share": ("%", 1, 100),
}
_INTERVALS = {"hourly": "1h", "hour": "1h", "half-hourly": "30min", "half-hour": "30min"}
_CALL_WORDS = ("aht", "handl", "talk", "call", "hold")


def by_convention(word: str, meaning: Meaning, text: str) -> tuple[str, str]:
    """The text with its unit, and how to tell the user of that. The second is empty where nothing was assumed."""
    name = _quantity(word, meaning)
    if name in ("aht", "service", "patience", "wrap") and (clock := re.fullmatch(r"(\d{1,2}):([0-5]\d)", text)):
        text = f"{int(clock[1])}min{clock[2]}s"
        return text, text
    if (
        name in ("hours", "opens")
        and (span := re.fullmatch(r"([5-9]|1[01])(?:-| to )([1-9]|1[01])", text))
        and int(span[2]) <= int(span[1])
    ):
        text = f"{int(span[1]):02}:00-{int(span[2]) + 12}:00"  # 9-5
        return text, text
    if name == "survive" and text.lower() in ("1", "n-1", "n+1", "single", "single-link", "links", "any"):
        return "link", "the failure of any one link"
    if meaning == Meaning("targets") and re.fullmatch(r"(?i)asa ?<?=? ?[1-9]\d+", text):
        return f"{text}s", f"{text}s"
    if word == "slo" and re.fullmatch(r"[\d.]+%? ?(/|in) ?[\d.]+ ?ms", text):  # 99%/250ms
        return text, "a limit on the wait alone. For the wait and the service together, type it like --p99 250ms"
    if name == "at_least" and re.fullmatch(r"[1-9]\d{0,12}", text):
        return text, f"more than {int(text) - 1}"
    if name in ("customers", "warmup") and (count := re.fullmatch(r"(\d+)([kKM])", text)):
        return count[1] + ("000000" if count[2] == "M" else "000"), ""
    if name == "buffer" and re.fullmatch(r"\d+[kKM]", text):
        return f"{text}B", f"{text}B"
    if name in ("interval", "period") and text.lower() in _INTERVALS:
        return _INTERVALS[text.lower()], ""
    if name in ("percentiles", "percentile") and re.fullmatch(r"0?\.\d+(,0?\.\d+)*", text):
        text = ",".join(f"{100 * float(share):.10g}" for share in text.split(","))
        return text, f"percentile {text}"
    if name == "arrivals":
        return _rate(text)
    parts = text.split(",") if name == "shifts" else [text]
    unit, least, most = _USUAL_UNITS.get(name, ("", 1, 0))
    if all(re.fullmatch(r"\d+(\.\d+)?", part) and least <= float(part) <= most for part in parts):
        text = ",".join(part + unit for part in parts)
        return text, text
    return text, ""


def _quantity(word: str, meaning: Meaning) -> str:
    if meaning.metric == "headroom":
        return "share"
    if metric := meaning.metric and metric_named(meaning.metric):
        if metric_unit(metric) == "fraction":
            return "limit on a share"
        return "asa" if metric == "mean_wait_served" else ""
    if meaning.field == "service" and any(part in word for part in _CALL_WORDS):
        return "aht"
    return "share" if meaning.field == "targets" else meaning.field


def _rate(text: str) -> tuple[str, str]:
    plain = re.sub(r"^([1-9]\d{0,2}),(\d00)(?!\d)", r"\1\2", text)  # 1,200 calls are not 1.2.
    if re.search(r"(/|per |an? )(d|day|w|week|mo|month|y|year)$|daily|weekly|monthly", plain):
        hourly = units.format_rate(units.parse_rate(plain))
        return plain, f"{hourly}, evenly round the clock. To size for the busiest hour, give that hour's rate"
    return plain, "" if plain == text else plain
