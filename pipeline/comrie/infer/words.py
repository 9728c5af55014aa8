"""Guess which words of a row make one cell, before anything is known of the columns."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from comrie.infer.rows import Rows, rough_numbers
from comrie.model.arrays import Ints
from comrie.notations.marks import GROUPED_FRACTION, is_blank, is_ditto, is_figure, is_word

Cells = list[list[str]]

# Words that are one cell wherever they stand: 12° 30′ 15″, 5m 30s, 1 . 284, 6 3/4.
_ONE_CELL = re.compile(
    r"[-+]?\d+° \d\d?(?:[.,]\d+)?[′'’](?: \d\d?(?:[.,]\d+)?(?:[″\"”]|''))?|\d+[′'’] \d\d?(?:[.,]\d+)?[″\"”]"
    r"|(?:\d+h )?\d+m [\d.,]+s|\d+ +[.·] +\d+|\d+ (?:\d/\d\d?|[¼½¾⅛⅜⅝⅞])(?!\S)|\S+"
)
# Where two spaces part the cells, one may part thousands, minutes from seconds, or a sign from its number.
_ONE_PADDED_CELL = re.compile(
    r"[-+]?\d{1,3}(?: \d{3})+(?:[.,]\d+)?|\d{1,3}(?: [0-5]?\d){1,2}(?:[.,]\d+)?|[-+] [\d.,]+"
    rf"|{GROUPED_FRACTION.pattern}"
)
_WIDE_GAP = re.compile(r"\s{2,}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?(?!\S)|\S+")
_MOST_GROUPS = 3
_FEWEST_ACROSS = 6
_FEWEST_INTERLINED = 12
_LEAST_ROW_SHARE, _AGREED_SHARE = 0.7, 0.9


def rough_cells(rows: Rows, some: Ints) -> Cells:
    lines = [_line(rows, row) for row in some]
    if padded := _between_wide_gaps(lines):
        return _with_degrees_joined(padded) or padded
    words = [_ONE_CELL.findall(line) for line in lines]
    if np.mean(rows.words[some] > 0) > 0.5:
        words = [_with_names_joined(row) for row in words]
    # Dashes and dittos hold a column's place if the rows agree better with them than without.
    cells = max(_without_specks(words, dashes=False), _without_specks(words, dashes=True), key=_agreement)
    remedies = (_with_thousands_joined, _with_degrees_joined, _with_leads_joined, _with_interlines)
    return next(filter(None, (remedy(cells) for remedy in remedies)), cells)


def _line(rows: Rows, row: int) -> str:
    """The row with its own spacing, and without markup."""
    line = ""
    for text, start in zip(rows.texts(row), rows.starts(row), strict=True):
        line = f"{line.ljust(start - 1)} {text}" if start else text
    return line.strip()


def _between_wide_gaps(lines: Sequence[str]) -> Cells | None:
    """None unless wide gaps are the only thing that parts the cells."""
    cells = [_WIDE_GAP.split(line) for line in lines]
    spaced = [cell for row in cells for cell in row if " " in cell and is_figure(cell)]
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


def _with_names_joined(words: Sequence[str]) -> list[str]:
    cells: list[str] = []
    for word in words:
        follows_name = cells and not is_figure(cells[-1]) and is_word(cells[-1] + word)
        # I and IO are 1 and 10.
        is_number = is_figure(word) or _is_dash(word) or (len(word) <= 2 and word.isupper())
        if follows_name and not is_number:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _with_thousands_joined(cells: Cells) -> Cells | None:
    """`1 024` as one cell, if only that gives all the rows one length. The key is taken to stand alone."""
    joined = [[*row[:1], *_GROUPED.findall(" ".join(row[1:]))] for row in cells]
    numbers = [cell for row in joined for cell in row if " " in cell]
    if not any(" 0" in cell for cell in numbers) or any(cell.count(" ") > _MOST_GROUPS for cell in numbers):
        return None
    return joined if _agreement(cells) < _AGREED_SHARE <= _agreement(joined) else None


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
