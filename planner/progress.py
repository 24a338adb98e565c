"""How a long computation tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share of the work done, from 0 to 1, and a few words on the current step."""


def silent(done: float, step: str) -> None:
    """Progress for a caller who is not watching."""
