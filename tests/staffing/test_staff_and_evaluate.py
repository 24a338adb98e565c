import numpy as np
import pytest

import planner
from tests.staffing.centres import DAY, evaluator, forecast, job, plan


@pytest.mark.parametrize("targets", [["80/20"], ["80/20 per day", "50/20"], ["90% in 10min"], ["mean_wait<=20s"]])
def test_head_counts_hold_and_none_can_be_spared(targets):
    duty = np.array([row.on_duty for row in planner.run(job("staff", targets=targets)).intervals])
    judge = evaluator(DAY, targets, 1800.0)
    assert not judge.evaluate(duty).missed
    assert all(judge.evaluate(duty - one).missed for one in np.eye(len(duty), dtype=int))


def test_shrinkage_divides_without_a_rounding_slip():
    rows = planner.run(job("staff", forecast=forecast(range(100, 140)), shrinkage="30%")).intervals
    assert {row.scheduled for row in rows if row.on_duty == 21} == {30}


def test_a_staffing_may_be_a_number_a_list_or_a_table(tmp_path):
    lines = [f"2027-01-04 {hour}:00;12" for hour in reversed(range(8, 18))]
    (tmp_path / "rota.csv").write_text("\n".join(["Start;Agents", *lines]))
    staffings = 12, "12", [12] * 20, np.full(20, 12), "rota.csv"
    results = [planner.run(job("evaluate", staffing=staffing), folder=tmp_path) for staffing in staffings]
    assert all(result.intervals == results[0].intervals for result in results)
    assert not results[0].met


def test_a_plan_is_replayed_against_actual_volumes(tmp_path):
    planned = plan(shrinkage="20%", patience="3min")
    (tmp_path / "result.json").write_text(planned.model_dump_json())
    same, busier = (
        planner.run({"kind": "evaluate", "forecast": forecast(volume), "staffing": "result.json"}, folder=tmp_path)
        for volume in (DAY, 1.1 * np.array(DAY))
    )
    assert same.intervals == planned.intervals
    assert busier.metrics.service_level == pytest.approx(planned.sensitivity[-1].service_level)


def test_nobody_on_duty_gives_plain_figures():
    result = planner.run(job("evaluate", staffing=0))
    assert result.metrics.service_level == 0
    assert "NaN" not in result.model_dump_json()


@pytest.mark.parametrize(
    ("staffing", "words"), [([3, 4], "2 head counts for 20"), (2.5, "whole number"), (-1, "from 0")]
)
def test_a_bad_staffing_is_named(staffing, words):
    with pytest.raises(planner.InvalidError, match=words):
        planner.run(job("evaluate", staffing=staffing))
