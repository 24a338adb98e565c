"""The formulas and the simulator share no mathematics, so each checks the other on every metric."""

import pytest

from planner.queueing.models import evaluate
from tests.simulation.systems import covers, measured, system, theory

WITHIN, PERCENTILES = (0.0, 0.7, 4.5), (50, 95)
MIX = {"service_times": ["0.2s", "1s", "1s", "5s"]}
LOGNORMAL = {"service_distribution": "lognormal", "service_scv": 1.5}
BURSTY = {"service_distribution": "hyperexponential", "service_scv": 3}
CLASSES = [
    {"name": "a", "arrivals": "0.2/s", "service": "0.5s", "service_scv": 0},
    {"name": "b", "arrivals": "0.1/s", "service": "3s", "service_scv": 2},
    {"name": "c", "arrivals": "0.3/s", "service": "1s", "service_scv": 0.5},
]
QUEUES = [
    ("M/M/1", 0.7, {}),
    ("M/M/14", 11, {}),
    ("M/M/1/6", 1, {}),
    ("M/M/3/7", 4, {}),
    ("M/M/10/10", 8, {}),
    ("M/G/10/10", 8, LOGNORMAL),
    ("M/D/3/3", 2, {}),
    ("M/M/inf", 4, {}),
    ("M/G/inf", 4, BURSTY),
    ("M/M/5/5/10", 0.7, {}),
    ("M/G/5/5/10", 0.7, MIX),
    ("M/M/7/7/7", 0.5, {}),
    ("M/M/2/7/7", 0.3, {}),
    ("M/M/2/5/9", 0.3, {}),
    ("M/M/inf/inf/6", 0.5, {}),
    ("M/M/2/inf/9", 0.4, {"patience": "3s"}),
    ("M/M/2/5/9", 0.4, {"patience": "3s"}),
    ("M/M/1", 2, {"patience": "5s"}),
    ("M/M/20", 21, {"patience": "4s"}),
    ("M/M/4/8", 6, {"patience": "3s"}),
    ("M/D/1", 0.7, {}),
    ("M/E4/1", 0.7, {}),
    *(("M/G/1", 0.6, law) for law in (MIX, LOGNORMAL, BURSTY, {"service_scv": 2.5})),
    ("M/D/1/5", 0.9, {}),
    ("M/D/1/3", 1.6, {}),
    ("M/E3/1/4", 1.2, {}),
    *(("M/G/1/5", 0.9, law) for law in (MIX, BURSTY, {"service_scv": 2.5})),
    ("D/M/1", 0.75, {}),
    ("E3/M/1", 0.75, {}),
    ("M/D/4", 3.2, {}),
    ("M/D/25", 22, {}),
    ("D/D/3", 2.5, {}),
    ("D/D/3/3", 3, {}),
    ("E2/E2/inf", 3, {}),
    *(
        ("M/G/1", 0.6, {"discipline": name, **law})
        for name in ("LIFO", "PS", "SJF", "SRPT", "LAS")
        for law in (MIX, LOGNORMAL)
    ),
    ("M/D/1", 0.6, {"discipline": "LAS"}),
    ("M/M/3/7", 3, {"discipline": "LIFO"}),
    ("M/M/3", 4, {"discipline": "LIFO", "patience": "3s"}),
    ("M/G/4", 3, {"discipline": "PS", **MIX}),
    ("M/G/2/5", 2, {"discipline": "PS", **LOGNORMAL}),
    ("M/D/2/6/6", 0.4, {"discipline": "PS"}),
    *(("M/G/1", None, {"discipline": name, "classes": CLASSES}) for name in ("FIFO", "PS", "priority", "preemptive")),
]


@pytest.mark.parametrize(
    ("seed", "model", "load", "fields"),
    [(seed, *queue) for seed, queue in enumerate(QUEUES)],
    ids=[f"{model} {fields.get('discipline', '')}" for model, _, fields in QUEUES],
)
def test_every_exact_metric_lies_in_the_simulated_interval(seed, model, load, fields):
    queue = system(model, load, **fields)
    run, found = measured(queue, WITHIN, PERCENTILES, customers=500_000, seed=seed, confidence=0.9999)
    exact = theory(queue, WITHIN, PERCENTILES)
    assert {name: (value, found[name]) for name, value in exact.items() if not covers(found[name], value)} == {}
    # An interval can hold by being wide, so the estimates must be near as well.
    assert {name: found[name].value for name in exact} == pytest.approx(exact, rel=0.12, abs=0.003)
    assert run.settled
    if states := evaluate(queue).states:
        assert run.state_shares(30) == pytest.approx(states(30), abs=0.005)
