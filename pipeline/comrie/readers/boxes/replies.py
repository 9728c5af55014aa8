"""What the JSON replies of OCR services share."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.base import Content, InputFile
from comrie.readers.boxes.reader import BoxReader
from comrie.readers.boxes.words import Box, Page, TableCell, numbers, quarter_turns
from comrie.readers.text.grids import GridWriter

# A JSON object. Its keys are in lower case and without underscores, as SDKs respell them.
Node = dict[str, Any]
NO_BOX = Box(0, 0, 0, 0)
# JSON that was copied from a chat or a script may stand in a code fence, or under a comment.
_PREAMBLE = re.compile(r"(?:\s*+(?:```|//).*+)*+\s*+")
OPENING = re.compile(_PREAMBLE.pattern + r'[\[\s]*\{\s*"[^"\n]*"\s*:')

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+(?:"|\\?\Z)', re.S)
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


class ReplyReader(BoxReader):
    def __init__(
        self,
        name: str,
        service: str,
        mark: str,
        pages: Callable[[list[Node], InputFile], list[Page] | Content],
    ) -> None:
        """`mark` is a pattern that only this service's JSON has. `pages` gets each reply in the file."""

        def read(file: InputFile) -> list[Page] | Content:
            replies = _parse(file.text)
            try:
                return pages(replies, file)
            except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
                fault = f"{error} is missing" if isinstance(error, KeyError) else "a field has the wrong form"
                cause = f"this is not a whole {service} reply: {fault}"
                raise ContentError(cause, "Save the reply again, unchanged.") from error

        # A long text or an image may come before anything that tells the service.
        super().__init__(
            name, lambda file: OPENING.match(file.head_text) and re.search(mark, file.text), read
        )


def _parse(text: str) -> list[Node]:
    """One reply, a list of them, or several one after another."""
    marks = np.frombuffer(_STRING.sub("", text).encode(), np.uint8)
    steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
    limits.NESTING.check(steps[steps != 0].cumsum(dtype=np.int64).max(initial=0))
    decoder, replies, at = json.JSONDecoder(object_pairs_hook=_node), [], 0
    try:
        while (at := _PREAMBLE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            value, at = decoder.raw_decode(text, at)
            replies += value if isinstance(value, list) else [value]
    except ValueError as error:
        cause = f"the JSON is cut short or damaged: {getattr(error, 'msg', 'a number is too long')}"
        raise ContentError(cause, "Save the whole reply again.", getattr(error, "lineno", None)) from error
    return replies


def _node(pairs: list[tuple[str, Any]]) -> Node:
    return {
        _key(key): _HALF_CHARACTER.sub("\ufffd", value)
        if type(value) is str and not value.isascii()
        else value
        for key, value in pairs
        if value is not None
    }


@lru_cache(maxsize=1024)
def _key(key: str) -> str:
    return key.replace("_", "").lower()


def outline(points: Sequence[float]) -> tuple[Box, int]:
    """The box and the turn of a polygon, as x and y by turns, that starts along the top of its text."""
    values = numbers([str(value) for value in points], max(len(points) // 2 * 2, 4), None)
    x, y = values[0::2], values[1::2]
    return Box(min(x), min(y), max(x), max(y)), quarter_turns(
        math.degrees(math.atan2(y[0] - y[1], x[1] - x[0]))
    )


def in_order(
    pages: Mapping[int, Page], file: InputFile, expected: int = 0, *, is_known_partial: bool = False
) -> list[Page]:
    """The pages by their numbers, which count from 1, with a warning if some are missing."""
    last = max(expected, *pages, 0)
    limits.PAGES.check(last)
    if min(pages, default=1) < 1:
        raise ContentError("the reply has a page number below 1", "Save the reply again, unchanged.")
    missing = [number for number in range(1, last + 1) if number not in pages]
    if missing and not is_known_partial:
        listed = ", ".join(map(str, missing[:8])) + ", ..." * (len(missing) > 8)
        file.warn(f"the reply is partial: it lacks {len(missing)} of {last} pages ({listed}).")
    return [pages.get(number, Page((0, 0), [])) for number in range(1, last + 1)]


def without_boxes(items: Iterable[str | Sequence[Sequence[TableCell]]]) -> Content:
    """Paragraphs and tables, in order, from a document that was never a picture."""
    writer = GridWriter()
    for item in items:
        if isinstance(item, str):
            writer.add_text(" ".join(item.split()))
            continue
        width = max((cell.column + cell.span for row in item for cell in row), default=0)
        texts = ({cell.column: cell.word.text for cell in row} for row in item)
        writer.add_table(
            ([row.get(column, "") for column in range(width)] for row in texts),
            [(at, cell.column, cell.span) for at, row in enumerate(item) for cell in row if cell.span > 1],
            {at for at, row in enumerate(item) if 2 * sum(cell.heading for cell in row) >= len(row)},
        )
    return writer.content()
