"""One finding for each cell that a witness reads differently, with both readings."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from comrie.constraints.witness import testimony
from comrie.localize.margins import Vouching
from comrie.localize.results import Results
from comrie.model.finding import Repair, Severity, Status
from comrie.notations import notation_for


def settle_disagreements(results: Results, vouchings: Sequence[Vouching], decided: Container[int]) -> None:
    """A cell is upheld if any evidence, such as a witness that agrees, rules the other reading out."""
    margins = np.full(len(results.value) + 1, np.inf)
    for _, cells, own in vouchings:
        np.fmin.at(margins, cells, own)
    read = np.where(np.isnan(results.value), results.parsed.plain_values(), results.value)
    said = testimony(results.parsed.values(read))
    disputed = said.copies.assign(value=said.value)[np.isfinite(said.value) & ~said.agrees]
    for cell, copies in disputed.groupby("cell"):
        if cell in decided:
            continue
        theirs = " and ".join(f"{c.source}:{c.line} has {c.text!r}" for c in copies.itertuples())
        both = f"this has {repr(results.raw(cell)) if results.raw(cell) else 'nothing'}, and {theirs}."
        value, votes = next(iter(copies["value"].value_counts().items()))
        finding, is_lost = results.findings.get(cell), results.status(cell) is Status.LOST
        if finding and finding.code != "differs-from-witness" and (finding.proposal == value or not is_lost):
            results.findings[cell] = replace(finding, evidence=f"{finding.evidence} The witness {theirs}.")
        elif abs(value - results.value[cell]) > margins[cell]:
            results.proposal[cell] = results.value[cell]
            results.report(
                cell, Severity.NOTE, "differs-from-witness", f"{both} The other checks uphold this one."
            )
        else:
            _doubt(results, cell, value, votes > 1, both)


def _doubt(results: Results, cell: int, value: float, outvoted: bool, both: str) -> None:
    """Unless the checks or a majority have chosen, either reading is as likely as the other."""
    status, own = results.status(cell), results.value[cell]
    chosen = status is Status.SUSPECT or outvoted
    is_lost = status in (Status.LOST, Status.BLANK)
    results.set(cell, Status.LOST if is_lost else Status.SUSPECT if chosen else Status.DOUBTFUL, own)
    if results.proposal[cell] != value:
        results.proposal[cell], results.confidence[cell] = value, 0.9 if chosen else 0.5
    printed = results.printed(cell, value)
    text = notation_for(results.parsed.table.recipe.column(results.field(cell))).format(printed)
    repair = Repair(printed, text, float(results.confidence[cell]), "the witness's reading")
    severity = Severity.ERROR if results.status(cell) is Status.SUSPECT else Severity.WARNING
    verdict = f"Likeliest {text}." if chosen or is_lost else "Nothing says which is right."
    results.report(cell, severity, "differs-from-witness", f"{both} {verdict}", (repair,))
