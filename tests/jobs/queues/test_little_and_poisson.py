import mpmath
import pytest

import planner

SHOP = {"arrivals": "100/h", "count": 15, "time": "9min"}


@pytest.mark.parametrize("unknown", SHOP)
def test_little_solves_for_whichever_is_missing(unknown):
    result = planner.run({"kind": "little", **SHOP, unknown: None})
    assert (result.arrivals, result.count, result.time) == pytest.approx((100 / 3600, 15, 540))
    assert result.solved == unknown


@pytest.mark.parametrize("fields", [SHOP, {"count": 1}, {"count": 1, "arrivals": "0/h"}, {"count": 0, "time": "0s"}])
def test_little_refuses_what_has_no_single_answer(fields):
    with pytest.raises(planner.PlannerError) as caught:
        planner.run({"kind": "little", **fields})
    assert caught.value.code == "invalid"


@pytest.mark.parametrize("mean", [1e-9, 0.001, 10, 745, 10**6])
@pytest.mark.parametrize("deviations", [-30, -5, 0, 1, 5, 20])
def test_poisson_is_accurate_in_both_tails(mean, deviations):
    count = max(0, round(mean + deviations * max(mean, 1) ** 0.5))
    result = planner.run({"kind": "poisson", "arrivals": f"{mean}/s", "window": "1s", "count": count})
    with mpmath.workdps(260):
        exactly = mpmath.mpf(mean) ** count * mpmath.exp(-mean) / mpmath.factorial(count)
        more = exactly * mean / (count + 1) * mpmath.hyp1f1(1, count + 2, mean, maxterms=10**6)
        exact = [float(exactly), float(1 - more), float(more)]
    assert [result.p_exactly, result.p_at_most, result.p_more] == pytest.approx(exact, rel=1e-9, abs=1e-250)


def test_poisson_with_no_arrivals():
    result = planner.run({"kind": "poisson", "arrivals": "0/h", "window": "1h", "count": 0})
    assert (result.p_exactly, result.p_at_most, result.p_more) == (1, 1, 0)


def test_poisson_table_spans_the_likely_counts():
    counts = planner.run({"kind": "poisson", "arrivals": "1e12/s", "window": "1s", "count": 0}).counts
    assert len(counts) <= 60
    assert counts[0].p_at_most < 1e-3 and counts[-1].p_more < 1e-3
