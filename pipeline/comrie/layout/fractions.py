r"""A table of two rows that OCR gave as a formula: `\frac{heading}{value} \quad \frac{heading}{value}`."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from comrie.layout.tokens import TokenArray

_FRACTION = re.compile(r"\\[dt]?frac(?=\s*\{)")
_OPENING = re.compile(r"\s*\{")
_BRACE = re.compile(r"\\.|[{}]")


def fraction_tokens(lines: Sequence[str], numbers: Sequence[int]) -> TokenArray:
    """A row for each outermost fraction on these lines: its numerator, then its denominator."""
    found = [(number, parts) for number in numbers for parts in _fractions(lines[number - 1])]
    tokens = []
    for row, (number, parts) in enumerate(found):
        for column, (start, stop) in enumerate(parts):
            text = lines[number - 1][start:stop]
            tokens.append((text.strip(), number, stop - len(text.lstrip()), row, column))
    frame = pd.DataFrame(tokens, columns=["text", "line", "start", "row", "column"])
    return TokenArray.of(frame.astype(dict.fromkeys(frame, "int64") | {"text": "str"}))


def _fractions(line: str) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    at = 0
    while match := _FRACTION.search(line, at):
        above = _braced(line, match.end())
        below = above and _braced(line, above[1] + 1)
        if not (above and below):
            return
        yield above, below
        at = below[1]


def _braced(line: str, at: int) -> tuple[int, int] | None:
    """Where the inside of the braces that open here starts and stops."""
    if not (opening := _OPENING.match(line, at)):
        return None
    depth = 1
    for brace in _BRACE.finditer(line, opening.end()):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return opening.end(), brace.start()
    return None
