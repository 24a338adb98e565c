"""The same calls, written as different phone systems write them, give the same fit."""

import pandas as pd
import pytest

from planner.errors import InvalidError
from planner.jobs.runner import parse_job, parse_result
from planner.reports.render import render
from tests.demand.logs.centre import erlang_a_log, fit

LOG = erlang_a_log(days=2).iloc[::5].reset_index(drop=True)
ANSWERED = LOG.outcome == "answered"
ANSWER = (LOG.start + pd.to_timedelta(LOG.wait, unit="s")).where(ANSWERED)
END = LOG.start + pd.to_timedelta(LOG.wait + LOG.handle, unit="s")


def clock(seconds):
    return [f"{value // 3600:02}:{value // 60 % 60:02}:{value % 60:02}" for value in seconds]


def events():
    rows = [
        pd.DataFrame({"timestamp": LOG.start, "event": "ENTERQUEUE"}),
        pd.DataFrame({"timestamp": LOG.start, "event": "RINGNOANSWER"})[::9],
        pd.DataFrame({"timestamp": ANSWER, "event": "CONNECT"})[ANSWERED],
        pd.DataFrame({"timestamp": END, "event": ANSWERED.map({True: "COMPLETECALLER", False: "ABANDON"})}),
    ]
    return pd.concat(rows).rename_axis("callid").reset_index().sample(frac=1, random_state=0)


