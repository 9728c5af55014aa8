"""Tell a heading of figures, such as `Years 2% 3% 4%` or `Article 1881 1882`, from the rows below it."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from comrie.infer.rows import Rows, rough_numbers
from comrie.infer.stubs import is_lone_year
from comrie.model.arrays import Floats
from comrie.model.labels import MONTHS, YEAR, role_of
from comrie.notations.conventions import is_number
from comrie.notations.marks import is_figure, is_word

MOST_HEADING_ROWS = 4

_SHAPE = str.maketrans("012345678,·", "999999999..", "+-$£€() ")
_ROWS_COMPARED = 5
# Shares of a row's cells that have the shape of some cell below.
_LOW_LIKENESS, _VERY_LOW_LIKENESS = 0.5, 0.2
_LEAST_RISING_SHARE = 0.6
# A row of depths misses the first values below it by this many of their steps, in this share of columns.
_FEWEST_STEPS_OFF, _LEAST_SHARE_OFF = 4, 0.25
_MOST_YEARS_APART = 10

_YEAR = re.compile(rf"(?<![\d,.$£€(+-]){YEAR}(?![\d%]|[,.]\d*[1-9]|,\d)")
# The figures that a heading may have: dates, periods, units and footnote marks.
_HEADING_FIGURES = re.compile(
    rf"\b\d\d?[/.-]\d\d?[/.-](?:{YEAR}|\d\d)\b|\b(?:{MONTHS})\b\.? \d\d?\b|\b\d\d? (?:{MONTHS})\b"
    rf"|{_YEAR.pattern}(?:[-–/]\d{{1,4}}|\.0)?(?: ?\(\d\)| \d\d?/)?|\b(?:[QHT]\d|FY? ?\d\d|\dQ)\d*\b"
    r"|(?<![\d,.])['’]?000s?\b|\b\d+[- ](?:weeks?|months?)\b",
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"[-+–−($£€ ]*(?:\d[\d,. ]*|\.\d+)[)% ]*(?:[a-z*]|\d\d?/)?")
_MONEY = re.compile(r"[$£€(]|\d,\d{3}")


def bodies(rows: Rows, run: range) -> Iterator[range]:
    """A run of rows without the headings at its top, and cut at any that stand further down."""
    cuts = [run.start]
    top = _first_data_row(rows, run.start, run.stop)
    cuts += [row for row in _later_headings(rows, range(run.start, top), run.stop) if row > top]
    for start, stop in zip(cuts, [*cuts[1:], run.stop], strict=True):
        first = top if start == run.start else _first_data_row(rows, start + 1, run.stop)
        if first < stop:
            yield range(first, stop)


def _first_data_row(rows: Rows, start: int, stop: int) -> int:
    last = min(start + 2 * MOST_HEADING_ROWS, stop)
    return next((row for row in range(start, last) if not _is_heading(rows, row, stop)), last)


def _later_headings(rows: Rows, top: range, stop: int) -> list[int]:
    """Rows of figures that repeat the heading, give other years, or stand out after an empty line."""
    if top.stop >= stop:
        return []
    rest, found = range(top.stop, stop), set()
    for row in top:
        if rows.figures[row]:
            same = rows.matching(f"^{re.escape(max(rows.texts(row), key=len))}$", rest)
            found |= {other for other in same.tolist() if rows.text(other) == rows.text(row)}
    opens = rows.opens_with_figure[rest.start : stop]
    if opens.mean() > 0.5:
        for row in (np.flatnonzero(~opens) + rest.start).tolist():
            is_apart = rows.number[row] - rows.number[row - 1] > 1
            if rows.figures[row] and is_apart and _is_heading(rows, row, stop):
                found.add(row)
    is_dated = any(is_period_row(rows, row) for row in range(max(top.start - 2, 0), top.stop))
    if is_dated or (rows.words[rest.start : stop] > 0).mean() > 0.5:
        for row in rows.among_matching(f"^{YEAR}", rest).tolist():
            years = _years(rows, row)
            is_plain = not rows.words[row] or is_dated
            if rows.amounts[row] > 1 and is_plain and len(years) > 1 and _heads_periods(rows, row, stop):
                found |= {row} if _are_regular(years) else set()
    return sorted(found)


def is_period_row(rows: Rows, row: int) -> bool:
    """Whether the row has figures, and all those after its label are years, dates or units."""
    text = _after_label(rows, row)
    return bool(re.search("[0-9]", text)) and not re.search("[0-9]", _HEADING_FIGURES.sub("", text))


def _after_label(rows: Rows, row: int) -> str:
    texts = rows.texts(row)
    # pandas numbers a heading that it has met before: `1891.1`.
    texts = [text[:4] if text[4:5] == "." and text[:4] in texts else text for text in texts]
    return " | ".join(texts[bool(rows.cells(row, 1)[0]) :]) if rows.delimited[row] else " ".join(texts)


def _years(rows: Rows, row: int) -> list[int]:
    return [int(year) for year in _YEAR.findall(_after_label(rows, row))]


def _are_regular(years: Sequence[int]) -> bool:
    gaps = np.abs(np.diff(years))
    return bool(((gaps <= _MOST_YEARS_APART) | (gaps % 10 == 0)).all())


def _heads_periods(rows: Rows, row: int, stop: int) -> bool:
    """A row of years is data where the rows below have only years too."""
    if not is_period_row(rows, row) or is_lone_year(rows, row):
        return False
    later = [other for other in range(row + 1, min(row + 1 + _ROWS_COMPARED, stop)) if rows.amounts[other]]
    return bool(later) and 2 * sum(is_period_row(rows, other) for other in later) <= len(later)


def _is_heading(rows: Rows, row: int, stop: int) -> bool:
    """In doubt a row is data: a heading among the cells gets a finding, but lost data gets none."""
    if not rows.figures[row]:
        return not rows.nils[row] or bool(rows.heading[row])
    later = [other for other in range(row + 1, min(row + 1 + _ROWS_COMPARED, stop)) if rows.figures[other]]
    below = [texts for other in later if (texts := rows.texts(other))]
    own = [text for text in rows.texts(row) if any(map(str.isalnum, text))]
    if not own or not below:
        return bool(rows.heading[row]) or (
            is_period_row(rows, row) and not (rows.words[row] and _is_headed(rows, row))
        )
    has_names = bool(np.mean(rows.words[later] > 0) > 0.5)
    shapes = {text.translate(_SHAPE) for texts in below for text in texts[1:] or texts}
    are_alike = [t.translate(_SHAPE) in shapes or (has_names and not is_figure(t)) for t in own[1:] or own]
    likeness = sum(are_alike) / len(are_alike)
    if _numbers_columns(rows, row, own, has_names or likeness < 1) or _names_periods(
        rows, row, stop, has_names
    ):
        return True
    amounts = [text for text in own[1:] if _AMOUNT.fullmatch(text) or is_number(text)]
    if is_lone_year(rows, row):
        return False
    if rows.heading[row] or 2 * sum(" > " in text for text in own) > len(own):
        # Markdown must have a heading row, so converters put a continuation's first row there.
        return len(amounts) <= len(own[1:]) / 2 or likeness < _LOW_LIKENESS or _is_in_order(own[1:])
    is_dated = rows.words[row] and re.match(rf"(?i){YEAR}\b|(?:{MONTHS})\b", own[0])
    has_money, is_headed = any(map(_MONEY.search, amounts)), _is_headed(rows, row)
    if amounts and sum((bool(has_names or is_dated), has_money, is_headed)) > 1:
        return False
    if has_names and len(own) > 2 and not amounts and not is_headed:
        return True  # classes, such as `0-4 5-9`
    if rows.words[row] and role_of(rows.label(row)) != "data" and amounts:
        return False
    return _is_unlike_data(rows, row, own, below, likeness, has_names)


def _numbers_columns(rows: Rows, row: int, own: Sequence[str], is_unlike: bool) -> bool:
    """The columns' own numbers: `1 2 3`, `(13) (14) (15)`, or `0 1 2` from pandas."""
    numbers = rough_numbers([text.strip("()") for text in own])
    if len(own) < 2 or not (np.diff(numbers) == 1).all():
        return False
    is_bracketed = all(text.startswith("(") for text in own)
    return (
        is_bracketed
        or (numbers[0] == 1 and len(own) > 2 and is_unlike)
        or _is_from_pandas(rows, row)
        or bool(rows.heading[row])
    )


