"""Put a posterior into words: the check that objects, the likely slip, and the evidence."""

import math
from collections.abc import Sequence

import numpy as np

from comrie.localize.likelihood import CellExpectation
from comrie.localize.weighing import Candidate, CellEvidence
from comrie.notations.base import Notation
from comrie.notations.glyphs import DIGITS, LOOKS_LIKE, USUAL, Edit, are_similar

_MOST_QUOTED = 2
_MOST_EDITS = 3


def objecting(evidence: CellEvidence, value: float) -> list[CellExpectation]:
    """The expectations that a value does not meet, the strongest first."""
    against = [each for each in evidence.expectations if each.miss(value, evidence.resolution) > 1]
    return sorted(against, key=lambda each: -min(each.miss(value, evidence.resolution), each.weight))


def slip(evidence: CellEvidence, candidate: Candidate) -> str:
    """The likeliest way from a candidate to the text."""
    if evidence.joint and candidate.is_reading:
        return "a reading of the text"
    edits = USUAL.edits(*evidence.notation.as_printed(candidate.value, evidence.raw))
    if evidence.twin and (len(edits) > 1 or candidate.is_estimate):
        return f"a copy of the neighbour {evidence.twin}"
    if candidate.is_estimate or len(edits) > _MOST_EDITS:
        return "an estimate, which no simple slip explains" if evidence.raw else "an estimate"
    return ", ".join(dict.fromkeys(map(_name, edits))) or "other carried figures"


def _name(edit: Edit) -> str:
    printed, seen = edit
    if len(printed) == 2:
        return "swapped digits"
    if not printed:
        return "an extra digit" if seen in DIGITS else "a stray mark"
    kind = "digit" if printed in DIGITS else "sign" if printed in "+-" else "point"
    if not seen:
        return f"a lost {kind}"
    if kind != "digit":
        return f"a damaged {kind}"
    if seen not in DIGITS and printed not in LOOKS_LIKE.get(seen, ""):
        return "an illegible digit"
    alike = seen not in DIGITS or are_similar(printed, seen)
    return f"a {'look-alike' if alike else 'wrong'} digit ({seen} for {printed})"


def changes_a_digit(evidence: CellEvidence, value: float) -> bool:
    edits = USUAL.edits(*evidence.notation.as_printed(value, evidence.raw))
    return any(seen and seen[0] in DIGITS for _, seen in edits)


def shown(notation: Notation, value: float, resolution: float = 1e-10) -> str:
    """A value in the column's notation, with the plain number beside it where they differ."""
    return notation.shown(float(f"{round(value / resolution) * resolution:.13g}"))


def quoted(evidence: CellEvidence, expectations: Sequence[CellExpectation]) -> str:
    """`smoothness along S-P gives 19.87 ± 0.01, and ...`"""
    return ", and ".join(dict.fromkeys(_expects(evidence, each) for each in expectations[:_MOST_QUOTED]))


def _expects(evidence: CellEvidence, expectation: CellExpectation) -> str:
    if expectation.is_prediction:
        said = f"{expectation.basis} gives {shown(evidence.notation, expectation.low, evidence.resolution)}"
        if expectation.spread < evidence.resolution / 2:
            return said
        return f"{said} ± {np.format_float_positional(expectation.spread, 1, fractional=False, trim='-')}"
    low, high = (
        shown(evidence.notation, end) if math.isfinite(end) else ""
        for end in (expectation.low, expectation.high)
    )
    if low == high:
        return f"{expectation.basis} allows only {low}"
    if low and high:
        return f"{expectation.basis} allows {low} to {high}"
    return f"{expectation.basis} allows {'at least ' + low if low else 'at most ' + high}"
