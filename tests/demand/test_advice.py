"""The advice in the readers' errors and warnings works when it is followed to the letter."""

import re

import pytest

import planner

TWO = "2027-03-01 09:00,{}\n2027-03-01 09:30,{}\n"
LOG = "2027-03-01 09:00:05,{}\n2027-03-01 09:01:15,{}\n"
# What stands for the reader's own heading, or own value, in a piece of advice.
OWN = {"from": "2027-03-01", "interval": "30min", "timezone": "Europe/Berlin", "time_unit": "ms"}


@pytest.fixture
def run(tmp_path):
    def run(kind, text, **fields):
        (tmp_path / "table").write_text(text)
        return planner.run({"kind": kind, "log" if kind == "fit" else "forecast": str(tmp_path / "table"), **fields})

    return run


def followed(advice, heading):
    """The job fields that a message tells its reader to give."""
    if quoted := re.search(r'[Ss]et (columns|outcomes) to "([^"]*)"', advice):
        return {quoted[1]: quoted[2].replace("HEADING", heading)}
    advice = advice.replace("one of them, or to ", "")
    if value := re.search(r"[Ss]et (date_order|aht_unit|decimal|queue) to '?([a-z]+|[.,])", advice):
        return {value[1]: value[2]}
    if "ive a profile" in advice:
        return {"profile": {"09:00": "40%", "10:00": "60%"}}
    field = re.search(rf"(?:[Ss]et|first day as) ({'|'.join(OWN)})", advice)[1]
    return {field: OWN[field]}


@pytest.mark.parametrize(
    ("kind", "text", "fields"),
    [
        ("read", "start,x,y\n" + TWO.format("5,7", "6,9"), {}),
        ("read", "start,calls,x\n" + TWO.format("5,1", "6,1") + TWO.format("5,2", "6,2"), {"queue": "2"}),
        ("read", "start,calls,queue\n" + TWO.format("5,A", "6,A") + TWO.format("5,B", "6,B"), {}),
        ("read", "start,calls,aht\n" + TWO.format("5,4", "6,5"), {}),
        ("read", "start,calls,aht\n" + TWO.format("5,04:05:00", "6,04:10:00"), {}),
        ("read", "start,calls,Talk time\n" + TWO.format("10,1800", "10,1900"), {}),
        ("read", "start;calls\n2027-03-01;1.204\n2027-03-02;1.305\n", {}),
        ("read", "start,calls\n03/04/2027 09:00,5\n03/04/2027 09:30,6\n", {}),
        ("read", "start,calls\n2027-03-01 09:00,5\n", {}),
        ("read", "start,calls\n" + "".join(f"2027-10-31 0{hour}:00,5\n" for hour in (1, 2, 2, 3)), {}),
        ("read", "time,calls\n09:00,5\n09:30,6\n", {}),
        ("read", "date,calls\n1 Mar,5\n2 Mar,6\n", {}),
        ("read", "Day no,calls\n1,5\n2,6\n", {}),
        ("read", "Agents,2027-03-01,2027-03-02\n9:00,4,5\n10:00,6,7\n", {}),
        ("read", "Month,calls\n2027-03,500\n2027-04,600\n", {"interval": "1h"}),
        ("fit", "x,talk\n" + LOG.format(5, 6), {}),
        ("fit", "start,talk\n1 Mar 09:00:05,5\n1 Mar 09:01:05,6\n", {}),
        ("fit", "start,talk\n" + LOG.format(700000, 200000), {}),
        ("fit", "start,talk,x\n" + LOG.format("5,A", "6,B"), {"queue": "A"}),
        ("fit", "start,Avg talk,Total talk\n" + LOG.format("5,7", "6,8"), {}),
        ("fit", "start,outcome,hold,talk\n" + LOG.format("answered,5,60", "abandoned,9,0"), {}),
        ("fit", "start,event,x\n" + LOG.format("queued,7", "answered,7"), {}),
        (
            "fit",
            "start,outcome\n" + LOG.format("X1", '"no, sorry"') + LOG.format("", "OK"),
            {"outcomes": "answered=OK"},
        ),
    ],
)
def test_advice_in_an_error(run, kind, text, fields):
    with pytest.raises(planner.InvalidError) as caught:
        run(kind, text, **fields)
    assert run(kind, text, **fields | followed(caught.value.message, "x")).intervals


@pytest.mark.parametrize(
    ("kind", "text", "field", "value"),
    [
        ("read", "start,calls,Conv len\n" + TWO.format("5,4:00", "5,6:00"), "aht", 300),
        ("read", "start,calls,Avg talk,Wrap in interval\n" + TWO.format("5,200,40", "5,200,40"), "aht", 240),
        ("fit", "start,Agent talk total x\n" + LOG.format(50, 70), "aht", 60),
        ("fit", "start,wait,talk,Wrapup spent\n" + LOG.format("1,50,10", "1,70,10"), "aht", 70),
        ("fit", "start,wait,Ending\n" + LOG.format("5,answered", "9,abandoned"), "abandoned", 1),
    ],
)
def test_advice_in_a_warning(run, kind, text, field, value):
    [warning] = [note for note in run(kind, text).notes if note.startswith("Warning:")]
    result = run(kind, text, **followed(warning, ""))
    assert getattr(result, field) == value
    assert not any(note.startswith("Warning:") for note in result.notes)


def test_an_outcome_may_have_several_words(run):
    text = "start,outcome\n" + LOG.format("X", "Y")
    for outcomes in ("answered=X,answered=Y", "answered=X,Y", ["answered=X", "answered=Y"], {"answered": ["X", "Y"]}):
        assert run("fit", text, outcomes=outcomes).answered == 2


@pytest.mark.parametrize("row", ["2027-03-01\t09:02:00   7\tanswered", "2027-03-01 09:02:00 7 answered"])
def test_spaces_for_a_tab(run, row):
    text = "date\ttime\twait\toutcome\n" + "2027-03-01\t09:01:00\t5\tanswered\n" * 3
    with pytest.raises(planner.InvalidError, match=r"row 5: .* spaces where a tab should be"):
        run("fit", f"{text}{row}\n")
    assert run("fit", text + "\t".join(row.split()) + "\n").answered == 4


def test_a_log_given_as_a_forecast_is_sent_to_fit():
    with pytest.raises(planner.InvalidError, match="Use kind fit"):
        planner.run({"kind": "read", "forecast": "examples/call-log.csv"})