def _is_from_pandas(rows: Rows, row: int) -> bool:
    opens_table = row == 0 or rows.block[row - 1] != rows.block[row]
    return bool(opens_table and rows.delimited[row] and rows.texts(row)[0] == "0" and rows.words[row + 1])


def _names_periods(rows: Rows, row: int, stop: int, has_names: bool) -> bool:
    if not _heads_periods(rows, row, stop):
        return False
    years = _years(rows, row)
    if not rows.delimited[row] and rows.opens_with_figure[row] and not has_names:
        return len(years) > 2 and _are_regular(years)
    if _is_headed(rows, row) and (rows.cells(row, 1)[0] or not rows.delimited[row]):
        return len(years) != 1 and _are_regular(years) and not any(map(_MONEY.match, rows.texts(row)[1:]))
    return True


def _is_unlike_data(
    rows: Rows, row: int, own: list[str], below: list[list[str]], likeness: float, has_names: bool
) -> bool:
    # One misread figure must not pass for a row of labels.
    if len(own) <= 2 and not rows.words[row] and _is_headed(rows, row) and not has_names:
        return False
    numbers = rough_numbers(own)
    if rows.opens_with_figure[row] and not rows.words[row]:
        if not _is_headed(rows, row) and _is_second_argument(numbers, below):
            return True
        if not _rise(own[1:]) or _is_near(numbers[0], [texts[0] for texts in below]):
            return False
        if rows.filled[row] >= np.median([len(texts) for texts in below]):
            return likeness < _VERY_LOW_LIKENESS
    if _labels_a_key(own, below) and not _is_headed(rows, row):
        return True
    if _is_progression(numbers[1:]) and not _is_progression(rough_numbers(below[0][1:])):
        return True
    if np.isfinite(numbers[1:]).sum() <= len(own[1:]) / 2 or (rows.words[row] > 2 and not has_names):
        return likeness < _LOW_LIKENESS or (is_word(own[0]) and not has_names and likeness < 1)
    if _is_headed(rows, row):
        return not has_names and _rise(own[1:]) and likeness < _VERY_LOW_LIKENESS
    return _rise(own[1:]) and likeness < _LOW_LIKENESS and (len(own) > 3 or not has_names)


