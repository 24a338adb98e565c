"""How much room data takes as JSON."""

import json

from planner.errors import InvalidError


def json_size(data: object) -> int:
    """The bytes that data takes as JSON. What Python's parser lets through but JSON cannot hold is refused."""
    try:
        return len(json.dumps(data, separators=(",", ":"), allow_nan=False, ensure_ascii=False).encode())
    except UnicodeEncodeError:
        raise InvalidError("Some text holds half of a surrogate pair, which is not a character.") from None
    except ValueError:
        raise InvalidError("JSON has no NaN or Infinity. Write null for a missing number.") from None
