"""Every failure that a user can cause or mend, under one root, and how its message names values."""

import difflib
from collections.abc import Iterable
from typing import Any, ClassVar


class PlannerError(Exception):
    """A job could not be answered. `details` holds JSON-ready facts, such as the `field` at fault."""

    code: ClassVar[str] = "internal"

    def __init__(self, message: str, **details: Any) -> None:
        super().__init__(message)
        self.message = message
        self.details = details

    def to_dict(self) -> dict[str, Any]:
        """The error as every interface reports it."""
        return {"error": {"code": self.code, "message": self.message, **self.details}}


class InvalidError(PlannerError, ValueError):
    """The input is malformed, ambiguous or contradicts itself."""

    code = "invalid"


class UnstableError(PlannerError):
    """The queue grows without limit, so it has no steady state."""

    code = "unstable"


class UnattainableError(PlannerError):
    """No capacity, however large, meets the target."""

    code = "unattainable"


class InfeasibleError(PlannerError):
    """The job's own rules leave no plan that meets the targets."""

    code = "infeasible"


class UnsupportedError(PlannerError):
    """The question is well formed, but no method here answers it."""

    code = "unsupported"


class TooLargeError(PlannerError):
    """The input is past a stated limit."""

    code = "too_large"


class TimeLimitError(PlannerError):
    """Time ran out before any valid answer was found."""

    code = "timeout"


def shown(value: object, width: int = 60) -> str:
    """A user's value as it is quoted in a message: short, and on one line."""
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= width else text[: width - 3] + "..."


def listed(items: Iterable[object], most: int = 8, last: str = " and ") -> str:
    """Items for a sentence, cut short when there are many."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    return last.join(filter(None, (", ".join(texts[:-1]), *texts[-1:])))


def quoted(names: Iterable[str], most: int = 8) -> str:
    """Users' names for a sentence."""
    return listed((shown(name, 40) for name in names), most)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that this one seems to be a slip for, if any. `cutoff` is how alike they must be, up to 1."""
    return next(iter(difflib.get_close_matches(word[:100].lower(), list(known), n=1, cutoff=cutoff)), None)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known word, or lists them all when none is near."""
    words = list(known)
    near = nearest(word, words)
    return f"Choose from {', '.join(words)}." if near is None else f"Did you mean {near!r}?"
