"""From the posterior of a cell of numbers to its status and finding."""

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import replace

import numpy as np

from comrie.localize import explain
from comrie.localize.likelihood import consensus
from comrie.localize.policy import POLICY
from comrie.localize.results import Results
from comrie.localize.rounds import Rounds
from comrie.localize.weighing import Posterior
from comrie.model.evidence import Candidate, Notice, WrongRun
from comrie.model.finding import Repair, Severity, Status
from comrie.notations import notation_for
from comrie.notations.glyphs import DIGITS, USUAL

_MOST_REPAIRS = 3
_HEDGES = {Status.DOUBTFUL: "If wrong, it is likeliest", Status.LOST: "Perhaps"}


def status_of(posterior: Posterior) -> Status:
    evidence = posterior.evidence
    readings = [each for each in posterior.readings[:1] if evidence.notation.column.allows(each.value)]
    doubtful = POLICY.doubtful_shared if evidence.joint and evidence.joint.is_shared else POLICY.doubtful
    if not math.isnan(evidence.reading):
        if not readings:
            return Status.SUSPECT
        if posterior.chance_wrong >= doubtful:
            sure = posterior.chance_wrong >= POLICY.suspect and not _may_be_a_feature(posterior)
            return Status.SUSPECT if sure else Status.DOUBTFUL
        return Status.OK if readings[0].value == evidence.reading else Status.NORMALIZED
    if evidence.joint and readings and posterior.chance_wrong < POLICY.doubtful:
        if readings[0].probability < POLICY.one_reading * (1 - posterior.chance_wrong):
            return Status.LOST
        return Status.NORMALIZED if posterior.chance_wrong < doubtful else Status.DOUBTFUL
    predicted = bool(evidence.predictions)
    may_stand = evidence.notation.may_stand(evidence.raw)
    if (
        readings
        and may_stand
        and (readings[0].probability >= POLICY.one_reading if predicted else _is_unopposed(posterior))
    ):
        return Status.NORMALIZED if evidence.is_printable(readings[0].value) else Status.DOUBTFUL
    if readings and _is_plain(posterior) and posterior.chance_wrong < POLICY.suspect:
        return Status.DOUBTFUL
    best = posterior.best
    if not best or best.is_reading:
        return Status.LOST
    legible = 2 * sum(glyph in DIGITS for glyph in evidence.raw) >= len(evidence.raw) > 0
    if legible and (
        evidence.notation.literal(evidence.raw) is not None or explain.changes_a_digit(evidence, best.value)
    ):
        return Status.SUSPECT
    # A key's place in an even run tells its value exactly, which is more than an estimate.
    counted = any(each.is_count for each in evidence.expectations) and best.probability > POLICY.counted
    return (
        Status.NORMALIZED
        if counted and may_stand and evidence.raw and not any(map(str.isdigit, evidence.raw))
        else Status.LOST
    )


def _may_be_a_feature(posterior: Posterior) -> bool:
    """Whether every objection allows that the curve truly goes there, and no slip explains the reading."""
    evidence, best = posterior.evidence, posterior.repairs[0]
    if any(
        abs(each.low - evidence.reading) > each.leeway
        for each in explain.objecting(evidence, evidence.reading)
    ):
        return False
    slips = len(USUAL.edits(*evidence.notation.as_printed(best.value, evidence.raw)))
    # Among many possible values, one will be a slip or two away by chance.
    return (
        slips > (2 if best.probability > POLICY.one_reading else 1)
        or best.probability < POLICY.worth_proposing
    )


