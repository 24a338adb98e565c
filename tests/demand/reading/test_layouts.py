"""One forecast, written as many people and systems would write it."""

# ruff: noqa: E501  (a sample reads best on one line)

import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.demand.reading.support import (
    AHTS,
    ROWS,
    STARTS,
    VOLUMES,
    ahts,
    assert_known,
    lines,
    read,
    refusal,
    said,
    starts,
    volumes,
    workbook,
)

ISO = "{t:%Y-%m-%d %H:%M}"
CLEAN = lines("start,volume,aht", ISO + ",{v},{a}")


@pytest.mark.parametrize(
    "stamp",
    [
        "{t:%Y-%m-%dT%H:%M:%S}", "{t:%Y-%m-%dT%H:%M:%S}.000Z", "{t:%Y-%m-%dT%H:%M:%S}-05:00", "{t:%Y-%m-%dT%H:%M}-05:00",
        "{t:%Y-%m-%d %H:%M:%S} +0530", "{t:%Y-%m-%d %H:%M:%S} UTC", "{t:%Y-%m-%d %H:%M} CET", "{t:%Y/%m/%d %H:%M}",
        "{t:%d/%m/%Y %H:%M}", "{t:%-m/%-d/%y %-I:%M %p}", "{t:%m/%d/%Y %I:%M:%S%p}", "{t:%d.%m.%Y %H.%M}",
        "{t:%d.%m.%y, %H:%M} Uhr", "{t:%d-%b-%y %H:%M}", "{t:%d%b%Y:%H:%M:%S}", "{t:%a %d %B %Y %H:%M}", "{t:%a %b %d %H:%M:%S %Y}",
        "{t:%B %dth, %Y at %-I:%M %p}", "{t:%H:%M %d/%m/%Y}", "{t:%Y%m%d%H%M}", "{t:%Y%m%dT%H%M%S}", "{t:%Y%m%d %H%M}",
        "{t:%d} de enero de 2027 {t:%H:%M}", "{t:%d} janv. 2027 {t:%Hh%M}", "{t:%d}. Januar 2027 {t:%H:%M}",
        "{t:%d/%m/%Y %-I:%M} p. m.", "{t:%-m/%-d/%Y, %-I:%M}\u202fPM", ISO + "-{e:%H:%M}", ISO + " - {e:%Y-%m-%d %H:%M}",
        "{t:%Y-%m-%dT%H:%M:%S}.000Z/{e:%Y-%m-%dT%H:%M:%S}.000Z", "{t:%a, %d %b %Y %H:%M:%S} GMT", "{t:%Y-%m-%d_%H:%M}",
        "{t:%a %b %d %Y %H:%M:%S} GMT+0100 (Central European Standard Time)", "{t:%d-%b-%y %I.%M.%S}.000000 PM",
        "{t:%Y-%m-%d-%H.%M.%S}", "{t:%Y_%m_%d_%H_%M}", "{t:%b %d, %Y %I:%M %p} - {e:%b %d, %Y %I:%M %p}",
        "{t:%d.%m.%Y %H:%M} bis {e:%d.%m.%Y %H:%M}",
        "{serial}", "{unix:.0f}", "{unix:.0f}000", "{t:%Y}年{t:%m}月{t:%d}日 {t:%H:%M}",
    ],
)  # fmt: skip
def test_spellings_of_date_and_time(stamp):
    serial = lambda t, v, a: round((t - datetime(1899, 12, 30)) / timedelta(days=1), 8)  # noqa: E731
    unix = lambda t, v, a: t.replace(tzinfo=UTC).timestamp()  # noqa: E731
    assert_known(read(lines("Timestamp;Calls;AHT", stamp + ";{v};{a}", serial=serial, unix=unix)))


@pytest.mark.parametrize(
    "clock",
    [
        "{t:%H:%M:%S}", "{t:%-I:%M%p}", "{t:%-I:%M}", "{t:%H%M}", "{t:%H%M%S}", "{t:%H.%M}", "{t:%Hh%M}", "{t:%H h %M}", "{t:%H:%M} h",
        "{t:%H:%M} – {e:%H:%M}", "{t:%-I:%M}-{e:%-I:%M%p}", "{t:%-I:%M %p} to {e:%-I:%M %p}", "{t:%H%M}-{e:%H%M}", "{t:%H:%M}-{last:%H:%M}",
        "{t:%H:%M:%S}-{last:%H:%M:%S}", "de {t:%Hh%M} à {e:%Hh%M}", "{t:%H:%M} bis {e:%H:%M} Uhr", "{t:%H:%M} às {e:%H:%M}", "{t:%-I:%M}-{e:%-I:%M}",
        "{t:%H.%M}-{e:%H.%M}", "1899-12-30 {t:%H:%M:%S}", "01/01/1900 {t:%H:%M}", "{hours}", "{fraction}",
    ],
)  # fmt: skip
def test_spellings_of_time_in_its_own_column(clock):
    text = lines(
        "Date;Time;Calls;AHT",
        "{t:%d/%m/%Y};" + clock + ";{v};{a}",
        last=lambda t, v, a: t + timedelta(seconds=1799),
        hours=lambda t, v, a: t.hour + t.minute / 60,
        fraction=lambda t, v, a: round((t.hour + t.minute / 60) / 24, 7),
    )
    assert_known(read(text))


