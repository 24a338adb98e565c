"""Asterisk's call detail records (CDR), in which ANSWERED says only that the exchange picked up."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Bools
from planner.demand.logs.calls import Calls
from planner.demand.logs.options import ABANDONED, DIVERTED, IGNORED
from planner.tables.cells import Column
from planner.tables.spelling import usual_kind
from planner.tables.table import Table
from planner.units import counted

# The columns of Master.csv, which has no headings. Those after amaflags are there only if they are switched on.
_MASTER_CSV = (
    *("accountcode", "src", "dst", "dcontext", "clid", "channel", "dstchannel", "lastapp", "lastdata"),
    *("start", "answer", "end", "duration", "billsec", "disposition", "amaflags"),
)
_DISPOSITIONS = r"^(ANSWERED|NO ANSWER|BUSY|FAILED|CONGESTION|CANCEL)$"
# The second at which the channel was made, and a serial number, perhaps after the system's name.
_UNIQUE_ID = r"^(.+-)?\d{9,10}\.\d+$"
# The dialplan applications in which a caller hears only the exchange.
_RECORDINGS = r"^(Playback|Background|WaitExten|Wait|Read|Echo|MusicOnHold|Directory|VoiceMailMain|Say\w+)$"


def with_cdr_headings(table: Table) -> Table:
    """Master.csv with the names of its columns. Any other table is left as it is."""
    names = {
        _MASTER_CSV[column.places - 1]: column
        for column in table.columns
        if isinstance(column.places, int) and column.places <= len(_MASTER_CSV)
    }
    if table.headed or not {"start", "disposition"} <= names.keys():
        return table
    if usual_kind(names["start"].sample()) != "stamp" or names["disposition"].cells.holding(_DISPOSITIONS).mean() < 0.5:
        return table
    later = [column for column in table.columns if column not in names.values()]
    if later and later[0].cells.holding(_UNIQUE_ID).all():
        names["uniqueid"] = later.pop(0)
    table.origin.note(f"{table.name} has no headings, and is laid out as Asterisk's Master.csv.")
    columns = [replace(column, heading=name) for name, column in names.items()]
    return replace(table, columns=[*columns, *later], headed=True)


def as_agents_saw_them(calls: Calls, columns: Mapping[str, Column]) -> Calls:
    """The calls, one for each row, with only those that reached a person left as answered."""
    if "application" not in columns:
        return calls
    application = columns["application"].cells
    in_queue = application.holding("^Queue$")
    voicemail = calls.answered & application.holding("^(VoiceMail|MinivmRecord)$")
    recording = calls.answered & application.holding(_RECORDINGS)
    gave_up = np.zeros(len(calls), bool)
    if (connected_to := columns.get("connected_to")) is not None:
        recording &= connected_to.blank
        gave_up = calls.answered & in_queue & connected_to.blank
    outcome = np.select([voicemail, recording, gave_up], [DIVERTED, IGNORED, ABANDONED], calls.outcome)
    wait = np.where(gave_up, np.nan_to_num(calls.wait) + calls.handle, calls.wait)
    calls = replace(calls, outcome=outcome, wait=wait)
    if voicemail.any():
        calls = calls.noting(f"Counted {counted(int(voicemail.sum()), 'call')} to voicemail as diverted, not answered.")
    if gave_up.any():
        calls = calls.noting(
            f"Counted {counted(int(gave_up.sum()), 'call')} that left a queue unconnected as abandoned."
        )
    queued = calls.wait[calls.answered & in_queue]
    if len(queued) and (queued <= 1).all():
        calls = calls.noting(
            "Warning: the exchange answered these calls before they queued, so their handle times include the wait. "
            "Asterisk's queue_log tells the two apart."
        )
    return calls


def spare_legs(calls: Calls, columns: Mapping[str, Column]) -> Bools:
    """A call has a row for each phone that rang. Of those not answered, only the longest of a lost call counts."""
    if not {"application", "call"} <= columns.keys():
        return np.zeros(len(calls), bool)
    legs = pd.DataFrame({"call": columns["call"].cells.coded[1], "answered": calls.answered, "wait": calls.wait})
    legs["voicemail"] = (calls.outcome == DIVERTED) & (calls.handle > 0)
    best_first = legs.sort_values(["answered", "voicemail", "wait"], ascending=False, kind="stable")
    again = best_first.duplicated("call").sort_index().to_numpy(bool)
    return again & ~calls.answered & ~columns["call"].blank
