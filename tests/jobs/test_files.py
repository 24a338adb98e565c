import json
from datetime import time

import pytest

from planner import PlannerError
from planner.jobs.files import MAX_JOB_BYTES, load_jobs, load_shifts, parse_jobs, parse_shifts
from tests.demand.reading.support import workbook

JOB = {"kind": "plan", "queue": "Atención", "days": 5}
TEXTS = {
    "job.toml": '# A week\nkind = "plan"\nqueue = "Atención"\ndays = 5\n',
    "job.json": '// A week\n{"kind": "plan",\n "queue": "Atención", "days": 5,\n}',
    "job.yaml": "---\nkind: plan\nqueue:\xa0Atención\ndays: 5\n",
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_format_in_any_encoding(name, encoding, tmp_path):
    for saved_as in (name.upper(), "job.txt"):
        (tmp_path / saved_as).write_bytes(TEXTS[name].replace("\n", "\r\n").encode(encoding))
        assert load_jobs(tmp_path / saved_as) == JOB


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", '[[jobs]]\nkind = "a"\n[[jobs]]\nkind = "b"'),
        ("a.toml", "```toml\n[[jobs]]\nkind\xa0= “a”\n[[jobs]]\nkind = 'b'\n```\n"),
        ("a.json", json.dumps([{"kind": "a"}, {"kind": "b"}])),
        ("a.jsonl", '{"kind": "a"}\n{"kind": "b"}\n'),
        ("a.yaml", "kind: a\n---\nkind: b\n"),
        ("a.yaml", "- &first {kind: a}\n- {<<: *first, kind: b}\n"),
    ],
)
def test_a_list_of_jobs(name, text):
    assert parse_jobs(text.encode(), name) == [{"kind": "a"}, {"kind": "b"}]


def test_yaml_keeps_times_and_names_as_typed():
    text = b"a: 7:00\nb: 00:04:00\nc: NO\nd: 010\ne: 1e-6\nf: true\ng: 2027-01-04\nh: 1_0\non: 1"
    expected = {"a": "7:00", "b": "00:04:00", "c": "NO", "d": "010", "e": 1e-6, "f": True, "g": "2027-01-04"}
    assert parse_jobs(text, "a.yml") == expected | {"h": "1_0", "on": 1}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(25))


@pytest.mark.parametrize(
    ("name", "text", "code", "words"),
    [
        ("a.toml", 'kind = "a"\nkind = "b"\n', "invalid", "line 2"),
        ("a.json", '{"kind": "a", "kind": "b"}', "invalid", "'kind' is given twice"),
        ("a.yaml", "x:\n  kind: a\n  kind: b", "invalid", "'kind' is given twice"),
        ("a.toml", "aht = 4min\n", "invalid", 'aht = "4min"'),
        ("a.toml", 'forecast = "C:\\Users\\calls.csv"\n', "invalid", "write /"),
        ("a.json", '{"kind":\n plan}', "invalid", "line 2"),
        ("a.yaml", "a:\n\tb: 1", "invalid", "spaces, not tabs"),
        ("a.yaml", "a: !!python/name:os.getcwd", "invalid", "plain values"),
        ("a.yaml", "a: !!int x", "invalid", "not valid YAML"),
        ("a.yaml", "[1]: 2", "invalid", "not valid YAML"),
        ("a.yaml", BOMB, "too_large", "aliases"),
        ("a.yaml", "&a [*a]", "too_large", "nested"),
        ("a.yaml", "- " * 5000, "too_large", "nested"),
        ("a.json", "[" * 100_000, "too_large", "nested"),
        ("a.json", "[" * 40 + "]" * 40, "too_large", "nested"),
        ("a.toml", "a = " + "[" * 5000, "too_large", "nested"),
        ("a.toml", "a" + ".a" * 50_000 + " = 1", "too_large", "nested"),
        ("a.json", '{"a": ' + "9" * 5000 + "}", "invalid", "not valid JSON"),
        ("a.toml", "", "invalid", "is empty"),
        ("calls.csv", "start,volume\n2027-01-04,5", "invalid", "A job file has fields"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_job_file(name, text, code, words):
    with pytest.raises(PlannerError) as caught:
        parse_jobs(text.encode(), name)
    assert caught.value.code == code
    assert words in caught.value.message


def test_a_job_file_past_the_limit(tmp_path):
    with (tmp_path / "a.toml").open("wb") as file:
        file.truncate(MAX_JOB_BYTES + 1)
    with pytest.raises(PlannerError, match="20 MB"):
        load_jobs(tmp_path / "a.toml")


@pytest.mark.parametrize(
    "text",
    [
        '[[shifts]]\nname = "part"\nlength = "4h"',
        'kind = "plan"\n[[shifts]]\nname = "part"\nlength = "4h"',
        '[part]\nlength = "4h"',
        '[{"name": "part", "length": "4h"}]',
        "- name: part\n  length: 4h",
    ],
)
def test_shift_documents(text, tmp_path):
    (tmp_path / "shifts").write_text(text)
    assert load_shifts(tmp_path / "shifts") == [{"name": "part", "length": "4h"}]


HEADINGS = [
    "Shift",
    "Length",
    "Earliest start",
    "Cost per hour",
    "Max",
    "Break (min)",
    "Break earliest",
    "Break 2",
    "Break 2 paid",
]
SHIFTS = [
    {
        "name": "full",
        "length": "30600s",
        "earliest_start": "07:00",
        "cost_per_hour": 12.5,
        "breaks": [{"length": "1800s", "earliest": "12600s"}, {"length": "900s", "paid": True}],
    },
    {"name": "part", "length": "14400s", "cost_per_hour": 11, "max_count": 3},
]


def test_shift_tables():
    text = ";".join(HEADINGS) + "\nfull;8:30;7:00 AM;12,50;;30;3h30;15 min;yes\npart;4h;;11;3;0;;;\n"
    full = ["full", (time(8, 30), "h:mm"), (time(7), "h:mm"), 12.5, None, 30, (time(3, 30), "h:mm"), "15m", True]
    book = workbook({"Shifts": [["Our shifts"], HEADINGS, full, ["part", "4 h", None, 11, 3]]})
    assert parse_shifts(text.encode("utf-16"), "a") == parse_shifts(book, "a") == SHIFTS


def test_a_doubtful_code_page_is_refused():
    with pytest.raises(PlannerError, match="Save it as UTF-8"):
        parse_jobs('queue = "客户服务中心"'.encode("gbk"), "a.toml")


@pytest.mark.parametrize("text", [b"name,start,end\nnight,22:00,6:00\n", b"name,start,end,hours\nnight,22:00,6:00,8\n"])
def test_a_shift_with_fixed_hours(text):
    found = parse_shifts(text, "a.csv")
    assert found == [{"name": "night", "earliest_start": "22:00", "latest_start": "22:00", "length": "28800s"}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,lenght\na,8h", "Did you mean 'length'"),
        ("name,length\na,8", "row 2.*no unit"),
        ("shifts = 3", "no list"),
        ("name,length,cost per hour\na,8h,20\nb,4h,", "row 3.*should be a cost"),
        ("name,start,end,length\na,8:00,16:00,6h", "not the time from its start to its end"),
    ],
)
def test_a_faulty_shift_file(text, words):
    with pytest.raises(PlannerError, match=words):
        parse_shifts(text.encode(), "a")
