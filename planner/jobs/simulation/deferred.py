"""A plan for deferred work, as the simulator takes it."""

import numpy as np

from planner.errors import UnsupportedError
from planner.jobs.simulation.staffed_plan import StaffedPlan
from planner.simulation.deferred import Desk, Threshold
from planner.units import format_duration
from planner.workforce.centre import Deferral

NOTE = (
    "The work is deferred: it waits through closed hours, and whoever goes off duty finishes the item in hand. What is "
    "not started by the last close is late, but for end_backlog, and its wait is counted up to then."
)


def desk_of(plan: StaffedPlan, deferral: Deferral) -> Desk:
    """Its open intervals, and the arrivals in those and in the closed ones."""
    centre = plan.centre
    opens = np.asarray((centre.start - centre.start[0]).total_seconds())
    closed_volume = deferral.closed_share * centre.volume[deferral.closed_into]
    return Desk(
        step=centre.step,
        opens=opens,
        servers=plan.on_duty * centre.concurrency,
        aht=centre.aht,
        span_begins=np.append(opens, opens[deferral.closed_into] - deferral.closed_lead),
        span_volume=np.append(np.maximum(centre.volume - centre.arrived_closed, 0), closed_volume),
        span_into=np.append(np.arange(len(centre)), deferral.closed_into),
        backlog=deferral.backlog,
        excused=deferral.excused,
        left_over=deferral.left_over,
    )


def clocks_of(plan: StaffedPlan, thresholds: list[float]) -> list[Threshold]:
    """Each threshold on the clock or in open time, as its targets have it."""
    found = []
    for within in thresholds:
        in_open_time = {target.open_time for target in plan.targets if target.within == within}
        if len(in_open_time) > 1:
            raise UnsupportedError(
                f"targets: one simulation cannot count {format_duration(within)} both on the clock and in open time. "
                "Simulate each target by itself.",
                field="targets",
            )
        found.append(Threshold(within, any(in_open_time)))
    return found
