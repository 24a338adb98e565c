"""Names as people write them: headings, time zones, and lists of them in a message."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from planner.errors import InvalidError, did_you_mean, shown


def plain(text: str) -> str:
    """Text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def key(text: str) -> str:
    """What two spellings of one name share: its letters and digits."""
    return re.sub(r"[\W_]+", "", plain(text))


def words(text: str) -> list[str]:
    """The words of a heading, whether spaces, marks or capitals part them. A.H.T. is one word."""
    whole = re.sub(r"(?i)\b(?:[a-z]\. ?){2,}[a-z]\b", lambda initials: key(initials[0]), text[:300])
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", whole)
    return re.findall(r"[^\W\d_]+|\d+|%", plain(parted))


def split_unit(heading: str) -> tuple[str, str]:
    """A heading's name, and what follows it in brackets."""
    match = re.fullmatch(r"(.*?)[(\[]([^()\[\]]*)[)\]]", unicodedata.normalize("NFKC", heading[:300]).strip())
    return (match[1].strip(), match[2].strip()) if match and match[1].strip() else (heading.strip(), "")


def listed(items: Iterable[object], most: int = 8) -> str:
    """Items for a sentence, cut short when there are many."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    return " and ".join(filter(None, (", ".join(texts[:-1]), *texts[-1:])))


def quoted(names: Iterable[str], most: int = 8) -> str:
    """Users' names for a sentence."""
    return listed((shown(name, 40) for name in names), most)


@cache
def zone_names() -> dict[str, str]:
    """Every IANA time zone, by its name in lower case."""
    return {name.lower(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}


def zone_named(name: object) -> tzinfo:
    """The time zone in `Europe/Berlin`, `UTC` or `UTC+05:30`."""
    text = str(name).strip().replace(" ", "_").lower()
    if text in ("utc", "z", "gmt"):
        return UTC
    if fixed := re.fullmatch(r"(?:utc|gmt)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", text):
        return timezone(int(fixed[1] + "1") * timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0)))
    if text in zone_names():
        return ZoneInfo(zone_names()[text])
    cities = {lower.rpartition("/")[2]: full for lower, full in zone_names().items()}
    near = re.fullmatch(r"Did you mean '(.*)'\?", did_you_mean(text.rpartition("/")[2], cities))
    hint = f"Did you mean {cities[near[1]]!r}?" if near else "Write it like Europe/Berlin, UTC or UTC+05:30."
    raise InvalidError(f"{shown(name)} is not a time zone. {hint}")
