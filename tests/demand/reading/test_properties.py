"""Known forecasts, written in random layouts and read back."""

import csv
import io
import random
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pytest

from planner import PlannerError
from tests.demand.reading.support import ahts, read, starts, volumes, workbook
from tests.demand.reading.test_layouts import SEVERAL_QUEUES, WITH_AHT, WITHOUT_AHT

HEADINGS = [
    ("Date", "Time", "Calls Offered", "Calls Answered", "AHT", "Queue", "Total"),
    ("Fecha", "Hora", "Llamadas recibidas", "Atendidas", "TMO", "Cola", "Total general"),
    ("Data", "Intervalo", "Ligações", "Atendidas", "Tempo médio de operação", "Fila", "Soma"),
    ("Datum", "Uhrzeit", "Anrufe", "Angenommen", "Ø Bearbeitungszeit", "Warteschlange", "Summe"),
    ("Jour", "Créneau", "Appels présentés", "Appels décrochés", "DMT", "Compétence", "Total"),
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%-m/%-d/%Y", "%d.%m.%Y", "%d-%b-%y", "%b %-d, %Y", "%A %d %B %Y", "%m/%d/%y"]
TIMES = ["{0:%H:%M}", "{0:%H:%M:%S}", "{0:%-I:%M %p}", "{0:%H:%M}-{1:%H:%M}", "{0:%Hh%M}", "{0:%-I:%M} - {1:%-I:%M%p}"]


class Writer:
    """A forecast and a style, both drawn from one seed."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.step = timedelta(minutes=draw.choice([5, 15, 30, 60]))
        first = date(2027, 1, 1) + timedelta(draw.randrange(700))
        self.days = [first + timedelta(n) for n in range(draw.randint(1, 5))]
        opens = datetime.combine(first, time(draw.randrange(13)))
        self.times = [(opens + n * self.step).time() for n in range(draw.randint(3, 12))]
        size, places = draw.choice([9, 300, 4000]), draw.choice([0, 0, 1, 2])
        self.truth = {
            datetime.combine(day, clock): (round(draw.uniform(1, size), places), draw.randint(45, 900))
            for day in self.days
            for clock in self.times
        }
        self.typed = draw.random() < 0.25
        self.mark, self.group = draw.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")])
        self.dates, self.clocks, self.unit = draw.choice(DATES), draw.choice(TIMES), draw.choice(["", "min", "mm:ss"])
        self.names = [draw.choice([str, str.lower, str.upper])(name) for name in draw.choice(HEADINGS)]
        self.options = {"date_order": "dmy" if self.dates.startswith("%d") else "mdy", "decimal": self.mark}

    def number(self, value):
        if self.typed:
            return value
        return f"{value:,.10g}".translate({ord(","): self.group, ord("."): self.mark})

    def day(self, day):
        return (day, "dd/mm/yyyy") if self.typed else day.strftime(self.dates)

    def clock(self, clock):
        start = datetime.combine(self.days[0], clock)
        return (clock, "hh:mm") if self.typed else self.clocks.format(start, start + self.step)

    def duration(self, seconds):
        if self.unit == "mm:ss":
            return (seconds / 86400, "mm:ss") if self.typed else f"{seconds // 60}:{seconds % 60:02}"
        return self.number(round(seconds / 60, 5) if self.unit else seconds)

    def long(self):
        draw, names = self.random, self.names
        queues = draw.choice([["Ventas"], ["Ventas", "Atención"]])
        rows = [
            [self.day(t.date()), self.clock(t.time()), self.number(v + n), self.number(v // 2), self.duration(a), queue]
            for t, (v, a) in self.truth.items()
            for n, queue in enumerate(queues)
        ]
        if draw.random() < 0.5:
            draw.shuffle(rows)
        rows = [[*names[:4], f"{names[4]} ({self.unit})" if self.unit else names[4], names[5]], *rows]
        if draw.random() < 0.4:
            rows.insert(draw.choice([1, len(rows)]), [names[6], "", self.number(99999), "", "", ""])
        order = draw.sample(range(6), 6)
        return [[row[place] for place in order] for row in rows]

    def matrix(self):
        cells = [[self.number(self.truth[datetime.combine(d, t)][0]) for t in self.times] for d in self.days]
        rows = [
            ["", *map(self.clock, self.times)],
            *([self.day(d), *row] for d, row in zip(self.days, cells, strict=True)),
        ]
        across = self.random.random() < 0.5
        rows[0][0] = self.names[across]
        return [list(row) for row in zip(*rows, strict=True)] if across else rows

    def content(self, rows):
        draw = self.random
        rows = [*draw.choice([[], [["Weekly outlook"], []], [["Site:", "Köln"], ["Printed:", "2026-12-01"]]]), *rows]
        if draw.random() < 0.3:
            rows.insert(draw.randrange(len(rows)), [])
        if self.typed:
            return workbook({"Sheet1": rows})
        file = io.StringIO()
        style = {"delimiter": draw.choice(",;\t|"), "lineterminator": draw.choice(["\n", "\r\n", "\r"])}
        csv.writer(file, quoting=draw.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), **style).writerows(rows)
        return file.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def check(seed):
    writer = Writer(seed)
    long = writer.random.random() < 0.65
    content = writer.content(writer.long() if long else writer.matrix())
    fields = {"queue": "Ventas"} if long else {}
    # A refusal is right only if it names an option, and that option must then settle it.
    while True:
        try:
            result = read(content, **fields)
            break
        except PlannerError as error:
            field = error.details.get("field")
            assert field in writer.options and field not in fields, error.message
            fields[field] = writer.options[field]
    assert (result.interval, starts(result)) == (writer.step.total_seconds(), list(writer.truth))
    assert volumes(result) == pytest.approx([volume for volume, _ in writer.truth.values()])
    if long:
        assert ahts(result) == pytest.approx([aht for _, aht in writer.truth.values()], abs=0.01)
    return len(fields) > long


@pytest.mark.parametrize("batch", range(5))
def test_random_layouts_read_back(batch):
    asked = [check(seed) for seed in range(50 * batch, 50 * batch + 50)]
    assert sum(asked) <= 10


def mangle(seed):
    draw = random.Random(seed)
    text = list(draw.choice([*WITH_AHT.values(), *WITHOUT_AHT.values(), *SEVERAL_QUEUES.values()]))
    for _ in range(draw.randint(1, 4)):
        place = draw.randrange(len(text) or 1)
        text[place : place + draw.choice([0, 1, 1, 5, 40])] = draw.choice(["", "", *',;\n"-:./ 09eZ٣²\x00', "Total"])
    with suppress(PlannerError):
        result = read("".join(text), queue="all")
        assert min(volumes(result)) >= 0
        assert starts(result) == sorted(set(starts(result)))
        assert all(aht is None or aht > 0 for aht in ahts(result))


@pytest.mark.parametrize("batch", range(4))
def test_mangled_files_give_sound_demand_or_a_clear_error(batch):
    for seed in range(50 * batch, 50 * batch + 50):
        mangle(seed)
