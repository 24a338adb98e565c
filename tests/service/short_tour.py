"""One pass through every library that planner uses. `make test-lowest` runs it on their oldest allowed versions."""

import io

import httpx
import xlsxwriter

from planner.client import Client
from planner.reports.render import render
from tests.service.samples import EVERY_KIND, LITTLE, capture, save_sample_plan, store_samples
from tests.service.servers import free_port


def workbook():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("start", "volume"), ("2027-01-04 09:00", 30), ("2027-01-04 10:00", 40)]):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def test_the_scaled_service_answers_every_kind_of_job(postgres, redis, open_service, launch, tmp_path):
    scaled = {"database_url": postgres.emptied(), "broker_url": redis.url, "quick_workers": 1, "long_workers": 1}
    service = open_service(**scaled)
    store_samples(service)
    save_sample_plan(service)
    port = free_port()
    programs = [launch("serve", "--port", port, **scaled), launch("worker", **scaled)]
    programs[0].says("server started")
    url = f"http://127.0.0.1:{port}"
    key = service.keys.create("tour")[1]
    with httpx.Client(base_url=url, headers={"Authorization": f"Bearer {key}"}, timeout=120) as api:
        for path in ("/readyz", "/metrics", "/openapi.json", "/sign-in", "/v1/forecasts/calls/export?from=2027-01-05"):
            assert (path, api.get(path).status_code) == (path, 200)
        assert api.put("/v1/forecasts/book", content=workbook()).json()["rows"] == 2
        assert api.put("/v1/tables/packets", content=capture()).status_code == 201
        assert api.get("/v1/tables/links?limit=1").json()["data"] == [["A", "B", "1"]]
        assert api.post("/v1/schedules", json={"name": "Daily", "job": LITTLE, "cron": "0 7 * * *"}).status_code == 201
    with Client(url, key) as client:
        for job in EVERY_KIND.values():
            result = client.run(job)
            assert render(result, "html") and render(result, "xlsx")
    assert [program.stop() for program in programs] == [0, 0]
