"""The cheapest way to make one row's words into its columns' cells.

A state is a place in the words and the next column to fill. A move drops a speck, leaves a gap, or makes
a cell, which may join words or end inside one. States are taken cheapest first, and a cell's slow exact
cost is worked out only once its quick lower bound comes up, so that a nearly clean row costs little.
"""

import heapq
import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, count, takewhile
from typing import NamedTuple

from comrie.layout.align.costs import ANY_DIGIT, Slot, digit_count, speck_cost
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
_CUT_BETWEEN_DIGITS = 7.0
_CUT_BEFORE_MARK = 5.5
_CUT_AFTER_MARK = 4.5
# A badly worn row has no cheap alignment, so only this many of the cheapest states go on from each column.
_BEAM = 40
_BEAM_INSIDE_WORDS = 8
_MOST_LEADERS = 60
_NOT_DIGITS = re.compile("[^0-9]")


class RowWord(NamedTuple):
    text: str
    line: int
    start: int
    # The column that a box or the word's place in its line suggests, or UNPLACED.
    hint: int
    # Only a comma parts it from the word before, as in a CSV file whose thousands are not quoted.
    follows_comma: bool


class Extent(NamedTuple):
    """A cell: from character `begin` of word `first` up to character `end` of word `last`."""

    column: int
    first: int
    begin: int
    last: int
    end: int


class _State(NamedTuple):
    word: int
    offset: int
    column: int


class Match(NamedTuple):
    extent: Extent
    text: str


class _Move(NamedTuple):
    to: _State
    # Without the cost of the cell's text.
    cost: float
    cell: Match | None = None


class _Entry(NamedTuple):
    """A move in the queue. While `text_cost` is only a lower bound, `is_exact` is false."""

    priority: float
    ticket: int
    source: _State
    move: _Move
    cost_before_text: float
    text_cost: float
    is_exact: bool

    @property
    def cost(self) -> float:
        return self.cost_before_text + self.text_cost


class Alignment(NamedTuple):
    """Words are counted within the row. `rivals` are the columns that a near rival fills otherwise."""

    cost: float
    cells: list[Match]
    rivals: set[int]


def cheapest_cells(words: Sequence[RowWord], slots: Sequence[Slot], margin: float = 0.0) -> Alignment:
    """A rival is near if it costs less than `margin` more."""
    origin, goal = _State(0, 0, 0), _State(len(words), 0, len(slots))
    remaining = _lower_bound(words, slots)
    reached: dict[_State, _Entry] = {}
    taken: list[_Entry] = []
    room = [[_BEAM, _BEAM_INSIDE_WORDS] for _ in slots] + [[len(words) + 1, 0]]
    queue: list[_Entry] = []
    tickets = count()

    def offer(source: _State, move: _Move, before: float, text_cost: float, is_exact: bool) -> None:
        priority = before + text_cost + remaining(move.to)
        heapq.heappush(queue, _Entry(priority, next(tickets), source, move, before, text_cost, is_exact))

    offer(origin, _Move(origin, 0.0), 0.0, 0.0, True)
    while queue and (goal not in reached or queue[0].priority < reached[goal].cost + margin):
        entry = heapq.heappop(queue)
        _, _, source, move, before, text_cost, is_exact = entry
        state = move.to
        if (not margin) if state in reached else (not room[state.column][state.offset > 0]):
            continue
        if move.cell and not is_exact:
            offer(source, move, before, max(text_cost, slots[source.column].cost(move.cell.text)), True)
            continue
        taken.append(entry)
        if state in reached:
            continue
        reached[state] = entry
        room[state.column][state.offset > 0] -= 1
        for onward in _moves(state, words, slots):
            if margin or onward.to not in reached:
                bound = slots[state.column].bound(onward.cell.text) if onward.cell else (0.0, True)
                offer(state, onward, entry.cost + onward.cost, *bound)
    cells = _trace(reached, goal)
    return Alignment(
        reached[goal].cost, cells, _rivals(taken, reached, goal, cells, margin) if margin else set()
    )


def _rivals(
    taken: list[_Entry], reached: dict[_State, _Entry], goal: _State, best: list[Match], margin: float
) -> set[int]:
    """From the goal backwards, find how much more than the best the cheapest way through each move costs."""
    digits = {cell.extent.column: _NOT_DIGITS.sub("", cell.text) for cell in best}
    slack, rivals = {goal: 0.0}, set()
    for entry in sorted(taken, key=lambda entry: entry.source, reverse=True):
        source, (state, _, cell) = entry.source, entry.move
        extra = slack.get(state, math.inf) + entry.cost - reached[state].cost
        if extra < margin:
            slack[source] = min(slack.get(source, margin), extra)
            if state.column > source.column and digits.get(source.column, "") != _NOT_DIGITS.sub(
                "", cell.text if cell else ""
            ):
                rivals.add(source.column)
    return rivals


