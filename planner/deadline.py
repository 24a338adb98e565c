"""The time that a computation is allowed."""

import math
import time
from dataclasses import dataclass, field


@dataclass
class Deadline:
    """Counts down from when it is made. Whoever finds that it has passed words the error."""

    seconds: float = math.inf
    began: float = field(default_factory=time.monotonic, kw_only=True)

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return self.seconds - (time.monotonic() - self.began)

    @property
    def passed(self) -> bool:
        return self.left <= 0
