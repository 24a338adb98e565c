import numpy as np
import pytest
from scipy import integrate, linalg, stats

from planner.queueing.distributions import deterministic, fitted
from planner.simulation.day import replay


def assert_near(part, whole, exact):
    """Each interval's ratio is within four and a half standard errors of its exact value."""
    found = part.sum(axis=0) / whole.sum(axis=0)
    error = stats.sem(part - found * whole) / whole.mean(axis=0)
    assert np.all(np.abs(found - exact) <= 4.5 * error + 1e-4), (found, exact)


def chance_of_a_free_agent(volume, aht, agents, step, patience, most=40):
    """From the forward equations on (busy, waiting), which let calls in progress outlast a fall in head count."""
    states = [(busy, waiting) for busy in range(max(agents) + 1) for waiting in range(most)]
    shares, free = np.eye(len(states))[0], []
    for calls, on_duty in zip(volume, agents, strict=True):

        def settled(busy, waiting, on_duty=on_duty):
            taken = min(max(on_duty - busy, 0), waiting)
            return (busy + taken) * most + min(waiting - taken, most - 1)

        shares = np.bincount([settled(*state) for state in states], shares, len(states))
        rates = np.zeros((len(states), len(states)))
        for index, (busy, waiting) in enumerate(states):
            rates[index, settled(busy, waiting + 1)] += calls / step
            rates[index, settled(max(busy - 1, 0), waiting)] += busy / aht
            rates[index, settled(busy, max(waiting - 1, 0))] += waiting / patience if patience else 0
        move = linalg.expm((rates - np.diag(rates.sum(axis=1))) * step / 200)
        path = [shares]
        for _ in range(200):
            path.append(shares := shares @ move)
        free.append(integrate.simpson(np.array(path) @ [busy < on_duty for busy, _ in states], dx=1 / 200))
    return free


@pytest.mark.parametrize("patience", [None, 200])
def test_the_queue_carries_over_as_the_forward_equations_say(patience):
    day = [6, 9, 2, 3, 4, 2], 240, [4, 5, 1, 0, 5, 2], 600
    counts = replay(*day, 0, patience=patience, runs=30_000, seed=1)
    assert_near(counts.in_time, counts.offered, chance_of_a_free_agent(*day, patience))
    assert np.array_equal(counts.queued, counts.offered - counts.in_time)
    assert np.array_equal(counts.offered, counts.answered + counts.abandoned)


def test_with_nobody_on_duty_calls_wait_for_the_next_shift():
    counts = replay([20, 0], 60, [0, 1000], 600, 150, runs=4000, seed=1)
    assert_near(counts.in_time[:, :1], counts.offered[:, :1], 0.25)
    assert_near(counts.wait[:, :1], counts.offered[:, :1], 300)
    assert not counts.busy[:, 0].any() and not counts.offered[:, 1].any()


def test_with_nobody_at_the_close_calls_are_never_answered_or_give_up():
    stranded = replay([5, 5], 60, [50, 0], 600, 20, runs=500, seed=1)
    assert np.array_equal(stranded.answered, stranded.offered * [1, 0])
    impatient = replay([5], 60, [0], 600, 20, patience=45, runs=4000, seed=1)
    assert np.array_equal(impatient.abandoned, impatient.offered)
    assert_near(impatient.wait, impatient.offered, 45)


def test_the_closing_staff_finish_the_queue():
    counts = replay([30], 600, [1], 600, 20, service=deterministic(1), runs=200, seed=1)
    assert np.array_equal(counts.answered, counts.offered)
    assert counts.handling == pytest.approx(600 * counts.offered)
    assert counts.busy.max() <= 600


def test_the_shape_of_handle_times_follows_pollaczek_and_khinchine():
    counts = replay([5000], 60, [1], 600_000, 20, service=fitted(1, 2, "lognormal"), runs=200, seed=1)
    assert_near(counts.wait, counts.offered, 90)
    assert counts.busy.mean() == pytest.approx(300_000, rel=0.01)


def test_batches_add_up_the_same_runs():
    each, batched = (replay([9, 4], [60, 90], [2, 1], 600, 20, runs=60, seed=3, batches=count) for count in (None, 20))
    assert batched.wait == pytest.approx(each.wait.reshape(3, 20, 2).sum(axis=0))