def _is_unopposed(posterior: Posterior) -> bool:
    """With no prediction to go by, a reading must be within bounds, alone, and borne out by its column."""
    evidence, best = posterior.evidence, posterior.readings[0]
    if any(each.miss(best.value, evidence.resolution) for each in evidence.expectations):
        return False
    edits = USUAL.edits(*evidence.notation.as_printed(best.value, evidence.raw))
    # With nothing at all to check it by, `5 3` may as well be two numbers.
    parted = (
        ("", " ") in edits
        and ", " not in evidence.raw
        and not evidence.expectations
        and evidence.notation.is_plain
    )
    dropped = parted or any(not printed and seen.isalnum() for printed, seen in edits)
    return (
        evidence.evident
        and not dropped
        and posterior.chance_wrong < POLICY.doubtful
        and best.probability >= POLICY.one_reading * (1 - posterior.chance_wrong)
    )


def _is_plain(posterior: Posterior) -> bool:
    """Whether a damaged text has one reading, and so little damage that it is as good as a sound text."""
    evidence, readings = posterior.evidence, posterior.readings
    if readings[0].probability < POLICY.one_reading * (1 - posterior.chance_wrong):
        return False
    edits = USUAL.edits(*evidence.notation.as_printed(readings[0].value, evidence.raw))
    only_marks = not any(glyph.isalnum() for edit in edits for glyph in "".join(edit))
    # `90-95` may be a range, and `561 607` two numbers.
    is_joined = any(seen in (" ", "-") or (seen and not printed) for printed, seen in edits)
    return len(edits) <= 1 and only_marks and (evidence.evident or not is_joined)


def settle_number(results: Results, rounds: Rounds, cell: int) -> None:
    posterior = rounds.posteriors[cell]
    evidence, status = posterior.evidence, status_of(posterior)
    results.expected[cell], results.spread[cell] = consensus(evidence.expectations)
    published = (
        posterior.readings
        if status is Status.DOUBTFUL or posterior.chance_wrong < POLICY.doubtful
        else posterior.candidates
    )
    results.set(cell, status, published[0].value if published else math.nan)
    if status in (Status.NORMALIZED, Status.DOUBTFUL):
        results.uncertainty[cell] = published[0].uncertainty
    if status in (Status.OK, Status.NORMALIZED):
        return
    rivals, share = rounds.rivals.get(cell, ((), 1.0))
    offered = _offered(posterior, status)
    repairs = tuple(
        Repair(
            value := results.printed(cell, c.value),
            evidence.notation.format(value),
            c.probability * share,
            explain.slip(evidence, c),
        )
        for c in offered
    )
    if repairs:
        results.proposal[cell], results.confidence[cell] = offered[0].value, repairs[0].probability
    code, sentence = _objection(posterior, status)
    if repairs:
        hedge = _HEDGES.get(status, "Likeliest")
        sentence += f" {hedge} {explain.shown(evidence.notation, offered[0].value)}: {repairs[0].slip}."
    rivals = tuple(
        r for r in rivals if status is Status.SUSPECT and status_of(rounds.posteriors[r]) is Status.OK
    )
    for rival in rivals:
        sentence += f" The fault may instead be in {results.raw(rival)!r} on line {results.line(rival)}."
    severity = Severity.ERROR if status is Status.SUSPECT else Severity.WARNING
    results.report(cell, severity, code, sentence, repairs, rivals)


def _offered(posterior: Posterior, status: Status) -> list[Candidate]:
    """Repairs, best first. A mere bound, or nothing at all, gives no ground for an estimate."""
    pool = list(posterior.candidates) if status is Status.LOST else posterior.repairs
    pool = [candidate for candidate in pool if posterior.evidence.notation.column.allows(candidate.value)]
    if not posterior.evidence.predictions:
        pool = [candidate for candidate in pool if not candidate.is_estimate]
        if not pool or pool[0].probability < POLICY.worth_proposing * (posterior.chance_wrong or 1):
            return []
    return [c for c in pool[:_MOST_REPAIRS] if c.probability >= pool[0].probability / 100]