@pytest.mark.parametrize(
    "heading",
    [
        "DATE,TIME,HANDLED,OFFERED,AHT", "Fecha,Franja horaria,Llamadas atendidas,Llamadas recibidas,Tiempo medio de operación",
        "Día,Hora,Contestadas,Ofrecidas,TMO (seg)", "Data,Horário,Chamadas atendidas,Chamadas oferecidas,Tempo médio de atendimento",
        "Dia,Faixa,Atendidas,Qtde de ligações,TMA", "Datum,Uhrzeit,Angenommene Anrufe,Eingehende Anrufe,Ø Bearbeitungszeit (Sek.)",
        "Tag,Intervall,Beantwortet,Anrufvolumen,Durchschnittliche Bearbeitungsdauer", "Date,Heure,Appels traités,Appels reçus,DMT",
        "Jour,Tranche horaire,Appels répondus,Nombre d'appels,Durée moyenne de traitement (s)", "row_date,starttime,acdcalls,callsoffered,avg_handle_time",
        "Date,Interval Start,Calls Handled,Calls Presented,Avg Handle Time", "Date,Half Hour,Answer,Offer,Avg Handle",
        "Date,Period,Actual Calls,Forecast Calls,Fcst AHT", "Date,Time,Calls Answered in 20s,# of Calls,Handle Time (sec)",
        "Date,Time,Contacts handled,Contacts queued,Average handle time", "Date,Time,% Offered,NCO,AHT [s]", "Date,Time,Outbound Calls,Inbound Calls,AHT",
        "Date,Time,Agents,Walk-ins,AHT", "date,time,row_id,n,mean_handle_time_s", "Date,Time,Calls Abandoned,Total Calls,Average of AHT",
        "Date,Time,Answered,Calls (offered),Avg. Handling Time", "Datum,Zeit,Angenommen,Anzahl Anrufe,AHT in Sekunden",
    ],
)  # fmt: skip
def test_usual_headings(heading):
    assert_known(read(lines(heading, "{t:%Y-%m-%d,%H:%M},{fewer},{v},{a}", fewer=lambda t, v, a: v - 9)))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("AHT", "{ms}"), ("AHT", "00:0{ms}"), ("AHT (min)", "{minutes}"), ("AHT minutes", "{minutes}"), ("aht_min", "{minutes}"), ("AHT", "{minutes} min"),
        ("AHT", "{a}s"), ("AHT", "{a} seg"), ("AHT", "{m}m {s}s"), ("AHT", "PT{m}M{s}S"), ("AHT", "{m}'{s:02}"), ("AHT (ms)", "{a}000"), ("AHT", "{days}"),
        ("AHT (hh:mm:ss)", "0:0{ms}"), ("AHT (hh:mm:ss)", "{days}"), ("AHT (hh:mm:ss)", "{ms}"), ("AHT (mm:ss)", "{ms}:00"), ("AHT (mm:ss)", "{days}"),
        ("AHT", "0 days 00:0{ms}"), ("AHT", "12:0{ms} AM"), ("AHT (s)", "{a}.0"), ("AHT (h)", "{hours}"),
        ("Avg Handle", "{a}000"), ("tHandle", "{total}000"), ("AHT (mm.ss)", "{m}.{s:02}"), ("Avg Talk;Hold;Avg ACW", "{talk};3;12"),
        ("Total Handle Time", "{total}"), ("Handle Time", "{total}"), ("Total handle time (min)", "{total_minutes}"), ("Total Handle Time", "{total_clock}"),
        ("Handle Time", "{total_clock}"), ("Handle Time", "{a}"), ("Avg Talk Time;Avg Wrap-up Time", "{talk};12"), ("ATT;ACW", "{talk};:12"),
        ("Talk;Hold;Wrap", "{talk};5;7"), ("Total Talk Time;Total ACW", "{total_talk};{total_wrap}"), ("Talk Time;ACW Time", "{total_talk};{total_wrap}"),
        ("Gesprächszeit;Nachbearbeitungszeit", "{talk};12"), ("Avg Talk Time;AHT;ASA", "{talk};{a};14"), ("Talk (min);Wrap (s)", "{talk_minutes};12"),
        ("Average agent interaction time;Average customer hold time;Average after contact work time", "{talk};;12"),
        ("Tiempo medio de conversación;Tiempo post llamada", "{talk};12"), ("Avg Talk;Total Wrap", "{talk};{total_wrap}"),
    ],
)  # fmt: skip
def test_forms_of_handle_time(heading, cells):
    names = {
        "minutes": lambda t, v, a: round(a / 60, 6),
        "hours": lambda t, v, a: round(a / 3600, 8),
        "days": lambda t, v, a: round(a / 86400, 10),
        "m": lambda t, v, a: a // 60,
        "s": lambda t, v, a: a % 60,
        "talk": lambda t, v, a: a - 12,
        "talk_minutes": lambda t, v, a: round((a - 12) / 60, 6),
        "total": lambda t, v, a: a * v,
        "total_minutes": lambda t, v, a: round(a * v / 60, 4),
        "total_clock": lambda t, v, a: f"{a * v // 3600}:{a * v // 60 % 60:02}:{a * v % 60:02}",
        "total_talk": lambda t, v, a: (a - 12) * v,
        "total_wrap": lambda t, v, a: 12 * v,
    }
    assert_known(read(lines(f"start;calls;{heading}", ISO + ";{v};" + cells, **names)))


