"""The verdict on one assumption of the Erlang models."""

from dataclasses import dataclass

# With thousands of calls any departure is significant, so an assumption fails only if it is also large.
SIGNIFICANCE = 0.01
FEWEST_CALLS = 30


@dataclass(frozen=True)
class Check:
    """`value` is 1 where the assumption is exactly right. `holds` is None where the log cannot tell."""

    verdict: str
    holds: bool | None = None
    value: float | None = None
    p_value: float | None = None
