"""The section of each row: the headings, indents and years above it that its own label leaves out."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from comrie.model.labels import GRAND_TOTAL, MONTHS, YEAR

SEPARATOR = " > "

# More indents than these come from centring or from alignment to the right.
_MOST_INDENTS = 5
_DATE = re.compile(
    rf"(?:(?P<year>{YEAR})\W*)?(?:(?P<month>{MONTHS})\b\.? ?|(?P<quarter>Q[1-4]|I{{1,3}}|IV)\b\.?)?"
    rf"(?P<day>[0-3]?[0-9](?![0-9/]))?(?:\W+(?P<own>{YEAR}))?(?:\W|[rpe]\b|\d\d?/)*",
    re.IGNORECASE,
)
_CONTINUED = re.compile(r"\W*\b(?:continued|cont|con)\W*$", re.IGNORECASE)


class LabelledRow(NamedTuple):
    label: str
    role: str
    indent: int


class _Parent(NamedTuple):
    text: str
    indent: int
    # Capitals stand above plain headings, and those above headings that end in a colon. None for data.
    rank: int | None
    is_indented_below: bool


def sections(rows: Sequence[LabelledRow], groups: Sequence[Sequence[str]]) -> list[str]:
    """`groups` has the outer columns of the stub, in which an empty cell repeats the one above."""
    if len({row.indent for row in rows if row.label and row.role in ("data", "heading")}) > _MOST_INDENTS:
        rows = [row._replace(indent=0) for row in rows]
    found, outer = [], [""] * len(groups)
    for at, (parents, period) in enumerate(zip(_parents(rows), _periods(rows), strict=True)):
        for level, texts in enumerate(groups):
            if texts[at]:
                outer[level:] = [texts[at], *[""] * (len(groups) - level - 1)]
        is_grand = GRAND_TOTAL.match(rows[at].label)
        found.append(
            "" if is_grand else SEPARATOR.join(dict.fromkeys(filter(None, parents + outer + period)))
        )
    return found


def _parents(rows: Sequence[LabelledRow]) -> list[list[str]]:
    found: list[list[str]] = []
    stack: list[_Parent] = []
    for at, row in enumerate(rows):
        follows_heading = at > 0 and rows[at - 1].role == "heading"
        rank = None if row.role != "heading" else 0 if row.label.isupper() else 1 + row.label.endswith(":")
        if row.role in ("data", "heading") and row.label:
            ends = (level for level, each in enumerate(stack) if _ends(each, row, rank, follows_heading))
            del stack[next(ends, len(stack)) :]
        elif row.role != "data":
            stack = _totalled(stack, rows, at)
        found.append([parent.text for parent in stack])
        below = rows[at + 1] if at + 1 < len(rows) else row
        is_indented_below = (
            below.role in ("data", "heading") and bool(below.label) and below.indent > row.indent + 1
        )
        if rank is not None or (is_indented_below and row.label and not _DATE.fullmatch(row.label)):
            stack.append(
                _Parent(_CONTINUED.sub("", row.label.rstrip(":—– ")), row.indent, rank, is_indented_below)
            )
        elif row.role in ("total", "subtotal") and stack and not follows_heading:
            stack.pop()
    return found


def _totalled(stack: Sequence[_Parent], rows: Sequence[LabelledRow], at: int) -> list[_Parent]:
    """The sections that a total is in: down to one that it names, and none if it is the whole table's."""
    headings = [parent for parent in stack if parent.rank is not None]
    named = [level for level, each in enumerate(headings) if each.text.lower() in rows[at].label.lower()]
    if named:
        return headings[: named[-1] + 1]
    if at < len(rows) - 1 or rows[at].role != "total":
        return headings
    roles = [row.role for row in rows[:at]]
    is_only_section = roles[:1] == ["heading"] and roles.count("heading") == 1
    return headings if is_only_section or ("total" in roles and "subtotal" not in roles) else []


def _ends(parent: _Parent, row: LabelledRow, rank: int | None, follows_heading: bool) -> bool:
    """Whether a row is outside a parent's section. Without indents, a heading ends those of its own style."""
    if parent.is_indented_below:
        return row.indent <= parent.indent + 1
    return rank is not None and parent.rank is not None and rank <= parent.rank and not follows_heading


def _periods(rows: Sequence[LabelledRow]) -> list[list[str]]:
    """For a month its year, and for a day its year and month, where a label above gave them."""
    found: list[list[str]] = []
    year = month = ""
    for row in rows:
        date = _DATE.fullmatch(row.label)
        if not date or not any(date.groups()):
            year, month = ("", "") if row.role == "heading" else (year, month)
            found.append([])
            continue
        if date["year"] or date["own"]:
            year, month = date["year"] or date["own"], ""
        elif (date["month"] or "").lower().startswith(("jan", "ene")) and month.lower().startswith("d"):
            # The next year was not printed, or not read.
            year = ""
        month = date["month"] or month
        is_bare_day = date["day"] and not date["month"]
        is_part_of_year = date["month"] or date["quarter"] or (is_bare_day and month)
        found.append([year, month if is_bare_day else ""] if is_part_of_year and not date["own"] else [])
    return found
