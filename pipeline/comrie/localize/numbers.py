"""From the weighing of a cell of numbers to its status and finding."""

import math
from collections.abc import Container
from dataclasses import replace

import numpy as np

from comrie.localize import explain
from comrie.localize.likelihood import consensus
from comrie.localize.policy import POLICY
from comrie.localize.rounds import Inquiry
from comrie.localize.verdicts import Verdicts
from comrie.localize.weighing import Candidate, Weighing
from comrie.model.evidence import Run
from comrie.model.finding import Repair, Severity, Status
from comrie.notations import notation_for
from comrie.notations.glyphs import DIGITS, USUAL

_MOST_REPAIRS = 3


def status_of(weighing: Weighing) -> Status:
    case = weighing.case
    readings = [reading for reading in weighing.readings[:1] if case.notation.column.allows(reading.value)]
    if not math.isnan(case.reading):
        if not readings:
            return Status.SUSPECT
        if weighing.chance_wrong >= POLICY.doubtful:
            sure = weighing.chance_wrong >= POLICY.suspect and not _may_be_a_feature(weighing)
            return Status.SUSPECT if sure else Status.DOUBTFUL
        return Status.OK if readings[0].value == case.reading else Status.NORMALIZED
    predicted = any(clue.is_prediction for clue in case.clues)
    if readings and (readings[0].probability >= POLICY.one_reading if predicted else _is_unopposed(weighing)):
        return Status.NORMALIZED if case.is_printable(readings[0].value) else Status.DOUBTFUL
    if readings and _is_plain(weighing) and weighing.chance_wrong < POLICY.suspect:
        return Status.DOUBTFUL
    best = next(iter(weighing.candidates), None)
    if not best or best.is_reading:
        return Status.LOST
    legible = 2 * sum(glyph in DIGITS for glyph in case.raw) >= len(case.raw) > 0
    if legible and (case.notation.literal(case.raw) is not None or explain.changes_a_digit(case, best.value)):
        return Status.SUSPECT
    # A key's place in an even run tells its value exactly, which is more than an estimate.
    counted = any(clue.is_count for clue in case.clues) and best.probability > POLICY.counted
    return Status.NORMALIZED if counted and case.raw and not any(map(str.isdigit, case.raw)) else Status.LOST


def _may_be_a_feature(weighing: Weighing) -> bool:
    """Whether every objection allows that the curve truly goes there, and no slip explains the reading."""
    case, best = weighing.case, weighing.repairs[0]
    if any(abs(clue.low - case.reading) > clue.leeway for clue in explain.objecting(case, case.reading)):
        return False
    slips = len(USUAL.edits(*case.notation.as_printed(best.value, case.raw)))
    # Among many possible values, one will be a slip or two away by chance.
    return (
        slips > (2 if best.probability > POLICY.one_reading else 1)
        or best.probability < POLICY.worth_proposing
    )


def _is_unopposed(weighing: Weighing) -> bool:
    """With no prediction to go by, a reading stands if it is within bounds, alone, and uses every letter."""
    case, best = weighing.case, weighing.readings[0]
    if any(clue.miss(best.value, case.resolution) for clue in case.clues):
        return False
    edits = USUAL.edits(*case.notation.as_printed(best.value, case.raw))
    # With nothing at all to check it by, `5 3` may as well be two numbers.
    parted = ("", " ") in edits and not case.clues and case.notation.is_plain
    dropped = parted or any(not printed and seen.isalnum() for printed, seen in edits)
    return (
        not dropped
        and weighing.chance_wrong < POLICY.doubtful
        and best.probability >= POLICY.one_reading * (1 - weighing.chance_wrong)
    )


def _is_plain(weighing: Weighing) -> bool:
    """Whether a damaged text has one reading, and so little damage that it is as good as a sound text."""
    case, readings = weighing.case, weighing.readings
    if readings[0].probability < POLICY.one_reading * (1 - weighing.chance_wrong):
        return False
    edits = USUAL.edits(*case.notation.as_printed(readings[0].value, case.raw))
    only_marks = not any(glyph.isalnum() for edit in edits for glyph in "".join(edit))
    return len(edits) <= 1 and only_marks


