"""Guess which words of a row make one cell, before anything is known of the columns."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from comrie.infer.labels import NUMBERED_LABEL, with_labels_joined
from comrie.infer.rows import Rows, rough_numbers
from comrie.layout.align.padding import columns_by_position
from comrie.model.arrays import Ints
from comrie.model.document import UNPLACED
from comrie.notations.marks import CURRENCY, GROUPED_FRACTION, is_blank, is_ditto, is_figure

Cells = list[list[str]]

# Words that are one cell wherever they stand: 12° 30′ 15″, 5m 30s, 1 . 284, 6 3/4, $ 12, 5 %, 7 ± 2.
_ONE_CELL = re.compile(
    r"[-+]?\d+° \d\d?(?:[.,]\d+)?[′'’](?: \d\d?(?:[.,]\d+)?(?:[″\"”]|''))?|\d+[′'’] \d\d?(?:[.,]\d+)?[″\"”]"
    r"|(?:\d+h )?\d+m [\d.,]+s|\d+ +[.·] +\d+|\d+ (?:\d/\d\d?|[¼½¾⅛⅜⅝⅞])(?!\S)"
    rf"|(?:(?:{CURRENCY.pattern}) +(?=[-(\d—–]))?(?:\( (?=[\d,.]+ ?\)))?\S+(?: ± \S+)?"
    r"(?:(?<=[\d)]) (?:[%)rp]|\d/)(?!\S))*"
)
# A space beside the mark between thousands: `6, 708`.
_BROKEN = re.compile(r"(?<![\d.,])(\d{1,3}(?:[,.]\d{3})*)(?:([,.]) | ([,.]))(?=\d{3}(?!\d))")
_COMMA_GROUPED = re.compile(r"\d,\d{3}(?!\d)")
_LEADERS = re.compile(r"(?<=[^\d\s])(?: ?[.·…]){3,}(?= |$)|(?<=[^\d\s])(?: [.·]){2}(?= )")
# Where two spaces part the cells, one may part thousands, minutes from seconds, or a sign from its number.
_ONE_PADDED_CELL = re.compile(
    r"[-+]?\d{1,3}(?: \d{3})+(?:[.,]\d+)?|\d{1,3}(?: [0-5]?\d){1,2}(?:[.,]\d+)?|[-+] [\d.,]+"
    rf"|{GROUPED_FRACTION.pattern}"
)
_LOOSE_SIGN = re.compile(rf"(?<!\S)({CURRENCY.pattern}) +(?=[-(\d—–])")
_WIDE_GAP = re.compile(r"\s{2,}")
# Numbers whose thousands are parted by spaces: taking as few words as must be, and as many as may be.
_GROUPED = tuple(
    re.compile(rf"[-+(]?(?:{groups})(?:[.,]\d+)?\)?(?!\S)|\S+")
    for groups in (
        r"[1-9]\d? \d{3}(?: 0\d\d)*|[1-9]\d\d(?: 0\d\d)+",
        r"[1-9]\d?(?: \d{3}){1,2}|[1-9]\d\d \d{3}",
    )
)
_MOST_SHORT_CELLS = 8
_FEWEST_ACROSS = 6
_FEWEST_INTERLINED = 12
_LEAST_ROW_SHARE, _AGREED_SHARE = 0.7, 0.9


def rough_cells(rows: Rows, some: Ints) -> Cells:
    """Each row's cells. Only where padding shows a gap is it an empty text; other rows are just short."""
    lines = [_line(rows, row) for row in some]
    is_named = np.mean((rows.words[some] > 0) | [bool(NUMBERED_LABEL.match(line)) for line in lines]) > 0.5
    if is_named:
        lines = [_LEADERS.sub(lambda dots: _without_leaders(dots[0]), line) for line in lines]
    if sum(_COMMA_GROUPED.search(line) is not None for line in lines) > len(lines) / 4:
        lines = [_BROKEN.sub(r" \1\2\3", line) for line in lines]
    if padded := _between_wide_gaps(lines):
        return _with_degrees_joined(padded) or _by_position(lines, padded) or padded
    words = [_ONE_CELL.findall(line) for line in lines]
    if is_named:
        words = with_labels_joined(words)
    # Dashes and dittos hold a column's place if the rows agree better with them than without.
    cells = max(_without_specks(words, dashes=False), _without_specks(words, dashes=True), key=_agreement)
    remedies = (_with_thousands_joined, _with_degrees_joined, _with_leads_joined, _with_interlines)
    return (
        next(filter(None, (remedy(cells) for remedy in remedies)), None)
        or _by_position(lines, cells)
        or cells
    )


def _without_leaders(dots: str) -> str:
    """Spaces in their place, but for the last dots if they may stand for nil."""
    _, space, last = dots.rpartition(" ")
    return (last if space and len(last) in (2, 3) else "").rjust(len(dots))


def _by_position(lines: Sequence[str], cells: Cells) -> Cells | None:
    """The cells with their gaps, if the numbers line up in columns that not every row fills."""
    if _agreement(cells) == 1 and len(cells[0]) > _MOST_SHORT_CELLS:
        return None
    words = [[(word.start(), word[0]) for word in re.finditer(r"\S+", line)] for line in lines]
    count, columns = columns_by_position(words)
    found, full = [], 0
    for row, places, own in zip(cells, columns, words, strict=False):
        filled = sorted(set(places) - {UNPLACED})
        label, numbers = row[: len(row) - len(filled)], row[len(row) - len(filled) :]
        is_sound = (
            filled and len(row) >= len(filled) and numbers[-1].endswith(own[-1][1]) and places[-1] != UNPLACED
        )
        by_column = dict(zip(filled, numbers, strict=True)) if is_sound else {}
        found.append([*label, *(by_column.get(at, "") for at in range(count))] if is_sound else row)
        full += len(filled) == count
    return (
        found
        if found and full < len(found) and _agreement(found) >= max(_agreement(cells), _LEAST_ROW_SHARE)
        else None
    )


