"""Shorthand for a link: a buffer in packets, traffic as a share of the capacity, and months of growth."""

import re
from typing import Any

from planner import units
from planner.errors import InvalidError

LINK_SHORTHAND = ("months",)


def expand_link(job: dict[str, Any]) -> None:
    """Replace a link's shorthand with the fields that it stands for."""
    packets = re.fullmatch(r"(?i)(\d+) ?(?:p|pkts?|packets?)", str(job.get("buffer")))
    if packets and job.get("places") is None:
        del job["buffer"]
        job["places"] = packets[1]
    traffic = job.get("traffic")
    if isinstance(traffic, str) and traffic.endswith("%") and job.get("capacity") is not None:
        rate = units.parse_number(traffic) * units.parse_bitrate(job["capacity"])
        job["traffic"] = f"{rate:.15g}bit/s"
    if "months" in job:
        if "years" in job:
            raise InvalidError("months: years already gives the time of growth. Leave one out.", field="months")
        job["years"] = units.parse_number(job.pop("months")) / 12
