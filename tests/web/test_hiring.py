from tests.web.site import Fields, Visitor, job_id

NEED = "Week commencing,Hours\n04/01/2027,400\n11/01/2027,400\n18/01/2027,800\n25/01/2027,800\n"


def test_the_form_plans_hiring_and_opens_again_as_it_was(site):
    typed = {"use": "need", "staff": "11", "training": "2", "attrition": "26", "growth": "-5", "ramp": "90%"}
    typed |= {"agreed.0.start": "2027-01-04", "agreed.0.hires": "2"}
    with Visitor(site) as visitor:
        visitor.sign_in(site.key)
        refused = visitor.submit("/hire", typed | {"training": "two"})
        assert {"table", "training"} <= Fields(refused.text).errors.keys()
        started = job_id(visitor.submit("/hire", typed, files={"table_file": ("need.csv", NEED)}))
        record = site.finished(started)
        assert [week["agreed"] for week in record.result["weeks"]] == [2, 0, 0, 0]
        assert "Budget by month" in visitor.get(f"/jobs/{started}").text
        again = Fields(visitor.get(f"/hire?base={started}").text).values
        assert typed.items() - again.items() == {("ramp", "90%")}
        assert site.finished(job_id(visitor.submit(f"/hire?base={started}"))).result["hires"] == record.result["hires"]


def test_the_calculator_shows_its_working(site):
    with Visitor(site) as visitor:
        page = visitor.sign_in(site.key).get("/calculator/hire").text
    assert "full-time people to answer 5,000 calls a month" in page
    assert "From workload to FTE" in page
