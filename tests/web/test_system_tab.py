"""The calculator's tab for a service of tiers."""

import planner
from planner.web.forms import Form
from planner.web.questions.system import SYSTEM


def typed(**boxes):
    return Form({box.name: box.default for box in SYSTEM.boxes} | {"targets.p95_sojourn": ""} | boxes)


def test_only_the_tiers_shown_are_asked_about():
    job, _ = SYSTEM.job(typed(tiers="2", **{"targets.mean_sojourn": "50", "stations.0.servers": "3"}))
    result = planner.run(job)
    assert [(row.name, row.servers, row.chosen) for row in result.stations] == [
        ("gateway", 3, False),
        ("app", 11, True),
    ]


def test_a_fault_is_put_beside_its_box():
    for box in ("stations.1.service", "stations.2.visits", "classes.0.arrivals"):
        form = typed(**{"targets.mean_sojourn": "90", box: "soon"})
        job, places = SYSTEM.job(form)
        try:
            planner.run(job)
        except planner.InvalidError as error:
            form.blame(error, places)
        assert list(form.errors)[:1] == [box]