def _line(rows: Rows, row: int) -> str:
    """The row with its own spacing, and without markup."""
    line = ""
    for text, start in zip(rows.texts(row), rows.starts(row), strict=True):
        line = f"{line.ljust(start - 1)} {text}" if start else text
    return line


def _between_wide_gaps(lines: Sequence[str]) -> Cells | None:
    """None unless wide gaps are the only thing that parts the cells."""
    cells = [_WIDE_GAP.split(_LOOSE_SIGN.sub(r"\1 ", line.strip())) for line in lines]
    spaced = [
        cell
        for row in cells
        for cell in row
        if " " in cell and is_figure(cell) and not _ONE_CELL.fullmatch(cell)
    ]
    spaced = [cell for cell in spaced if not NUMBERED_LABEL.fullmatch(cell)]
    whole = sum(_ONE_PADDED_CELL.fullmatch(cell) is not None for cell in spaced)
    is_padded = np.mean([len(row) > 1 for row in cells]) > _AGREED_SHARE
    return _without_specks(cells, dashes=True) if is_padded and whole >= _AGREED_SHARE * len(spaced) else None


def _without_specks(cells: Cells, dashes: bool) -> Cells:
    def is_cell(word: str) -> bool:
        return any(map(str.isalnum, word)) or (dashes and (is_ditto(word) or _is_dash(word)))

    return [list(filter(is_cell, row)) for row in cells]


def _is_dash(word: str) -> bool:
    return is_blank(word) and word != "."


def _agreement(cells: Cells) -> float:
    """The share of the rows that have the commonest number of cells."""
    return Counter(map(len, cells)).most_common(1)[0][1] / len(cells)


def _with_thousands_joined(cells: Cells) -> Cells | None:
    """`1 024` as one cell, if that brings the rows nearer to one length. The key is taken to stand alone."""
    if any(_COMMA_GROUPED.search(cell) for row in cells for cell in row):
        return None
    # Rows that agree as they stand may be a table of logarithms, whose groups of three are cells.
    agree = _agreement(cells) >= _AGREED_SHARE
    trials = (
        [[*row[:1], *_regrouped(row[1:], pattern)] for row in cells] for pattern in _GROUPED[: 2 - agree]
    )
    joined = max(trials, key=_agreement)
    numbers = [cell for row in joined for cell in row[1:] if " " in cell and is_figure(cell)]
    # No number starts with a zero and two more digits.
    has_zeros = sum(" 0" in cell for cell in numbers) >= max(len(numbers) / 40, 1)
    if _agreement(joined) >= _AGREED_SHARE:
        is_likely = has_zeros or not agree
    else:
        is_likely = has_zeros and _agreement(joined) >= 0.5 and _agreement(joined) > _agreement(cells)
    return joined if is_likely and len(numbers) > len(cells) / 2 else None


def _regrouped(cells: Sequence[str], pattern: re.Pattern[str]) -> list[str]:
    """Cells that hold a space already stay whole."""
    found = pattern.findall(" ".join(cell.replace(" ", "\0") for cell in cells))
    return [cell.replace("\0", " ") for cell in found]


def _with_degrees_joined(cells: Cells) -> Cells | None:
    """A key in minutes, with its degree or hour printed before it only where the minutes start again."""
    width = len(cells[0])
    led, bare = ([row for row in cells if len(row) == count] for count in (width, width - 1))
    if width < 3 or len(led) < 2 or len(bare) < len(led):
        return None
    start_again = np.mean([row[0].isdigit() and row[1] in ("0", "00") for row in led])
    minutes = rough_numbers([row[0] for row in bare])
    if (
        min(start_again, np.mean((minutes > 0) & (minutes < 60))) < _LEAST_ROW_SHARE
        or np.nanmax(minutes) < 30
    ):
        return None
    return [[f"{row[0]}:{row[1]:0>2}", *row[2:]] if len(row) == width else row for row in cells]


def _with_leads_joined(cells: Cells) -> Cells | None:
    """Log tables print leading figures as a word after the key, in the first row and where they change."""
    width = len(cells[0])
    led, bare = ([row for row in cells if len(row) == count] for count in (width, width - 1))
    if len(led) < 2 or len(bare) < len(led) / 2 or width < _FEWEST_ACROSS:
        return None
    leads_rise = np.mean(np.diff(rough_numbers([row[1].rstrip(".·") for row in led])) > 0) > _LEAST_ROW_SHARE
    lengths_fit = _usual_length(led, 1) < _usual_length(led, 2) == _usual_length(bare, 1)
    # Rows that merely lack their last cells stand together at one end.
    are_mingled = np.count_nonzero(np.diff([len(row) == width for row in cells])) > 1
    if not (leads_rise and lengths_fit and are_mingled):
        return None
    return [[row[0], " ".join(row[1:3]), *row[3:]] if len(row) == width else row for row in cells]


def _usual_length(cells: Cells, place: int) -> float:
    return float(np.median([len(row[place]) for row in cells]))


def _with_interlines(cells: Cells) -> Cells | None:
    """Differences that are printed between the lines get columns of their own, on the right."""
    if (
        len(cells) < _FEWEST_INTERLINED
        or min(_agreement(cells[::2]), _agreement(cells[1::2])) < _LEAST_ROW_SHARE
    ):
        return None
    full, between = (int(np.median([len(row) for row in cells[start::2]])) for start in (0, 1))
    if not 0 < between < full:
        return None
    return [[""] * full + row if at % 2 else row + [""] * between for at, row in enumerate(cells)]
