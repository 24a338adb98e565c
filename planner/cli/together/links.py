"""Rules for a link."""

import re

from planner.cli.together.typed import NUMBER, Flags, flag_for


def _percentile_of_traffic(flags: Flags) -> str | None:
    is_series = any(re.search(r"\.[A-Za-z]+$", text) for _, text in flags.giving("traffic"))
    word, text = flags.only("percentiles")
    if flags.kind != "link" or not is_series or flags.giving("size_for") or text not in ("95", "p95", "95%", "95th"):
        return None
    if flags.giving("targets", "capacity") and word in ("percentile", "percentiles") and text != "95th":
        return "--percentile 95 is of the delay. To size for the 95th percentile of the traffic, add --size-for p95."
    flags.replace((word, text), ("size_for", "p95"))
    return "The 95th percentile was read as that of the traffic, which is --size-for p95."


def _load_as_share(flags: Flags) -> str | None:
    word, text = flags.only("traffic")
    if flags.kind != "link" or word != "load" or not re.fullmatch(r"0?\.\d+", text) or not flags.giving("capacity"):
        return None
    share = f"{100 * float(text):.10g}%"
    flags.replace((word, text), (word, share))
    return f"--load {text} was read as {share} of the capacity."


def _threshold_as_utilization(flags: Flags) -> str | None:
    if flags.kind not in ("link", "network") or not flags.text("threshold").endswith("%"):
        return None
    flags.rename("threshold", "max_utilization")
    return "--threshold was read as a limit on utilization."


def _depth_as_buffer(flags: Flags) -> str | None:
    word = flags.first_of("queue_depth", "queue_length", "queue")
    if flags.kind != "link" or not word or flags.giving("places", "buffer"):
        return None
    flags.rename(word, "buffer")
    return f"{flag_for(word)} was read as the buffer."


def _horizon_of_growth(flags: Flags) -> None:
    text = flags.text("horizon")
    if flags.kind == "link" and (span := re.fullmatch(rf"({NUMBER}) ?(?:(y|yrs?|years?)|mo|months?)", text)):
        flags.replace(("horizon", text), ("years" if span[2] else "months", span[1]))


RULES = (_percentile_of_traffic, _load_as_share, _threshold_as_utilization, _depth_as_buffer, _horizon_of_growth)
