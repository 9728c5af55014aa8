"""The work of building one source, as plain functions that write nothing."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from comrie.files.atomic import checksum
from comrie.files.decisions import read_decisions
from comrie.layout import transcribe
from comrie.model.recipe import TableRecipe
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.readers import read_document
from comrie.recipes import load_source
from comrie.reconcile.source import validate_source
from comrie.workflow.checksums import mismatch
from comrie.workflow.plan import related_sources
from comrie.workspace import RAW, decisions_path, require_inside


def transcribe_source(root: Path, name: str) -> list[Table]:
    return [_transcribe(root, name, *each) for each in load_source(root, name).tables.items()]


def _transcribe(root: Path, source_name: str, table_name: str, recipe: TableRecipe) -> Table:
    source = Path(RAW, source_name, recipe.file).as_posix()
    document = read_document(root / source, source, recipe.read)
    actual = checksum(root / source)
    # What is published must give the checksum of the file that was really read.
    table = transcribe(document, recipe.model_copy(update={"sha256": actual}), f"{source_name}/{table_name}")
    if recipe.sha256 in (None, actual):
        return table
    return replace(table, findings=(mismatch(table, root / source, recipe.sha256), *table.findings))


def check_source(
    root: Path,
    name: str,
    transcribed: Callable[[str], Sequence[Table]],
    decided: bool = True,
    without: Collection[str] = (),
) -> SourceResult:
    """Validate a source. `transcribed` gives any source's transcriptions.

    Relations are skipped if they need a source that is absent, or named in `without`.
    """
    recipe = load_source(root, name)
    others = [other for other in related_sources(root, name, recipe) if other not in without]
    foreign = [table for other in others for table in transcribed(other)]
    with_ledgers = (name, *others) if decided else ()
    decisions = {
        each: read_decisions(require_inside(root, decisions_path(root, each))) for each in with_ledgers
    }
    return validate_source(name, recipe, transcribed(name), foreign, decisions, root)


def build_source(root: Path, name: str, decided: bool = True) -> SourceResult:
    """Transcribe and validate a source in this process."""
    return check_source(root, name, partial(transcribe_source, root), decided)
