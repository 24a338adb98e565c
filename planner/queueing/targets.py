"""A target is a test on one metric."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from planner import units
from planner.errors import InvalidError, did_you_mean, shown

if TYPE_CHECKING:
    from planner.arrays import Bools, Floats

SHARES = ("utilization", "p_empty", "p_full", "p_wait", "p_loss", "p_abandon")
TIMES = ("mean_wait", "mean_wait_served", "mean_sojourn")
COUNTS = ("mean_in_queue", "mean_in_system", "var_in_queue", "var_in_system")
PERCENTILE = re.compile(r"p(\d{1,2}(?:\.\d+)?)_(wait|sojourn)")
HIGHEST_PERCENTILE = 99.999999
_TRADE_WORDS = {
    "asa": "mean_wait_served",
    "occupancy": "utilization",
    "utilisation": "utilization",
    "blocking": "p_loss",
    "loss": "p_loss",
    "abandonment": "p_abandon",
    "abandon": "p_abandon",
    "abandoned": "p_abandon",
    "abandon_rate": "p_abandon",
    "abandonment_rate": "p_abandon",
    "average_speed_of_answer": "mean_wait_served",
    "blocking_probability": "p_loss",
    "grade_of_service": "p_loss",
    "gos": "p_loss",
    "packet_loss": "p_loss",
}

# A metric that equals its limit in exact arithmetic meets it, whichever way the last bits fell.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Target:
    """`metric` is at most `limit`, or at least `limit` when `at_least` is set."""

    metric: str
    limit: float
    at_least: bool = False
    within: float | None = None
    per_day: bool = False
    text: str = field(default="", compare=False)

    def holds(self, value: float) -> bool:
        """Whether a value of the metric meets the target."""
        return value >= self.limit * (1 - _ROUNDING) if self.at_least else value <= self.limit * (1 + _ROUNDING)

    def holds_each(self, values: "Floats") -> "Bools":
        """`holds` for an array of values."""
        return values >= self.limit * (1 - _ROUNDING) if self.at_least else values <= self.limit * (1 + _ROUNDING)

    @property
    def perfect(self) -> bool:
        """Whether the target allows no exception at all, as `100% in 20s` and `p_loss<=0` do."""
        if self.at_least:
            return self.limit == 1 and self.metric in (*SHARES, "service_level")
        return self.limit == 0 and self.percentile is None

    def equals(self, value: float) -> bool:
        """Whether a value is the limit itself, but for rounding."""
        return math.isclose(value, self.limit, rel_tol=_ROUNDING)

    @property
    def percentile(self) -> float | None:
        """The 95 of `p95_wait`, or None for a metric that is no percentile."""
        found = PERCENTILE.fullmatch(self.metric)
        return float(found[1]) if found else None

    @property
    def tail(self) -> "Target":
        """A percentile target as a test on the share who take longer than its limit, which is cheaper to find."""
        return Target("tail", share_beyond(self.percentile or 0.0), self.at_least)

    def as_service_level(self) -> "Target":
        """`p95_wait<=2min` as `95% in 2min`, which is the same test, under its own text. Any other is unchanged."""
        if self.percentile is None or self.at_least or not self.metric.endswith("_wait"):
            return self
        return Target("service_level", self.percentile / 100, True, self.limit, self.per_day, self.text)

    def __str__(self) -> str:
        return self.text


def parse_percentile(value: object) -> float:
    """The 95 in `95`, `95%` or `p95`."""
    text = str(value).strip().lower()
    number = units.parse_number(text.removeprefix("p").removesuffix("%"))
    if not 1 <= number <= HIGHEST_PERCENTILE:
        hint = f" For the share {number:g}, write {number * 100:g}." if 0 < number < 1 else ""
        raise InvalidError(f"{shown(value)} will not do. Percentiles run from 1 to {HIGHEST_PERCENTILE}.{hint}")
    return number


def percentile_metric(percentile: float, time: str) -> str:
    """The name of a percentile of `wait` or `sojourn`, such as `p99.9_wait`."""
    return f"p{percentile:.12g}_{time}"


def share_beyond(percentile: float) -> float:
    """The share above a percentile. Worked in decimal, since 1 - 0.99999 loses five digits in binary."""
    return float(1 - Decimal(repr(float(percentile))) / 100)


def parse_target(value: object) -> Target:
    """The target in `80% in 20s`, `80/20` or `mean_wait<=30s`, each optionally followed by ` per day`."""
    if isinstance(value, Target):
        return value
    typed = " ".join(value.split()).replace("≤", "<=").replace("≥", ">=") if isinstance(value, str) else ""
    text, per_day = re.subn(r"(?i) (per day|daily|a day)$", "", typed)
    if short := re.fullmatch(r"([\d.]+) ?%? ?/ ?([\d.]+)( ?[a-zA-Z]+)?", text):
        text = f"{short[1]}% in {short[2]}{short[3] or 's'}"
    label = text + " per day" * per_day
    if level := re.fullmatch(r"(?i)(\S+(?: %)?) (?:answered )?(?:in|within) (.+)", text):
        share, within = units.parse_fraction(level[1]), units.parse_duration(level[2])
        return Target("service_level", share, True, within, bool(per_day), label)
    if bound := re.fullmatch(r"([\w. ]+?) ?(<=|>=) ?(.+)", text):
        name = bound[1].lower().replace(" ", "_")
        metric = _TRADE_WORDS.get(name, name)
        if found := PERCENTILE.fullmatch(metric):
            metric = percentile_metric(parse_percentile(found[1]), found[2])
        return Target(metric, _limit(metric, bound[3]), bound[2] == ">=", None, bool(per_day), label)
    if re.search(r"[<>](?!=)", text):
        raise InvalidError(f"{shown(value)} is not a target. Write <= or >=, such as 'mean_wait<=30s'.")
    raise InvalidError(f"{shown(value)} is not a target. Write it like '80% in 20s', '80/20' or 'mean_wait<=30s'.")


def _limit(metric: str, text: str) -> float:
    if metric in SHARES:
        return units.parse_fraction(text)
    if metric in TIMES or PERCENTILE.fullmatch(metric):
        return units.parse_duration(text)
    if metric in COUNTS:
        return units.parse_number(text)
    if metric == "throughput":
        return units.parse_rate(text)
    if metric == "service_level":
        raise InvalidError("A service level needs its threshold. Write it like '80% in 20s'.")
    if re.search("latency|delay|response", metric):
        raise InvalidError(
            f"{shown(metric)} could mean two things. Write mean_wait or p99_wait for the time in the queue, and "
            "mean_sojourn or p99_sojourn for that and the service together."
        )
    known = [*SHARES, *TIMES, *COUNTS, "throughput", "p95_wait", "p95_sojourn", *_TRADE_WORDS]
    raise InvalidError(f"{shown(metric)} is not a metric. {did_you_mean(metric, known)}")


def metric_unit(name: str) -> Literal["fraction", "duration", "rate", "number"]:
    """The unit of a metric, or of one of a queue's inputs."""
    if name in (*SHARES, "service_level", "shrinkage"):
        return "fraction"
    if name in (*TIMES, "service", "patience", "within") or PERCENTILE.fullmatch(name):
        return "duration"
    return "rate" if name in ("throughput", "arrivals") else "number"


def format_metric(name: str, value: float) -> str:
    """A metric's value for reading, with its unit."""
    formats = {"fraction": units.format_fraction, "duration": units.format_duration, "rate": units.format_rate}
    return formats[unit](value) if (unit := metric_unit(name)) in formats else units.format_number(value)
