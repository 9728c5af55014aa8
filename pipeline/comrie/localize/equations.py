"""From the joint solution of a table's equations to statuses and findings."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from comrie.constraints.base import Exact
from comrie.localize import explain
from comrie.localize.joint import Solution, solve
from comrie.localize.policy import POLICY
from comrie.localize.propagation import Cell, Equation
from comrie.localize.results import Results
from comrie.localize.rounds import Rounds
from comrie.localize.weighing import CellEvidence, pricing
from comrie.model.arrays import Floats, Mask
from comrie.model.decision import Decision
from comrie.model.evidence import Candidate, Notice, RowFault
from comrie.model.finding import BrokenSum, Repair, Severity, Status
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import Confusions

# The readings of a damaged text that are tried: so many, and within this cost of the likeliest.
_MOST_READINGS, _DEAREST_READING = 8, 8.0
_MOST_REPAIRS = 3
_DAMAGE_DISCOUNT = 2.0
# The values that give a column a usual size, the least spread of their logs, and the most an odd size costs.
_FEWEST_SIZES, _LEAST_SIZE_SPREAD, _DEAREST_SIZE = 6, 0.25, 6.0

Cost = Callable[[float], float]


def settle_equations(results: Results, rounds: Rounds, decided: Mapping[int, Decision]) -> list[Notice]:
    """Overrule what the cells were given one by one. Returns the faults that are a row's and no cell's."""
    exact = [constraint for constraint in rounds.constraints if isinstance(constraint, Exact)]
    return _Settlement(results, rounds, decided, exact).run() if exact else []


class _Settlement:
    def __init__(
        self, results: Results, rounds: Rounds, decided: Mapping[int, Decision], exact: Sequence[Exact]
    ) -> None:
        self.results, self.rounds, self.decided, self.parsed = results, rounds, decided, results.parsed
        self.numbers = self.parsed.plain_values()
        for cell, decision in decided.items():
            self.numbers[cell] = 0.0 if decision.action == "blank" else rounds.values[cell]
        values = self.parsed.values(self.numbers)
        self.constraints = [constraint.on(values) for constraint in exact]
        self.known = np.where(np.isnan(self.numbers) & values.kinds.nil, 0.0, self.numbers)
        self.empty = values.kinds.empty
        self.origins: dict[Equation, tuple[Exact, int]] = {}
        self.notices: list[Notice] = []
        # The cells that a finding about several lists, each with that finding's own cell.
        self.listed: dict[int, int] = {}
        # By how much each cell could change before an equation that holds would break.
        self.room = np.full(len(self.numbers), np.inf)

    def run(self) -> list[Notice]:
        self.evidence = dict(self.rounds.evidence.gather(self._gather(), self.rounds.constraints))
        solution = solve(list(self.origins), dict(self._cells()))
        equations_of = defaultdict(list)
        for equation in (e for e in self.origins if e in solution.closed):
            for cell in equation.weights:
                equations_of[cell].append(equation)
                if equation in solution.holding:
                    self.room[cell] = min(self.room[cell], equation.tolerance / equation.scale)
        self._clear_rough_cells(solution)
        for cell in sorted(solution.beliefs.keys() & equations_of.keys()):
            self._settle(cell, solution, equations_of[cell])
        self._report_broken(solution)
        return self.notices

    def _gather(self) -> Mask:
        """The cells in question. Every equation that has one is kept, since it may confirm the cell."""
        asked, systems = np.zeros(len(self.numbers), bool), []
        for constraint in self.constraints:
            system = constraint.equations()
            used = system.weights != 0
            counts = np.where(used, np.round(self.known[system.cells] * system.scale), 0)
            misses, lost = (np.nan_to_num(counts) * system.weights).sum(axis=1), np.isnan(counts).any(axis=1)
            holds, live = (np.abs(misses) <= system.tolerance) & ~lost, np.ones(len(misses), bool)
            for fault in constraint.row_faults(~holds & ~lost):
                if fault.is_proved:
                    self._report_row(fault)
                    live &= ~fault.equations
            room = np.broadcast_to(system.tolerance[:, None] / system.scale, used.shape)[
                used & holds[:, None]
            ]
            np.minimum.at(self.room, system.cells[used & holds[:, None]], room)
            asked[system.cells[used & ((live & ~holds)[:, None] | self.parsed.damaged[system.cells])]] = True
            systems.append((constraint, system, misses, live))
        for constraint, system, misses, live in systems:
            for at in np.flatnonzero(
                live & (asked[system.cells] & (system.weights != 0)).any(axis=1)
            ).tolist():
                terms = zip(system.cells[at].tolist(), system.weights[at].tolist(), strict=True)
                weights = {cell: weight for cell, weight in terms if weight}
                miss, tolerance, unit = (int(each[at]) for each in (misses, system.tolerance, system.unit))
                if not weights.keys() & self.listed.keys():
                    equation = Equation(
                        weights, system.scale, miss, tolerance, unit, float(system.spread[at])
                    )
                    self.origins[equation] = (constraint, at)
        return asked

    def _cells(self) -> Iterator[tuple[int, Cell]]:
        table = self.parsed.table
        grid, rows = table.grid.to_numpy(), table.cells["row"].to_numpy()
        # Where many cells are empty, any one of them is less likely to have been dropped.
        empties, dashes = (math.log1p((self.parsed.blank & kind).sum()) for kind in (self.empty, ~self.empty))
        is_data = (table.rows["role"] == "data").to_numpy()
        sizes = {name: _size_cost(table.by_row(name, self.numbers)[is_data]) for name in self.parsed.fields}
        for cell, evidence in self.evidence.items():
            value, readings = float(self.known[cell]), list[float]()
            if cell in self.decided and self.decided[cell].action != "confirm":
                cost = _other_value(evidence, COSTS.decided_wrongly, value)
            elif self.parsed.blank[cell]:
                own = COSTS.cell_dropped + empties if self.empty[cell] else COSTS.read_as_dash + dashes
                cost = _other_value(evidence, own, value)
            else:
                beside = set(self.parsed.reading[grid[rows[cell]]].tolist())
                size = sizes[self.results.field(cell)] if is_data[rows[cell]] else lambda _: 0.0
                cost, readings = _misread(evidence, value, beside, size, self.rounds.confusions)
            yield cell, Cell(value, evidence.resolution, readings, bool(self.parsed.damaged[cell]), cost)

    def _clear_rough_cells(self, solution: Solution) -> None:
        """A cell that leaves its curve, but that an equation confirms, is as it was printed."""
        results = self.results
        for cell in [
            c for c in results.findings if c in self.rounds.posteriors and c not in solution.changes
        ]:
            evidence = self.rounds.posteriors[cell].evidence
            against = explain.objecting(evidence, evidence.reading)
            confirmed = 2 * self.room[cell] < abs(results.proposal[cell] - evidence.reading)
            if confirmed and against and all(expectation.is_inexact for expectation in against):
                self._publish(cell, Status.OK, evidence.reading)

    def _publish(self, cell: int, status: Status, value: float) -> None:
        self.results.set(cell, status, value)
        self.results.proposal[cell] = self.results.confidence[cell] = math.nan
        self.results.findings.pop(cell, None)

    def _settle(self, cell: int, solution: Solution, holding: Sequence[Equation]) -> None:
        results, evidence, belief = self.results, self.evidence[cell], solution.beliefs[cell]
        own = float(self.known[cell])
        value, notation, text = solution.changes.get(cell, own), evidence.notation, evidence.raw
        chance = dict(belief).get(value, 0.0)
        damaged, blank = self.parsed.damaged[cell], self.parsed.blank[cell]
        if value == own and not damaged:
            return
        is_reading = damaged and any(value == reading.value for reading in notation.readings(text))
        if is_reading and chance >= POLICY.one_reading and notation.may_stand(text):
            self._publish(cell, Status.NORMALIZED, value)
            return
        if damaged and value == 0 and len(text) < 3 and text.isascii() and not any(map(str.isalnum, text)):
            self._publish(cell, Status.BLANK, math.nan)
            sentence = f"the text {text!r} adds nothing to its sum, and is taken for a misread dash."
            if text:
                results.report(cell, Severity.NOTE, "misread-dash", sentence)
            return
        legible = not blank and not is_reading and 2 * sum(map(str.isdigit, text)) >= len(text) > 0
        self._publish(cell, Status.SUSPECT if legible else Status.LOST, math.nan)
        ranked = [(value, chance), *((v, p) for v, p in belief if v not in (value, own) and p > chance / 100)]
        repairs = tuple(_repair(evidence, *each, blank) for each in ranked[:_MOST_REPAIRS])
        if chance >= POLICY.worth_proposing or not legible:
            results.proposal[cell], results.confidence[cell] = value, chance
        results.expected[cell], results.spread[cell] = value, self.room[cell] / 2
        others = {other: new for other, new in solution.changes.items() if other != cell}
        stated = [self._describe(equation, others) for equation in holding]
        names = list(dict.fromkeys(name for name, _, _ in stated))[:2]
        needs = f"{' and '.join(names)} need{'s' * (len(names) < 2)}"
        opening = f"reads {text}" if legible else f"the text {text!r} is not a legible number"
        code = self.origins[holding[0]][0].code if legible else "illegible"
        if blank or not text:
            code, opening = "dropped-cell", "no number is here"
        if cell in self.decided and self.decided[cell].action != "confirm":
            code, opening, legible = "disputed-decision", f"decided as {notation.format(own)}", False
        slip = f": {repairs[0].slip}" if legible and not repairs[0].slip.startswith("an estimate") else ""
        sentence = f"{opening}{', but' if code != 'illegible' else ';'} {needs} {repairs[0].printed}{slip}."
        results.report(cell, Severity.ERROR if legible else Severity.WARNING, code, sentence, repairs)
        sums = tuple(broken for _, _, broken in stated if broken.printed != broken.added)
        results.findings[cell] = replace(results.findings[cell], sums=sums)

    def _describe(self, equation: Equation, changes: Mapping[int, float]) -> tuple[str, str, BrokenSum]:
        constraint, at = self.origins[equation]
        numbers = {cell: changes.get(cell, self.known[cell]) for cell in equation.weights}
        return constraint.describe(at, numbers)

    def _report_row(self, fault: RowFault) -> None:
        if fault.doubts and not self.listed.keys() & set(fault.doubts):
            self._list(fault.cell, fault.doubts, fault.code, fault.evidence)
        elif not fault.doubts and not any(notice.cell == fault.cell for notice in self.notices):
            self.notices.append(
                Notice(fault.code, fault.evidence[0].upper() + fault.evidence[1:], fault.cell)
            )

    def _list(self, first: int, cells: Sequence[int], code: str, sentence: str) -> None:
        """One finding for several cells, of which none is then published as clean."""
        results = self.results
        for cell in cells:
            self.listed[cell] = first
            if results.status(cell) in (Status.OK, Status.NORMALIZED):
                results.set(cell, Status.DOUBTFUL, results.value[cell])
        results.report(first, Severity.ERROR, code, sentence, others=tuple(c for c in cells if c != first))

    def _report_broken(self, solution: Solution) -> None:
        left: dict[Exact, dict[int, Equation]] = defaultdict(dict)
        for equation in solution.broken:
            constraint, at = self.origins[equation]
            left[constraint][at] = equation
        # A cell that another broken sum has too is to blame sooner than a whole row is.
        crossed = defaultdict(list)
        for equation, culprits in solution.broken.items():
            for cell in culprits:
                crossed[cell].append(equation)
        for constraint, equations in left.items():
            broken = np.zeros(len(constraint.equations().cells), bool)
            alone = [
                at for at, e in equations.items() if all(len(crossed[c]) < 2 for c in solution.broken[e])
            ]
            broken[alone] = True
            for fault in (fault for fault in constraint.row_faults(broken) if not fault.is_proved):
                self._report_row(fault)
                left[constraint] = {at: e for at, e in equations.items() if not fault.equations[at]}
        lines = self.parsed.table.cells["line"].to_numpy()
        waiting = [equation for equations in left.values() for equation in equations.values()]
        for equation in sorted(waiting, key=lambda e: len(set(lines[list(e.weights)])) > 1):
            self._report_ambiguous(equation, solution, crossed)

    def _report_ambiguous(
        self, equation: Equation, solution: Solution, crossed: Mapping[int, list[Equation]]
    ) -> None:
        results, chances = self.results, solution.broken[equation]
        whole = sum(chances.values()) or math.inf
        flagged = sum(chance for cell, chance in chances.items() if cell in results.findings) / whole
        cells = [cell for cell in chances if not self.parsed.blank[cell] or chances[cell] > whole / 10]
        damaged = [cell for cell in cells if self.parsed.damaged[cell]]
        if sum(chances[cell] for cell in damaged) >= POLICY.suspect * whole:
            cells = damaged
        _, sentence, broken = self._describe(equation, solution.changes)
        earlier = next((self.listed[cell] for cell in cells if cell in self.listed), None)
        fresh = [cell for cell in cells if cell not in self.listed and cell not in results.findings]
        if earlier is not None and (not fresh or results.line(earlier) == results.line(fresh[-1])):
            finding = results.findings[earlier]
            self._list(earlier, (*finding.cells, *fresh), finding.code, finding.evidence)
            results.findings[earlier] = replace(results.findings[earlier], sums=(*finding.sums, broken))
            return
        if flagged >= POLICY.doubtful and not any(cell in self.listed for cell in cells):
            return
        code = self.origins[equation][0].code
        if not fresh:
            if not cells:
                sentence = f"{sentence[0].upper()}{sentence[1:]}, though other sums confirm each cell."
                self.notices.append(Notice(code, sentence, broken.total[0]))
            return
        doubt = f"any of {len(fresh)} cells may be wrong" if len(fresh) > 1 else "this cell may be wrong"
        if equation in solution.unsolved:
            code, doubt = "unsolved", "too many sums are broken here to say which cells are wrong"
        first = broken.total[0] if broken.total[0] in fresh else max(fresh, key=lambda cell: chances[cell])
        self._list(first, fresh, code, f"{sentence}; {doubt}.")
        results.findings[first] = replace(results.findings[first], sums=(broken,))


def _other_value(evidence: CellEvidence, cost: float, own: float) -> Cost:
    """For a cell whose text says nothing of its value."""

    def other(value: float) -> float:
        if not evidence.notation.column.allows(value):
            return math.inf
        sign = COSTS.minus_lost * (value < 0 and not evidence.signed)
        return cost + sign + math.log1p(abs(value - own) / evidence.resolution)

    return other


def _size_cost(column: Floats) -> Cost:
    """How unlike the rest of its column a value is in size: Student's t on the logs."""
    logs = np.log10(np.abs(column[np.abs(column) > 0]))
    if len(logs) < _FEWEST_SIZES:
        return lambda _: 0.0
    usual = float(np.median(logs))
    spread = max(float(np.quantile(np.abs(logs - usual), 0.75)), _LEAST_SIZE_SPREAD)

    def cost(value: float) -> float:
        away = (math.log10(abs(value)) - usual) / spread if value else 2.0
        return min(2.5 * math.log1p(away**2 / 4), _DEAREST_SIZE)

    return cost


