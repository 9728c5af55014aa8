"""Match a table's cells to the numbers of another transcription, by content alone.

Texts that occur once in both are the seeds. They show how far apart the other transcription sets each
two neighbouring columns, whatever it has added, left out or reordered, and those steps place the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Ints, Mask

UNMATCHED = -1

# A run of up to three texts is a seed if it has this many digits.
_LONGEST_SEED, _SEED_DIGITS = 3, 3
# Seeds that stand in more places than this do not help to find the table.
_MOST_PLACES = 8
# The table is sought in a stretch of the other transcription this many times its own length.
_STRETCH = 3
_LEAST_PRESENT_SHARE = 0.25
_FEWEST_MATCHED = 4
_SMALL_STEPS = (1, 2, 3, 4)
_FURTHEST_STEP, _PROBES = 1000, 8
# Matching goes on past this many texts in a row that differ.
_MOST_UNEQUAL = 2
_SIMILAR = 0.6


class Stream(NamedTuple):
    """Numbers in reading order. A key is a text's digits, and "" for an empty cell."""

    keys: Sequence[str]
    rows: Ints
    # For the other transcription, where nothing is known of columns, this is unused.
    columns: Ints


class Index:
    """The other transcription, and which of its numbers earlier tables have taken."""

    def __init__(self, stream: Stream) -> None:
        self.keys, self.rows = np.array([*stream.keys, None], object), np.append(stream.rows, -1)
        self.taken = np.zeros(len(self.keys), bool)
        self.places: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for at, run in _runs(stream.keys):
            self.places[run].append(at)

    def key_at(self, places: Ints) -> np.ndarray:
        return self.keys[np.where((places >= 0) & (places < len(self.keys)), places, -1)]


def match(own: Stream, other: Index) -> tuple[Ints, Ints]:
    """The first and last number that stands for each cell, or UNMATCHED. A number may be broken in parts."""
    keys = np.array(own.keys, object)
    printed = np.flatnonzero(keys != "")
    first = np.full(len(keys), UNMATCHED)
    first[printed] = _seeds(keys[printed].tolist(), other)
    order = printed
    for _ in range(2):
        _Chain(own, other, order, first).extend()
        order = printed[_present(own, first)[printed]]
    if (first >= 0).sum() < min(_FEWEST_MATCHED, max(len(printed) - 1, 2)):
        return np.full(len(keys), UNMATCHED), np.full(len(keys), UNMATCHED)
    equal, last = first >= 0, first.copy()
    _Chain(own, other, order, first).fill(last)
    if len(printed) < len(keys):
        _Chain(own, other, np.flatnonzero(_present(own, first)), first).fill(last)
    # A row with hardly a text in common is another row, in the place of one that is missing.
    width = np.bincount(own.rows[order], minlength=own.rows.max() + 1)
    common = np.bincount(own.rows[equal], minlength=len(width))
    first[((common < np.ceil(width / 4)) & (width > 1))[own.rows]] = UNMATCHED
    other.taken[first[first >= 0]] = True
    return first, np.where(first >= 0, last, UNMATCHED)


def _runs(keys: Sequence[str]) -> Iterator[tuple[int, tuple[str, ...]]]:
    """From each place, the runs that have digits enough to be seeds."""
    for size in range(1, _LONGEST_SEED + 1):
        for at, run in enumerate(zip(*(keys[shift:] for shift in range(size)), strict=False)):
            if sum(map(len, run)) >= _SEED_DIGITS:
                yield at, run


def _seeds(keys: Sequence[str], other: Index) -> Ints:
    found = np.full(len(keys), UNMATCHED)
    runs = [(at, run, other.places[run]) for at, run in _runs(keys) if run in other.places]
    hits = np.sort([place for *_, places in runs if len(places) <= _MOST_PLACES for place in places])
    if not len(hits):
        return found
    # A book may print the same numbers in two tables, and the second then takes what the first has left.
    weights = np.append(0, np.cumsum(np.where(other.taken[hits], 0.5, 1.0)))
    inside = [
        weights[np.searchsorted(hits, hits + reach * len(keys))] - weights[:-1] for reach in (1, _STRETCH)
    ]
    start = hits[np.argmax(np.add(*inside))]
    repeats = Counter(run for _, run, _ in runs)
    for at, run, places in runs:
        near = [p for p in places[: 8 * _MOST_PLACES] if -len(keys) <= p - start <= _STRETCH * len(keys)]
        near = [p for p in near if not other.taken[p]] or near
        near = [p for p in near if 0 <= p - start < len(keys)] or near
        if len(near) == 1 and repeats[run] == 1:
            found[at : at + len(run)] = near[0] + np.arange(len(run))
    return found


def _present(own: Stream, places: Ints) -> Mask:
    """The cells of the columns that the other transcription has."""
    asked = np.isin(own.rows, own.rows[places >= 0]) & (np.array(own.keys, object) != "")
    found = np.bincount(own.columns, asked & (places >= 0))
    return np.asarray((found >= _LEAST_PRESENT_SHARE * np.bincount(own.columns, asked))[own.columns])


