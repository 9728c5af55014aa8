"""The row labels of a statistical table: section headings, wrapped lines, and totals."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from comrie.infer.captions import CAPTION, CONTINUED, is_note, is_page_furniture
from comrie.infer.rows import Rows
from comrie.model.labels import GRAND_TOTAL, MONTH, ROLE_WORDS, YEAR, role_of, without_leaders
from comrie.model.layout import Role
from comrie.notations.marks import is_blank, is_ditto, is_figure, is_word

_ROWS_READ = 100
_MOST_SECTION_WORDS = 14
_FEWEST_CARRIED_DIGITS = 3
_MOST_LABEL_FIGURES = 2
_LEAST_WORDED_SHARE = 0.3
_LONE_YEAR = re.compile(rf"{YEAR}(?:\.0)?[.: ]*")
# A span, a year with a word, or a word too long to be a misread year.
_MORE_THAN_YEAR = re.compile(
    rf"{YEAR}(?: ?[-–/] ?[0-9]{{2,4}}\b|\W+[^\W\d_]{{3}}|\W+(?:Q[1-4]|I{{1,3}}|IV)\b)|[^\W\d_]{{5}}"
)
_LABEL_FIGURE = re.compile(rf"\(?(?:[0-9]|{YEAR})[).,:/]*")
_NAME = re.compile(r"[A-Z][^\W\d_]{3}")
_UNFINISHED = re.compile(
    r"(?:[-,&]|\([^)]*|\b(?:and|or|of|for|to|in|on|by|at|the|from|with|than|under|de|des|du|et|und|der))$"
)


class RowRoles(NamedTuple):
    """Positions in `Rows`."""

    roles: dict[Role, list[int]]
    # Rows that share one label.
    wrapped: list[range]
    label_only: list[int]


def has_labels(rows: Rows, body: range) -> bool:
    """Whether the rows are told apart by names, months or years, and not by an argument."""
    some = [row for row in body[:_ROWS_READ] if rows.figures[row]]
    if not some or np.mean((rows.words[some] > 0) | rows.is_under_name[some]) >= 0.5:
        return True
    firsts = [rows.label(row) for row in some]
    return 2 * sum(bool(re.match(rf"{YEAR}\b", text)) for text in firsts) >= len(some) or are_labels(firsts)


def are_labels(texts: Sequence[str]) -> bool:
    """Whether a first column is text though it has many figures: years among months, spans or words."""
    printed = [text for text in texts if not is_blank(text) and not is_ditto(text)]
    worded = [text for text in printed if is_word(text)]
    names = sum(_NAME.search(text) is not None for text in worded)
    months = sum(MONTH.search(text) is not None for text in worded)
    if 2 * len(worded) > len(printed) or names >= max(_LEAST_WORDED_SHARE * len(printed), 2) or months >= 2:
        return True
    years = sum(_LONE_YEAR.fullmatch(text) is not None for text in printed)
    is_mixed = names >= 2 or months > 0 or any(map(_MORE_THAN_YEAR.match, printed))
    return is_mixed and years >= _LEAST_WORDED_SHARE * len(printed)


def is_section(rows: Rows, row: int, body: range, *, may_head_columns: bool) -> bool:
    """Whether a row beside this body holds only a label, and is no caption or heading of the columns."""
    text = rows.text(row)
    if CAPTION.match(text) or rows.block[row] != rows.block[body.start]:
        return False
    if rows.delimited[row]:
        if rows.heading[row] or rows.figures[row] or not rows.words[row]:
            return False
        return _is_in_stubs(rows, row, body) or bool(
            rows.is_one_phrase[row]
            and (rows.cells(row, 1)[0] or text.endswith(":") or _recurs(rows, row, body))
        )
    if not 0 < rows.words[row] <= _MOST_SECTION_WORDS or rows.amounts[row] > 1 or text.startswith("#"):
        return False
    if is_page_furniture(text) or CONTINUED.search(text) or len(_phrases(rows, row)) > 1:
        return False
    if text.endswith(":") or not may_head_columns:
        return True
    padded = [phrases for other in body[:3] if len(phrases := _phrases(rows, other)) > 1]
    if padded:
        return bool(rows.indent[row] + len(text) // 2 < min(phrases[1][0] for phrases in padded))
    return bool(rows.filled[row] < np.median((rows.amounts + rows.nils)[list(body[:_ROWS_READ])]))


def _recurs(rows: Rows, row: int, body: range) -> bool:
    """A phrase over the amounts heads a section, and not the columns, if another stands so further down."""
    later = np.flatnonzero(rows.is_one_phrase[body.start : body.stop]) + body.start
    texts = [rows.text(other) for other in later.tolist() if not rows.cells(other, 1)[0]]
    return not is_note(rows.text(row)) and any(not text.endswith(":") and not is_note(text) for text in texts)


def _is_in_stubs(rows: Rows, row: int, body: range) -> bool:
    """Whether a row has text only in the label columns of tables that stand side by side."""
    width = int(rows.width[row])
    below = [rows.cells(other, width) for other in body[:_ROWS_READ] if rows.figures[other]]
    filled = [at for at, text in enumerate(rows.cells(row, width)) if text]
    return 2 * len(filled) <= width and all(are_labels([cells[at] for cells in below]) for at in filled)


def _phrases(rows: Rows, row: int) -> list[tuple[int, str]]:
    return [(start, text) for start, text in rows.phrases(row) if text.strip(". ")]


def row_roles(rows: Rows, bodies: Sequence[range]) -> RowRoles:
    found = RowRoles({}, [], [])
    is_labelled = has_labels(rows, bodies[0])
    labels: dict[int, str] = {}
    for body in bodies:
        alone = _label_only(rows, body) if is_labelled else []
        wrapped = _wrapped(rows, body, alone)
        labels |= {row: _own_label(rows, row) for row in rows.among_matching(ROLE_WORDS, body).tolist()}
        lines = set()
        for span in wrapped:
            kept = next((row for row in span if row not in alone), span[-1])
            labels[kept] = " ".join(map(rows.label, span))
            lines |= set(span) - {kept}
        for row in (row for row in alone if row not in lines):
            found.roles.setdefault("heading", []).append(row)
        found.wrapped.extend(wrapped)
        found.label_only.extend(alone)
    for row, label in sorted(labels.items()):
        if (
            (role := role_of(label)) != "data"
            and row not in found.label_only
            and rows.figures[row] + rows.nils[row]
        ):
            found.roles.setdefault(role, []).append(row)
    for before, after in pairwise(bodies):
        # Whatever its label, a row that is repeated at the top of the next page is carried over.
        pair = [before[-1], after[0]]
        old, new = (rows.texts(row)[-rows.amounts[row] :] for row in pair)
        if (
            old == new
            and rows.words[pair].all()
            and sum(map(len, new)) >= _FEWEST_CARRIED_DIGITS * rows.amounts[pair[0]] > 0
        ):
            found.roles.update(
                {role: [r for r in some if r not in pair] for role, some in found.roles.items()}
            )
            found.roles["carried"] = sorted([*found.roles.get("carried", []), *pair])
    _find_subtotals(found.roles, labels, bodies[-1][-1])
    return found


def _own_label(rows: Rows, row: int) -> str:
    """OCR may make a word of an amount, so a label that holds many figures ends at the first."""
    words = rows.label(row).split()
    if rows.delimited[row] or sum(map(is_figure, words)) <= _MOST_LABEL_FIGURES:
        return rows.label(row)
    return " ".join(takewhile(lambda word: not is_figure(word), words))


def _find_subtotals(roles: dict[Role, list[int]], labels: dict[int, str], last: int) -> None:
    """Totals are subtotals beside a grand total, or if the table ends with one more directly below them."""
    totals = roles.get("total", [])
    grand = [row for row in totals if GRAND_TOTAL.match(labels[row])]
    if not grand and len(totals) > 2 and totals[-2:] == [last - 1, last]:
        grand = [last]
    if grand:
        roles["subtotal"] = sorted({*roles.get("subtotal", []), *totals} - {*grand})
        roles["total"] = grand


def _label_only(rows: Rows, body: range) -> list[int]:
    own = slice(body.start, body.stop)
    values = (rows.amounts + rows.nils)[own]
    # `Class 1` has a figure, but no row of such a table has just one.
    few = ~rows.delimited[own] & (rows.words[own] > 0) & (values <= (np.median(values) > 2))
    found = [
        row
        for row in (np.flatnonzero(rows.is_one_phrase[own] | few) + body.start).tolist()
        if rows.delimited[row] or not rows.figures[row] or _has_figure_in_label(rows, row)
    ]
    years = [row for row in rows.among_matching(f"^{YEAR}", body).tolist() if is_lone_year(rows, row)]
    has_words = len(years) and (rows.words[own] > 0).mean() >= _LEAST_WORDED_SHARE
    found = sorted(found + (years if has_words else []))
    return found if len(found) < len(body) else []


def _has_figure_in_label(rows: Rows, row: int) -> bool:
    figures = [text for text in rows.texts(row) if is_figure(text)]
    return len(_phrases(rows, row)) == len(figures) == 1 and _LABEL_FIGURE.fullmatch(figures[0]) is not None


def is_lone_year(rows: Rows, row: int) -> bool:
    """A year as a section heading, which a converter may have repeated in every column."""
    texts = rows.texts(row)
    is_year = all(_LONE_YEAR.fullmatch(text) for text in texts) and len({text[:4] for text in texts}) == 1
    return (
        is_year
        and len(texts) != 2
        and (bool(rows.cells(row, 1)[0]) or (not rows.delimited[row] and len(texts) == 1))
    )


def _wrapped(rows: Rows, body: range, alone: Sequence[int]) -> list[range]:
    """Spans of rows whose labels run on from one to the next. At most one of them has amounts."""
    spans: list[range] = []
    for row in alone:
        text = without_leaders(rows.label(row))
        if _runs_on(rows, row, text, body):
            span = range(row, row + 2)
        elif (
            row > body.start and text[:1].islower() and not text.endswith(":") and _is_capital(rows, row - 1)
        ):
            span = range(row - 1, row + 1)
        else:
            continue
        if spans and spans[-1].stop > span.start:
            longer = range(spans[-1].start, span.stop)
            spans[-1] = longer if sum(other not in alone for other in longer) <= 1 else spans[-1]
        else:
            spans.append(span)
    return spans


def _runs_on(rows: Rows, row: int, text: str, body: range) -> bool:
    if row + 1 not in body or text.endswith(":") or not rows.words[row]:
        return False
    if not rows.words[row + 1]:
        # A name on one line, and its amounts on the next.
        return not rows.cells(row + 1, 1)[0] if rows.delimited[row + 1] else bool(rows.is_under_name[row + 1])
    following = rows.label(row + 1)
    is_lower = following[:1].islower() and (text[:1].isupper() or _is_capital(rows, row - 1))
    return _UNFINISHED.search(text) is not None or (
        is_lower and not re.match(r"[a-z][.)] |of which", following)
    )


def _is_capital(rows: Rows, row: int) -> bool:
    return row >= 0 and rows.label(row)[:1].isupper()