LAYOUTS = {
    "timestamps": (pd.DataFrame({"Queued At": LOG.start, "Answered": ANSWER, "Ended": END}), {}),
    "times of day": (
        pd.DataFrame(
            {
                "Date": LOG.start.dt.date,
                **{
                    name: t.dt.strftime("%I:%M:%S %p")
                    for name, t in (("Time", LOG.start), ("Answer", ANSWER), ("End", END))
                },
            }
        ),
        {},
    ),
    "talk and wrap-up": (
        pd.DataFrame(
            {
                "Call Start": LOG.start,
                "Abandoned": ANSWERED.map({True: "No", False: "Yes"}),
                "Queue Time": clock(LOG.wait),
                "Talk Time": clock(LOG.handle - LOG.handle // 4),
                "ACW": clock(LOG.handle // 4),
            }
        ),
        {},
    ),
    "spanish": (
        pd.DataFrame(
            {
                "Fecha": LOG.start.dt.strftime("%d/%m/%Y"),
                "Hora": LOG.start.dt.time,
                "Estado": ANSWERED.map({True: "Atendida", False: "Abandonada"}),
                "Espera (ms)": LOG.wait * 1000,
                "TMO": LOG.handle,
            }
        ),
        {"date_order": "dmy"},
    ),
    "own words": (
        LOG.assign(outcome=ANSWERED.map({True: 7, False: 9})).set_axis(["a", "b", "c", "d"], axis=1),
        {"columns": "start=a, outcome=b, wait=c, handle=4", "outcomes": {"answered": 7, "abandoned": ["9"]}},
    ),
    "no outcomes": (LOG.drop(columns="outcome")[::-1], {}),
    "repeated rows": (pd.concat([LOG, LOG[:20]]).rename_axis("call id").reset_index(), {}),
    "other queues and outbound calls": (
        pd.concat(
            [
                LOG.assign(queue="Sales", direction="inbound"),
                LOG[:50].assign(queue="Sales", direction="Outbound"),
                LOG[:70].assign(queue="Care", direction="inbound"),
            ]
        ),
        {"queue": "sales"},
    ),
    "a duration after the wait": (LOG.rename(columns={"handle": "Duration"}), {}),
    "a duration with the wait": (LOG.drop(columns="handle").assign(Duration=LOG.wait + LOG.handle), {}),
    "duration and billed seconds": (
        LOG[["start", "outcome"]].assign(duration=LOG.wait + LOG.handle, billsec=LOG.handle),
        {},
    ),
    "events": (events(), {}),
}


@pytest.fixture(scope="module")
def expected():
    return fit(LOG)


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name, expected, tmp_path):
    log, fields = LAYOUTS[name]
    log.to_csv(tmp_path / "log.csv", index=False)
    result = fit(str(tmp_path / "log.csv"), **fields)
    assert result.intervals == expected.intervals
    assert (result.aht, result.patience) == pytest.approx((expected.aht, expected.patience))


def test_a_workbook(expected, tmp_path):
    LOG.to_excel(tmp_path / "log.xlsx", index=False)
    assert fit(str(tmp_path / "log.xlsx")).intervals == expected.intervals


def test_intervals_agree_with_pandas(expected):
    counted = LOG.set_index("start").resample("30min").size().between_time("08:00", "17:59")
    assert {row.start: row.volume for row in expected.intervals} == counted.to_dict()
    first = LOG[ANSWERED & (LOG.start < "2027-01-04 08:30")]
    assert expected.intervals[0].aht == pytest.approx(first.handle.mean())


def test_a_quiet_interval_has_no_calls_and_the_usual_handle_time():
    result = fit(LOG[LOG.start.dt.hour != 12], interval="1h")
    assert [(row.volume, row.aht) for row in result.intervals if row.start.hour == 12] == [(0, result.aht)] * 2


def test_days_hours_and_short_abandons():
    result = fit(LOG, hours="09:00-12:00", short_abandon="10s", days=1, **{"from": "2027-01-05"})
    wanted = LOG.start.between("2027-01-05 09:00", "2027-01-05 11:59:59") & (ANSWERED | (LOG.wait > 10))
    assert (result.offered, len(result.intervals)) == (wanted.sum(), 6)


def test_a_diverted_call_is_offered_but_did_not_give_up():
    rows = [("answered", 10, 100), ("abandoned", 20, 0), ("voicemail", 60, 0), ("abandoned", 0, 0), ("test", 5, 5)]
    result = fit([{"start": "2027-01-04 09:00", "outcome": o, "wait": w, "handle": h} for o, w, h in rows])
    assert (result.offered, result.abandoned, result.diverted, result.patience) == (3, 1, 1, 90)
    assert all(check.holds is None for check in result.checks)


def test_a_transfer_is_a_new_call_and_an_unfinished_one_is_left_out():
    rows = [(1, "00:00", "queued"), (1, "00:10", "answered"), (1, "01:10", "queued"), (1, "01:10", "transfer")]
    rows += [(1, "01:40", "hangup"), (2, "02:00", "queued"), (3, "00:05", "ended")]
    result = fit([{"call id": call, "time": f"2027-01-04 09:{time}", "event": event} for call, time, event in rows])
    assert (result.offered, result.abandoned, result.aht, result.patience) == (2, 1, 60, 40)


def test_a_call_across_midnight_and_a_clock_change():
    night = [{"date": "2027-01-04", "start": "23:59:50", "answer": "00:00:10", "end": "00:03:10"}]
    assert (fit(night).mean_wait, fit(night).aht) == (20, 180)
    change = [{"start": "2027-10-31 02:58:00", "answer": "2027-10-31 02:59:00", "end": "2027-10-31 02:02:00"}]
    assert fit(change, timezone="Europe/Berlin").aht == 180


def test_the_repeated_hour_is_counted_twice():
    times = pd.date_range("2027-10-31", "2027-10-31 23:59", freq="5min", tz="Europe/Berlin")
    result = fit(
        pd.DataFrame({"start": times.tz_localize(None), "handle": 60}), timezone="Europe/Berlin", interval="1h"
    )
    assert [row.volume for row in result.intervals] == [12] * 25


def test_patience_is_not_guessed_from_half_the_waits():
    result = fit(LOG.assign(wait=LOG.wait.where(~ANSWERED)))
    assert result.patience is None
    assert any("wait=HEADING" in note for note in result.notes)


@pytest.mark.parametrize(
    ("log", "fields", "words"),
    [
        (LOG.replace("abandoned", "XQ7"), {}, r"row \d+, column 'outcome': 'XQ7' is not a known outcome"),
        (LOG.drop(columns="start"), {}, "start=HEADING"),
        (LOG.assign(start=LOG.start.dt.date), {}, "no time of day"),
        (LOG.assign(wait=-LOG.wait), {}, "negative"),
        (LOG[["start"]].assign(end=LOG.start - pd.Timedelta("1min")), {}, "before the start"),
        (LOG[["start"]].assign(volume=5), {}, "one row for each call"),
        (LOG.assign(outcome="test"), {}, "no call reached"),
        (events().drop(columns="callid"), {}, "call=HEADING"),
        (events().assign(event="ENTERQUEUE"), {}, "no call reached"),
        (LOG.assign(queue="Sales"), {"queue": "Sale"}, "Did you mean 'Sales'"),
        (LOG, {"columns": {"wiat": "wait"}}, "Did you mean 'wait'"),
        (LOG.rename(columns={"wait": "Hold time", "handle": "Talk time"}), {}, "seems to be the wait"),
        (LOG, {"outcomes": {"HANG": "abandoned"}}, "Put it second"),
        (LOG, {"outcomes": {"answered": "x", "ignored": "X"}}, "both answered and ignored"),
        (LOG, {"from": "2028-01-01"}, "The log runs from 2027-01-04"),
        (LOG, {"hours": "01:00-02:00"}, "no call arrived within"),
    ],
)
def test_says_what_is_wrong(log, fields, words):
    with pytest.raises(InvalidError, match=words):
        fit(log, **fields)


def test_jobs_and_results_round_trip(expected):
    job = parse_job({"kind": "fit", "log": "log.csv", **LAYOUTS["own words"][1], "short_abandon": "5s"})
    assert parse_job(job.to_dict()) == job
    assert parse_result(expected.to_dict()) == expected


@pytest.mark.parametrize("log", [LOG, LOG[:1], LOG[["start"]]], ids=["whole", "one call", "times alone"])
def test_reports(log):
    result = fit(log)
    assert render(result, "html").decode().count(f"{len(log):,} call") >= 1
    assert render(result, "xlsx").startswith(b"PK")
