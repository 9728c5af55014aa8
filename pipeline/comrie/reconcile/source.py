"""From a source's transcriptions to all that is known of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from comrie.model.decision import Decision
from comrie.model.recipe import SourceRecipe
from comrie.model.result import SourceResult
from comrie.model.table import CheckedTable, Transcription
from comrie.reconcile.needs import position_checks
from comrie.scans import judge_with_image


def validate_source(
    name: str,
    recipe: SourceRecipe,
    transcriptions: Sequence[Transcription],
    foreign: Sequence[Transcription],
    decisions: Mapping[str, Sequence[Decision]],
    root: Path,
) -> SourceResult:
    tables: dict[str, CheckedTable] = {}
    for each in transcriptions:
        own = [d for d in decisions.get(name, ()) if f"{name}/{d.table}" == each.name]
        tables[each.name] = judge_with_image(each, root / each.source, own)
    for table in list(tables.values()):
        if position_checks(table.recipe):
            from comrie.repair.position import settle_positions

            tables[table.name] = settle_positions(table, tables)
    return SourceResult(name, recipe.citation, tuple(tables.values()))
