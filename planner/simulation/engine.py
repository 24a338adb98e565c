"""A queue in motion: draws its customers, feeds them to the event loop, and keeps the loop's arrays large enough."""

import math

import numpy as np

from planner.arrays import Floats
from planner.errors import TooLargeError, UnsupportedError
from planner.queueing.system import System
from planner.simulation import events
from planner.simulation.heap import ENTRY, Records

BLOCK = 1 << 14
MAX_PRESENT = 2_000_000

_NO_LIMIT = 2**62
_RESTART_AFTER = 2.0**14  # Mean service times.
_RANKINGS = {
    "LIFO": events.BY_LATEST,
    "SJF": events.BY_SIZE,
    "SRPT": events.BY_SIZE,
    "priority": events.BY_GROUP,
    "preemptive": events.BY_GROUP,
}


class Engine:
    """Starts empty. Its memory follows the most customers present at once, never the length of the run.

    Gaps, sizes, patience and classes each have their own random stream, so two systems run with one seed see the same
    customers, and the difference between them is far less noisy than either.
    """

    def __init__(self, system: System, seed: int) -> None:
        _check(system)
        self._system = system
        self._gaps, self._sizes, self._patience, self._groups = np.random.default_rng(seed).spawn(4)
        services = [each.service for each in system.classes] or [system.service]
        self._services = [service.scaled(service.mean / system.service.mean) for service in services]
        self._state = np.zeros(1, events.STATE)
        self._state["servers"] = system.servers or _NO_LIMIT
        self._state["places"] = system.places or _NO_LIMIT
        self._state["population"] = system.population or 0
        self._state["ranking"] = _RANKINGS.get(system.discipline, events.BY_ARRIVAL)
        self._state["preempts"] = system.discipline in ("SRPT", "preemptive")
        self._state["impatient"] = system.patience is not None
        self._state["by_attained"] = system.discipline == "LAS" and system.can_wait
        self._draws = np.zeros(BLOCK, events.DRAW)
        self._customers = np.zeros(0, events.CUSTOMER)
        self._log = np.zeros(0, events.EXIT)
        self._ends = np.zeros(0, ENTRY)
        self._queue = np.zeros(0, ENTRY)
        self._deadlines = np.zeros(0, ENTRY)
        self._preemptable = np.zeros(0, ENTRY)
        self._layers = np.zeros(0, events.LAYER)
        self._dwell = np.zeros(0)
        self._make_room()

    def advance(self, count: int) -> Records:
        """Let up to `BLOCK` customers arrive, and give a row for each who left meanwhile, valid until the next call."""
        self._make_room()
        if self._state["now"][0] > _RESTART_AFTER:
            self._restart_clock()
        self._state["logged"] = 0
        common = self._state, self._draw(count), self._customers, self._dwell, self._log
        if self._system.discipline in ("PS", "LAS"):
            events.serve_together(*common, self._ends, self._layers)
        else:
            events.serve_in_turn(*common, self._ends, self._queue, self._deadlines, self._preemptable)
        return self._log[: self._state["logged"][0]]

    def take_dwell(self) -> Floats:
        """The time spent with each number present since this was last called."""
        used = self._dwell[: self._state["slots"][0] + 1]
        dwell = used.copy()
        used[:] = 0
        return dwell

    def _draw(self, count: int) -> Records:
        system = self._system
        draws = self._draws[:count]
        draws["gap"] = system.gaps.sample(self._gaps, count) / system.load
        if system.patience is not None:
            draws["patience"] = self._patience.standard_exponential(count) * (system.patience / system.service.mean)
        if len(self._services) == 1:
            draws["size"] = self._services[0].sample(self._sizes, count)
            return draws
        shares = [each.arrivals / system.arrivals for each in system.classes]
        draws["group"] = groups = self._groups.choice(len(shares), count, p=shares)
        for group, service in enumerate(self._services):
            members = np.flatnonzero(groups == group)
            draws["size"][members] = service.sample(self._sizes, len(members))
        return draws

    def _make_room(self) -> None:
        present = int(self._state["present"][0])
        if present > MAX_PRESENT:
            raise TooLargeError(
                f"The simulated queue came to hold more than the limit of {MAX_PRESENT:,} customers at once. "
                "Lower the load, or limit the places."
            )
        if (needed := present + BLOCK + 2) <= len(self._dwell):
            return
        size = math.ceil(1.5 * needed)
        self._customers = _grown(self._customers, size)
        self._log = np.zeros(size, events.EXIT)
        self._ends = _grown(self._ends, size)
        self._queue = _grown(self._queue, size)
        self._deadlines = _grown(self._deadlines, size)
        self._preemptable = _grown(self._preemptable, size)
        self._layers = _grown(self._layers, size)
        self._dwell = np.pad(self._dwell, (0, size - len(self._dwell)))

    def _restart_clock(self) -> None:
        """Count from now, so that a queue which never empties does not lose the last digits of its times."""
        now = self._state["now"][0]
        self._state["now"] = 0
        self._customers["since"] -= now
        if self._system.discipline not in ("PS", "LAS"):
            self._ends["key"] -= now
            self._deadlines["key"] -= now
        if self._system.discipline == "SRPT":
            self._preemptable["key"] += now
        if self._system.discipline == "PS":
            self._ends["key"] -= self._state["level"][0]
            self._state["level"] = 0


def _grown(records: Records, size: int) -> Records:
    larger = np.zeros(size, records.dtype)
    larger[: len(records)] = records
    return larger


def _check(system: System) -> None:
    if system.population is not None and not system.poisson:
        raise UnsupportedError(
            "model: a finite population is simulated only with exponential idle times. Write M for its arrivals.",
            field="model",
        )
    if system.discipline in ("PS", "LAS") and system.patience is not None:
        raise UnsupportedError(
            f"patience: under {system.discipline} everyone starts at once, so nobody gives up. Leave it out.",
            field="patience",
        )
    if system.discipline == "LAS" and system.can_wait and system.servers != 1:
        raise UnsupportedError(
            f"discipline: LAS is simulated on one server only, not {system.servers:,}. PS and SRPT take any number.",
            field="discipline",
        )
