"""The line on which a TOML value stands, which no TOML parser reports."""

import tomllib
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import Any

Keys = Sequence[str | int]

_MOST_OPEN_BRACKETS = 5
# TOML lets a line end inside an array only, so the innermost open bracket is a square one.
_CLOSERS = [
    "",
    *("]" + "".join(rest) for n in range(_MOST_OPEN_BRACKETS) for rest in product("]}", repeat=n)),
]


def holds(data: Any, keys: Keys) -> bool:
    try:
        value_at(data, keys)
    except (LookupError, TypeError):
        return False
    return True


def value_at(data: Any, keys: Keys) -> Any:
    for key in keys:
        # A text can be indexed too, but holds no values.
        if isinstance(data, str):
            raise LookupError(key)
        data = data[key]
    return data


def find_line(text: str, keys: Keys) -> int | None:
    """The first line by which the text holds `keys`, found by parsing its beginnings."""
    lines = text.split("\n")

    def reached(last: int) -> bool:
        # A cut inside a string of several lines cannot be closed, and is judged where the string ends.
        for end in range(last + 1, len(lines) + 1):
            for closer in _CLOSERS:
                with suppress(tomllib.TOMLDecodeError):
                    return holds(tomllib.loads("\n".join([*lines[:end], closer])), keys)
        return False

    index = bisect_left(range(len(lines)), True, key=reached)
    return index + 1 if keys and index < len(lines) else None
