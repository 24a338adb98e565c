"""What a user may say about a call log. Light to import, so that a job is checked without pandas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

ROLES = {
    "start": "when the call joined the queue, or when the event happened",
    "date": "the date, where the times have none",
    "answer": "when the call was answered",
    "end": "when the call ended",
    "wait": "the time in the queue",
    "handle": "the handle time",
    "talk": "the talk time",
    "hold": "the hold time",
    "wrap": "the wrap-up time",
    "duration": "the length of the call, with or without its wait",
    "outcome": "the outcome or event",
    "answered": "whether the call was answered",
    "abandoned": "whether the caller gave up",
    "call": "the call's id",
    "caller": "who called, such as a phone or customer number",
    "queue": "the queue",
    "direction": "the direction",
    "application": "Asterisk's last application, such as Dial or VoiceMail",
    "connected_to": "the channel that Asterisk connected the call to",
}
OUTCOMES = ("answered", "abandoned", "diverted", "ignored", "arrived", "ended")
ANSWERED, ABANDONED, DIVERTED, IGNORED, ARRIVED, ENDED = range(len(OUTCOMES))


@dataclass(frozen=True)
class LogOptions:
    """`columns` gives a heading for a role, and `outcomes` the log's own words for each outcome.

    `first` is the first day wanted, which gives a year to dates that have none.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    outcomes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    queue: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    time_unit: str | None = None
    first: date | None = None
