"""What a report on staffing or on a forecast tells a planner."""

import pytest

import planner
from planner.jobs.demand.forecast import ForecastResult
from planner.jobs.demand.forecast_rows import Backtest
from planner.reports.document import HeatMap
from planner.reports.render import report_of, tables_of
from planner.reports.views.demand import forecast

DAY = {"start": "2027-01-04T09:00", "interval": "30min", "volume": [100, 100, 20]}
STAFF = {"kind": "staff", "forecast": DAY, "aht": "3min"}


def test_required_gets_its_shrinkage_before_it_is_set_against_scheduled():
    job = STAFF | {"kind": "evaluate", "staffing": [22, 17, 9], "shrinkage": "30%", "targets": ["80/20 per day"]}
    report = report_of(planner.run(job))
    table = tables_of(report)["intervals"]
    columns = dict(zip((column.key for column in table.columns), zip(*table.rows, strict=True), strict=True))
    # Erlang C: 10 Erlangs need 14 agents for 80% in 20s, and 2 Erlangs need 4.
    assert columns["required"] == (14, 14, 4)
    assert columns["required_scheduled"] == (20, 20, 6)
    assert columns["over_under"] == (2, -3, 3)
    (heatmap,) = (block for block in report.blocks if isinstance(block, HeatMap))
    assert (heatmap.aim, heatmap.floor) == (0.8, None)


def test_a_report_names_its_forecast_and_queue(tmp_path):
    rows = [f"2027-01-04 {hour}:00,{queue},50" for hour in (10, 11) for queue in ("Sales", "Help")]
    (path := tmp_path / "winter.csv").write_text("\n".join(["start,queue,calls", *rows]))
    result = planner.run(STAFF | {"forecast": str(path), "queue": "Sales", "targets": ["80/20"]})
    assert report_of(result).title == "Head counts for Sales, Mon 4 Jan 2027, from winter.csv"


@pytest.mark.parametrize("scope", ["", " per day"])
def test_a_percentile_of_the_wait_is_staffed_as_a_service_level_and_keeps_its_words(scope):
    typed, same = (planner.run(STAFF | {"targets": [text + scope]}) for text in ("p95_wait<=2min", "95% in 2min"))
    assert typed.intervals == same.intervals
    assert typed.targets == ["p95_wait<=2min" + scope]
    assert [block.aim for block in report_of(typed).blocks if isinstance(block, HeatMap)] == [0.95]


@pytest.mark.parametrize(
    ("error", "baseline", "tone"), [(0.39, 0.45, "bad"), (0.2, 0.3, "plain"), (0.08, 0.1, "good"), (0.08, 0.07, "bad")]
)
def test_only_a_small_error_that_beats_the_mean_gets_a_tick(error, baseline, tone):
    backtest = Backtest(forecasts=4, error=error, baseline_error=baseline)
    result = ForecastResult(
        summary="", interval=1800, volume=1, volume_cv=0.1, intervals=[], days=[], backtest=backtest
    )
    assert {figure.label: figure.tone for figure in forecast._figures(result)}["Backtest error"] == tone
