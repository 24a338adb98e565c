"""What to type in place of a flag that a command does not have."""

from planner.cli.together.typed import flag_for
from planner.errors import InvalidError, nearest
from planner.jobs.wording.standard import Vocabulary
from planner.jobs.wording.synonyms import SYNONYMS, words_for

EXAMPLES = {
    "plan": "calls.csv --target 80/20 --shifts 8h,4h --shrinkage 30%",
    "staff": "calls.csv --target 80/20 --shrinkage 30%",
    "evaluate": "calls.csv --agents 40 --target 80/20",
    "roster": "calls.csv --people team.csv --target 80/20 --shifts 8h",
    "hire": "calls.csv --target 80/20 --staff 40 --attrition 3%/month",
    "review": "result.json --actuals actuals.csv",
    "read": "calls.csv --interval 30min",
    "fit": "call-log.csv --interval 30min",
    "forecast": "history.csv --days 14",
    "analyze": "M/M/14 --arrivals 200/h --service 3min",
    "design": "M/M/c --arrivals 200/h --service 3min --target 80/20",
    "operate": "M/M/14 --service 3min --target 80/20",
    "optimize": "M/M/c --arrivals 200/h --service 3min --server-cost 20/h --wait-cost 50/h",
    "simulate": "M/M/14 --arrivals 200/h --service 3min --customers 100000",
    "sweep": "M/M/c --arrivals 200/h --service 3min --servers 11..18",
    "scalability": "load-test.csv",
    "markov": "'0.7,0.3;0.2,0.8' --start 0 --steps 5",
    "little": "--arrivals 100/h --time 9min",
    "poisson": "--arrivals 10/h --window 30min --count 3",
    "link": "--capacity 1G --traffic 800M --buffer 256kB",
    "network": "links.csv demands.csv --target 'utilization<=70%' --survive link",
}
_QUEUES = "analyze design operate optimize simulate sweep"
_CENTRES = "plan staff evaluate roster hire"

# The commands, the words that people try with them, and what to type.
_INSTEAD = (
    (
        "plan staff",
        SYNONYMS["staffing"],
        "This command finds how many people are needed. To test a given number, type planner evaluate with the same "
        "flags. For the most people at once, type planner plan with --max-staff.",
    ),
    (
        "plan staff roster",
        "min_agents min_staff minimum_staff minimum_agents min_staffing min_headcount min_cover floor",
        "Write the head counts with planner staff FILE -o needed.csv, raise those in the column required, and type "
        "planner plan --required needed.csv.",
    ),
    ("plan roster", "min_shift max_shift min_shift_length max_shift_length", "List the lengths: --shifts 4h,6h,8h."),
    ("plan staff", "fte overtime attrition", "For full-time equivalents, overtime and leavers, type planner hire."),
    ("plan staff", "max_hours max_days rest", "For the terms of each person, type planner roster with --people FILE."),
    ("roster", "max_hours hours_per_week weekly_hours", "Type --rules max_hours_per_week=40."),
    (_CENTRES, "model method erlang", "Leave it out. For callers who give up, as in Erlang A, type --patience 2min."),
    (_CENTRES, f"wrap hold {SYNONYMS['wrap']}", "Include it in the handle time, like --aht 330s."),
    (f"{_CENTRES} forecast read", "week month", "Type the first day and the length, like --from 2027-01-11 --days 7."),
    (
        f"{_CENTRES} forecast read fit link",
        "delimiter sep separator encoding header skip_rows skiprows",
        "Leave it out: a file's layout is found from its content. To name a column, type --columns ROLE=HEADING.",
    ),
    ("forecast", "periods steps n", "Type the length in days or weeks, like --days 14 or --weeks 4."),
    ("forecast", "method model algorithm seasonality season trend", "Leave it out: the history settles the method."),
    (
        "forecast",
        "confidence level ci",
        "Leave it out: low and high hold nine intervals in ten. To staff for the error, type planner plan "
        "--history FILE --confidence 95%.",
    ),
    ("fit", "distribution dist family model", "Leave it out: every family is fitted, and the closest is named."),
    (
        _QUEUES,
        "growth uplift peak_factor",
        "Give the rate after growth, or a range: planner sweep --arrivals 200-300/h.",
    ),
    (_QUEUES, "hold", "Include it in the handle time, like --aht 240s."),
    (_QUEUES, "timeout deadline", "Type --patience 2s for the mean time until a wait is given up, or --p99 2s."),
    (_QUEUES, "redundancy spare spares n_plus", "Leave it out, and add the spare servers to the answer."),
    (_QUEUES, "n pn probabilities", "For the chance of each number present, type --states 10."),
    (_QUEUES, "variance var service_variance", "Type the standard deviation, like --service-sd 2min."),
    (_QUEUES, "users think_time think", "For 100 users who each think for 5s, type --population 100 --arrivals 1/5s."),
    ("sweep", "min_servers max_servers min_agents max_agents", "Type the range, like --servers 11..18."),
    ("link", "jitter", "Put a limit on a percentile of the wait, like --p99-wait 1ms."),
    ("link", "users subscribers per_user", "Type the mean rate of all users together, like --traffic 400Mbit/s."),
    ("network", "fail fail_link down", "Type --survive link, which tries the failure of each link in turn."),
    (
        "network",
        "growth scale years",
        "Raise the rates in the table of demands. For one link, planner link has --growth.",
    ),
    ("network", "routing ecmp", "Leave it out: traffic takes the shortest paths by weight, with ECMP."),
    ("poisson", "between", "Type --count with the upper end. The table has the chance of at most each number."),
    ("scalability", "predict", "Leave it out: the report has the fitted curve."),
)


def usage(command: str) -> str:
    """A whole line that works, and where the other flags are."""
    example = f"A typical line is planner {command} {EXAMPLES[command]}. " if command in EXAMPLES else ""
    return f"{example}For all the flags, type planner {command} --help."


def unknown_flag(word: str, vocabulary: Vocabulary) -> InvalidError:
    """The error for a flag that the command does not have."""
    command = vocabulary.kind.name
    known = (advice for commands, words, advice in _INSTEAD if command in commands.split() and word in words.split())
    near = nearest(word, [*words_for(vocabulary.fields), "json", "csv", "out"], cutoff=0.82)
    advice = next(known, f"Did you mean {flag_for(near)}?" if near else usage(command))
    return InvalidError(f"planner {command} has no flag {flag_for(word[:60])}. {advice}", field=word[:60])
