"""Headings and other names as people write them."""

import re
import unicodedata

# What a user gives as a heading, to leave a role without a column.
NO_COLUMN = "none"


def plain(text: str) -> str:
    """Text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def key(text: str) -> str:
    """What two spellings of one name share: its letters and digits."""
    return re.sub(r"[\W_]+", "", plain(text))


def words(text: str) -> list[str]:
    """The words of a heading, whether spaces, marks or capitals part them. A.H.T. is one word."""
    # Three initials or more, with their dots.
    whole = re.sub(r"(?i)\b(?:[a-z]\. ?){2,}[a-z]\b", lambda initials: key(initials[0]), text[:300])
    # camelCase parts before a capital, and ACDCalls before the last capital of a run.
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", whole)
    return re.findall(r"[^\W\d_]+|\d+|%", plain(parted))


def split_unit(heading: str) -> tuple[str, str]:
    """A heading's name, and what follows it in brackets."""
    match = re.fullmatch(r"(.*?)[(\[]([^()\[\]]*)[)\]]", unicodedata.normalize("NFKC", heading[:300]).strip())
    return (match[1].strip(), match[2].strip()) if match and match[1].strip() else (heading.strip(), "")
