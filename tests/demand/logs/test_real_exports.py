"""What real phone systems write: headings in their own words, and Asterisk's call detail records."""

import pytest

from tests.demand.logs.centre import fit


@pytest.fixture
def fitted(tmp_path):
    def run(text, **fields):
        (tmp_path / "log").write_text(text)
        return fit(str(tmp_path / "log"), **fields)

    return run


def warnings(result):
    return [note for note in result.notes if note.startswith("Warning:")]


@pytest.mark.parametrize(
    "heading", ["AvgTalkDuration", "Average Handle Time", "time_talking_secs", "Duration of call", "Call Seconds"]
)
def test_handle_time_by_its_words(fitted, heading):
    result = fitted(
        f"Time Started,Secs in Queue,Holds,{heading}\n2027-03-01 09:00:10,5,2,100\n2027-03-01 09:01:10,7,3,200\n"
    )
    assert (result.aht, result.mean_wait) == (150, 6)


def cdr(number, application, channel, wait, talk, disposition="ANSWERED"):
    start = f"2027-03-01 09:{number:02}"
    answer = f"{start}:{wait:02}" if disposition == "ANSWERED" else ""
    return (
        f'"","20{number}","700","in","""A"" <20>","PJSIP/t-1","{channel}","{application}","desk","{start}:00",'
        f'"{answer}","{start}:{wait + talk:02}",{wait + talk},{talk},"{disposition}","DOCUMENTATION",'
        f'"18051000{number:02}.1",""\n'
    )


def test_master_csv(fitted):
    rows = [
        cdr(1, "Queue", "PJSIP/a", 10, 40),
        cdr(1, "Queue", "PJSIP/b", 10, 0, "NO ANSWER"),
        cdr(2, "Dial", "PJSIP/a", 5, 50),
        cdr(3, "VoiceMail", "", 20, 8),
        cdr(4, "Queue", "", 1, 29),
        cdr(5, "Dial", "PJSIP/a", 15, 0, "NO ANSWER"),
        cdr(5, "Dial", "PJSIP/b", 15, 0, "NO ANSWER"),
        cdr(6, "Dial", "PJSIP/a", 0, 0, "BUSY"),
        cdr(7, "Dial", "", 0, 0, "FAILED"),
        cdr(8, "Playback", "", 0, 12),
        cdr(9, "VoiceMailMain", "", 0, 30),
    ]
    result = fitted("".join(rows))
    assert (result.offered, result.answered, result.abandoned, result.diverted, result.aht) == (6, 2, 2, 2, 45)
    assert result.patience == (10 + 5 + 20 + 30 + 15) / 2


def test_rows_pasted_twice_and_a_lone_outlier_are_questioned(fitted):
    rows = "".join(f"2027-03-01 09:{minute}:10,{100 + minute}\n" for minute in range(10, 30))
    assert not warnings(fitted(f"start,talk\n{rows}"))
    assert "20 rows" in warnings(fitted(f"start,talk\n{rows}{rows}"))[0]
    assert "'86400' is 670 times" in warnings(fitted(f"start,talk\n{rows}2027-03-01 10:00:00,86400\n"))[0]


def test_a_table_of_counts_is_no_log(fitted):
    with pytest.raises(ValueError, match="one row for each call"):
        fitted("start,calls\n2027-03-01 09:00,12\n2027-03-01 09:30,14\n")
