"""The words that differ between live calls and deferred work."""

from dataclasses import dataclass

from planner.jobs.workforce.deferred_fields import threshold_in_words
from planner.jobs.workforce.result import StaffingResult


@dataclass(frozen=True)
class Words:
    """What arrives, what is done to it in time, and what gives the `required` head counts."""

    things: str
    served: str
    textbook: str


_CALLS = Words("calls", "answered", "Erlang's formula")
_ITEMS = Words("items", "started", "the day's workload")


def words_for(result: StaffingResult) -> Words:
    """Those of the result's kind of work."""
    return _ITEMS if result.deferred else _CALLS


def in_time(result: StaffingResult) -> str:
    """Such as `answered in 20s` or `started in 8 open hours`."""
    open_time = result.deferred is not None and result.deferred.open_time
    return f"{words_for(result).served} in {threshold_in_words(result.within, open_time)}"
