"""The files that only a link or a network job can read."""

from planner.tables.source import Source
from planner.telecom.reading.capture import is_capture
from planner.telecom.reading.graphml import is_graphml
from planner.telecom.reading.mrtg import is_mrtg
from planner.telecom.reading.sndlib import is_sndlib


def has_network_format(source: Source) -> bool:
    """Whether a file is a packet capture, an MRTG log, GraphML or SNDlib, and so no table of rows."""
    return is_capture(source.data) or is_mrtg(source) or is_graphml(source) or is_sndlib(source)
