"""The cheapest way to make one row's words into its columns' cells.

A state is a place in the words and the next column to fill. A move drops a speck, leaves a gap, or makes
a cell, which may join words or end inside one. States are taken cheapest first, and a cell's dear exact
cost is worked out only once its quick lower bound comes up, so that a nearly clean row costs little.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from comrie.layout.align.costs import Slot, speck_cost
from comrie.layout.align.words import Piece, Word
from comrie.model.document import UNPLACED

# Each departure from "the next word is the next cell" must earn this much.
_DEPARTURE = 1.0
# A row with a word for each column seldom has a gap: even junk is likelier a cell than a speck.
_COUNT_FITS = 4.0
_AGAINST_HINT = 12.0
# Words that the OCR set well apart are seldom one cell.
_WIDE_JOIN = 2.0
# The space between two cells was lost, or read as a mark. A mark goes with the left cell if it can, where
# it will not pass for a sign or a point.
_CUT_BETWEEN_FIGURES = 7.0
_CUT_BEFORE_MARK = 5.5
_CUT_AFTER_MARK = 4.5
# A line of prose or debris has no cheap account. Past this many states, keep only the furthest on.
_MOST_STATES = 1500


class State(NamedTuple):
    word: int
    offset: int
    column: int


class Cell(NamedTuple):
    piece: Piece
    text: str


class Move(NamedTuple):
    to: State
    # Without the cost of the cell's text.
    cost: float
    cell: Cell | None = None


def cheapest_cells(words: Sequence[Word], slots: Sequence[Slot]) -> tuple[float, list[Cell]]:
    """The cost above the least conceivable, and the cells, with words counted from the start of the row."""
    goal = State(len(words), 0, len(slots))
    floors = [min(slot.gap, slot.filled + slot.floor) for slot in slots]
    reached: dict[State, tuple[State, Cell | None]] = {}
    ticket = count()
    origin = State(0, 0, 0)
    # Each entry: lower bound, tie-break, cost before the cell's text, state left, move, is the bound exact.
    queue = [(0.0, next(ticket), 0.0, origin, Move(origin, 0.0), True)]
    while True:
        total, _, base, source, move, exact = heapq.heappop(queue)
        if move.to in reached:
            continue
        if move.cell and not exact:
            total = max(total, base + slots[source.column].cost(move.cell.text))
            heapq.heappush(queue, (total, next(ticket), base, source, move, True))
            continue
        state = move.to
        reached[state] = source, move.cell
        if state == goal:
            return total, _trace(reached, goal)
        if len(reached) > _MOST_STATES:
            queue.clear()
        for onward in _moves(state, words, slots):
            if onward.to not in reached:
                base = total + onward.cost - (floors[state.column] if onward.to.column > state.column else 0)
                bound, exact = slots[state.column].bound(onward.cell.text) if onward.cell else (0.0, True)
                heapq.heappush(queue, (base + bound, next(ticket), base, state, onward, exact))


def _trace(reached: dict[State, tuple[State, Cell | None]], state: State) -> list[Cell]:
    cells = []
    while any(state):
        state, cell = reached[state]
        if cell:
            cells.append(cell)
    return cells[::-1]


def _moves(state: State, words: Sequence[Word], slots: Sequence[Slot]) -> Iterator[Move]:
    word, offset, column = state
    if _is_plain(state, words, slots):
        text = words[word].text
        piece = Piece(column, word, 0, word, len(text))
        yield Move(State(word + 1, 0, column + 1), slots[column].filled, Cell(piece, text))
    elif word < len(words) and column < len(slots):
        yield from _cell_moves(state, words, slots[column], may_cut=column + 1 < len(slots))
    if offset:
        return  # a word is cut only to give two neighbouring cells
    if word < len(words):
        yield Move(State(word + 1, 0, column), speck_cost(words[word].text) + _DEPARTURE)
    if column < len(slots):
        coincidence = _COUNT_FITS if len(words) == len(slots) else 0.0
        yield Move(State(word, 0, column + 1), slots[column].gap + coincidence)


def _is_plain(state: State, words: Sequence[Word], slots: Sequence[Slot]) -> bool:
    """Whether this word and the next are just what their columns expect, so that no cut or join can help."""
    word, offset, column = state
    if offset or word == len(words) or column == len(slots) or words[word].hint not in (UNPLACED, column):
        return False
    these, places = words[word : word + 2], slots[column : column + 2]
    return len(these) == len(places) and all(
        slot.expects(w.text) for w, slot in zip(these, places, strict=True)
    )


def _cell_moves(state: State, words: Sequence[Word], slot: Slot, may_cut: bool) -> Iterator[Move]:
    first, offset, column = state
    cost, before = slot.filled, ""
    for last in range(first, min(first + slot.most_words, len(words))):
        word, begin = words[last], offset if last == first else 0
        if last > first:
            previous = words[last - 1]
            if word.line != previous.line:
                return
            cost += _WIDE_JOIN if word.start - previous.start - len(previous.text) > 1 else _DEPARTURE
        # A box that holds two cells can suggest only one of them.
        hinted = _AGAINST_HINT if word.hint not in (UNPLACED, column) else 0.0
        text = before + word.text[begin:]
        piece = Piece(column, first, offset, last, len(word.text))
        yield Move(State(last + 1, 0, column + 1), cost + (0 if begin else hinted), Cell(piece, text))
        for length in slot.lengths() if may_cut and last - first < 2 else ():
            end = begin + length - len(before)
            if begin < end < len(word.text) and " " not in word.text[end - 1 : end + 1]:
                cut = _cut_cost(word.text[end - 1], word.text[end])
                yield Move(
                    State(last, end, column + 1), cost + cut, Cell(piece._replace(end=end), text[:length])
                )
        cost, before = cost + hinted, text + " "


def _cut_cost(left: str, right: str) -> float:
    if not right.isalnum():
        return _CUT_BEFORE_MARK
    return _CUT_BETWEEN_FIGURES if left.isalnum() else _CUT_AFTER_MARK
