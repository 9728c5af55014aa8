"""The cheapest changes of cells that make broken equations hold, and how sure each change is.

This is error localisation after Fellegi and Holt. Propagation narrows each cell to its likely values, and
a solver chooses among them. An equation may also stay broken, at a cost.
"""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from comrie.localize.policy import POLICY
from comrie.localize.propagation import Beliefs, Equation

# The solver stops at a count of nodes, so that every machine gives one answer. The clock is a last resort.
_MOST_NODES, _MOST_SECONDS, _MOST_OPTIONS = 100, 20.0, 1500
# A change is shared by the best solutions if every solution without it costs this much more.
_SHARED_GAP = 1.5
# A change this probable needs no solver to choose it.
_CERTAIN = 0.98
# A group with more values that were ever likely keeps only those that are still this probable.
_MOST_RIVALS, _STILL_LIKELY = 60, 0.08

Changes = dict[int, float]
# The cost of each value that each cell may be changed to.
Group = dict[int, dict[float, float]]


@dataclass
class Solution:
    changes: Changes = field(default_factory=dict)
    # For each cell, its values with their probabilities, best first.
    beliefs: dict[int, list[tuple[float, float]]] = field(default_factory=dict)
    # The equations that the best solution closes, and those that hold with the sure changes alone.
    closed: set[Equation] = field(default_factory=set)
    holding: set[Equation] = field(default_factory=set)
    # For each equation that stays broken, the cells that could explain it, with their probabilities.
    broken: dict[Equation, dict[int, float]] = field(default_factory=dict)
    # Equations on which the solver gave up.
    unsolved: set[Equation] = field(default_factory=set)


def solve(beliefs: Beliefs) -> Solution:
    problem, solution, cells, equations = _Problem(beliefs), Solution(), beliefs.cells, beliefs.members
    best, unshared = Changes(), set[int]()
    for group in problem.groups():
        changes, others, solved = problem.choose(group)
        best, unshared = best | changes, unshared | others
        solution.unsolved.update(() if solved else (e for cell in group for e in problem.of[cell]))
    misses = problem.misses(best)
    solution.closed = {e for e in equations if abs(misses[e]) <= e.tolerance}
    doubt = {}
    for cell, values in problem.beliefs.values.items():
        chances = problem.chances[cell]
        if cell in unshared:
            chances = (chances + np.eye(len(values))[0 if cell in best else chances[1:].argmax() + 1]) / 2
        solution.beliefs[cell] = sorted(zip(values, chances.tolist(), strict=True), key=lambda v: -v[1])
        doubt[cell] = 1 - chances[0]
        # A damaged text is withheld in any case, so its likeliest value need not be sure.
        sure = POLICY.usable if cells[cell].is_damaged else POLICY.suspect
        if cell in best and doubt[cell] >= sure and solution.closed.intersection(problem.of[cell]):
            solution.changes[cell] = best[cell]
    misses = problem.misses(solution.changes)
    solution.holding = {e for e in equations if abs(misses[e]) <= e.tolerance}
    for equation in (e for e in equations if abs(misses[e]) > e.tolerance):
        free = problem.unconfirmed(equation, misses)
        solution.broken[equation] = {cell: doubt[cell] for cell in free if cell not in solution.changes}
    solution.unsolved &= solution.broken.keys()
    return solution


def _size(group: Group) -> int:
    return sum(map(len, group.values()))


