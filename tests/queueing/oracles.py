"""Textbook formulas in many digits, with none of the rearrangements that the real code needs in floats."""

import math

import mpmath
import numpy as np
from mpmath import mpf
from scipy.linalg import expm

mp = mpmath.mp.clone()
mp.dps = 40


def birth_death(load, servers, places=None, population=None, giving_up=0.0, within=0.0):
    """Every metric of a Markovian queue with a mean service time of 1, summed state by state."""
    load, giving_up, within = mp.mpf(load), mp.mpf(giving_up), mp.mpf(within)
    top = min(places or math.inf, population or math.inf)

    def birth(n):
        return load * (population - n) if population else load

    def death(n):
        return min(n, servers) + giving_up * max(n - servers, 0)

    busy = min(load * population / (1 + load) if population else load, servers)
    n = max(0, int(busy - 10 * mp.sqrt(busy) - 30))
    weights, weight, peak = {}, mp.mpf(1), mp.mpf(1)
    while n <= top:
        weights[n] = weight
        peak = weight if n == servers else max(peak, weight)
        if n > servers and weight < peak * 1e-20 and (places is None or places > n + 5000):
            break
        weight *= birth(n) / death(n + 1)
        n += 1
    total = mp.fsum(weights.values())
    offered = mp.fsum(w * birth(n) for n, w in weights.items())
    admitted = mp.fsum(w * birth(n) for n, w in weights.items() if n != places)
    waiting = {n - servers: w * birth(n) for n, w in weights.items() if n >= servers and n != places}
    in_system, in_queue = (mp.fsum(w * max(n - s, 0) for n, w in weights.items()) / total for s in (0, servers))
    prompt = mp.fsum(w * birth(n) for n, w in weights.items() if n < servers)
    in_time, served_wait = _served(waiting, servers, giving_up, within)
    return {
        "utilization": (in_system - in_queue) / servers,
        "throughput": in_system - in_queue,
        "p_full": weights.get(places, 0) / total,
        "p_loss": weights.get(places, 0) * birth(places or 0) / offered,
        "p_wait": mp.fsum(waiting.values()) / offered,
        "p_abandon": giving_up * in_queue * total / offered,
        "mean_in_system": in_system,
        "mean_in_queue": in_queue,
        "var_in_system": mp.fsum(w * (n - in_system) ** 2 for n, w in weights.items()) / total,
        "var_in_queue": mp.fsum(w * (max(n - servers, 0) - in_queue) ** 2 for n, w in weights.items()) / total,
        "mean_wait": in_queue * total / admitted,
        "mean_sojourn": in_system * total / admitted,
        "mean_wait_served": served_wait / total / (in_system - in_queue),
        "service_level": (prompt + in_time) / offered,
    }


def _served(waiting, servers, giving_up, within):
    """Over those who find k waiting: the weight served in time, and the weight served times its mean wait."""
    span = -mp.expm1(-giving_up * within) / giving_up if giving_up else within
    term, late = mp.exp(-(servers + giving_up) * within), 0  # The chance that just k stages end in time.
    in_time = served_wait = stages = 0
    for k in range(len(waiting)):
        rate = servers + (k + 1) * giving_up
        late, stages = late + term, stages + 1 / rate
        in_time += waiting[k] * servers / rate * (1 - late)
        served_wait += waiting[k] * servers / rate * stages
        term *= rate * span / (k + 1)
    return in_time, served_wait


def tagged_tails(found, servers, giving_up, time):
    """The tails of wait and sojourn for one who finds n with chance found[n], by following them through a chain."""
    size = max(len(found) - servers, 0) + 1  # State 0 is service, and state k is k-th in line.
    rates = np.zeros((size, size))
    rates[0, 0] = -1
    for k in range(1, size):
        rates[k, k - 1] = servers + (k - 1) * giving_up
        rates[k, k] = -servers - k * giving_up
    later = np.append(sum(found[:servers]), found[servers:]) @ expm(rates * time)
    return later[1:].sum(), later.sum()


def finite_buffer_states(counts, load, places):
    """M/G/1/N by the subtracting recursion. `counts(j)` is the chance of j arrivals in a service."""
    with mpmath.workdps(60 + 4 * places):
        a, left = [counts(j) for j in range(places)], [mpf(1)]
        for n in range(places - 1):
            left.append((left[n] - left[0] * a[n] - sum(left[i] * a[n - i + 1] for i in range(1, n + 1))) / a[0])
        total = sum(left)
        scale = 1 / (left[0] / total + load())
        return [float(weight / total * scale) for weight in left] + [float(1 - scale)]


def lattice_wait_tail(rate, chances, time):
    """Erlang's alternating series for M/D/1, widened to whole-number service times with `chances`."""
    with mpmath.workdps(80):
        chances = {size: mpf(weight) / sum(chances.values()) for size, weight in chances.items()}
        sums, total, n = {0: mpf(1)}, 0, 0
        while sums:
            for work, chance in sums.items():
                x = rate * (mpf(time) - work)
                total += chance * (-x) ** n / mpmath.factorial(n) * mpmath.exp(x)
            longer = {}
            for work, chance in sums.items():
                for size, share in chances.items():
                    if work + size <= time:
                        longer[work + size] = longer.get(work + size, 0) + chance * share
            sums, n = longer, n + 1
        return float(1 - (1 - rate * sum(size * share for size, share in chances.items())) * total)
