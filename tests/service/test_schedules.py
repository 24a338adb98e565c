"""Each due time fires once, whatever the clocks and the schedulers do."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.errors import InvalidError
from planner.service.cron import last_due, next_due
from planner.service.windows import resolve
from planner.tables.source import Source
from tests.service.samples import LITTLE, calls

WEEKLY = {"name": "Weekly", "job": LITTLE, "cron": "0 7 * * MON", "timezone": "Europe/Berlin"}
STAFF = {"kind": "staff", "forecast": "stored:calls", "targets": ["80/20"]}


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def runs(service, schedule):
    return service.jobs.list(schedule_id=schedule.id).items


@pytest.mark.parametrize(
    ("cron", "after", "expected"),
    [
        # Berlin skips 02:00 to 03:00 on 28 March 2027, at 01:00 UTC, and repeats it on 31 October.
        ("30 2 * * *", "2027-03-27T02:00", ["2027-03-28T01:00", "2027-03-29T00:30"]),
        ("30 2 * * *", "2027-10-30T02:00", ["2027-10-31T00:30", "2027-11-01T01:30"]),
        ("30 2 * * *", "2027-10-31T01:10", ["2027-11-01T01:30"]),
        ("0,30 2,3 * * *", "2027-03-28T00:00", ["2027-03-28T01:00", "2027-03-28T01:30", "2027-03-29T00:00"]),
        ("0 * * * *", "2027-10-30T23:30", ["2027-10-31T00:00", "2027-10-31T01:00", "2027-10-31T02:00"]),
        ("0 7 * * MON", "2027-03-21T00:00", ["2027-03-22T06:00", "2027-03-29T05:00"]),
    ],
)
def test_due_times_through_clock_changes(cron, after, expected):
    moment = utc(after)
    assert [moment := next_due(cron, "Europe/Berlin", moment) for _ in expected] == list(map(utc, expected))


@given(
    st.sampled_from(["30 2 * * *", "*/20 * * * *", "0 7 * * MON", "15 1-3 * * *", "* 2 * * *"]),
    st.sampled_from(["Europe/Berlin", "Australia/Lord_Howe", "UTC"]),
    st.sampled_from(["2027-03-26", "2027-10-29", "2027-10-01"]),
    st.integers(0, 5 * 86400),
)
def test_the_latest_due_time_is_the_one_that_walking_finds(cron, zone, start, seconds):
    known = walked = next_due(cron, zone, utc(start))
    now = known + timedelta(seconds=seconds)
    while (following := next_due(cron, zone, walked)) <= now:
        walked = following
    assert last_due(cron, zone, known, now) == walked


@pytest.mark.parametrize(
    ("window", "first", "days"),
    [
        ("today", "2027-12-31", 1),
        ("tomorrow", "2028-01-01", 1),
        ("this week", "2027-12-27", 7),
        ("next week", "2028-01-03", 7),
        ("last week", "2027-12-20", 7),
        ("next 2 weeks", "2028-01-03", 14),
        ("next 3 days", "2028-01-01", 3),
        ("last 3 days", "2027-12-28", 3),
        ("next month", "2028-01-01", 31),
        ("last month", "2027-11-01", 30),
    ],
)
def test_windows_as_seen_from_a_friday(window, first, days):
    assert resolve(window, date(2027, 12, 31)) == (date.fromisoformat(first), days)


def test_racing_schedulers_and_a_clock_set_back_fire_once(make_service):
    services = [make_service(), make_service()]
    schedule = services[0].schedules.create(WEEKLY)
    due = schedule.next_run_at
    for now, fired in [(due - timedelta(seconds=1), 0), (due, 1), (due - timedelta(hours=1), 1), (due, 1)]:
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(lambda service, now=now: service.schedules.fire_due(now), services * 3))
        assert len(runs(services[0], schedule)) == fired


def test_after_downtime_one_run_has_the_latest_window_and_the_newest_forecast(service):
    service.forecasts.store("calls", Source("calls.csv", calls()))
    # Monday 07:00 in Auckland is still Sunday in UTC, and the window goes by the local day.
    schedule = service.schedules.create(WEEKLY | {"job": STAFF, "window": "Next Week", "timezone": "Pacific/Auckland"})
    assert "from" not in schedule.job
    service.forecasts.store("calls", Source("calls.csv", calls()))
    back_up = utc("2100-01-06T12:00")
    for _ in range(2):
        service.schedules.fire_due(back_up)
    (run,) = runs(service, schedule)
    job = service.jobs.get(run.id).job
    assert (job["forecast"], job["from"], job["days"]) == ("stored:calls@2", "2100-01-11", 7)
    assert service.schedules.get(schedule.id).next_run_at == utc("2100-01-10T18:00")


def test_a_run_that_outlasts_its_period_is_followed_by_one_more(service):
    schedule = service.schedules.create(WEEKLY | {"cron": "* * * * *"})
    moments = [schedule.next_run_at + timedelta(minutes=minutes) for minutes in range(5)]
    for moment in moments:
        service.schedules.fire_due(moment)
    (first,) = runs(service, schedule)
    service.jobs.cancel(first.id)
    service.schedules.fire_due(moments[-1])
    assert len(runs(service, schedule)) == 2
    assert service.schedules.get(schedule.id).next_run_at == moments[-1] + timedelta(minutes=1)


def test_a_replay_s_window_and_versions_go_into_its_plan(open_service):
    service = open_service()
    service.forecasts.store("calls", Source("calls.csv", calls()))
    schedule = service.schedules.create(WEEKLY | {"job": {"kind": "simulate", "plan": STAFF}, "window": "today"})
    assert "from" not in schedule.job["plan"]
    service.schedules.fire_due(utc("2100-01-06T12:00"))
    plan = service.jobs.get(runs(service, schedule)[0].id).job["plan"]
    assert (plan["forecast"], plan["from"], plan["days"]) == ("stored:calls@1", "2100-01-04", 1)


def test_pausing_editing_and_running_now(service):
    schedule = service.schedules.create(WEEKLY | {"window": "next week"})
    assert (schedule.window, schedule.description) == (None, "At 07:00 on Monday")
    assert service.schedules.pause(schedule.id).next_run_at is None
    service.schedules.fire_due(schedule.next_run_at + timedelta(days=30))
    assert runs(service, schedule) == []
    record = service.schedules.run_now(schedule.id)
    assert service.schedules.resume(schedule.id) == schedule
    assert service.schedules.replace(schedule.id, WEEKLY | {"name": "New"}).next_run_at == schedule.next_run_at
    assert service.schedules.replace(schedule.id, WEEKLY | {"cron": "5 7 * * 1"}).next_run_at.minute == 5
    service.schedules.delete(schedule.id)
    assert service.jobs.get(record.id).schedule_id is None


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"cron": "* * * * * *"}, "cron", "5 fields, not 6"),
        ({"cron": "0 25 * * *"}, "cron", "bad hour"),
        ({"cron": "0 0 30 2 *"}, "cron", "bad day"),
        ({"cron": "*/5 2 25-31 3 */7"}, "cron", "never falls due in Europe/Berlin"),
        ({"cron": "*/5 2 25-31 3 */7", "paused": True}, "cron", "never falls due in Europe/Berlin"),
        ({"timezone": "Europe/Berlim"}, "timezone", "Europe/Berlin"),
        ({"window": "next 999 weeks"}, "window", "up to 366 days"),
        ({"name": "a\r\nBcc: b@example.com"}, "name", "line break"),
        ({"emails": ["a@example.com\r\nBcc: b@example.com"]}, "emails.0", "not an e-mail address"),
        ({"emails": ["a@example.com"]}, "emails", "PLANNER_SMTP_HOST"),
        ({"job": LITTLE | {"time": "3"}}, "job.time", "job.time: '3' has no unit"),
        ({"job": {"kind": "read", "forecast": "calls.csv"}}, "job.forecast", "opens no path"),
        ({"job": {"kind": "read", "forecast": "stored:calls"}}, "job.forecast", "Nothing has been uploaded"),
        ({"job": {}}, "job.kind", "every job needs one"),
    ],
)
def test_a_bad_schedule_is_refused(open_service, change, field, words):
    with pytest.raises(InvalidError, match=words) as refusal:
        open_service().schedules.create(WEEKLY | change)
    assert refusal.value.details["field"] == field