def _lower_bound(words: Sequence[RowWord], slots: Sequence[Slot]) -> Callable[[_State], float]:
    """The least that the rest of a row costs: each column's floor, and digits that none has room for."""

    def from_each_on(amounts: list[float]) -> list[float]:
        return [*accumulate(reversed(amounts), initial=0.0)][::-1]

    floors = from_each_on([min(slot.gap, slot.filled + slot.floor) for slot in slots])
    room = from_each_on([slot.most_digits for slot in slots])
    digits = from_each_on([digit_count(word.text) for word in words])

    # Where nothing is predicted, a number costs the log of its size in whichever column it goes.
    predicted = from_each_on([slot.predicts for slot in slots])
    sizes = from_each_on([math.log1p(float(_NOT_DIGITS.sub("", word.text)[:30] or 0)) for word in words])
    gap = min(_CUT_AFTER_MARK, *(slot.gap for slot in slots))

    def remaining(state: _State) -> float:
        word, offset, column = state
        if not predicted[column]:
            return sizes[word + (offset > 0)] + gap * max(len(slots) - column - len(words) + word, 0)
        return floors[column] + ANY_DIGIT * max(digits[word] - offset - room[column], 0)

    return remaining


def _trace(reached: dict[_State, _Entry], state: _State) -> list[Match]:
    cells = []
    while any(state):
        state, cell = reached[state].source, reached[state].move.cell
        if cell:
            cells.append(cell)
    return cells[::-1]


def _moves(state: _State, words: Sequence[RowWord], slots: Sequence[Slot]) -> Iterator[_Move]:
    word, offset, column = state
    if _is_plain(state, words, slots):
        text = words[word].text
        extent = Extent(column, word, 0, word, len(text))
        yield _Move(_State(word + 1, 0, column + 1), slots[column].filled, Match(extent, text))
    elif word < len(words) and column < len(slots):
        yield from _cell_moves(state, words, slots[column], column + 1 < len(slots), len(words) > len(slots))
    if offset:
        return  # a word is cut only to give two neighbouring cells
    if word < len(words):
        speck = speck_cost(words[word].text) + _DEPARTURE
        yield _Move(_State(word + 1, 0, column), speck)
        if leaders := _leader_count(words, word):
            yield _Move(_State(word + leaders, 0, column), speck)
    if column < len(slots):
        coincidence = _COUNT_FITS if len(words) == len(slots) else 0.0
        yield _Move(_State(word, 0, column + 1), slots[column].gap + coincidence)


def _leader_count(words: Sequence[RowWord], first: int) -> int:
    """How long a row of leader dots starts here. It costs no more than one speck."""
    dots = takewhile(lambda word: not word.text.strip(".…·,"), words[first : first + _MOST_LEADERS])
    return sum(1 for _ in dots)


def _is_plain(state: _State, words: Sequence[RowWord], slots: Sequence[Slot]) -> bool:
    """Whether this word and the next are just what their columns expect, so that no cut or join can help."""
    word, offset, column = state
    if offset or word == len(words) or column == len(slots) or words[word].hint not in (UNPLACED, column):
        return False
    these, places = words[word : word + 2], slots[column : column + 2]
    return len(these) == len(places) and all(
        slot.expects(w.text) for w, slot in zip(these, places, strict=True)
    )


def _cell_moves(
    state: _State, words: Sequence[RowWord], slot: Slot, may_cut: bool, is_crowded: bool
) -> Iterator[_Move]:
    first, offset, column = state
    cost, before = slot.filled, ""
    for last in range(first, min(first + slot.most_words, len(words))):
        word, begin = words[last], offset if last == first else 0
        if last > first:
            previous = words[last - 1]
            if word.line != previous.line or (word.follows_comma and not previous.text[-1].isdigit()):
                return
            is_wide = word.start - previous.start - len(previous.text) > 1
            cost += _WIDE_JOIN if is_wide else _DEPARTURE
            before += "," if word.follows_comma else " "
            if previous.text[-1].isdigit() and word.text[0].isdigit() and not word.follows_comma:
                cost += (needless := slot.join_cost(is_crowded and not is_wide))
                if needless and last > first + 1:
                    return
        # A box that holds two cells can suggest only one of them.
        hinted = _AGAINST_HINT if word.hint not in (UNPLACED, column) else 0.0
        text = before + word.text[begin:]
        extent = Extent(column, first, offset, last, len(word.text))
        yield _Move(_State(last + 1, 0, column + 1), cost + (0 if begin else hinted), Match(extent, text))
        for length in slot.lengths(text) if may_cut and last <= first + 1 else ():
            end = begin + length - len(before)
            if _may_cut(word.text, begin, end):
                cell = Match(extent._replace(end=end), text[:length])
                yield _Move(
                    _State(last, end, column + 1), cost + _cut_cost(*word.text[end - 1 : end + 1]), cell
                )
        cost, before = cost + hinted, text


def _may_cut(word: str, begin: int, end: int) -> bool:
    """Each side needs a digit: a sign or a point is never taken from its number."""
    left, right = word[begin : max(end, 0)], word[end:]
    return all(any(map(str.isalnum, side)) and side == side.strip() for side in (left, right))


def _cut_cost(left: str, right: str) -> float:
    if not right.isalnum():
        return _CUT_BEFORE_MARK
    return _CUT_BETWEEN_DIGITS if left.isalnum() else _CUT_AFTER_MARK