def _block(day, row="{t:%H:%M},{v},{a}", heading="Time,Calls,AHT"):
    return lines(heading, row, ROWS[3 * day : 3 * day + 3])


WITH_AHT = {
    "titles, blanks, total and footer": "Weekly report\nSite:,Leeds\n\n" + CLEAN + "\nGrand Total,4263,240\nPrinted 20 Jan 2027 by the export tool\n",
    "a span of dates in the title": "From,2027-01-18,To,2027-01-19\n" + lines("start,volume,aht,asa", ISO + ",{v},{a},9"),
    "comments and a separator line": "sep=|\n# exported today\n" + CLEAN.replace(",", "|") + "# end\n",
    "spaces after separators": lines("start, volume, aht", ISO + ', "{v:,}", {a}'),
    "columns lined up with spaces": lines("  start    volume  aht", "  " + ISO + "  {v:6}  {a:4} "),
    "date and time lined up with spaces": lines("date time volume aht", ISO + " {v} {a}"),
    "a Markdown table": lines("| start | volume | aht |\n|---|---:|---:|", "| " + ISO + " | {v} | {a} |"),
    "units under the headings": lines("start,volume,aht\n,calls,min", ISO + ",{v},{m}", m=lambda t, v, a: round(a / 60, 6)),
    "groups over the headings": lines("When,Calls,,Handle time\n,Answered,Offered,Average", ISO + ",7,{v},{a}"),
    "an index column": lines(",start,volume,aht", "{n}," + ISO + ",{v},{a}", n=lambda t, v, a: VOLUMES.index(v)),
    "newest first": lines("start,volume,aht", ISO + ",{v},{a}", ROWS[::-1]),
    "thousands points": lines("Datum;Zeit;Anrufe;AHT", "{t:%d.%m.%Y;%H:%M};{n};{a}", n=lambda t, v, a: f"{v:,}".replace(",", ".")),
    "thousands spaces": lines("start;appels;DMT", ISO + ";{n},0;{a}", n=lambda t, v, a: f"{v:,}".replace(",", "\u202f")),
    "Swiss thousands": lines("start;Anrufe;AHT", ISO + ";{n};{a}", n=lambda t, v, a: f"{v:,}".replace(",", "'")),
    "formulas that keep text": lines("start,volume,aht", '="' + ISO + '",{v},="{a}"'),
    "start and end": lines("EndInterval,StartInterval,Contacts incoming,AHT", "{e:%Y-%m-%d %H:%M}," + ISO + ",{v},{a}"),
    "from and to": lines("Date,From,To,Calls,AHT", "{t:%Y-%m-%d,%H:%M},{e:%H:%M},{v},{a}"),
    "only the end": lines("Date,Interval Ending,Calls,AHT", "{e:%Y-%m-%d,%H:%M},{v},{a}"),
    "length in minutes": lines("Start,Interval,Duration,Calls,AHT", ISO + ",30,30,{v},{a}"),
    "parts of the date": lines("Year,Month,Day,Hour,Minute,Calls,AHT", "{t:%Y,%-m,%-d,%-H,%-M},{v},{a}"),
    "date at midnight beside a time": lines("Date,Time,Calls,AHT", "{t:%m/%d/%Y} 12:00:00 AM,{t:%H:%M},{v},{a}"),
    "an export time": lines("Exported,Date,Time,Calls,AHT", "2027-02-01 09:13,{t:%Y%m%d,%H%M},{v},{a}"),
    "a helper column for the hour": lines("Start,Hour,Calls,AHT", ISO + ",{t:%H},{v},{a}"),
    "date on the first row of a day": lines("Date,Time,Calls,AHT", "{d},{t:%H:%M},{v},{a}", d=lambda t, v, a: f"{t:%d/%m/%Y}" * (v > 1000)),
    "a total for each day": _block(0, "{t:%Y-%m-%d,%H:%M},{v},{a}", "Date,Time,Calls,AHT") + _block(1, "{t:%Y-%m-%d,%H:%M},{v},{a}", "2027-01-18 Total,,2232,") + "2027-01-19,Subtotal,2031,\n",
    "more summaries than rows": CLEAN + "Total,4263,\nAverage,710,207\nMin,52,58\nMax,1310,305\nMittelwert,710,\nSumme,4263,\nMédia,710,\n",
    "am or pm in a column": lines("Date,Time,AM/PM,Calls,AHT", "{t:%Y-%m-%d,%-I:%M,%p},{v},{a}", [ROWS[n] for n in (2, 0, 1, 5, 3, 4)]),
    "answered plus unanswered": lines("start,Llamadas atendidas,Llamadas no atendidas,TMO", ISO + ",{n},2,{a}", n=lambda t, v, a: v - 2),
    "a total with no label": CLEAN + ",4263,240\n",
    "a block for each day": "Date:,18/01/2027\n" + _block(0) + "\nDate:,19/01/2027\n" + _block(1),
    "a line for each day": "Time,Calls,AHT\n" + _block(0, heading="Monday 18 January 2027") + _block(1, heading="Tuesday 19 January 2027"),
    "year in the title": lines("Forecast 2027\nDate,Time,Calls,AHT", "{t:%d-%b,%H:%M},{v},{a}"),
    "answered plus abandoned": lines("start,Answered,Abandoned,Abandon %,AHT", ISO + ",{n},2,1%,{a}", n=lambda t, v, a: v - 2),
    "an hourly rate": lines("start,Calls per hour,AHT", ISO + ",{n},{a}", n=lambda t, v, a: 2 * v),
    "a row for each measure": lines("start,metric,value", ISO + ",Calls,{v}\n" + ISO + ",AHT,{a}"),
    "two measures under each day": ",2027-01-18,,2027-01-19,\nTime,Calls,AHT,Calls,AHT\n12:00,1310,215,1025,230\n12:30,870,250,940,305\n13:00,52,185,66,58\n",
    "two measures beside each day": "Date,Metric,12:00,12:30,13:00\n2027-01-18,Offered,1310,870,52\n,AHT,215,250,185\n2027-01-19,Offered,1025,940,66\n,AHT,230,305,58\n",
    "a block for each measure": "Volume\nTime,1/18/2027,1/19/2027\n12:00,1310,1025\n12:30,870,940\n13:00,52,66\n\nAHT\nTime,1/18/2027,1/19/2027\n12:00,215,230\n12:30,250,305\n13:00,185,58\n",
    "measures named in the corners": "Calls,12:00,12:30,13:00\n2027-01-18,1310,870,52\n2027-01-19,1025,940,66\nAHT,12:00,12:30,13:00\n2027-01-18,215,250,185\n2027-01-19,230,305,58\n",
    "a range over three columns": lines("Date,Time,,,Calls,AHT", "{t:%Y-%m-%d,%-I:%M},-,{e:%-I:%M%p},{v},{a}", [ROWS[n] for n in (2, 0, 1, 5, 3, 4)]),
    "a pivot table": "Row Labels,Sum of Calls,Average of AHT\n" + _block(0, heading="1/18/2027,2232,217") + _block(1, heading="1/19/2027,2031,198") + "Grand Total,4263,207\n",
    "turned on its side": "\n".join(",".join(map(str, line)) for line in zip(("start", "volume", "aht"), *ROWS, strict=True)),
    "names with spaces, lined up": lines("Queue report\n\nQueue name   Date   Time   Calls Offered   Avg Handle Time", "Customer Care   {t:%d/%m/%Y  %H:%M}  {v:6}  {a:6}"),
    "each line in one cell": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "page breaks": "Date:,18/01/2027\n" + _block(0) + "\fDate:,19/01/2027\n" + _block(1),
    "titled blocks with bare totals": "".join(f"Report for Jan {18 + n} 2027\n{_block(n)},{total},\n" for n, total in enumerate((2232, 2031))),
    "initials": lines("start,Calls,A.H.T.", ISO + ",{v},{a}"),
    "a period that is no unit": lines("start,Calls,AHT (30 min)", ISO + ",{v},{a}"),
    "minutes per call": lines("start,Calls,Minutes per call", ISO + ",{v},{m}", m=lambda t, v, a: round(a / 60, 6)),
    "a handle time that names its parts": lines("start,Calls Taken,Hang ups,AHT incl. wrap", ISO + ",{n},2,{a}", n=lambda t, v, a: v - 2),
    "hour and min": lines("Date,Hour,Min,Calls,AHT", "{t:%Y-%m-%d,%H,%M},{v},{a}"),
    "a column of weeks": lines("Week Commencing,Day,Time,Calls,AHT", "17/01/2027,{t:%A,%H:%M},{v},{a}"),
    "day and measure in one heading": "Time,2027-01-18 Calls,2027-01-18 AHT,2027-01-19 Calls,2027-01-19 AHT\n12:00,1310,215,1025,230\n12:30,870,250,940,305\n13:00,52,185,66,58\n",
    "days under each measure": ",Calls,,AHT,\nTime,1/18/2027,1/19/2027,1/18/2027,1/19/2027\n12:00,1310,1025,215,230\n12:30,870,940,250,305\n13:00,52,66,185,58\n",
    "remarks with line breaks": lines("start,volume,aht,remarks", ISO + ',{v},{a},"checked,\nfine"'),
}  # fmt: skip
ACROSS = "12:00,1310,1025\n12:30,870,940\n13:00,52,66\n"
DOWN = "18/01/2027,1310,870,52\n19/01/2027,1025,940,66\n"
WITHOUT_AHT = {
    "no headings": lines("", ISO + ",{v}"),
    "no headings, date and time apart": lines("", "{t:%d/%m/%Y\t%H:%M}\t{v}"),
    "unknown headings": lines("Report\nwhen_,qq", ISO + ",{v}"),
    "days across, blank corner": ",2027-01-18,2027-01-19\n" + ACROSS + "Total,2232,2031\n",
    "days across with weekdays": "Time,Mon 18/01/2027,Tue 19/01/2027\n" + ACROSS,
    "weekdays over the days": ",Monday,Tuesday\nInterval,18-Jan-27,19-Jan-27\n" + ACROSS,
    "weekdays under the days": "Calls,18-Jan-27,19-Jan-27\n,Mon,Tue\n" + ACROSS,
    "weekdays under a week's title": "Week commencing 18/01/2027\nTime,Mon,Tue\n" + ACROSS,
    "days across in digits": "Time,20270118,20270119\n" + ACROSS,
    "days across, each with a word": "Time,Calls 18/01/2027,Calls 19/01/2027\n" + ACROSS,
    "days down from noon": "Date,Noon,12:30 PM,1:00 PM\n" + DOWN,
    "days across as serials": "Time,46405,46406\n" + ACROSS,
    "days down with ranges": "Date,12:00-12:30,12:30-13:00,13:00-13:30\n" + DOWN,
    "days down with plain times": "Fecha,1200,1230,1300\n" + DOWN,
    "days down with a weekday": "Day,Date,12:00 PM,12:30 PM,1:00 PM,Avg\nMon,18/01/2027,1310,870,52,744\nTue,19/01/2027,1025,940,66,677\n",
    "a block for each week": "Week 3\nTime,1/17/2027,1/18/2027\n12:00,,1310\n12:30,,870\n13:00,,52\nTotal,,2232\n\nWeek 4\nTime,1/19/2027,1/20/2027\n12:00,1025,\n12:30,940,\n13:00,66,\n",
    "times that are no handle time": lines("start,calls,Avg Answer Time,Survey Duration,ASA", ISO + ",{v},40,50,60"),
    "an empty handle time": lines("start,volume,aht", ISO + ",{v},"),
}  # fmt: skip


