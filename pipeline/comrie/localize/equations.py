"""From the joint solution of a table's equations to statuses and findings."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from comrie.constraints.base import Exact
from comrie.localize import explain
from comrie.localize.joint import Solution, solve
from comrie.localize.policy import POLICY
from comrie.localize.pricing import confusions_in, priced_cells
from comrie.localize.propagation import Beliefs, Equation
from comrie.localize.results import Results
from comrie.localize.rounds import Rounds
from comrie.localize.weighing import CellEvidence
from comrie.model.arrays import Mask
from comrie.model.decision import Decision
from comrie.model.evidence import Candidate, Notice, RowFault
from comrie.model.finding import BrokenSum, Repair, Severity, Status
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import USUAL, Confusions

_MOST_REPAIRS = 3
# A page with this many damaged cells in its equations is solved twice, to learn how it was misread.
_WORN_PAGE = range(12, 2000)
_ZEROS = "0OoQD"
# Letters that stand for no digit but one.
_PLAIN_LETTERS = "OolI|"
# An equation with more slack than this, in last digits, cannot tell one digit from another.
_TELLING_SLACK = 4
# A cell with less than this share of the blame is not listed, if something else speaks for it.
_LEAST_BLAME = 0.03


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
        self.origins: dict[Equation, tuple[Exact, int]] = {}
        self.notices: list[Notice] = []
        # The cells that a finding about several lists, each with that finding's own cell.
        self.listed: dict[int, int] = {}
        self.reported: set[int] = set()
        # By how much each cell could change before an equation that holds would break.
        self.room = np.full(len(self.numbers), np.inf)

    def run(self) -> list[Notice]:
        others = [constraint for constraint in self.rounds.constraints if not isinstance(constraint, Exact)]
        self.evidence = dict(self.rounds.evidence.gather(self._gather(), others))
        if not self.origins:
            return self.notices
        solution = self._solve()
        equations_of = defaultdict(list)
        for equation in (e for e in self.origins if e in solution.closed):
            for cell in equation.weights:
                equations_of[cell].append(equation)
                if equation in solution.holding:
                    self.room[cell] = min(self.room[cell], equation.tolerance / equation.scale)
        for cell in sorted(solution.beliefs.keys() & equations_of.keys()):
            self._settle(cell, solution, equations_of[cell])
        self._clear_the_rest(solution)
        self._report_broken(solution)
        self._doubt_unconfirmed(solution)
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

    def _solve(self) -> Solution:
        typed = {cell for cell, decision in self.decided.items() if decision.action != "confirm"}

        def beliefs(confusions: Confusions) -> Beliefs:
            cells = priced_cells(self.parsed, self.known, self.evidence, typed, confusions)
            return Beliefs(list(self.origins), dict(cells))

        first = beliefs(self.rounds.confusions)
        is_worn = int(self.parsed.damaged[list(self.evidence)].sum()) in _WORN_PAGE
        return solve(beliefs(confusions_in(first, self.evidence, self.parsed)) if is_worn else first)

    def _clear_the_rest(self, solution: Solution) -> None:
        """Another check may have blamed a sound cell of an equation whose real fault is now known."""
        mended = (e for e in solution.holding if solution.changes.keys() & e.weights.keys())
        for cell in {cell for equation in mended for cell in equation.weights} & self.results.findings.keys():
            reading = self.parsed.reading[cell]
            confirmed = 2 * self.room[cell] < abs(self.results.proposal[cell] - reading)
            if confirmed and cell not in solution.changes and cell in self.evidence:
                against = explain.objecting(self.evidence[cell], reading)
                if against and all(expectation.is_inexact for expectation in against):
                    self._publish(cell, Status.OK, reading)

    def _doubt_unconfirmed(self, solution: Solution) -> None:
        """A letter was read as a digit on the word of a faulty sum, whose fault may be that very digit."""
        results, confirmed = self.results, set[int]()
        faults: dict[int, int] = {}
        for equation in self.origins:
            flagged = (self.listed.get(cell, cell) for cell in equation.weights if cell not in self.decided)
            owners = [c for c in flagged if c in results.findings and results.status(c) is not Status.BLANK]
            if owners:
                faults = dict.fromkeys(equation.weights, owners[0]) | faults
            elif equation in solution.holding and equation.tolerance <= _TELLING_SLACK * equation.unit:
                confirmed.update(equation.weights)
        for cell in sorted((faults.keys() & self.evidence.keys()) - confirmed - self.decided.keys()):
            own = self.evidence[cell]
            if results.status(cell) is Status.NORMALIZED and not own.predictions:
                edits = USUAL.edits(*own.notation.as_printed(results.value[cell], own.raw))
                if any(printed.isdigit() and seen not in _PLAIN_LETTERS for printed, seen in edits):
                    results.set(cell, Status.DOUBTFUL, results.value[cell])
                    finding = results.findings[faults[cell]]
                    more = f" No sum confirms {own.raw!r} as {own.notation.shown(results.value[cell])}."
                    results.findings[faults[cell]] = replace(
                        finding, cells=(*finding.cells, cell), evidence=finding.evidence + more
                    )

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
        # An unplaced text is in its right place if the equations need just that number there.
        unplaced = damaged and not text and str(self.parsed.table.cells["shown"].iat[cell])
        text = unplaced or text
        is_reading = damaged and any(value == reading.value for reading in notation.readings(text))
        # That junk adds nothing to a sum does not make it a zero, unless it looks like one.
        is_dash = damaged and value == 0 and len(text) < 3 and text.isascii() and set(text).isdisjoint(_ZEROS)
        if is_reading and chance >= POLICY.one_reading and notation.may_stand(text) and not is_dash:
            self._publish(cell, Status.NORMALIZED, value)
            return
        if is_dash and not any(map(str.isdigit, text)):
            self._publish(cell, Status.BLANK, math.nan)
            sentence = f"the text {text!r} adds nothing to its sum, and is taken for a misread dash."
            if text:
                results.report(cell, Severity.NOTE, "misread-dash", sentence)
            return
        legible = not (blank or is_reading or unplaced) and 2 * sum(map(str.isdigit, text)) >= len(text) > 0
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
        elif unplaced:
            code, opening = "unplaced", "nothing says which text is this cell's"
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
        lines = self.parsed.table.array("line")
        waiting = [equation for equations in left.values() for equation in equations.values()]
        for equation in sorted(waiting, key=lambda e: len(set(lines[list(e.weights)])) > 1):
            self._report_ambiguous(equation, solution, crossed)

    def _report_ambiguous(
        self, equation: Equation, solution: Solution, crossed: Mapping[int, list[Equation]]
    ) -> None:
        results, chances = self.results, solution.broken[equation]
        whole = sum(chances.values()) or math.inf
        flagged = sum(p for cell, p in chances.items() if cell in results.findings or cell in self.reported)
        cells = [cell for cell in chances if not self.parsed.blank[cell] or chances[cell] > whole / 10]
        if (
            self.known[list(equation.weights)] >= 0
        ).all() and not solution.changes.keys() & equation.weights.keys():
            # Among amounts that are never negative, one smaller than the excess cannot have caused it.
            excess, slack = equation.miss / equation.scale, equation.tolerance / equation.scale
            cells = [c for c in cells if self.known[c] >= excess / equation.weights[c] - slack] or cells
        is_worn = self.parsed.damaged[list(equation.weights)].any()
        if whole < math.inf:
            cells = [
                cell
                for cell in cells
                if chances[cell] >= _LEAST_BLAME * whole or not (is_worn or self.room[cell] < math.inf)
            ]
        _, sentence, broken = self._describe(equation, solution.changes)
        earlier = next((self.listed[cell] for cell in cells if cell in self.listed), None)
        fresh = [cell for cell in cells if cell not in self.listed and cell not in results.findings]
        if earlier is not None and (not fresh or results.line(earlier) == results.line(fresh[-1])):
            finding = results.findings[earlier]
            self._list(earlier, (*finding.cells, *fresh), finding.code, finding.evidence)
            results.findings[earlier] = replace(results.findings[earlier], sums=(*finding.sums, broken))
            return
        # A column that misses where a row has been reported most likely has that row's fault.
        is_row = len({results.line(cell) for cell in chances}) < 2
        if flagged >= POLICY.doubtful * whole and not (is_row and self.reported.intersection(chances)):
            return
        self.reported.update(chances)
        code = self.origins[equation][0].code
        if not fresh:
            # With every cell confirmed by another sum, a miss of one unit is rounding, and a larger one
            # down a column, or one beyond any term, most likely means that the sum does not apply there.
            if not cells and abs(equation.miss) > equation.unit:
                sentence = f"{sentence[0].upper()}{sentence[1:]}, though other sums confirm each cell."
                terms = list(equation.weights)
                is_wild = abs(equation.miss) / equation.scale > np.abs(np.nan_to_num(self.known[terms])).max()
                applies = len(set(map(results.line, terms))) < 2 and not is_wild
                severity = Severity.WARNING if applies else Severity.NOTE
                self.notices.append(Notice(code, sentence, broken.total[0], None, (broken,), severity))
            return
        doubt = f"any of {len(fresh)} cells may be wrong" if len(fresh) > 1 else "this cell may be wrong"
        if equation in solution.unsolved:
            code, doubt = "unsolved", "too many sums are broken here to say which cells are wrong"
        first = broken.total[0] if broken.total[0] in fresh else max(fresh, key=lambda cell: chances[cell])
        self._list(first, fresh, code, f"{sentence}; {doubt}.")
        results.findings[first] = replace(results.findings[first], sums=(broken,))


def _repair(evidence: CellEvidence, value: float, chance: float, blank: bool) -> Repair:
    notation, text = evidence.notation, evidence.raw
    is_estimate = blank or not text or notation.misread_cost(value, text) > COSTS.garbled * 2
    slip = explain.slip(replace(evidence, twin=""), Candidate(value, chance, False, is_estimate))
    return Repair(value, notation.format(value), round(chance, 6), slip)
