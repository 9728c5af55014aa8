"""The work of building one source, as plain functions."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from comrie.layout import transcribe
from comrie.model.result import SourceResult
from comrie.model.table import Transcription
from comrie.readers import read_document
from comrie.recipes import load_recipe
from comrie.reconcile import validate_source
from comrie.reconcile.needs import sources_needed
from comrie.review.ledger import read_ledger


def transcribe_source(root: Path, name: str) -> list[Transcription]:
    recipe = load_recipe(root / "raw" / name / "source.toml")
    found = []
    for table_name, table in recipe.tables.items():
        source = f"raw/{name}/{table.file}"
        found.append(
            transcribe(read_document(root / source, source, table.read), table, f"{name}/{table_name}")
        )
    return found


def check_source(
    root: Path, name: str, transcribed: Callable[[str], Sequence[Transcription]], decided: bool = True
) -> SourceResult:
    """Validate a source. `transcribed` gives any source's transcriptions."""
    recipe = load_recipe(root / "raw" / name / "source.toml")
    others = sorted(sources_needed(name, recipe))
    foreign = [table for other in others for table in transcribed(other)]
    ledgers = {
        each: read_ledger(root / "raw" / each / "decisions.csv") for each in (name, *others) if decided
    }
    return validate_source(name, recipe, transcribed(name), foreign, ledgers, root)


def build_source(root: Path, name: str, decided: bool = True) -> SourceResult:
    """Transcribe and validate a source in this process, writing nothing."""
    return check_source(root, name, partial(transcribe_source, root), decided)