@pytest.mark.parametrize("name", [*WITH_AHT, *WITHOUT_AHT])
def test_layouts(name):
    assert_known(read((WITH_AHT | WITHOUT_AHT)[name]), aht=name in WITH_AHT)


SEVERAL_QUEUES = {
    "a column of names": lines("Skill,start,calls,aht", "Sales," + ISO + ",{v},{a}\nCare," + ISO + ",3,99"),
    "an unknown heading": lines("Desk,start,calls,aht", "Sales," + ISO + ",{v},{a}\nCare," + ISO + ",3,99"),
    "with a total": lines("Queue,start,calls,aht", "SALES ," + ISO + ",{v},{a}\nCare," + ISO + ",3,99\nTotal," + ISO + ",9999,99"),
    "side by side": lines("start,Sales Calls,Sales AHT,Care Calls,Care AHT", ISO + ",{v},{a},3,99"),
    "under groups": lines(",Care,,Sales,\nstart,Calls,AHT,Calls,AHT", ISO + ",3,99,{v},{a}"),
    "names alone": lines("start,Care,Sales,Total,AHT", ISO + ",3,{v},9999,{a}"),
    "blocks": "Skill: Care\n" + lines("start,calls,aht", ISO + ",3,99") + "Skill: Sales\n" + CLEAN.replace("volume", "calls"),
    "blocks under bare names": "Care\n" + lines("start,volume,aht", ISO + ",3,99") + "\nSales\n" + CLEAN,
    "name on the first row": lines("Queue,start,calls,aht", "{q}," + ISO + ",{v},{a}", q=lambda t, v, a: "Sales" * (v == 1310)) + lines("", "Care," + ISO + ",3,99"),
}  # fmt: skip


