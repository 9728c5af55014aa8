"""Whether a table's sums are exact or rounded, from how many of them miss by a unit or two."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from comrie.constraints.arithmetic.evidence import rounding_chance
from comrie.constraints.arithmetic.search import Found
from comrie.model.arrays import Floats, Mask

# The log of the odds against rounding at which sums are held to be exact.
_EXACT = 3.5
# A table of exact sums may have one misread last digit, and one more for so many larger faults,
# unless its book warns of rounding.
_FAULTS_PER_LAST_DIGIT = 6
# And one more for so many that hold exactly, if its rows and its columns show the same misses.
_CLOSINGS_PER_LAST_DIGIT = 12
# Rounded, more terms than this often miss by over a unit.
_MOST_TERMS_WITHIN_A_UNIT = 14


class Slack(NamedTuple):
    """What a sum may miss by. `tolerance` is in the table's smallest unit."""

    rounded: bool = False
    tolerance: float | None = None


class Exactness:
    """Lanes are judged together if they have the same last digit. Rates and means are judged apart."""

    def __init__(self, directions: Sequence[Sequence[Found]], mean_rows: Mask, is_warned: bool) -> None:
        self._is_warned = is_warned
        self._mean_rows = {id(found): mean_rows for sums in directions[1:] for found in sums}
        self._closings: dict[float, list[float]] = defaultdict(list)
        self._direction = {id(found): at for at, sums in enumerate(directions) for found in sums}
        # For each kind of lane and each direction that has it, the lanes that miss by a little.
        self._small: dict[float, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._large: dict[float, int] = defaultdict(int)
        for direction, sums in enumerate(directions):
            for found in (found for found in sums if not found.run.mean):
                trial, kinds = found.trial, self._kinds(found)
                tested, closes, exact = trial.tested[0] & found.applies, trial.closes[0], trial.miss[0] == 0
                odds = -np.log(rounding_chance(0 * trial.miss[0], trial.terms[0])) * (trial.terms[0] > 2)
                for kind in np.unique(kinds[tested]).tolist():
                    own = tested & (kinds == kind)
                    self._closings[kind] += odds[own & exact].tolist()
                    self._large[kind] += int((own & (~closes | trial.damaged[0])).sum())
                    near = own & closes & ~exact & ~trial.damaged[0]
                    self._small[kind][direction].update(np.flatnonzero(near).tolist())

    def _kinds(self, found: Found) -> Floats:
        """The unit of each lane, negative for a rate or a mean. A damaged lane takes the usual unit."""
        trial = found.trial
        units, counts = np.unique(trial.unit[0, trial.closes[0] | ~trial.closes.any()], return_counts=True)
        unit = np.where(trial.closes[0] | trial.rates, trial.unit[0], units[counts.argmax()])
        rates = trial.rates & ((trial.miss[0] != 0) | (trial.total[0] * trial.unit[0] == trial.hundred))
        return np.where(rates | self._mean_rows.get(id(found), False), -unit, unit)

    def _slack(self, kind: float, direction: int, terms: float, changed: int) -> Slack:
        """As it would be with so many cells changed by a unit."""
        small = {each: len(lanes) for each, lanes in self._small[kind].items()}
        # A wrong cell breaks one lane in each direction, and rounding need not.
        crossing = max((count for each, count in small.items() if each != direction), default=math.inf)
        most = max(small.values(), default=0)
        allowed = 0 if self._is_warned else 1 + self._large[kind] // _FAULTS_PER_LAST_DIGIT
        if len(small) > 1 and min(small.values()) >= max(most - 1, 1):
            allowed += len(self._closings[kind]) // _CLOSINGS_PER_LAST_DIGIT
        if most + changed > allowed or small.get(direction, 0) > crossing + 2 - changed:
            return Slack(rounded=True)
        odds = sorted(self._closings[kind])
        if sum(odds[: len(odds) - 2 * changed]) >= _EXACT:
            return Slack()
        return (
            Slack(tolerance=kind) if kind > 0 and terms <= _MOST_TERMS_WITHIN_A_UNIT else Slack(rounded=True)
        )

    def of(self, found: Found) -> Iterator[tuple[Mask, Slack, Slack]]:
        """Sets of lanes, with their slack, and the slack that they would have with one cell changed."""
        trial, kinds = found.trial, self._kinds(found)
        lanes: dict[tuple[Slack, ...], Mask] = {}
        for kind in np.unique(kinds[found.applies]).tolist():
            own = found.applies & (kinds == kind)
            terms = trial.terms[0, own].max()
            slacks = tuple(
                self._slack(kind, self._direction[id(found)], terms, changed) for changed in (0, 1)
            )
            if found.run.mean:
                # A mean that was cut short, and not rounded, is up to a whole unit out.
                cut = (trial.closes[0] & ~trial.damaged[0] & (np.abs(trial.miss[0]) > 0.75)).sum() > 1
                loose = Slack(tolerance=abs(kind))
                slacks = (
                    loose if cut else Slack(rounded=slacks[0] != Slack()),
                    Slack(tolerance=1.5 * abs(kind)),
                )
            lanes[slacks] = lanes.get(slacks, False) | own
        yield from ((among, slack, promised) for (slack, promised), among in lanes.items())
