"""The form for several queues: its rows, and the way to and from a job."""

from planner.jobs.runner import parse_job
from planner.web.forms import Form
from planner.web.pages import skills_form

JOB = {
    "kind": "plan",
    "forecast": "stored:calls",
    "aht": "4min",
    "targets": ["80% in 20s"],
    "queues": ["sales", {"name": "chat", "concurrency": 2, "forecast": "stored:chats", "redial": 0}, "care"],
    "groups": ["sales", {"skills": {"chat": 1, "care": 5}, "aht_factor": {"care": 1.2}, "overflow_after": "15s"}],
}


def job_from(form, base):
    return parse_job({"kind": "plan", "forecast": "stored:calls", **skills_form.read(form, base)})


def test_an_earlier_job_comes_back_with_what_no_box_shows():
    base = parse_job(JOB)
    form = Form()
    skills_form.fill_from(form, base.to_dict())
    again = job_from(form, base.to_dict())
    assert [group.model_dump() for group in again.groups] == [group.model_dump() for group in base.groups]
    assert [again.for_queue(n).model_dump() for n in range(3)] == [base.for_queue(n).model_dump() for n in range(3)]


def test_skills_stay_with_their_queue_when_another_is_removed_or_it_is_renamed():
    form = Form()
    skills_form.fill_for(form, ["a", "b", "c"])
    form.remove_row("queues.0.")
    form.values |= {"queues.1.name": "d", "add": "queues"}
    assert skills_form.add_row(form)
    groups = skills_form.read(form, {})["groups"]
    assert [list(group["skills"]) for group in groups] == [[], ["b"], ["d"], ["b", "d"]]
    assert "at least one queue" in form.errors["groups.0"]


def test_a_comparison_names_what_differs():
    first = skills_form.in_words(parse_job(JOB).to_dict())
    groups = [{"skills": "sales", "max_count": 4}, JOB["groups"][1]]
    second = skills_form.in_words(parse_job({**JOB, "groups": groups}).to_dict())
    assert {name: text for name, text in second.items() if first[name] != text} == {
        "Group sales: most shifts a day": "4"
    }