@pytest.mark.parametrize("name", SEVERAL_QUEUES)
def test_one_of_several_queues_must_be_chosen(name):
    text = SEVERAL_QUEUES[name]
    error = refusal(text)
    assert (error.details["field"], sorted(map(str.title, error.details["choices"]))) == ("queue", ["Care", "Sales"])
    assert_known(read(text, queue="sales"))
    assert volumes(read(text, queue="all")) == [volume + 3 for volume in VOLUMES]


def test_queues_added_together_weight_their_handle_times():
    result = read(SEVERAL_QUEUES["a column of names"], queue="Sales + Care")
    assert ahts(result) == pytest.approx([(v * a + 3 * 99) / (v + 3) for _, v, a in ROWS])
    assert "Did you mean 'Sales'" in refusal(SEVERAL_QUEUES["a column of names"], queue="Sale").message


def test_channels_of_one_queue_are_not_mixed():
    text = lines("Queue,Media Type,start,calls,aht", "Sales,voice," + ISO + ",{v},{a}\nSales,chat," + ISO + ",3,99")
    assert refusal(text, queue="Sales").details["choices"] == ["Sales / voice", "Sales / chat"]
    assert_known(read(text, queue="Sales / voice"))
    assert_known(read(text, queue="voice"))


def test_a_quiet_queue_has_the_interval_of_the_others():
    text = lines("queue,start,calls", "A," + ISO + ",{v}") + "B,2027-01-18 12:00,1\nB,2027-01-18 13:00,1\n"
    assert read(text, queue="B").interval == 1800


