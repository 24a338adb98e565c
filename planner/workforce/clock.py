"""The time allowed for a search."""

from dataclasses import dataclass

from planner.deadline import Deadline
from planner.errors import TimeLimitError
from planner.units import format_duration


@dataclass
class Clock(Deadline):
    """A deadline that can be shared out. `advice` is what to tell the user if it runs out."""

    advice: str = "Raise time_limit, or use fewer days or a longer interval."

    def share(self, part: float) -> "Clock":
        """A clock for a step that may use this part of what remains."""
        return Clock(self.left * part)

    def with_grace(self) -> "Clock":
        """A little longer, for the last try at a first valid answer."""
        return Clock(self.seconds + max(0.25 * self.seconds, 5), self.advice, began=self.began)

    def expired(self) -> TimeLimitError:
        """The error for having no answer in time."""
        allowed = format_duration(max(self.seconds, 0))
        return TimeLimitError(f"No answer was found within {allowed}. {self.advice}", field="time_limit")

    def check(self) -> None:
        """Stop the work if time is up."""
        if self.passed:
            raise self.expired()
