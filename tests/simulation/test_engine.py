"""The event loops, customer by customer, against a plain simulator that looks at everyone at every event."""

import random
import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest

from planner.errors import TimeLimitError, TooLargeError, UnsupportedError
from planner.simulation import engine, events, heap
from planner.simulation.queue import simulate
from tests.simulation.systems import system

CLASSES = [
    {"name": str(k), "arrivals": f"{rate}/s", "service": mean}
    for k, (rate, mean) in enumerate([(1, "1s"), (0.5, "4s")])
]
RANKS = {
    "FIFO": lambda each: 0,
    "LIFO": lambda each: -each.arrived,
    "SJF": lambda each: each.size,
    "SRPT": lambda each: each.size - each.done,
    "LAS": lambda each: round(each.done, 9),
    "PS": lambda each: 0,
    "priority": lambda each: each.group,
    "preemptive": lambda each: each.group,
}


@dataclass(eq=False)
class Customer:
    arrived: float
    size: float
    deadline: float
    group: int
    done: float = 0.0


def speeds(queue, present):
    rank, holds_on = RANKS[queue.discipline], queue.discipline in ("FIFO", "LIFO", "SJF", "priority")
    order = sorted(present, key=lambda each: (holds_on and not each.done, rank(each), each.arrived))
    if queue.discipline in ("PS", "LAS"):
        sharers = [each for each in order if rank(each) == rank(order[0])]
        return dict.fromkeys(sharers, min(1, queue.servers / max(len(sharers), 1)))
    return dict.fromkeys(order[: queue.servers], 1)


def plain_exits(queue, draws):
    now, present, exits = 0.0, [], []
    for gap, size, patience, group in draws.tolist():
        arrival = now + gap
        while now < arrival:
            speed = speeds(queue, present)
            spans = [(each.size - each.done) / rate for each, rate in speed.items()]
            waiting = [each for each in present if each not in speed]
            spans += [each.deadline - now for each in waiting if not each.done]
            if queue.discipline == "LAS":
                spans += [(each.done - next(iter(speed)).done) * len(speed) for each in waiting]
            span = min([arrival - now, *spans])
            now = arrival if span == arrival - now else now + span
            for each in list(present):
                each.done += span * speed.get(each, 0)
                served = each.done > each.size - 1e-11
                if served or (not each.done and each.deadline < now + 1e-11):
                    present.remove(each)
                    exits.append((events.SERVED if served else events.ABANDONED, each.group, now - each.arrived))
        if len(present) == queue.places:
            exits.append((events.LOST, group, 0.0))
        else:
            present.append(Customer(now, size, now + patience if queue.patience else np.inf, group))
    return exits


@pytest.mark.parametrize("law", [{"service_scv": 2}, {"service_times": ["1s", "3s", "8s"]}], ids=["gamma", "ties"])
@pytest.mark.parametrize("discipline", RANKS)
def test_every_customer_leaves_when_they_should(discipline, law, monkeypatch):
    fields = {"discipline": discipline, **law} | ({} if discipline in ("PS", "LAS") else {"patience": "9s"})
    model, load = ("M/G/1/9", 0.95) if discipline == "LAS" else ("M/G/3/9", 3.2)
    if discipline in ("priority", "preemptive"):
        fields, load = fields | {"classes": CLASSES}, None
    queue = system(model, load, **fields)
    # Short blocks and an early clock restart, so that carrying state from one block to the next is tested too.
    monkeypatch.setattr(engine, "_RESTART_AFTER", 3.0)
    running, twin = engine.Engine(queue, 5), engine.Engine(queue, 5)
    log = np.concatenate([running.advance(40).copy() for _ in range(20)])
    expected = plain_exits(queue, np.concatenate([twin._draw(40).copy() for _ in range(20)]))
    assert len(log) == len(expected) > 780
    found = np.column_stack([log["outcome"], log["group"], log["sojourn"]])
    assert np.array(sorted(found.tolist())) == pytest.approx(np.array(sorted(expected)), abs=1e-7)


def test_the_heap_keeps_order_through_removals():
    chooser, rows, members = random.Random(1), np.zeros(65, heap.ENTRY), {}
    for _ in range(5000):
        slot = chooser.randint(1, 64)
        if slot not in members:
            members[slot] = float(chooser.randint(0, 40))
            heap.push(rows, slot, members[slot])
        elif chooser.random() < 0.7:
            heap.remove(rows, slot)
            del members[slot]
        else:
            assert min(members.values()) == members.pop(heap.pop(rows))
        assert (heap.length(rows), heap.least_key(rows)) == (len(members), min(members.values(), default=np.inf))


def test_a_seed_fixes_the_run_and_no_global_state_is_touched():
    queue, before = system("M/M/3", 2), (np.random.get_state()[1].tolist(), random.getstate())
    first, other, again = (simulate(queue, customers=5000, seed=seed).metrics for seed in (1, 2, 1))
    assert first == again != other
    assert before == (np.random.get_state()[1].tolist(), random.getstate())


def test_memory_does_not_grow_with_the_run():
    def peak(customers):
        tracemalloc.start()
        simulate(system("M/M/100", 90), customers=customers, warmup=50_000, percentiles=[95])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1000)
    assert peak(3_000_000) < peak(30_000) + 1_000_000


def test_a_queue_longer_than_a_block_fits():
    found = simulate(system("M/D/1/50000", 4), customers=20_000, warmup=400_000).metrics
    assert found["mean_wait"].value == pytest.approx(2 * 49_999, rel=1e-4)
    assert found["p_loss"].value == pytest.approx(0.75, abs=0.02)


def test_a_nearly_idle_queue_keeps_its_precision():
    found = simulate(system("M/D/1", 1e-12, discipline="PS"), customers=20_000, percentiles=[50]).metrics
    assert (found["mean_wait"].value, found["p50_sojourn"].value) == (0, 2)


def test_limits(monkeypatch):
    with pytest.raises(TimeLimitError, match="Ask for fewer"):
        simulate(system("M/M/1", 0.5), customers=10**9, max_seconds=0.05)
    monkeypatch.setattr(engine, "MAX_PRESENT", 1000)
    with pytest.raises(TooLargeError, match="1,000 customers at once"):
        simulate(system("M/M/inf", 5000))


@pytest.mark.parametrize(
    ("model", "fields"),
    [("D/M/1/4/4", {}), ("M/M/2", {"discipline": "LAS"}), ("M/M/1", {"discipline": "PS", "patience": "1s"})],
)
def test_what_it_cannot_play_is_refused(model, fields):
    with pytest.raises(UnsupportedError):
        simulate(system(model, 0.5, **fields))
