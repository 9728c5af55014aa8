"""Tables drawn with characters: Markdown, and boxes in ASCII or Unicode."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from comrie.model.arrays import Ints, Mask
from comrie.model.document import Tokens
from comrie.readers.text.characters import Characters, cells_between, rank_in_group

_BARS = "|¦│┃║┆┇┊┋╎╏"
_STROKES = "-=_—–─━═┄┅┈┉╌╍"
_RULE_PARTS = _BARS + _STROKES + "+:" + "".join(map(chr, range(0x2500, 0x2580)))
_MARKDOWN_RULE = re.compile(r"\s*+\|?(?:\s*+:?-++:?\s*+(?:\||$))++\s*+")
_EMPHASIS = "*_`"
_DEEPEST_EMPHASIS = len("***")
_LEAST_UNDRAWN_ROWS = 3
# Tesseract reads a printed rule on some lines and not on others.
_LEAST_AGREEMENT = 0.8


@dataclass(frozen=True)
class _LineTraits:
    """What each line has in it."""

    bars: Ints
    is_rule: Mask
    is_blank: Mask
    opens_with_bar: Mask
    closes_with_bar: Mask
    # Two words in one cell, with any space between them; with more than one space.
    is_spaced: Mask
    is_gapped: Mask


def read(characters: Characters) -> tuple[list[Tokens], Characters]:
    """The cells of ruled tables, and the text that is left. Only Markdown tables have a heading."""
    if not any(bar in characters.text for bar in _BARS):
        return [], characters
    is_bar = characters.matches(_BARS)
    is_bar[1:] &= characters.codes[:-1] != ord("\\")
    bars = np.flatnonzero(is_bar)
    lines = _survey(characters, is_bar, bars)
    tables, taken, parted = [], np.zeros_like(lines.is_rule), np.zeros_like(lines.is_rule)
    for run in _runs(lines):
        rows = run[~lines.is_rule[run]]
        is_markdown = _has_markdown_rule(run, lines, characters)
        if not is_markdown and not _is_box(run, rows, lines):
            continue
        if is_markdown or not _has_columns_between_bars(rows, lines):
            tables.append((rows, is_markdown))
            taken[run] = True
        else:
            taken[run[lines.is_rule[run]]] = parted[rows] = True
    lengths = characters.line_ends - characters.line_begins + 1
    rest = characters.hiding(np.repeat(taken, lengths) | (np.repeat(parted, lengths) & is_bar))
    return [_cells(characters, bars, lines, tables)] if tables else [], rest


def _survey(characters: Characters, is_bar: Mask, bars: Ints) -> _LineTraits:
    def lines_with(found: Mask) -> Mask:
        return np.logical_or.reduceat(found, characters.line_begins)

    first, last = characters.trim(characters.line_begins, characters.line_ends)
    has_text = lines_with(~characters.is_space & ~characters.matches(_RULE_PARTS))
    begin, end = characters.words
    gap_line = characters.line_of(end[:-1])
    in_cell = ~is_bar[end[:-1] - 1] & ~is_bar[begin[1:]] & (begin[1:] <= characters.line_ends[gap_line])
    wide = begin[1:] - end[:-1] > 1
    return _LineTraits(
        bars=characters.count_by_line(bars),
        is_rule=~has_text & lines_with(characters.matches(_STROKES)),
        is_blank=first == last,
        opens_with_bar=is_bar[first],
        closes_with_bar=is_bar[last - 1] & (last > first),
        is_spaced=np.bincount(gap_line[in_cell], minlength=len(first)) > 0,
        is_gapped=np.bincount(gap_line[in_cell & wide], minlength=len(first)) > 0,
    )


def _runs(lines: _LineTraits) -> Iterator[Ints]:
    """Runs of ruled lines. Blank lines end one, unless like rows go on after them with no new heading."""
    filled = np.flatnonzero(~lines.is_blank)
    ruled = (lines.bars[filled] > 0) | lines.is_rule[filled]
    above, below = filled[:-1], filled[1:]
    goes_on = (lines.bars[above] == lines.bars[below]) & ~lines.is_rule[above] & ~lines.is_rule[below]
    goes_on &= ~np.append(lines.is_rule, False)[below + 1]
    joined = ruled[:-1] & ruled[1:] & ((below - above == 1) | goes_on)
    edges = np.flatnonzero(np.diff(joined, prepend=False, append=False)).reshape(-1, 2)
    return (filled[first : last + 1] for first, last in edges)


def _has_markdown_rule(run: Ints, lines: _LineTraits, characters: Characters) -> bool:
    heading, rule = run[:2]
    return bool(
        not lines.is_rule[heading] and lines.bars[rule] and _MARKDOWN_RULE.fullmatch(characters.lines[rule])
    )


def _is_box(run: Ints, rows: Ints, lines: _LineTraits) -> bool:
    is_drawn = len(rows) < len(run)
    if len(rows) < (1 if is_drawn else _LEAST_UNDRAWN_ROWS):
        return False
    if is_drawn and _mostly(lines.opens_with_bar[rows] & lines.closes_with_bar[rows]):
        return True
    return bool(np.bincount(lines.bars[rows]).max() >= _LEAST_AGREEMENT * len(rows)) and (
        is_drawn or _stands_clear(run, lines)
    )


def _stands_clear(run: Ints, lines: _LineTraits) -> bool:
    """Whether a run is most of its paragraph, and not a few lines of a table that chance gave a bar each."""
    reach = len(run) + 1
    above, below = lines.is_blank[: run[0]][::-1][:reach], lines.is_blank[run[-1] + 1 :][:reach]
    return sum(int(np.append(side, True).argmax()) for side in (above, below)) < len(run)


def _has_columns_between_bars(rows: Ints, lines: _LineTraits) -> bool:
    """Printers often rule off only the key or the panels, and leave spaces to part the rest."""
    is_framed = _mostly(lines.opens_with_bar[rows] & lines.closes_with_bar[rows])
    return _mostly((lines.is_gapped if is_framed else lines.is_spaced)[rows])


def _mostly(found: Mask) -> bool:
    return 2 * int(found.sum()) > len(found)


def _cells(characters: Characters, bars: Ints, lines: _LineTraits, tables: list[tuple[Ints, bool]]) -> Tokens:
    block = np.full(len(lines.bars), -1)
    in_markdown, is_heading, framed_left, framed_right = np.zeros((4, len(block)), bool)
    for number, (rows, is_markdown) in enumerate(tables):
        block[rows], in_markdown[rows] = number, is_markdown
        is_heading[rows[:1]] = is_markdown
        framed_left[rows] = _mostly(lines.opens_with_bar[rows]) & lines.opens_with_bar[rows]
        framed_right[rows] = _mostly(lines.closes_with_bar[rows]) & lines.closes_with_bar[rows]
    stops = np.concatenate([bars[np.repeat(block >= 0, lines.bars)], characters.line_ends[block >= 0]])
    begin, end, rank = cells_between(characters, np.sort(stops, kind="stable"))
    line = characters.line_of(begin)
    is_first, is_last = rank == 0, rank == lines.bars[line]
    outside = (is_first & framed_left[line]) | (is_last & framed_right[line])
    in_double_rule = (begin == end) & ~in_markdown[line] & ~is_first & ~is_last
    begin, end, line = (values[~outside & ~in_double_rule] for values in (begin, end, line))

    column, span = rank_in_group(np.diff(line, prepend=-1) > 0), np.ones_like(line)
    for rows, is_markdown in tables:
        if not is_markdown:
            part = slice(*np.searchsorted(line, [rows[0], rows[-1] + 1]))
            _place_spans(end[part] - characters.line_begins[line[part]], column[part], span[part])
    begin, end = _without_emphasis(characters, *characters.trim(begin, end), in_markdown[line])
    return characters.tokens(
        begin, end, column=column, span=span, block=block[line], heading=is_heading[line]
    )


def _place_spans(right_edges: Ints, column: Ints, span: Ints) -> None:
    """Renumber, in place, the short rows of a box whose bars all stand under those of its fullest row."""
    if not len(column):
        return
    firsts = np.flatnonzero(column == 0)
    widths = np.diff(firsts, append=len(column))
    grid = right_edges[firsts[widths.argmax()] :][: widths.max()]
    for first, width in zip(firsts[widths < len(grid)], widths[widths < len(grid)], strict=True):
        row = slice(first, first + width)
        if np.isin(right_edges[row], grid).all():
            after = np.searchsorted(grid, right_edges[row]) + 1
            span[row] = np.diff(after, prepend=0)
            column[row] = after - span[row]


def _without_emphasis(characters: Characters, begin: Ints, end: Ints, in_markdown: Mask) -> tuple[Ints, Ints]:
    """Marks around a whole cell are no part of its `raw`. A cell with further marks is left whole."""
    codes, marks = characters.codes, characters.find(_EMPHASIS)
    is_marked = np.isin(codes[begin], [ord(mark) for mark in _EMPHASIS])
    count = np.searchsorted(marks, end) - np.searchsorted(marks, begin)
    depth = np.where(in_markdown & is_marked & (count % 2 == 0) & (end - begin > count), count // 2, 0)
    depth[depth > _DEEPEST_EMPHASIS] = 0
    for at in range(_DEEPEST_EMPHASIS):
        deep = np.flatnonzero(depth > at)
        opening = begin[deep] + at
        depth[deep[(codes[opening] != codes[end[deep] - 1 - at]) | ~np.isin(opening, marks)]] = 0
    return characters.trim(begin + depth, end - depth)
