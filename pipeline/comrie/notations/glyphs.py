"""How OCR damages printed figures, as costs: minus the natural log of a chance."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import chain

from comrie.notations.error_model import COSTS, CROSSED_ZEROS

DIGITS = "0123456789"
POINT_MARKS = ".,:;-'’‘`°·•*_\"”。~–— "
MINUS_MARKS = '-~–—‐‑‒―=_“"”'

# What each digit turns into when it stops looking like a digit.
_DISGUISES = {
    "0": "OoCcDQGUu©®€¢()Øø@aenθО",
    "1": "IlLi|!][)(}{JjtTfr/\\⊥£",
    "2": "Zz?eua",
    "3": "B§&SsJjЗ",
    "4": "Aa&hH+£",
    "5": "Ss§$&DH",
    "6": "GbéE€§&Ceo",
    "7": "T?Z/Fv",
    "8": "B&§$SsEeg%Ra",
    "9": "gqQYyo%$",
}
LOOKS_LIKE = {
    mark: "".join(d for d in DIGITS if mark in _DISGUISES[d]) for mark in chain(*_DISGUISES.values())
}
_CROSSED = "".join(map(str, CROSSED_ZEROS))

_SIMILAR_DIGITS = {
    frozenset(pair)
    for pair in ("38", "56", "68", "06", "09", "08", "17", "14", "35", "89", "27", "58", "39", "59")
}

# A page's own counts outweigh a usual cost once the glyph has been printed this often, or sooner,
# often enough for the usual cost to predict this many faults.
_PRIOR_WEIGHT, _PRIOR_EVENTS = 150.0, 0.3
_LONGEST = 40
_REMEMBERED = 8192

# (printed, seen). One side is "" for a glyph lost or added, and both have two characters for a swap.
Edit = tuple[str, str]


def are_similar(digit: str, other: str) -> bool:
    return frozenset((digit, other)) in _SIMILAR_DIGITS


def _digit_cost(digit: str, seen: str) -> float:
    if not seen:
        return COSTS.digit_lost
    if digit == "0" and seen in _CROSSED:
        return COSTS.crossed_zero
    if seen in DIGITS:
        return COSTS.similar_digit if are_similar(digit, seen) else COSTS.other_digit
    return COSTS.disguised_digit if digit in LOOKS_LIKE.get(seen, "") else COSTS.unrecognisable_digit


@lru_cache(maxsize=8192)
def _usual_cost(printed: str, seen: str) -> float:
    if not printed and seen == " ":
        return COSTS.space_added
    if not printed and seen in DIGITS:
        return COSTS.digit_added
    if not printed:
        return COSTS.letter_added if seen.isalnum() or seen in LOOKS_LIKE else COSTS.speck_inside
    if printed in DIGITS:
        return _digit_cost(printed, seen)
    if not seen:
        return {"-": COSTS.minus_lost, "+": COSTS.plus_lost}.get(printed, COSTS.mark_lost)
    if printed == ":" and seen == " ":
        return 0.0
    similar = {"-": MINUS_MARKS, "+": "±t†*"}.get(printed, POINT_MARKS)
    return COSTS.mark_changed if seen in similar else COSTS.unrelated


def _stray_minus(glyph: str) -> float:
    return COSTS.stray_minus if glyph == "-" else COSTS.stray_dash if glyph in MINUS_MARKS else 0.0


def plain_edits(printed: str, seen: str) -> list[Edit] | None:
    """The edits where they are plain to see, as they mostly are: one glyph changed, or two digits."""
    if len(printed) != len(seen):
        return None
    places = [at for at, glyph in enumerate(printed) if glyph != seen[at]]
    edits = [(printed[at], seen[at]) for at in places]
    if len(edits) < 2:
        return edits
    if len(edits) > 2 or not "".join(edits[0] + edits[1]).isdigit():
        return None
    swapped = places[1] == places[0] + 1 and edits[0] == edits[1][::-1]
    return [("".join(edits[0]), "".join(edits[1]))] if swapped else edits


class Confusions:
    """A weighted edit distance from what was printed to what OCR gave."""

    def __init__(self, learnt: Mapping[Edit, float] | None = None) -> None:
        self._learnt = dict(learnt or {})
        # The same texts are priced again and again, by layout and in every round of checks.
        self._fates = lru_cache(maxsize=_REMEMBERED)(self._fates_of)
        self._at_edge = lru_cache(maxsize=_REMEMBERED)(lambda seen: [self._added(g, True) for g in seen])
        self._table = lru_cache(maxsize=_REMEMBERED)(self._distances)

    def with_crossed_zeros(self) -> "Confusions":
        """The same page, if its zeros seldom survive OCR, and so are not made of other digits either."""
        kept = {
            edit: cost
            for edit, cost in self._learnt.items()
            if edit[1] not in "0" + _DISGUISES["0"] or not edit[1]
        }
        return Confusions(
            kept | {("0", seen): COSTS.zero_in_crossed_type for seen in _CROSSED + _DISGUISES["0"]}
        )

    def step(self, printed: str, seen: str) -> float:
        """The cost of one glyph's fate."""
        if printed == seen:
            return 0.0
        return self._learnt.get((printed, seen)) or _usual_cost(printed, seen)

    def cost(self, printed: str, seen: str) -> float:
        if (edits := plain_edits(printed, seen)) is not None:
            return sum([COSTS.swap if len(was) == 2 else self.step(was, now) for was, now in edits])
        return self._table(printed, seen[:_LONGEST])[-1][-1]

    def edits(self, printed: str, seen: str) -> list[Edit]:
        """The cheapest explanation of the damage, from left to right."""
        if (edits := plain_edits(printed, seen)) is not None:
            return edits
        seen = seen[:_LONGEST]
        table = self._table(printed, seen)
        found: list[Edit] = []
        i, j = len(printed), len(seen)
        while i or j:
            here = table[i][j]
            if i and j and here == table[i - 1][j - 1] + self.step(printed[i - 1], seen[j - 1]):
                back = (1, 1)
            elif i and here == table[i - 1][j] + self.step(printed[i - 1], ""):
                back = (1, 0)
            elif j and (not i or here == table[i][j - 1] + self._added(seen[j - 1], i == len(printed))):
                back = (0, 1)
            else:
                back = (2, 2)
            found.append((printed[i - back[0] : i], seen[j - back[1] : j]))
            i, j = i - back[0], j - back[1]
        return [edit for edit in reversed(found) if edit[0] != edit[1]]

    def _added(self, seen: str, at_edge: bool) -> float:
        cost = self.step("", seen)
        return min(cost, COSTS.speck_at_edge) if at_edge and not seen.isalnum() else cost

    def _fates_of(self, glyph: str, seen: str) -> list[float]:
        return [self.step(glyph, other) for other in seen]

    def _distances(self, printed: str, seen: str, is_whole: bool = True) -> tuple[list[float], ...]:
        """The cost of making each beginning of `printed` into each beginning of `seen`.

        A cell's candidates begin alike, so each table is one row more than a table that is remembered.
        """
        if not printed:
            row = [0.0]
            for glyph, cost in zip(seen, self._at_edge(seen), strict=True):
                row.append(row[-1] + cost + _stray_minus(glyph))
            return (row,)
        # A long text is built up in stages, so that the recursion stays shallow.
        for length in range(_LONGEST, len(printed) * is_whole, _LONGEST):
            self._table(printed[:length], seen, False)
        table, glyph = self._table(printed[:-1], seen, False), printed[-1]
        above, lost = table[-1], self.step(glyph, "")
        added = self._at_edge(seen) if is_whole else self._fates("", seen)
        swap = glyph + printed[-2:-1]
        may_swap = len(swap) == 2 and swap[1] != glyph and swap in seen
        row = [best := above[0] + lost]
        for j, fate in enumerate(self._fates(glyph, seen)):
            # Comparisons take half as long as `min`.
            best += added[j]
            if (cost := above[j] + fate) < best:
                best = cost
            if (cost := above[j + 1] + lost) < best:
                best = cost
            if may_swap and j and seen[j - 1 : j + 1] == swap:
                best = min(best, table[-2][j - 1] + COSTS.swap)
            row.append(best)
        return (*table, row)


USUAL = Confusions()


def learn(repairs: Iterable[tuple[str, str]], glyph_counts: Mapping[str, int]) -> Confusions:
    """A page's own confusions, from its sure repairs (printed, seen) and how often it prints each glyph."""
    counts = Counter(
        edit for printed, seen in repairs for edit in USUAL.edits(printed, seen) if len(edit[0]) < 2
    )
    cells = max(sum(glyph_counts.values()) / 5, 1)
    learnt = {}
    for (printed, seen), count in counts.items():
        usual = _usual_cost(printed, seen)
        chances = glyph_counts.get(printed, 0) if printed else cells
        weight = min(_PRIOR_WEIGHT, _PRIOR_EVENTS * math.exp(usual))
        rate = (count + weight * math.exp(-usual)) / (chances + count + weight)
        learnt[printed, seen] = min(usual, -math.log(rate))
    return Confusions(learnt)
