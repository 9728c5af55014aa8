"""From a source's transcriptions to all that is known of it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.pairing import pair_up, unpaired
from comrie.localize.relations.copies import copy_evidence
from comrie.localize.relations.findings import RelationFindings
from comrie.localize.relations.summary import summarize
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe
from comrie.model.relations import RelationError, RelationRecipe
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.recipes import line_of
from comrie.reconcile.shelf import TableCache


def validate_source(
    name: str,
    recipe: SourceRecipe,
    transcriptions: Sequence[Table],
    foreign: Sequence[Table],
    decisions: Mapping[str, Sequence[Decision]],
    root: Path,
) -> SourceResult:
    """Judge each table alone, let second copies help with repairs, then evaluate every relation.

    `foreign` holds the tables of `sources_needed`; they are read and never changed.
    `decisions` is keyed by source name.
    """
    cache = TableCache(name, [*transcriptions, *foreign], decisions, root)

    def compare(relation: RelationRecipe) -> Comparison:
        with in_recipe(root, name, recipe, relation):
            if absent := cache.absent_sources(relation.tables()):
                reason = f"the source {absent[0]} is not in the workspace, or failed to build"
                return Comparison(relation, unpaired(relation, reason), {})
            tables = {table.name: table for table in map(cache.__getitem__, relation.tables())}
            return Comparison(relation, pair_up(relation, cache.view), tables)

    with in_recipe(root, name, recipe):
        _require_distinct_names(recipe.relations)
        copies = {
            each.name: compare(each) for each in recipe.relations if getattr(each, "second_copy", False)
        }
        changed = {t: found for t, found in copy_evidence(copies.values()).items() if cache.owns(t)}
        for table, expectations in changed.items():
            cache.judge_again(table, expectations)
        findings = RelationFindings({each.name: cache[each.name] for each in transcriptions})
    standing = {key: each for key, each in copies.items() if changed.keys().isdisjoint(each.tables)}
    comparisons = [standing.get(relation.name) or compare(relation) for relation in recipe.relations]
    # A cell's one finding should come from the relation that can say most about it.
    for comparison in sorted(comparisons, key=lambda each: not each.is_copy):
        findings.add(comparison)
    reconciliations = tuple(map(summarize, comparisons))
    return SourceResult(name, recipe.citation, findings.tables(), reconciliations)


@contextmanager
def in_recipe(
    root: Path, source: str, recipe: SourceRecipe, relation: RelationRecipe | None = None
) -> Iterator[None]:
    """Report a RelationError against the recipe, at the line that names the relation."""
    try:
        yield
    except RelationError as error:
        path, (cause, remedy) = f"raw/{source}/source.toml", error.args
        if relation is None:
            raise InputError(path, cause, remedy) from None
        keys = ("relations", recipe.relations.index(relation), "name")
        line = line_of(root / path, keys) if (root / path).is_file() else None
        raise InputError(path, f"relation {relation.name!r}: {cause}", remedy, line) from None


def _require_distinct_names(relations: Sequence[RelationRecipe]) -> None:
    for name, count in Counter(relation.name for relation in relations).items():
        if count > 1:
            raise RelationError(f"two relations are named {name!r}", "Give each its own name.")