def _misread(
    evidence: CellEvidence, own: float, beside: set[float], size: Cost, confusions: Confusions
) -> tuple[Cost, list[float]]:
    """The cost of each value over that of `own`, and the other readings of a damaged text."""
    price, readings = pricing(replace(evidence, twin=""), confusions)
    if math.isnan(own):
        estimate = _other_value(evidence, 1.0, 0.0)
        garbled = COSTS.garbled + COSTS.garbled_glyph * len(evidence.raw)
        return lambda value: max(estimate(value) + min(price(value) - garbled, 0), 0) + size(value), []
    base, usual = price(own), size(own)
    # A text that is already damaged is likelier to be wrong in some other way too.
    other = _other_value(evidence, COSTS.garbled - _DAMAGE_DISCOUNT * math.isnan(evidence.reading), own)

    @cache
    def cost(value: float) -> float:
        if not evidence.notation.column.allows(value):
            return math.inf
        # Two cells of a row may have changed places.
        swap = COSTS.copied if value in beside else math.inf
        return min(price(value) - base, other(value), swap) + size(value) - usual

    ranked = sorted((value for value in readings if value != own), key=cost)[:_MOST_READINGS]
    return cost, [value for value in ranked if cost(value) < _DEAREST_READING]


def _repair(evidence: CellEvidence, value: float, chance: float, blank: bool) -> Repair:
    notation, text = evidence.notation, evidence.raw
    is_estimate = blank or not text or notation.misread_cost(value, text) > COSTS.garbled * 2
    slip = explain.slip(replace(evidence, twin=""), Candidate(value, chance, False, is_estimate))
    return Repair(value, notation.format(value), round(chance, 6), slip)
