import numpy as np
import pytest

import planner
from planner.reports.render import write_files
from tests.workforce.centres import DAY, evaluator, forecast, job, plan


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


@pytest.mark.parametrize(
    "rota",
    [
        "Date,Start,Agents\n2027-01-04,22:00,3\n2027-01-04,23:00,5\n2027-01-05,00:00,4\n2027-01-05,01:00,2",
        "Time,2027-01-04,2027-01-05\n00:00,9,4\n01:00,9,2\n22:00,3,9\n23:00,5,9",
        "Shift,Date,Start,End,People,Breaks\nA,2027-01-04,22:00,01:00,3,\nB,2027-01-04,23:00,02:00,1,00:15-00:45\n"
        "C,2027-01-04,22:30,02:15,1,",
    ],
)
def test_a_rota_in_the_layouts_that_planners_keep(rota, tmp_path):
    (tmp_path / "rota.csv").write_text(rota)
    night = forecast([9] * 4, "2027-01-04T22:00", "1h")
    result = planner.run(job("evaluate", forecast=night, staffing="rota.csv"), folder=tmp_path)
    assert [row.scheduled for row in result.intervals] == [3, 5, 4, 2]


@pytest.mark.parametrize("table", ["shifts.csv", "intervals.csv"])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_a_plan_s_own_tables_play_again(table, zone, tmp_path):
    planned = plan(timezone=zone)
    write_files(planned, tmp_path)
    assert planner.run(job("evaluate", staffing=table, timezone=zone), folder=tmp_path).intervals == planned.intervals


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
