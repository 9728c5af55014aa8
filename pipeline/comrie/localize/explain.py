"""Put a weighing into words: the check that objects, the likely slip, and the evidence."""

import math
from collections.abc import Sequence

import numpy as np

from comrie.localize.likelihood import Clue
from comrie.localize.weighing import Candidate, Case
from comrie.notations.base import Notation
from comrie.notations.glyphs import DIGITS, LOOKS_LIKE, USUAL, Edit, are_similar

_MOST_QUOTED = 2
_MOST_SLIPS = 3


def objecting(case: Case, value: float) -> list[Clue]:
    """The clues that a value does not meet, the strongest first."""
    against = [clue for clue in case.clues if clue.miss(value, case.resolution) > 1]
    return sorted(against, key=lambda clue: -min(clue.miss(value, case.resolution), clue.weight))


def slip(case: Case, candidate: Candidate) -> str:
    """The likeliest way from a candidate to the text."""
    edits = USUAL.edits(*case.notation.as_printed(candidate.value, case.raw))
    if case.twin and (len(edits) > 1 or candidate.is_estimate):
        return f"a copy of the neighbour {case.twin}"
    if candidate.is_estimate or len(edits) > _MOST_SLIPS:
        return "an estimate, which no simple slip explains" if case.raw else "an estimate"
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


def changes_a_digit(case: Case, value: float) -> bool:
    edits = USUAL.edits(*case.notation.as_printed(value, case.raw))
    return any(seen and seen[0] in DIGITS for _, seen in edits)


def shown(notation: Notation, value: float, resolution: float = 1e-10) -> str:
    """A value in the column's notation, with the plain number beside it where they differ."""
    return notation.shown(float(f"{round(value / resolution) * resolution:.13g}"))


def expectations(case: Case, clues: Sequence[Clue]) -> str:
    """`smoothness along S-P gives 19.87 ± 0.01, and ...`"""
    return ", and ".join(dict.fromkeys(_expects(case, clue) for clue in clues[:_MOST_QUOTED]))


def _expects(case: Case, clue: Clue) -> str:
    if clue.is_prediction:
        said = f"{clue.basis} gives {shown(case.notation, clue.low, case.resolution)}"
        if clue.spread < case.resolution / 2:
            return said
        return f"{said} ± {np.format_float_positional(clue.spread, 1, fractional=False, trim='-')}"
    low, high = (shown(case.notation, end) if math.isfinite(end) else "" for end in (clue.low, clue.high))
    if low == high:
        return f"{clue.basis} allows only {low}"
    if low and high:
        return f"{clue.basis} allows {low} to {high}"
    return f"{clue.basis} allows {'at least ' + low if low else 'at most ' + high}"
