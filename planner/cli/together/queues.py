"""Rules for the load on one queue, and for the length of its simulation."""

import re

from planner import units
from planner.cli.together.typed import NUMBER, Flags, flag_for, is_plain
from planner.errors import InvalidError, shown

LATENCY = ("latency", "response_time")
_TIME = rf"{NUMBER} ?(?:ms|s|secs?|seconds?|m|mins?|minutes?|h|hours?)"


def _latency_as_service(flags: Flags) -> str | None:
    word = flags.first_of(*LATENCY)
    if not word or not flags.vocabulary.is_queue or flags.giving("service", "service_rate"):
        return None
    if len(flags.giving("targets")) == 1 and flags.kind != "analyze":
        return None
    flags.rename(word, "service")
    return f"{flag_for(word)} was read as the service time: one request's time with no queue."


def _time_between_arrivals(flags: Flags) -> str | None:
    if "arrivals" not in flags.vocabulary.fields:
        return None
    for word, text in flags.values:
        is_named = re.fullmatch(r"(mean_|avg_)?(inter_?arrival(_time)?|iat|time_between_arrivals|every)", word)
        gap = text.removeprefix("every").strip()
        if re.fullmatch(_TIME, gap) and (is_named or word in ("arrivals", "arrival")):
            flags.replace((word, text), ("arrivals", f"1/{gap}"))
            return f"{flag_for(word)} {text} was read as one arrival every {gap} on average."
        if is_named and is_plain(gap) and float(gap) and is_plain(flags.only("service")[1]):
            flags.replace((word, text), ("lambda", f"{1 / float(gap):.15f}"))
            flags.rename(flags.only("service")[0], "service_time")
            return None
        if is_named:
            raise InvalidError(f"{flag_for(word)}: found {shown(text)}. Give a time, such as 10min.", field="arrivals")
    return None


def _service_as_rate(flags: Flags) -> str | None:
    text = flags.text("service")
    if not flags.vocabulary.is_queue or not re.fullmatch(rf"{NUMBER} ?(/|per )[a-z]+", text):
        return None
    flags.rename("service", "service_rate")
    return f"--service {text} was read as the rate of one busy server."


def _load_as_utilization(flags: Flags) -> str | None:
    """A share cannot be Erlangs, and with one server the two are the same."""
    word = flags.first_of("load", "rho")
    text = flags.text(word)
    if not word or not flags.vocabulary.is_queue or [given for given, _ in flags.giving("arrivals") if given != word]:
        return None
    is_fraction = re.match(r"0?\.\d", text)
    if flags.kind == "sweep":
        if is_fraction and flags.servers == 1:
            flags.rename(word, "utilization")
        return None
    if flags.servers and re.fullmatch(rf"{NUMBER} ?%", text):
        share = units.parse_number(text)
    elif flags.servers and is_plain(text) and is_fraction and (flags.servers == 1 or word == "rho"):
        share = float(text)
    elif flags.servers and is_plain(text) and is_fraction:
        raise InvalidError(
            f"--load {text} could be either of two things. Type --rho {text} for each server's utilization, "
            f"or --erlangs {text} for the load on all of them.",
            field="arrivals",
        )
    else:
        return None
    if flags.giving("concurrency"):
        return None
    flags.replace((word, text), ("arrivals", f"{share * flags.servers:.12g} erlangs"))
    reading = f"{flag_for(word)} {text} was read as the utilization offered to each server."
    if flags.giving("service", "service_rate"):
        return reading
    flags.values.append(("service", "1s"))
    return f"{reading} No --service was given, so a second stands for one mean service time."


def _capacity_in_erlangs(flags: Flags) -> str | None:
    """The load that trunks can carry does not depend on the length of a call."""
    if flags.kind != "operate" or not flags.is_erlang_b or flags.giving("service", "service_rate", "service_times"):
        return None
    flags.values.append(("service", "1s"))
    return "No --service was given, so it is 1s, and a rate per second is the load in Erlangs."


def _count_as_customers(flags: Flags) -> str | None:
    word = flags.first_of("requests", "jobs", "calls", "messages")
    if flags.kind != "simulate" or len(flags.giving("arrivals")) != 2 or not flags.text(word).isdecimal():
        return None
    flags.rename(word, "customers")
    return f"{flag_for(word)} was read as the number of customers to simulate."


def _warmup_as_time(flags: Flags) -> str | None:
    text = flags.text("warmup")
    word, rate = flags.only("arrivals")
    if flags.kind != "simulate" or not re.fullmatch(_TIME, text) or "/" not in rate or flags.meaning(word).unit:
        return None
    customers = round(units.parse_rate(rate) * units.parse_duration(text))
    flags.replace(("warmup", text), ("warmup", str(customers)))
    return f"--warmup {text} was read as the {customers:,} customers expected in that time."


def _textbook_costs(flags: Flags) -> str | None:
    if flags.kind != "optimize" or not flags.first_of("cw") or not flags.first_of("cs") or flags.giving("server_cost"):
        return None
    flags.rename("cs", "server_cost")
    return "--cs was read as the cost of a server."


def _days_as_duration(flags: Flags) -> None:
    if flags.kind == "simulate" and flags.vocabulary.is_queue and is_plain(days := flags.text("days")):
        flags.replace(("days", days), ("duration", f"{days}d"))


def _runs_as_one(flags: Flags) -> str | None:
    """One long run has the customers of many short ones, and warms up only once."""
    word, runs = flags.only("runs")
    if not flags.vocabulary.is_queue or not re.fullmatch(r"[1-9]\d{0,8}", runs):
        return None
    flags.replace((word, runs))
    reading = "A single queue takes one long run, with confidence intervals from its batches"
    for given, text in flags.giving("run_length", "customers"):
        if length := re.fullmatch(rf"({NUMBER})( ?[A-Za-z]*)", text):
            longer = f"{float(length[1]) * int(runs):.15g}{length[2]}"
            flags.replace((given, text), (given, longer))
            return f"{reading}, so {runs} runs of {text} were made one of {longer}."
    return f"{reading}, so {flag_for(word)} was left out. For a longer run, type --customers 5000000."


RULES = (
    _latency_as_service,
    _time_between_arrivals,
    _service_as_rate,
    _load_as_utilization,
    _capacity_in_erlangs,
    _count_as_customers,
    _warmup_as_time,
    _textbook_costs,
    _days_as_duration,
    _runs_as_one,
)
