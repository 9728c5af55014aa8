"""`reconciliation.md`: the summary of a build that is committed, so that a change shows as a diff."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from comrie.files.atomic import atomic_write
from comrie.model.result import SourceResult
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.relations import CAUSES
from comrie.outputs.report.rendering import render


def write_reconciliation(
    results: Sequence[SourceResult], path: Path, failed: Mapping[str, str] | None = None
) -> None:
    text = render("reconciliation.md", overview=Overview(results, failed or {}), causes=CAUSES.values())
    with atomic_write(path) as partial:
        partial.write_bytes(text.encode(errors="replace"))
