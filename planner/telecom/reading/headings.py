"""What the columns of links, demands, traces and series may be called."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.errors import listed
from planner.tables.cells import Column
from planner.tables.columns import Columns, find_columns
from planner.tables.headings import Vocabulary
from planner.tables.names import words
from planner.tables.numbers import is_number
from planner.tables.table import Table

_NODE = "node|router|site|pop|city|device|switch|host|end"
_FROM = [f"{word} {_NODE}? name?" for word in ("from", "source", "origin", "origen|origem|origine|von|quelle")]
_TO = [f"{word} {_NODE}? name?" for word in ("to", "target", "destination", "destino|nach|ziel")]
_ENDS = {"from": [*_FROM, f"{_NODE} a"], "to": [*_TO, f"{_NODE} b|z"]}
# A node may itself be called `a` or `node 1`, so these do not mark a row as the headings.
_ANY_ENDS = {"from": [*_ENDS["from"], "a", "node 1"], "to": [*_ENDS["to"], "b", "z", "node 2"]}

_PROTOCOL = "ospf|ospfv|isis|igp|routing"
_LINK_ROLES = {
    "weight": [
        "link? weight",
        "link? metric",
        f"{_PROTOCOL} link|interface? metric|cost|weight? l|level? 1|2|3?",
        "peso|gewicht|poids",
        "cost",
    ],
    "distance": [
        "link|fibre|fiber|route|span? distance|distancia|entfernung",
        "link|fibre|fiber|route|span? length",
        "link|fibre|fiber|route|span? km|miles",
        "distance|length|km|miles|distancia|entfernung *",
    ],
    "capacity": [
        "link|port|installed|current|existing? capacity|capacidad|capacidade|kapazitat|capacite",
        "installed",
        "link|port|interface|installed|current? bandwidth",
        "link|port|interface|line|if? speed",
        "line|link|port rate",
        "capacity|installed|bandwidth|speed|capacidad|capacidade|kapazitat|capacite *",
    ],
}
_DEMAND_ROLES = {
    "date": ["date", "day"],
    "time": ["time", "timestamp", "date time", "start time?", "period", "hour", "interval", "scenario", "matrix"],
    "rate": [
        "rate",
        *(f"{word} rate?" for word in ("traffic", "demand", "bandwidth", "load", "volume", "value", "throughput")),
        "rate|traffic|demand|bandwidth|load|volume|value|throughput *",
    ],
}

LINKS = Vocabulary(_ANY_ENDS | _LINK_ROLES)
LINK_HEADER = Vocabulary(_ENDS | _LINK_ROLES)
DEMANDS = Vocabulary(_ANY_ENDS | _DEMAND_ROLES)
DEMAND_HEADER = Vocabulary(_ENDS | _DEMAND_ROLES)
TRACE = Vocabulary(
    {
        "time": [
            "time",
            "timestamp",
            "frame? time relative",
            "frame? time epoch",
            "packet? arrival time?",
            *("seconds", "t", "epoch"),
            "time|timestamp|arrival|seconds|t|epoch *",
        ],
        "gap": ["frame|packet? time? gap|delta|interarrival|iat"],
        "size": [
            *("size", "length", "bytes", "frame length|size", "packet size", "packet length|bytes", "octets"),
            "ip length",
            "size|length|bytes|octets *",
        ],
    }
)
SERIES = Vocabulary(
    {
        "time": ["time", "timestamp", "start", "date time", "date", "day"],
        "traffic": ["traffic", "rate", "volume", "throughput", "usage", "load", "bandwidth", "value"],
    }
)


def columns_of(table: Table, vocabulary: Vocabulary, chosen: Mapping[str, str] | None = None) -> Columns:
    """The columns by role. A heading with other words must start with the role's: `km of duct`, not `cost per km`."""

    def starts_right(role: str, column: Column) -> bool:
        if not vocabulary.fits(column.heading)[role].has_other_words:
            return True
        return vocabulary.mentions(words(column.heading)[0], role)

    return find_columns(table, vocabulary, chosen, starts_right)


def in_order(table: Table, headings: Sequence[str]) -> Table:
    """A table with no headings and just these columns is taken to have them in this order."""
    if table.headed or len(table.columns) != len(headings):
        return table
    table.origin.note(f"{table.name} has no headings, so its columns were taken as {listed(headings)}.")
    columns = [replace(column, heading=name) for column, name in zip(table.columns, headings, strict=True)]
    return replace(table, columns=columns)


def numbers_the_rows(column: Column) -> bool:
    """Whether a column only counts 0, 1, 2, ... or 1, 2, 3, ..."""
    texts = [column.text(position) for position in range(min(len(column), 50))]
    return any(texts == [str(first + number) for number in range(len(texts))] for first in (0, 1))


def holds_figures(column: Column) -> bool:
    """Whether a column holds plain numbers, other than those of the rows."""
    return all(map(is_number, column.sample())) and not numbers_the_rows(column)