def _objection(posterior: Posterior, status: Status) -> tuple[str, str]:
    evidence = posterior.evidence
    predictions = sorted(evidence.predictions, key=lambda each: each.spread)
    said = posterior.readings[0].value if posterior.readings else evidence.notation.literal(evidence.raw)
    against = [] if said is None or status is Status.LOST else explain.objecting(evidence, said)
    if against and said is not None:
        reading = explain.shown(evidence.notation, said)
        code = against[0].code
        says = f"the text {evidence.raw!r} would read" if math.isnan(evidence.reading) else "reads"
        return code, f"{says} {reading}, but {explain.quoted(evidence, against)}."
    expected = f"; {explain.quoted(evidence, predictions)}." if predictions else "."
    if not evidence.raw:
        return "unplaced", "a value was printed here, but nothing says which text it is" + expected
    if status is not Status.LOST:
        return "malformed", f"the text {evidence.raw!r} is not printed like the rest of its column" + expected
    if len(posterior.readings) > 1 and posterior.chance_wrong < POLICY.doubtful:
        return "ambiguous", f"the text {evidence.raw!r} has more than one reading" + expected
    return "illegible", f"the text {evidence.raw!r} is not a legible number" + expected


def doubt_rivals(results: Results, decided: Container[int]) -> None:
    """A cell that may be the culprit in another's place is not published as clean."""
    for culprit, finding in results.findings.items():
        for cell in () if culprit in decided else finding.cells[1:]:
            if results.status(cell) is Status.OK:
                results.set(cell, Status.DOUBTFUL, results.value[cell])


def doubt_noticed(results: Results, notice: Notice) -> None:
    """Cells that cannot all be right get one finding, though none of them is more likely wrong than not."""
    code, sentence, cell, rivals, *_ = notice
    if results.status(cell) not in (Status.OK, Status.NORMALIZED):
        return
    flagged = next(
        (r for r in rivals or () if results.status(r) in (Status.DOUBTFUL, Status.SUSPECT, Status.LOST)), None
    )
    if flagged is None:
        results.report(cell, Severity.WARNING, code, sentence)
    elif results.status(flagged) is Status.DOUBTFUL and (finding := results.findings.get(flagged)):
        more = f" The fault may instead be in {results.raw(cell)!r}."
        results.findings[flagged] = replace(
            finding, cells=(*finding.cells, cell), evidence=finding.evidence + more
        )
    else:
        return
    results.set(cell, Status.DOUBTFUL, results.value[cell])


def join_lost(results: Results) -> None:
    """The values that one merged line left unplaced are one fault, as are those of one illegible text."""
    groups = defaultdict(list)
    for cell, finding in sorted(results.findings.items()):
        if finding.code in ("unplaced", "illegible"):
            groups[finding.line, finding.start if finding.code == "illegible" else None].append(cell)
    for (_, start), cells in groups.items():
        if len(cells) > 1:
            cause = "nothing says which text is whose" if start is None else "the text is not legible"
            sentence = f"{len(cells)} values were printed here, but {cause}."
            if estimated := np.isfinite(results.proposal[cells]).sum():
                sentence += f" The other evidence gives a proposal for {estimated} of them."
            first, *_ = [results.findings.pop(cell) for cell in cells]
            results.findings[cells[0]] = replace(first, cells=tuple(cells), evidence=sentence)


def settle_run(results: Results, run: WrongRun) -> None:
    parsed, cells = results.parsed, run.cells
    unit = parsed.resolution[cells]
    results.expected[cells], results.spread[cells] = run.expected, run.spread
    results.proposal[cells] = (np.round(run.expected / unit) * unit).round(10)
    edge = (0.5 - np.abs(run.expected - results.proposal[cells]) / unit) * unit / run.spread
    results.confidence[cells] = [0.9 * math.erf((0.3 + max(z, 0)) / 2) for z in edge]
    for cell in cells.tolist():
        results.set(cell, Status.SUSPECT)
    first = int(cells[0])
    notation = notation_for(parsed.table.recipe.column(results.field(first)))
    proposal = float(results.proposal[first])
    repair = Repair(proposal, notation.format(proposal), float(results.confidence[first]), "an estimate")
    results.report(first, Severity.ERROR, run.code, run.evidence, (repair,), tuple(cells[1:].tolist()))