def judge_number(verdicts: Verdicts, inquiry: Inquiry, cell: int) -> None:
    weighing = inquiry.weighings[cell]
    case, status = weighing.case, status_of(weighing)
    verdicts.expected[cell], verdicts.spread[cell] = consensus(case.clues)
    published = (
        weighing.readings
        if status is Status.DOUBTFUL or weighing.chance_wrong < POLICY.doubtful
        else weighing.candidates
    )
    verdicts.set(cell, status, published[0].value if published else math.nan)
    if status in (Status.OK, Status.NORMALIZED):
        return
    rivals, share = inquiry.rivals.get(cell, ((), 1.0))
    offered = _offered(weighing, status)
    repairs = tuple(
        Repair(
            value := verdicts.printed(cell, c.value),
            case.notation.format(value),
            c.probability * share,
            explain.slip(case, c),
        )
        for c in offered
    )
    if repairs:
        verdicts.proposal[cell], verdicts.confidence[cell] = offered[0].value, repairs[0].probability
    code, evidence = _objection(weighing, status)
    if repairs:
        hedge = {Status.DOUBTFUL: "If wrong, it is likeliest", Status.LOST: "Perhaps"}.get(
            status, "Likeliest"
        )
        evidence += f" {hedge} {explain.shown(case.notation, offered[0].value)}: {repairs[0].slip}."
    rivals = tuple(
        r for r in rivals if status is Status.SUSPECT and status_of(inquiry.weighings[r]) is Status.OK
    )
    for rival in rivals:
        evidence += f" The fault may instead be in {verdicts.raw(rival)!r} on line {verdicts.line(rival)}."
    severity = Severity.ERROR if status is Status.SUSPECT else Severity.WARNING
    verdicts.report(cell, severity, code, evidence, repairs, rivals)


def _offered(weighing: Weighing, status: Status) -> list[Candidate]:
    """Repairs, best first. A mere bound, or nothing at all, gives no ground for an estimate."""
    pool = list(weighing.candidates) if status is Status.LOST else weighing.repairs
    pool = [candidate for candidate in pool if weighing.case.notation.column.allows(candidate.value)]
    if not any(clue.is_prediction for clue in weighing.case.clues):
        pool = [candidate for candidate in pool if not candidate.is_estimate]
        if not pool or pool[0].probability < POLICY.worth_proposing * (weighing.chance_wrong or 1):
            return []
    return [c for c in pool[:_MOST_REPAIRS] if c.probability >= pool[0].probability / 100]


def _objection(weighing: Weighing, status: Status) -> tuple[str, str]:
    case = weighing.case
    predictions = sorted((clue for clue in case.clues if clue.is_prediction), key=lambda clue: clue.spread)
    said = weighing.readings[0].value if weighing.readings else case.notation.literal(case.raw)
    against = [] if said is None or status is Status.LOST else explain.objecting(case, said)
    if against and said is not None:
        reading = explain.shown(case.notation, said)
        code = against[0].code
        if math.isnan(case.reading):
            return (
                code,
                f"the text {case.raw!r} would read {reading}, but {explain.expectations(case, against)}.",
            )
        return code, f"reads {reading}, but {explain.expectations(case, against)}."
    expected = f"; {explain.expectations(case, predictions)}." if predictions else "."
    if not case.raw:
        return "unplaced", "a value was printed here, but nothing says which text it is" + expected
    if status is not Status.LOST:
        return "malformed", f"the text {case.raw!r} is not printed like the rest of its column" + expected
    if len(weighing.readings) > 1 and weighing.chance_wrong < POLICY.doubtful:
        return "ambiguous", f"the text {case.raw!r} has more than one reading" + expected
    return "illegible", f"the text {case.raw!r} is not a legible number" + expected


def doubt_rivals(verdicts: Verdicts, decided: Container[int]) -> None:
    """A cell that may be the culprit in another's place is not published as clean."""
    for culprit, finding in verdicts.findings.items():
        for cell in () if culprit in decided else finding.cells[1:]:
            if verdicts.status(cell) is Status.OK:
                verdicts.set(cell, Status.DOUBTFUL, verdicts.value[cell])


def join_unplaced(verdicts: Verdicts) -> None:
    """Values that one merged line left unplaced, with nothing to propose, are one fault."""
    first_of: dict[tuple[str, int | None], int] = {}
    for cell, finding in sorted(verdicts.findings.items()):
        if finding.code == "unplaced" and finding.proposal is None:
            first = first_of.setdefault((finding.field, finding.line), cell)
            if first != cell:
                cells = (*verdicts.findings[first].cells, verdicts.findings.pop(cell).cells[0])
                evidence = f"This line has values for {len(cells)} rows, but nothing says which is which."
                verdicts.findings[first] = replace(verdicts.findings[first], cells=cells, evidence=evidence)


def judge_run(verdicts: Verdicts, run: Run) -> None:
    readout, cells = verdicts.readout, run.cells
    unit = readout.resolution[cells]
    verdicts.expected[cells], verdicts.spread[cells] = run.expected, run.spread
    verdicts.proposal[cells] = (np.round(run.expected / unit) * unit).round(10)
    edge = (0.5 - np.abs(run.expected - verdicts.proposal[cells]) / unit) * unit / run.spread
    verdicts.confidence[cells] = [0.9 * math.erf((0.3 + max(z, 0)) / 2) for z in edge]
    for cell in cells.tolist():
        verdicts.set(cell, Status.SUSPECT)
    first = int(cells[0])
    notation = notation_for(readout.table.recipe.column(verdicts.field(first)))
    proposal = float(verdicts.proposal[first])
    repair = Repair(proposal, notation.format(proposal), float(verdicts.confidence[first]), "an estimate")
    verdicts.report(first, Severity.ERROR, run.code, run.evidence, (repair,), tuple(cells[1:].tolist()))