def test_daily_dates_that_may_be_months_are_not_guessed():
    assert starts(read("date,calls\n03/04/2027,5\n04/04/2027,6\n"))[0] == datetime(2027, 4, 3)
    assert refusal("date,calls\n01/02/2027,5\n01/03/2027,6\n").details["field"] == "date_order"


def test_numbered_queues():
    assert_known(read(lines("Split,start,calls,aht", "101," + ISO + ",{v},{a}\n102," + ISO + ",3,99"), queue=101))


@pytest.mark.parametrize(
    "columns",
    [{"start": "a", "volume": "C", "aht": "d"}, {"offered": 3, "aht": "column 4"}, "date=a, volume=c, aht=d"],
)
def test_columns_override(columns):
    result = read(lines("a,calls,c,d", ISO + ",5,{v},{a}"), columns=columns)
    assert_known(result)
    assert [(each.heading, each.role) for each in result.columns] == [
        ("a", "start"),
        ("calls", None),
        ("c", "volume"),
        ("d", "aht"),
    ]


def test_a_role_can_be_left_out():
    assert_known(read(CLEAN, columns={"aht": "none"}), aht=False)


def test_answered_alone_is_used_with_a_warning():
    assert "true demand is higher" in said(read(lines("start,answered", ISO + ",{v}")))


@pytest.mark.parametrize(
    ("text", "field", "settled"),
    [
        ("date,time,calls\n03/04/2027,9:00,5\n03/04/2027,9:30,6\n", "date_order", {"date_order": "mdy"}),
        ("start;calls\n2027-03-04 09:00;1.005\n2027-03-04 09:30;1.006\n", "decimal", {"decimal": ","}),
        ("start,calls\n2027-03-04 09:00,1.005\n2027-03-04 09:30,980\n", "decimal", {"decimal": ","}),
        ("start,calls,aht\n2027-03-04 09:00,5,4.1\n2027-03-04 09:30,6,3.9\n", "aht_unit", {"aht_unit": "min"}),
        ("start,calls,aht\n2027-03-04 09:00,5,4:05:00\n2027-03-04 09:30,6,3:50:00\n", "aht_unit", {"aht_unit": "min"}),
        ("start,calls,aht\n2027-03-04 09:00,5,24550\n2027-03-04 09:30,6,23000\n", "aht_unit", {"aht_unit": "ms"}),
        ("time,calls\n9:00,5\n9:30,6\n", "from", {"from": "2027-03-04"}),
        ("date,time,calls\n4 Mar,9:00,5\n4 Mar,9:30,6\n", "from", {"from": "2027-03-04"}),
        ("start,calls\n2027-03-04 09:00,5\n", "interval", {"interval": "30min"}),
        (
            "start,calls,calls\n2027-03-04 09:00,5,1\n2027-03-04 09:30,6,1\n",
            "columns.volume",
            {"columns": {"volume": 2}},
        ),
        ("2027-03-04 09:00,5,200\n2027-03-04 09:30,6,210\n", "columns.volume", {"columns": {"volume": 2}}),
        (
            "start,answered,zulauf\n2027-03-04 09:00,4,5\n2027-03-04 09:30,6,6\n",
            "columns.volume",
            {"columns": {"volume": 3}},
        ),
        ("start,agents\n2027-03-04 09:00,5\n2027-03-04 09:30,6\n", "columns.volume", {"columns": {"volume": "agents"}}),
    ],
)
def test_doubt_names_the_option_that_settles_it(text, field, settled):
    assert refusal(text).details["field"] == field
    result = read(text, **settled)
    assert (starts(result)[0], result.interval) == (datetime(2027, 3, 4, 9), 1800)
    assert volumes(result)[0] in (5, 1005)
    assert ahts(result)[0] in (None, pytest.approx(245.5, abs=0.5), pytest.approx(24.55))


