"""Flags whose meaning the other flags settle. Each rule changes the line and says what it did, or does nothing."""

from planner.cli.together import centres, links, queues, small_kinds, targets, textbook
from planner.cli.together.typed import Flags
from planner.jobs.wording.standard import Vocabulary

# In order: the textbook's units come after the rules that may give it a rate or a time.
_RULES = (*centres.RULES, *links.RULES, *small_kinds.RULES, *queues.RULES, *targets.RULES, *textbook.RULES)


def read_together(values: list[tuple[str, str]], vocabulary: Vocabulary) -> tuple[list[tuple[str, str]], list[str]]:
    """The flags and their texts after every rule, and a sentence for each rule that assumed something."""
    flags = Flags(list(values), vocabulary)
    readings = [reading for rule in _RULES if (reading := rule(flags))]
    return flags.values, readings
