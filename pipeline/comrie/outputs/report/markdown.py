"""`reconciliation.md`: the summary of a build that is committed, so that a change shows as a diff."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from comrie.files.atomic import atomic_write
from comrie.model.result import Reconciliation, SourceResult
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.relations import CAUSES
from comrie.outputs.report.rendering import render

_MOST_ERRORS_LISTED = 20
_ADVICE = {
    CAUSES[
        "ocr"
    ]: "One misread glyph explains each, and its cell is withheld. Decide that cell from the print.",
    CAUSES["original"]: "No misreading explains these, so both values are published. Choose which to trust.",
    CAUSES["unknown"]: "The OCR may be the cause. Compare the cells with the print, and decide them.",
}


def write_reconciliation(
    results: Sequence[SourceResult], path: Path, failed: Mapping[str, str] | None = None
) -> None:
    context = {
        "causes": _ADVICE,
        "most_listed": _MOST_ERRORS_LISTED,
        "remarks": _remarks,
    }
    text = render("reconciliation.md", overview=Overview(results, failed or {}), **context)
    with atomic_write(path) as partial:
        partial.write_bytes(text.encode(errors="replace"))


def _remarks(relation: Reconciliation) -> list[str]:
    """The sentences of its note that do not repeat the reason for its tolerance."""
    return [each for each in re.split(r"(?<=\.) ", relation.note) if each not in relation.allowed]
