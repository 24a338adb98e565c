"""Editing a plan in Chromium, by mouse and by keyboard."""

from playwright.sync_api import expect

from tests.jobs.workforce.saved.made_up import at, plan


def test_a_plan_is_edited_undone_and_saved(page, site):
    site.service.plans.save("Leeds", plan())
    page.goto("/edit")
    page.get_by_role("button", name="Open its newest version").click()
    level = page.locator("#level").inner_text()
    page.get_by_label("Start", exact=True).fill("09:00")
    page.get_by_role("button", name="Add a shift").click()
    chosen = page.locator("#chosen")
    expect(chosen).to_have_text("1 × long, 09:00-14:00")
    expect(page.locator("#level")).not_to_have_text(level)
    expect(page.locator(".tally")).to_contain_text("54 more than saved")

    bar = page.locator(".shift.chosen").bounding_box()
    page.mouse.move(bar["x"] + 5, bar["y"] + 5)
    page.mouse.down()
    page.mouse.move(bar["x"] + 5 + bar["width"] / 5, bar["y"] + 5, steps=2)
    page.mouse.up()
    expect(chosen).to_have_text("1 × long, 10:00-15:00")

    for key in ("Tab", "ArrowLeft", "ArrowLeft", "ArrowLeft"):
        page.keyboard.press(key)
    expect(page.locator("#faults")).to_contain_text("the break at 10:30 must start 1h to")
    page.keyboard.press("Control+z")
    expect(chosen).to_contain_text("Break 11:00-11:30")
    expect(page.locator("#faults")).to_have_count(0)

    page.reload()
    expect(page.locator("#made")).to_have_text("4 changes")
    page.get_by_role("button", name="Save and publish").click()
    expect(page.get_by_role("status")).to_have_text("Saved as version 2, and published.")
    result, job = site.service.plans.open("Leeds")
    assert (result.cost, job) == (plan()["cost"] + 54, site.service.plans.open("Leeds", 1)[1])
    assert (at("10:00"), at("11:00")) in [(row.start, row.breaks[0].start) for row in result.shifts if row.breaks]
