"""Which of the point and the comma is a table's decimal mark."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

DecimalMark = Literal[".", ","]

_EITHER = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}\{mark}[0-9]{{3}}") for mark in ".,"}
_SMALL = re.compile(r"[-+]?[1-9][0-9]{1,2}")


def _telling(point: str, group: str) -> re.Pattern[str]:
    """Numbers that read only with this decimal mark."""
    thousands = rf"[0-9]{{1,3}}(?:[{group} '’][0-9]{{3}})"
    return re.compile(
        rf"[-+]?(?:(?:[0-9]*|{thousands}+)[{point}][0-9]+|[0-9]{{1,3}}(?:\{group}[0-9]{{3}}){{2,}})\D?"
    )


_TELLING: dict[DecimalMark, re.Pattern[str]] = {".": _telling(".·", ","), ",": _telling(",", ".")}
_SECONDS = re.compile(r"^[0-9]+[:°] ?(?=[0-9]{1,2}[.,])")
# A column with fewer marks than this may owe them all to OCR.
_SOME = 0.2
_ENOUGH = 4
# A column whose numbers are this often in doubt is not merely misread.
_MOST_IN_DOUBT = 0.5


def decimal_mark(columns: Sequence[Sequence[str]]) -> DecimalMark | None:
    """The mark that the table's own numbers show, if they do."""
    votes = {mark: sum(_votes(column, mark) for column in columns) for mark in _TELLING}
    if votes[","] > votes["."] and votes[","] >= min(_ENOUGH, _SOME * sum(map(len, columns))):
        # Among numbers such as 1.234, a few commas are misread points.
        points = sum(_count(_EITHER["."], column) for column in columns)
        return "," if 4 * votes[","] >= points else "."
    return "." if votes["."] > votes[","] else None


def _votes(column: Sequence[str], mark: DecimalMark) -> int:
    texts = [_SECONDS.sub("0", text) for text in column if text]
    marked = _count(_TELLING[mark], texts)
    telling = marked - _count(_EITHER[mark], texts) if marked >= _SOME * len(texts) else 0
    # 950 beside 1,050 shows that the comma parts thousands. Beside 1.050 it has more likely lost a `0.`.
    grouped = _count(_EITHER[","], texts) if mark == "." and _count(_SMALL, texts) else 0
    return telling + grouped


def _count(pattern: re.Pattern[str], texts: Iterable[str]) -> int:
    return sum(pattern.fullmatch(text) is not None for text in texts)


def ambiguous_text(columns: Sequence[Sequence[str]]) -> str | None:
    """A number such as 1,234 from a column that is made of them."""
    for column in columns:
        doubtful = [text for text in column if _EITHER[","].fullmatch(text)]
        if len(doubtful) > _MOST_IN_DOUBT * sum(map(bool, column)):
            return doubtful[0]
    return None