def _is_second_argument(numbers: Floats, below: Sequence[Sequence[str]]) -> bool:
    """Round figures that rise along the row, such as depths, above values that are not round."""
    width = len(below[0])
    full = np.array([rough_numbers(texts) for texts in below if len(texts) == width])
    if len(full) < 3 or width < 4 or len(numbers) not in (width - 1, width):
        return False
    labels, values = numbers[1 - width :], full[:, 1:]
    is_round = any((labels % unit == 0).all() and (values % unit == 0).mean() < 0.5 for unit in (1, 5))
    if not is_round or not (np.diff(labels) > 0).all():
        return False
    # A function's first row is often round, but its key and its values lead up to the rows below.
    steps = np.diff(full, axis=0)
    is_off = np.abs(labels - values[0]) > _FEWEST_STEPS_OFF * np.abs(steps[:, 1:]).max(axis=0)
    is_keyed = len(numbers) == width and np.isclose(numbers[0], full[0, 0] - steps[0, 0])
    return bool(not is_keyed or is_off.mean() > _LEAST_SHARE_OFF)


def _is_in_order(labels: Sequence[str]) -> bool:
    steps = np.diff(rough_numbers(labels))
    return len(steps) > 1 and not any(map(_MONEY.search, labels)) and bool((steps > 0).all())


def _labels_a_key(own: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """`n .10 .05`: no figure above a column of figures, and labels in order that look like no cell below."""
    if any(map(str.isdigit, own[0])) or not all(is_figure(texts[0]) for texts in below) or len(own) < 3:
        return False
    steps = np.diff(rough_numbers([label.rstrip("%°") for label in own[1:]]))
    shapes = {text.translate(_SHAPE) for texts in below for text in texts[1:]}
    in_order = (steps > 0).all() or (steps < 0).all()
    return bool(in_order) and not any(label.translate(_SHAPE) in shapes for label in own[1:])


def _is_headed(rows: Rows, row: int) -> bool:
    """Whether a row of years stands above, or one with a word for each of this one's cells."""
    nearby = range(row - 1, max(row - 1 - MOST_HEADING_ROWS, -1), -1)
    above = next((other for other in nearby if not _is_sparse(rows, other)), None)
    if above is None or rows.text(above).startswith("#") or rows.block[above] != rows.block[row]:
        return False
    if rows.figures[above]:
        return bool(rows.heading[above]) or is_period_row(rows, above)
    return bool(rows.filled[above] >= (rows.amounts[row] if rows.words[row] else rows.filled[row]))


def _is_sparse(rows: Rows, row: int) -> bool:
    """A section heading, or one for each of two panels."""
    has_few = not rows.figures[row] and 3 * rows.filled[row] <= rows.width[row]
    return bool(rows.is_one_phrase[row] or (rows.delimited[row] and has_few))


def _rise(labels: Sequence[str]) -> bool:
    """Labels such as depths rise along a heading, though they may start again for another quantity."""
    steps = np.diff(rough_numbers([re.sub("[^0-9.]", "", label) for label in labels]))
    return bool((steps > 0).sum() >= _LEAST_RISING_SHARE * len(steps))


def _is_progression(numbers: Floats) -> bool:
    return len(numbers) > 2 and bool(np.all(np.diff(numbers) > 0) and np.allclose(np.diff(numbers, 2), 0))


def _is_near(first: float, below: Sequence[str]) -> bool:
    """Whether a number is as near to those below it as they are to one another."""
    numbers = rough_numbers(below)
    numbers = numbers[np.isfinite(numbers)]
    return len(numbers) < 2 or bool(abs(first - numbers[0]) <= 3 * np.abs(np.diff(numbers)).max())