@pytest.mark.parametrize(
    ("days", "first"),
    [
        (["03/04/2027", "04/04/2027"], (2027, 4, 3)), (["03/04/2027", "03/05/2027"], (2027, 3, 4)), (["03.04.2027"], (2027, 4, 3)),
        (["Thu 03/04/2027"], (2027, 3, 4)), (["05/05/27"], (2027, 5, 5)), (["27/01/18", "27/01/19"], (2027, 1, 18)), (["270118"], (2027, 1, 18)),
        (["mar 19 ene 2027"], (2027, 1, 19)), (["mar, 19/01/2027"], (2027, 1, 19)), (["19 mar 2027"], (2027, 3, 19)), (["18012027"], (2027, 1, 18)),
    ],
)  # fmt: skip
def test_date_order_is_settled_by_evidence(days, first):
    text = "date;time;calls\n" + "".join(f"{day};{time};5\n" for day in days for time in ("9:00", "9:30"))
    assert starts(read(text))[0] == datetime(*first, 9)


@pytest.mark.parametrize(
    ("old", "new", "row", "words"),
    [
        ("870", "-870", 3, "negative"), ("870", "(870)", 3, "negative"), ("870", "about 870", 3, "not a number"), ("870", "#REF!", 3, "not a number"),
        ("870", "inf", 3, "not a number"), ("870", "87%", 3, "not a number"), ("870", "1e400", 3, "too large"), ("1310", "1,310", 2, "quotes"),
        ("250", "-250", 3, "negative"), ("250", "4:75", 3, "length of time"), ("250", '"250', 3, "not closed"), ("870", '"870', 3, "not closed"),
        ("18 12:30", "18 12:00", 3, "repeats"), ("18 12:30", "18 12:37", 3, "out of step"), ("18 12:30", "32 12:30", 3, "not a date"),
        ("18 12:30", "18 25:30", 3, "not a time"), ("2027-01-18 12:30", "", 3, "no date"), ("2027-01-18 12:30", "soon", 3, "not a date"),
        ("2027-01-18 12:30", "2027-01-18 12:30Z", 2, "no offset"), ("2027-01-18 12:30", "0027-01-18 12:30", 3, "not a date"),
        ("2027-01-18 12:30", "2027-01-18", 3, "no time"),
    ],
)  # fmt: skip
def test_a_broken_cell_is_named(old, new, row, words):
    error = refusal(CLEAN.replace(old, new))
    assert (error.code, error.details["row"]) == ("invalid", row)
    assert words in error.message


def test_a_broken_cell_of_a_matrix_is_named_where_it_lies():
    error = refusal("Title\nTime,2027-01-18,2027-01-19\n" + ACROSS.replace("940", "9x0"))
    assert (error.details["row"], error.details["column"]) == (4, "3")


@pytest.mark.parametrize(
    "text",
    [
        "", "\n\n", "start,volume\n", "hello", "a,b\nc,d\n", "%PDF-1.7", "<html><body>Sign in</body></html>", "[]", "{}", '{"a": ',
        "date,time,calls\n13/01/2027,9:00,5\n01/14/2027,9:00,5\n", "quarter,calls\n2027-Q1,5\n2027-Q2,6\n",
        CLEAN + "start,aht,volume\n2027-01-20 12:00,200,5\n2027-01-20 12:30,200,5\n", CLEAN + "start,volume,aht,queue\n2027-01-20 12:00,5,200,A\n2027-01-20 12:30,5,200,A\n",
        CLEAN.replace("2027-01-18 13", "2072-01-18 13"), lines("start,Offered Load (Erlangs)", ISO + ",{v}"),
        "start,Offered,Handled,Handle Time\n2027-01-18 9:00,10,9,2160\n2027-01-18 9:30,11,10,2400\n",
        "date,calls\n2027-01-04,5\n2027-01-14,6\n2027-01-24,6\n", "date,interval,calls\n2027-01-04,1,5\n2027-01-04,2,6\n",
        "date,time,calls\n2027-01-04,9:00-9:30,5\n2027-01-04,9:30-10:00,5\n2027-01-04,10:00-11:00,5\n",
        "start,calls\n" + "".join(f"2027-01-04 {time},5\n" for time in ("08:00", "08:15", "08:30", "08:45", "09:00", "10:00", "11:00", "12:00")),
    ],
)  # fmt: skip
def test_what_is_no_forecast_is_refused(text):
    assert refusal(text).code == "invalid"