class _Chain:
    """Some cells in order, with the usual step from each one's place to the next's. It updates `places`."""

    def __init__(self, own: Stream, other: Index, order: Ints, places: Ints) -> None:
        self._other, self._order, self._places = other, order, places
        self._keys, self._rows = np.array(own.keys, object)[order], own.rows[order]
        columns, at = own.columns[order], places[order]
        pairs = columns[:-1] * (columns.max(initial=0) + 1) + columns[1:]
        self._steps = np.ones(len(pairs), np.int64)
        for pair in np.unique(pairs):
            links = np.flatnonzero(pairs == pair)
            self._steps[links] = self._usual_step(links, at[links], at[links + 1])

    def _usual_step(self, links: Ints, here: Ints, there: Ints) -> int:
        seen = Counter((there - here)[(here >= 0) & (there >= 0)].tolist())

        def support(step: int) -> int:
            onward = (here >= 0) & (self._other.key_at(here + step) == self._keys[links + 1])
            back = (there >= 0) & (self._other.key_at(there - step) == self._keys[links])
            return int((onward | back).sum())

        best = max((*_SMALL_STEPS, *(step for step, times in seen.most_common(2) if times > 1)), key=support)
        if 2 * support(best) >= ((here >= 0) | (there >= 0)).sum():
            return best
        # A column of short numbers has no seeds, so look for its texts all around those of its neighbour.
        reach = np.arange(-_FURTHEST_STEP, _FURTHEST_STEP + 1)
        for places, keys, sign in ((here, self._keys[links + 1], 1), (there, self._keys[links], -1)):
            for at in np.flatnonzero(places >= 0)[:_PROBES].tolist():
                seen.update(reach[self._other.key_at(places[at] + sign * reach) == keys[at]].tolist())
        return max((best, *(step for step, times in seen.most_common(2) if 2 * times > _PROBES)), key=support)

    def extend(self) -> None:
        """Drop the seeds that no neighbour bears out, and match equal texts outwards from the rest."""
        at, keys = self._places[self._order], self._other.keys
        known = np.flatnonzero(at >= 0)
        drift = at[known] - np.append(0, np.cumsum(self._steps))[known]
        fits = np.abs(np.diff(drift)) <= np.maximum(np.minimum(np.diff(known), len(_SMALL_STEPS)), 2)
        at[known[~(np.append(fits, False) | np.append(False, fits))[: len(known)]]] = UNMATCHED
        used, links = set(at.tolist()), list(enumerate(self._steps.tolist()))
        onward = [(link, link + 1, step) for link, step in links]
        for steps in (onward, [(b, a, -step) for a, b, step in reversed(onward)]):
            place, unequal = UNMATCHED, _MOST_UNEQUAL + 1
            for source, target, step in steps:
                place, unequal = (at[source] + step, 0) if at[source] >= 0 else (place + step, unequal + 1)
                is_free = at[target] < 0 and 0 <= place < len(keys) and place not in used
                if is_free and unequal <= _MOST_UNEQUAL and keys[place] == self._keys[target]:
                    at[target] = place
                    used.add(place)
        self._places[self._order] = at

    def fill(self, last: Ints) -> None:
        """Place the cells that differ: where both neighbours lead, or one does and the text is alike."""
        at, reached = self._places[self._order], np.append(0, np.cumsum(self._steps))
        known, used = np.flatnonzero(at >= 0), set(self._places.tolist())
        for cell in np.flatnonzero(at < 0).tolist():
            after = int(np.searchsorted(known, cell))
            sides = known[max(after - 1, 0) : after + 1].tolist()
            guesses = [int(at[side] + reached[cell] - reached[side]) for side in sides]
            for span in self._spans(cell, sides, guesses, at):
                if 0 <= span.start <= span.stop < len(self._other.keys) and used.isdisjoint(span):
                    self._places[self._order[cell]], last[self._order[cell]] = span[0], span[-1]
                    used.update(span)
                    break

    def _spans(self, cell: int, sides: list[int], guesses: list[int], at: Ints) -> Iterator[range]:
        key, other = self._keys[cell], self._other
        if len(guesses) == 2 and guesses[0] == guesses[1]:
            yield range(guesses[0], guesses[0] + 1)
        elif key:
            parts = range(guesses[0], guesses[-1] + 1)
            tried = [parts] if 1 < len(parts) <= _LONGEST_SEED and np.ptp(sides) == 2 else []
            for span in (*tried, *(range(guess, guess + 1) for guess in guesses)):
                if (
                    SequenceMatcher(None, key, "".join(filter(None, other.key_at(np.array(span))))).ratio()
                    >= _SIMILAR
                ):
                    yield span
            # At the edge of a row, its other cells are enough if the number stands in the same row there.
            mates = [
                (side, guess)
                for side, guess in zip(sides, guesses, strict=True)
                if self._rows[side] == self._rows[cell]
            ]
            for side, guess in mates if len(mates) == 1 else ():
                if 0 <= guess < len(other.rows) and (
                    other.rows[guess] == other.rows[at[side]] or len(sides) == 1
                ):
                    yield range(guess, guess + 1)
