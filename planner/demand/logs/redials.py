"""How many of those who give up call again, and how soon, from a log that identifies callers.

Some would have called again anyway, about something else. Their share is taken from the hour after the first, among
those who had not yet called, and is left out.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.arrays import Ints
from planner.demand.logs.calls import UNKNOWN_CALLER, Calls, seconds
from planner.tables.cells import Column, distinct, matches
from planner.units import HOUR

WINDOW = HOUR
FEWEST = 20
"""The fewest identified callers who gave up, for an estimate."""
# Nothing, zeros, a dash, or a word for a withheld number.
_UNIDENTIFIED = r"^\W*(0*|0\.0|anonymous|unknown|withheld|private|restricted|unavailable|blocked|n/?a|null|none)\W*$"


@dataclass(frozen=True)
class RedialFit:
    """The `share` who redial with its 95% interval, from `sample` identified callers who gave up.

    `delay` is their mean time from giving up to calling again, in seconds, if any do.
    """

    share: float
    low: float
    high: float
    delay: float | None
    sample: int


def caller_codes(column: Column) -> Ints:
    """A number for each row's caller."""
    codes = distinct(column.cells.text)[1].astype(np.int64)
    return np.where(column.blank | matches(column.cells.text, _UNIDENTIFIED), UNKNOWN_CALLER, codes)


def fit_redials(calls: Calls) -> RedialFit | None:
    """None if the log identifies too few of those who gave up."""
    if calls.caller is None:
        return None
    at = seconds(calls.start)
    order = np.lexsort((at, calls.caller))
    is_followed = np.append(np.diff(calls.caller[order]) == 0, False)
    next_call = np.empty(len(calls))
    next_call[order] = np.where(is_followed, np.roll(at[order], -1), np.inf)
    gave_up = at + np.nan_to_num(calls.wait)
    # The log must run on for both hours.
    counted = calls.abandoned & (calls.caller != UNKNOWN_CALLER) & (gave_up + 2 * WINDOW <= at.max())
    gaps = np.maximum(next_call - gave_up, 0)[counted]
    if len(gaps) < FEWEST:
        return None
    soon = gaps <= WINDOW
    anyway = min(float((gaps[~soon] <= 2 * WINDOW).mean()) if not soon.all() else 0.0, float(soon.mean()))
    share = (float(soon.mean()) - anyway) / (1 - anyway)
    reach = 1.96 * math.sqrt((soon.mean() * (1 - soon.mean()) + anyway * (1 - share)) / len(gaps)) / (1 - anyway)
    reach = max(reach, 3 / len(gaps))
    delay = None
    if share > 0:
        # The calls that would have come anyway are spread evenly over the window.
        waited = gaps[soon].sum() / len(gaps) - anyway * (1 - share) * WINDOW / 2
        delay = float(np.clip(waited / share, 1.0, WINDOW))
    return RedialFit(share, max(share - reach, 0.0), min(share + reach, 1.0), delay, len(gaps))