def test_a_call_log_is_sent_to_fit():
    text = "time,talk\n" + "".join(f"2027-01-04 09:{n:02}:{n * 7 % 60:02},100\n" for n in range(60))
    assert "kind fit" in refusal(text).message


def test_hours_numbered_to_24_end_their_interval():
    result = read("date,hour,calls\n" + "".join(f"2027-01-04,{hour},{hour}\n" for hour in range(1, 25)))
    assert starts(result) == [datetime(2027, 1, 4, hour) for hour in range(24)]


@pytest.mark.parametrize(
    "hours", [("8", "9", "10"), ("8-9", "9-10", "10-11"), ("8 AM", "9 AM", "10 AM"), ("8h", "9h", "10h")]
)
def test_whole_hours(hours):
    down = "date,hour,calls\n" + "".join(f"2027-01-04,{hour},5\n" for hour in hours)
    for text in (down, f"date,{','.join(hours)}\n2027-01-04,5,5,5\n"):
        assert starts(read(text)) == [datetime(2027, 1, 4, hour) for hour in (8, 9, 10)]


def test_a_night_under_one_date_runs_into_the_next():
    result = read("Time,2027-01-18,2027-01-19\n22:00,1,5\n23:00,2,6\n00:00,3,7\n01:00,4,8\n")
    assert (volumes(result), starts(result)[2]) == ([1, 2, 3, 4, 5, 6, 7, 8], datetime(2027, 1, 19))
    assert "next day" in said(result)


def test_times_sorted_as_text_do_not_run_into_the_next_day():
    result = read("date,time,calls\n" + "".join(f"2027-01-18,{hour}:00,{hour}\n" for hour in (10, 11, 12, 8, 9)))
    assert volumes(result) == [8, 9, 10, 11, 12]


def test_a_typical_week_is_laid_on_the_days_wanted():
    result = read("Time,Mon,Tue\n" + ACROSS, **{"from": "2027-01-19", "days": 8})
    assert [(start.day, volume) for start, volume in zip(starts(result), volumes(result), strict=True)][::3] == [
        (19, 1025),
        (25, 1310),
        (26, 1025),
    ]


def test_columns_after_the_days_are_used_or_named():
    result = read("Date,12:00,12:30,13:00,AHT,Staff\n18/01/2027,1310,870,52,200,9\n19/01/2027,1025,940,66,300,9\n")
    assert (volumes(result), ahts(result)) == (VOLUMES, [200] * 3 + [300] * 3)
    assert "Did not use the figures under 'Staff'" in said(result)


@pytest.mark.parametrize("cell", [lambda aht: f"{aht // 60}:{aht % 60:02}", lambda aht: (aht / 86400, "mm:ss")])
def test_a_sheet_of_handle_times_that_look_like_clocks(cell):
    def sheet(values):
        rows = [[f"{STARTS[n]:%H:%M}", values[n], values[n + 3]] for n in range(3)]
        return [["Time", "2027-01-18", "2027-01-19"], *rows]

    assert_known(read(workbook({"Calls": sheet(VOLUMES), "AHT": sheet([cell(aht) for aht in AHTS])})))


def test_a_sheet_for_each_measure():
    def sheet(place):
        rows = [[f"{a[0]:%H:%M}", a[place], b[place]] for a, b in zip(ROWS[:3], ROWS[3:], strict=True)]
        return [["Time", "2027-01-18", "2027-01-19"], *rows]

    assert_known(read(workbook({"Read me": [["Made up"]], "Volume": sheet(1), "AHT": sheet(2)})))


def test_nested_json():
    days = [
        {
            "date": f"{day[0][0]:%Y-%m-%d}",
            "intervals": [{"time": f"{t:%H:%M}", "calls": v, "aht": a} for t, v, a in day],
        }
        for day in (ROWS[:3], ROWS[3:])
    ]
    records = [{"interval": {"start": t.isoformat()}, "metrics": {"offered": v, "aht": a}} for t, v, a in ROWS]
    assert_known(read(json.dumps({"status": "ok", "result": {"days": days}})))
    assert_known(read(json.dumps(records)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lines("start Calls Offered AHT", ISO + " {v} {a}").replace("start", "date time"), "row 2: it has 4 cells for 5 columns"),
        (lines("start  volume  aht", ISO + "  {v}  {a}").replace("870", "   "), "row 3: it has 2 cells for 3 columns"),
        (lines("Timestamp,Calls", ISO + " Mars,{v}"), "row 2, column 'Timestamp'"),
        (lines("Date,Interval,Calls", "{t:%Y-%m-%d},~{t:%H:%M}?,{v}"), "row 2, column 'Interval'"),
    ],
)  # fmt: skip
def test_cells_that_slipped_or_cannot_be_read_are_named(text, words):
    assert words in str(refusal(text))