class _Problem:
    def __init__(self, beliefs: Beliefs) -> None:
        self.cells, self.beliefs = beliefs.cells, beliefs
        self.of, self.members = self.beliefs.of, self.beliefs.members
        self.chances = {cell: self.beliefs.chances(cell) for cell in self.of}

    def _miss(self, equation: Equation, changes: Changes) -> float:
        """In whole numbers; NaN while a cell is lost."""
        members = self.members[equation]
        if any(math.isnan(self.cells[cell].value) and cell not in changes for cell in members):
            return math.nan
        return equation.miss + sum(
            self.cells[c].shift(equation, c, changes[c]) for c in members if c in changes
        )

    def misses(self, changes: Changes) -> dict[Equation, float]:
        return {equation: self._miss(equation, changes) for equation in self.members}

    def unconfirmed(self, equation: Equation, misses: Mapping[Equation, float]) -> Iterator[int]:
        """The cells that could take up a miss without breaking an equation that holds."""
        for cell in self.members[equation]:
            change = misses[equation] / equation.weights[cell] / equation.scale
            holding = (e for e in self.of[cell] if abs(misses[e]) <= e.tolerance)
            if all(abs(misses[e] - change * e.weights[cell] * e.scale) <= e.tolerance + 0.5 for e in holding):
                yield cell

    def groups(self) -> Iterator[Group]:
        """The likely changes, in sets that equations connect."""
        options: Group = defaultdict(dict)
        for cell, at in sorted(self.beliefs.rivals):
            if at:
                options[cell][self.beliefs.values[cell][at]] = self.beliefs.costs[cell][at]
        while options:
            group, seen = dict([options.popitem()]), set()
            waiting = list(group)
            while waiting:
                for equation in (e for e in self.of[waiting.pop()] if e not in seen):
                    seen.add(equation)
                    joined = {cell: options.pop(cell) for cell in self.members[equation] if cell in options}
                    group |= joined
                    waiting += joined
            yield dict(sorted((group if _size(group) <= _MOST_RIVALS else self._narrowed(group)).items()))

    def _narrowed(self, group: Group) -> Group:
        """Only the values that are still likely."""
        narrowed: Group = defaultdict(dict)
        for cell, costs in group.items():
            chances = dict(zip(self.beliefs.values[cell], self.chances[cell], strict=True))
            for value in (value for value in costs if chances[value] > _STILL_LIKELY):
                narrowed[cell][value] = costs[value]
        return narrowed

    def choose(self, group: Group) -> tuple[Changes, set[int], bool]:
        """The best changes, the cells where a nearly as cheap solution differs, and if it is solved."""
        likeliest = {c: self.beliefs.values[c][at] for c in group if (at := int(self.chances[c].argmax()))}
        unsure = [cell for cell in group if self.chances[cell].max() < _CERTAIN]
        # Where no equations form a loop the probabilities are exact, and one change has no other to suit.
        links = sum(len(self.of[cell]) - 1 for cell in group)
        is_tree = links < len({equation for cell in group for equation in self.of[cell]})
        if not group or (is_tree and (len(likeliest) < 2 or not unsure)):
            return likeliest, set(), True
        best, solved = self._optimise(group, {})
        unshared = {cell for cell in likeliest if cell not in best}
        while solved and (shared := {cell: value for cell, value in best.items() if cell not in unshared}):
            other, _ = self._optimise(group, shared)
            if not other or not (dropped := shared.keys() - other.keys()):
                break
            unshared |= dropped | (other.keys() - best.keys())
        return best, unshared, solved

    def _optimise(self, group: Group, taxed: Changes) -> tuple[Changes, bool]:
        """A binary for each option, and for each equation a binary that lets it break, and its rounding."""
        from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import, and seldom needed
        from scipy.sparse import coo_array

        options = [(cell, value) for cell, values in group.items() for value in values]
        if len(options) > _MOST_OPTIONS:
            return {}, False
        places: dict[int, list[int]] = defaultdict(list)
        for at, (cell, _) in enumerate(options):
            places[cell].append(at)
        costs = [group[cell][value] + _SHARED_GAP * (cell in taxed) for cell, value in options]
        upper, whole = [1.0] * len(options), [1] * len(options)
        rows: list[tuple[dict[int, float], float]] = [(dict.fromkeys(own, 1.0), 1) for own in places.values()]
        for equation in dict.fromkeys(e for cell in group for e in self.of[cell]):
            own = {cell: places[cell] for cell in self.members[equation] if cell in group}
            shifts = {
                at: self.cells[cell].shift(equation, cell, options[at][1]) / equation.unit
                for cell in own
                for at in own[cell]
            }
            breaks, rounding = len(costs), len(costs) + 1
            costs += [-math.log(equation.broken_chance(equation.miss)), equation.unit / equation.spread / 2]
            upper, whole = [*upper, 1, equation.tolerance / equation.unit], [*whole, 1, 0]
            for side in (1, -1):
                miss = side * equation.miss / equation.unit
                worst = miss + sum(max(0, *(side * shifts[at] for at in ats)) for ats in own.values())
                terms = {at: side * shift for at, shift in shifts.items()}
                rows.append((terms | {breaks: -max(worst, 0), rounding: -1}, -miss))
            lost = (cell for cell in self.members[equation] if math.isnan(self.cells[cell].value))
            rows += [(dict.fromkeys([breaks, *own.get(cell, ())], -1.0), -1) for cell in lost]
        entries = np.array([(n, *term) for n, (terms, _) in enumerate(rows) for term in terms.items()])
        matrix = coo_array((entries[:, 2], entries[:, :2].T.astype(np.int32)))
        limits = LinearConstraint(matrix, ub=[limit for _, limit in rows])
        stops = {"node_limit": _MOST_NODES, "time_limit": _MOST_SECONDS, "presolve": False}
        # This search for a first solution takes longer than solving so small a problem.
        stops["mip_heuristic_run_feasibility_jump"] = False
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes them on to HiGHS
            result = milp(
                costs, constraints=limits, integrality=whole, bounds=Bounds(0, upper), options=stops
            )
        if result.x is None:
            return {}, False
        # The solver works in floats, so `solve` keeps only changes that close an equation in integers.
        return dict(options[at] for at in np.flatnonzero(result.x[: len(options)] > 0.5)), result.success
