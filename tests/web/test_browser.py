"""Whole journeys in headless Chromium."""

import re
from datetime import date, datetime, time, timedelta

import openpyxl
from playwright.sync_api import expect

from planner.tables.source import Source

SMALL_PLAN = {
    "kind": "plan",
    "forecast": {"start": "2027-01-04T09:00", "interval": "30min", "volume": [20, 30, 40, 30, 25, 30, 20, 10]},
    "aht": "240s",
    "targets": ["80% in 20s"],
    "shifts": [{"name": "<b>=1+1", "length": "2h", "start_every": "30min"}],
}


def press(page, words):
    page.get_by_role("button", name=words, exact=True).click()


def follow(page, words):
    page.get_by_role("link", name=words, exact=True).click()
    # A form shows before its script has run, and a test types sooner than a person can.
    page.wait_for_load_state()


def download(page, words, folder):
    with page.expect_download() as waiting:
        follow(page, words)
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def two_days(path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Calls", "Stretch", "AHT"])
    for day in (date(2027, 1, 4), date(2027, 1, 5)):
        for slot in range(18):
            start = datetime.combine(day, time(8)) + timedelta(minutes=30 * slot)
            book.active.append([day, start.time(), 10, 20, 240])
    book.save(path)
    return path


def test_from_a_workbook_to_its_report_and_a_comparison(page, site, tmp_path):
    page.locator("#file").set_input_files(two_days(tmp_path / "January calls.xlsx"))
    expect(page.locator("#preview .headline")).to_contain_text("360")
    expect(page.locator("#preview svg[role=img]").first).to_be_visible()
    page.get_by_label("Volume", exact=True).select_option("Stretch")
    expect(page.locator("#preview .headline")).to_contain_text("720")
    press(page, "Store the forecast")
    expect(page.get_by_role("heading", name="January calls")).to_be_visible()
    follow(page, "Plan shifts")

    page.get_by_label("Shrinkage").fill("lots")
    press(page, "Find the shifts")
    expect(page.locator("#shrinkage-error")).to_contain_text("'lots'")
    expect(page.get_by_label("Shrinkage")).to_be_focused()
    expect(page.get_by_label("Shrinkage")).to_have_value("lots")
    page.get_by_label("Shrinkage").fill("10")
    page.keyboard.press("Enter")

    book = openpyxl.load_workbook(download(page, "Download workbook", tmp_path))
    headings, *rows = book["Intervals"].values
    assert [row[0] for row in rows[:2]] == [datetime(2027, 1, 4, 8), datetime(2027, 1, 4, 8, 30)]
    assert sum(row[1] for row in rows) == 720, headings
    assert page.locator(".headline").text_content() == book["Summary"]["A2"].value
    assert "<svg" in download(page, "Download report", tmp_path).read_text()

    follow(page, "Change and run again")
    expect(page.get_by_label("Shrinkage")).to_have_value("10")
    page.get_by_label("Shrinkage").fill("40")
    press(page, "Find the shifts")
    follow(page, "Compare with the plan before")
    expect(page.locator(".headline")).to_contain_text("more than plan A")
    expect(page.get_by_role("region", name="What is different").locator("td")).to_have_text(["Shrinkage", "10%", "40%"])


def test_an_unclear_date_order_is_asked_for(page, site):
    lines = [f"03/04/2027 {hour:02}:00,{hour}" for hour in range(8, 18)]
    content = "\n".join(["start,calls", *lines]).encode()
    page.locator("#file").set_input_files({"name": "unclear.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.locator("#date_order-error")).not_to_be_empty()
    page.get_by_label("Date order").select_option("mdy")
    expect(page.locator("#preview .headline")).to_be_visible()
    press(page, "Store the forecast")
    page.wait_for_url("**/forecasts/unclear")
    assert site.service.forecasts.get("unclear").first_day == date(2027, 3, 4)


def test_the_calculator_answers_as_you_type_and_its_link_holds_the_question(page):
    follow(page, "Calculator")
    answer, arrivals = page.locator("#answer .figures .value").first, page.get_by_label("Arrivals", exact=True)
    expect(answer).to_have_text("14")
    arrivals.fill("many")
    expect(page.locator("#arrivals-error")).to_contain_text("'many'")
    arrivals.fill("")
    arrivals.press_sequentially("400")
    expect(answer).to_have_text("24")
    expect(arrivals).to_be_focused()
    expect(page.locator("#arrivals-error")).to_be_hidden()
    expect(page.locator("#answer svg[role=img]").first).to_be_visible()
    shared = page.context.new_page()
    shared.goto(page.url)
    expect(shared.locator("#answer .figures .value").first).to_have_text("24")
    press(page, "Size a network link")
    page.wait_for_url("**/link*")
    expect(page.locator(".headline")).to_contain_text("29")
    page.get_by_label("Find").select_option("capacity")
    expect(page.get_by_label("Capacity", exact=True)).to_be_hidden()
    expect(page.locator(".headline")).not_to_contain_text("29 ")


def test_a_schedule_is_made_without_cron_then_run_and_paused(page, site):
    page.goto(f"/jobs/{site.service.jobs.submit(SMALL_PLAN).id}")
    follow(page, "Repeat as a scheduled report")
    page.get_by_label("Name").fill("<b>Rota</b>")
    page.get_by_label("Dates to cover").select_option("")
    page.get_by_label("Repeat", exact=True).select_option("workday")
    expect(page.get_by_label("On", exact=True)).to_be_hidden()
    page.get_by_label("At", exact=True).fill("06:30")
    page.get_by_label("E-mail the report to").fill("team@example.com")
    press(page, "Save the scheduled report")
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Rota</b>")
    expect(page.locator(".lead")).to_contain_text("Monday to Friday at 06:30, Europe/Lisbon")
    press(page, "Run now")
    expect(page.locator("#runs .badge")).to_have_text(["Succeeded", "Sent"])
    message = site.mailbox.messages[0]
    assert any((part.get_filename() or "").endswith(".xlsx") for part in message.walk())
    press(page, "Pause")
    expect(page.get_by_role("button", name="Resume")).to_be_visible()
    (schedule,) = site.service.schedules.list().items
    assert (schedule.cron, schedule.paused) == ("30 6 * * MON-FRI", True)


def test_a_long_plan_shows_its_progress_and_can_be_cancelled(page, site):
    months = {"start": "2027-01-04T00:00", "interval": "15min", "volume": [200 + n % 96 * 5 for n in range(96 * 90)]}
    job = site.service.jobs.submit(SMALL_PLAN | {"forecast": months, "targets": ["80% in 20s per day"]})
    page.goto(f"/jobs/{job.id}")
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator("#status .badge")).to_have_text("Running")
    press(page, "Cancel")
    expect(page.locator("#status .badge")).to_have_text("Cancelled")
    assert site.service.jobs.get(job.id).status == "cancelled"


def test_a_network_is_uploaded_and_drawn(page):
    follow(page, "Network")
    files = {"links": "from,to,weight\nA,B,1\nB,C,1\nA,C,1", "demands": "from,to,rate\nA,B,3Gbit/s\nB,C,500Mbit/s"}
    for name, text in files.items():
        file = {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.locator(f"#{name}_file").set_input_files(file)
    press(page, "Remove option 5")
    expect(page.locator(".option")).to_have_count(4)
    press(page, "Design the network")
    expect(page.locator(".map line.link")).to_have_count(3)
    # 10 Gbit/s for the first demand, and the least for the other two links.
    expect(page.locator(".figures > div", has_text=re.compile("^\\s*Cost")).locator(".value")).to_have_text("7")


def test_every_page_fits_a_phone_and_names_its_controls(page, site):
    plans = [site.finished(site.service.jobs.submit(SMALL_PLAN).id).id for _ in range(2)]
    page.set_viewport_size({"width": 360, "height": 700})
    paths = ["/forecasts", f"/plan?base={plans[0]}", f"/jobs/{plans[0]}", "/compare", "/calculator", "/network"]
    routine = ["/week", "/centre", "/centres", "/plans", "/staff", "/evaluate"]
    for path in (*paths, *routine, "/jobs", "/schedules", "/schedules/new", "/docs"):
        assert page.goto(path).ok, path
        assert page.evaluate("() => document.documentElement.scrollWidth") <= 360, path
        controls = page.locator("input:not([type=hidden]), select")
        assert controls.evaluate_all("all => all.filter(one => !one.labels.length).map(one => one.name)") == [], path
        page.keyboard.press("Tab")
        expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()


def test_reload_and_back_keep_a_form_with_its_rows_and_a_fresh_visit_does_not(page, site):
    site.service.forecasts.store("Draft", Source("day.csv", b"start,calls\n2100-01-04 09:00,5\n2100-01-04 09:30,7"))
    jobs_before = site.service.jobs.list().items
    follow(page, "Plan")
    shrinkage = page.get_by_label("Shrinkage")
    expect(page.locator("#shrinkage-unit")).to_be_visible()
    press(page, "+ Add a kind of shift")
    page.locator('[name="shifts.2.name"]').fill("Evening")
    page.get_by_label("Handle time").fill("240")
    shrinkage.fill("27")
    page.reload()
    expect(shrinkage).to_have_value("27")
    follow(page, "Jobs")
    page.go_back()
    expect(page.locator('[name="shifts.2.name"]')).to_have_value("Evening")
    expect(shrinkage).to_have_value("27")
    assert [job.id for job in site.service.jobs.list().items] == [job.id for job in jobs_before]
    follow(page, "Forecasts")
    follow(page, "Plan")
    page.wait_for_load_state("networkidle")
    expect(shrinkage).to_have_value("")
