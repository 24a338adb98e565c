"""From an uploaded team to a published roster, a repair of it, and its calendars by download and by mail."""

import io
import zipfile

import vobject

from tests.service.servers import until
from tests.web.site import PATIENCE, Fields, Visitor, job_id

FILES = {
    "people_file": ("team.csv", "Name;Hourly rate\n<i>Zoë</i>;10\nBo;11\nMax;30\n".encode("cp1252")),
    "leave_file": ("away.csv", b"person,from\nMax,2027-01-05\n"),
    "cover_file": ("cover.csv", b"date,Early\n2027-01-04,2\n2027-01-05,1\n"),
}
ZOE = "<i>Zoë</i>"


def days(record):
    assert record.result, record.error
    return {(row["person"], row["start"][8:10]) for row in record.result["assignments"]}


def test_a_team_is_rostered_published_and_repaired(site):
    with Visitor(site) as visitor:
        visitor.sign_in(site.key)
        assert Fields(visitor.submit("/roster").text).errors.keys() == {"people", "cover"}
        made = site.finished(job_id(visitor.submit("/roster", {"effort": "quick"}, files=FILES)))
        assert days(made) == {(ZOE, "04"), (ZOE, "05"), ("Bo", "04")}
        assert ZOE not in visitor.get(f"/jobs/{made.id}").text
        again = site.finished(job_id(visitor.submit(f"/roster?base={made.id}")))
        assert again.job == made.job
        visitor.submit(f"/jobs/{made.id}", {"name": "Ward", "publish": "yes"}, to=f"/jobs/{made.id}/save")

        values = Fields(visitor.submit("/roster/change?plan=Ward&version=1", {"cell": "1.0"}).text).values
        values["changes.0.work"] = "leave"
        checked = site.finished(job_id(visitor.post("/roster/change", data=values | {"check": "yes"})))
        assert [row["rule"] for row in checked.result["broken"]] == ["cover"]

        values = Fields(visitor.post("/roster/change", data=values | {"cell": "0.1"}).text).values
        values["changes.1.work"] = "1"
        repaired = site.finished(job_id(visitor.post("/roster/change", data=values)))
        assert days(repaired) == {(ZOE, "04"), (ZOE, "05"), ("Max", "04"), ("Bo", "05")}
        assert len(repaired.job["leave"]) == 2

        calendar = visitor.get(f"/jobs/{repaired.id}/report.ics", params={"person": ZOE}).text
        assert vobject.readOne(calendar).vevent_list[1].dtstart.value.hour == 14
        assert visitor.get("/plans/Ward/report.zip").content.startswith(b"PK")
        key = {"Authorization": f"Bearer {site.key}"}
        assert "CANCELLED" in visitor.get(f"/v1/jobs/{repaired.id}/report.ics?person=Bo", headers=key).text

        schedule = {"name": "Ward", "cron": "0 0 29 2 *", "job": made.job, "emails": ["ward@example.com"]}
        site.service.schedules.run_now(visitor.post("/v1/schedules", json=schedule, headers=key).json()["id"])
    until(lambda: site.mailbox.messages, PATIENCE)
    *_, calendars = site.mailbox.messages[0].iter_attachments()
    assert zipfile.ZipFile(io.BytesIO(calendars.get_content())).namelist() == ["i-Zoë-i.ics", "Bo.ics", "Max.ics"]
