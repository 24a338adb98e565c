"""Columns are found by the words of their headings."""

from itertools import permutations

import numpy as np
import pytest

from planner.errors import InvalidError
from planner.tables.columns import find_columns
from planner.tables.headings import Vocabulary
from planner.tables.numbers import numbers
from planner.tables.outliers import lone_outlier, question_outlier
from planner.tables.source import Source
from planner.tables.table import read_table

WORDS = Vocabulary(
    {
        "weight": ["weight", "metric *"],
        "talk": ["average? talk time|duration?"],
        "wait": ["time in queue"],
        "size": ["metric size"],
        "inbound": ["traffic in"],
    }
)


def columns(text, **chosen):
    return find_columns(read_table(Source("t", text.encode()), vocabulary=WORDS), WORDS, chosen)


def test_order_case_and_unit_make_no_difference():
    for parts in permutations(("Avg", "Talk", "Duration")):
        for between in ("", " ", "_", "."):
            for unit in ("", " (s)", "_secs", " in seconds", " [hh:mm:ss]"):
                assert WORDS.role_of(between.join(parts) + unit) == "talk"


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("OSPF metric", "weight"),
        ("Weights", "weight"),
        ("queuetime", "wait"),
        ("Time in queue (min)", "wait"),
        ("In traffic Mbit/s", "inbound"),
        ("Traffic", None),
        ("Max talk time", None),
        ("", None),
    ],
)
def test_other_words_matter(heading, role):
    assert WORDS.role_of(heading) == role


def test_each_column_has_one_role_and_the_user_has_the_last_word():
    text = "Report\n\nSize metric,IGP metric,Max talk\n1,2,3\n"
    found = columns(text)
    assert {role: column.heading for role, column in found.items()} == {"size": "Size metric", "weight": "IGP metric"}
    assert [column.heading for column in found.resembling("talk")] == ["Max talk"]
    assert set(columns(text, talk="3", weight="none")) == {"size", "talk"}


def test_rivals_are_refused():
    with pytest.raises(InvalidError, match="'OSPF metric' and 'ISIS metric'"):
        columns("OSPF metric,ISIS metric\n1,2\n")


def test_only_a_lone_outlier_is_questioned():
    column = columns("weight\n3\n4\n5000\n5\n0\n2\n")["weight"]
    assert "row 4, column 'weight': '5000' is 1,000 times" in question_outlier(column, numbers(column), "the peak")
    draw = np.random.default_rng(1)
    assert all(lone_outlier(draw.lognormal(5, 1, 200)) is None for _ in range(200))
