"""Whatever the queue, a simulation gives sound figures or a clear refusal."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner.queueing.disciplines import CLASSLESS
from planner.queueing.targets import SHARES

SCALES = st.sampled_from([1e-20, 1e-6, 0.1, 0.7, 1, 2.5, 40, 1e7])
LAWS = st.one_of(
    st.fixed_dictionaries(
        {
            "service_scv": st.sampled_from([0, 1e-9, 0.3, 1, 1000]),
            "service_distribution": st.sampled_from([None, "lognormal"]),
        }
    ),
    st.just({"service_times": ["0s", "0s", "1s", "1h"]}),
)
SIZES = st.sampled_from(["1", "3", "inf", "1/1", "3/3", "1/4", "3/50", "1/inf/1", "2/3/6", "inf/inf/5", "1000000000"])


@settings(max_examples=80)
@given(SIZES, SCALES, st.none() | SCALES, st.sampled_from([1, 1, 0, 0.5, 1000]), LAWS, st.sampled_from(CLASSLESS))
def test_figures_are_sound(sizes, load, patience, gaps, law, discipline):
    job = {"kind": "simulate", "model": f"G/G/{sizes}", "arrivals": f"{load}/s", "service": "1s", "arrival_scv": gaps}
    job |= {**law, "patience": patience and f"{patience}s", "discipline": discipline}
    try:
        result = planner.run(job | {"customers": 2000, "warmup": 500, "within": "1s", "percentiles": [90]})
    except planner.PlannerError as error:
        assert error.code in ("unstable", "unsupported")
        return
    json.dumps(result.model_dump(), allow_nan=False)
    for name, bounds in result.confidence_intervals.items():
        chain = [0, bounds.low, getattr(result.metrics, name), bounds.high, 1 if name in SHARES else None]
        known = [each for each in chain if each is not None]
        assert known == sorted(known), name
