import numpy as np
import pytest
from scipy import stats

from planner.errors import InvalidError
from planner.queueing.distributions import discrete, fitted

LAWS = [
    *(fitted(3, scv) for scv in (0.01, 0.25, 1, 2.5, 40)),
    *(fitted(3, scv, "lognormal") for scv in (0.01, 1, 40)),
    *(fitted(3, scv, "hyperexponential") for scv in (1.01, 40)),
    fitted(3, 0),
    discrete([5, 0, 1, 5, 20], [1, 2, 3, 4, 1]),
]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_moments_nodes_and_tails_agree(law):
    x, weights = law.nodes()
    assert law.moment(2) == pytest.approx(law.mean**2 * (1 + law.scv))
    for order in range(4):
        assert weights @ x**order == pytest.approx(law.moment(order), rel=1e-10)
    assert law.above(2, np.array([0.0, 1e12])) == pytest.approx([law.moment(2), 0], abs=1e-9)
    assert (law.scaled(7).mean, law.scaled(7).scv) == pytest.approx((7, law.scv))


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_draws_follow_the_law(law):
    draws = law.sample(np.random.default_rng(1), 200_000)
    for x in (0.1, 1, 2.9, 3.3, 10):
        for order in (0, 1):
            seen = draws**order * (draws > x)
            assert seen.mean() == pytest.approx(law.above(order, np.array([x]))[0], abs=5 * stats.sem(seen) + 1e-4)


def test_a_fit_names_what_it_assumed():
    names = [fitted(1, scv).name for scv in (0, 1 / 3, 0.4, 1, 4)]
    assert names == ["deterministic", "Erlang-3", "gamma", "exponential", "gamma"]


@pytest.mark.parametrize(("scv", "family"), [(0.5, "hyperexponential"), (2, "exponential"), (1, "deterministic")])
def test_a_family_refuses_a_variability_it_cannot_have(scv, family):
    with pytest.raises(InvalidError, match=family):
        fitted(1, scv, family)


@pytest.mark.parametrize("values", [[], [0, 0], [-1, 2], [1, np.inf], [1, np.nan]])
def test_observations_must_be_times(values):
    with pytest.raises(InvalidError):
        discrete(values)
