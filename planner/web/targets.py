"""Targets as boxes to fill in, so that nobody has to learn how they are written."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from planner import units
from planner.errors import PlannerError
from planner.queueing.targets import Target, parse_target
from planner.web.forms import Box, Form

PERCENT = (1.01, math.inf)
"""What is usual in a box of per cent, where 0.8 or 1 was more likely meant as a fraction."""
CENTRE_WORDS = {"mean_wait_served": "asa", "utilization": "occupancy", "p_abandon": "abandoned"}
"""What a contact centre calls the metrics."""

SHARE = Box("targets.share", "Answer", "%", default="80", usual=PERCENT)
WITHIN = Box("targets.within", "Within", "s", default="20", usual=(5, math.inf))
SCOPE = Box(
    "targets.scope",
    "Measured over",
    default="day",
    kind="select",
    choices=(("day", "Each day"), ("interval", "Every interval")),
)
FLOOR = Box(
    "targets.floor", "No interval below", "%", default="50", blank="No floor", when="targets.scope=day", usual=PERCENT
)
OTHER = Box("targets.other", "Other targets", kind="list", hint="Separated by commas, such as p95_wait<=2min.")


def limit(metric: str, label: str, unit: str, default: str = "", usual: tuple[float, float] = (0, math.inf)) -> Box:
    """The box for an upper limit on a metric."""
    return Box(f"targets.{metric}", label, unit, default=default, blank="No limit", usual=usual)


@dataclass(frozen=True)
class TargetBoxes:
    """A service level if there is a `level`, upper `limits`, and a box for anything else.

    With `daily`, the service level may hold for each day, over a floor for every interval. `words` are the names
    under which limits are written into the job, and so shown in its report.
    """

    limits: Sequence[Box]
    level: bool = True
    daily: bool = False
    words: Mapping[str, str] = field(default_factory=dict)

    @property
    def main(self) -> list[Box]:
        return [*((SHARE, WITHIN) if self.level else ()), *((SCOPE, FLOOR) if self.daily else ())]

    @property
    def extra(self) -> list[Box]:
        return [*self.limits, OTHER]

    @property
    def boxes(self) -> list[Box]:
        return [*self.main, *self.extra]

    def read(self, form: Form) -> tuple[list[str], dict[str, str]]:
        """The targets, and the box for each as a job's errors name it. What cannot be read is marked in the form."""
        typed = form.read(self.boxes)
        written = self._levels(form, typed)
        for box in self.limits:
            if box.name in typed:
                metric = box.name.removeprefix("targets.")
                written.append((box, f"{self.words.get(metric, metric)}<={typed[box.name]}"))
        written += [(OTHER, text) for text in typed.get(OTHER.name, ())]
        for box, text in written:
            try:
                parse_target(text)
            except PlannerError as error:
                form.errors.setdefault(box.name, error.message)
        good = [(box, text) for box, text in written if box.name not in form.errors]
        return [text for _, text in good], {f"targets.{number}": box.name for number, (box, _) in enumerate(good)}

    def _levels(self, form: Form, typed: dict[str, str]) -> list[tuple[Box, str]]:
        shares = [box for box in (SHARE, FLOOR) if box.name in typed]
        if not shares:
            return []
        try:
            within = typed.get(WITHIN.name, "")
            units.parse_duration(within.replace("open ", ""))  # Deferred work may have "8 open hours".
        except PlannerError as error:
            form.errors[WITHIN.name] = error.message if within else "Give the time to answer in, such as 20."
            return []
        daily = " per day" if typed.get(SCOPE.name) == "day" else ""
        return [(box, f"{typed[box.name]} in {within}{daily if box is SHARE else ''}") for box in shares]

    def fill(self, form: Form, written: Iterable[str]) -> None:
        """Show a job's targets. Those that fit no box go under the other targets, so none is lost."""
        form.fill(self.boxes, {SCOPE.name: "interval"})
        limits = {box.name: box for box in self.limits}
        other = []
        first = None
        for target in sorted(map(parse_target, written), key=lambda target: not target.per_day):
            box = limits.get(f"targets.{target.metric}")
            if box and not (target.at_least or target.per_day or form.text(box.name)):
                form.values[box.name] = box.text(target.limit)
            elif self.level and target.metric == "service_level" and first is None and not target.open_time:
                first = target
                scope = "day" if target.per_day else "interval"
                form.fill(self.main, {SHARE.name: target.limit, WITHIN.name: target.within, SCOPE.name: scope})
            elif first and _is_floor(target, first) and not form.text(FLOOR.name):
                form.values[FLOOR.name] = FLOOR.text(target.limit)
            else:
                other.append(str(target))
        form.values[OTHER.name] = ", ".join(other)


def _is_floor(target: Target, daily: Target) -> bool:
    return daily.per_day and target == replace(daily, limit=target.limit, per_day=False)
