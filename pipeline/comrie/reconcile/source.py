"""From a source's transcriptions to all that is known of it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from comrie.model.decision import Decision
from comrie.model.recipe import SourceRecipe
from comrie.model.relations import RelationRecipe
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.reconcile.comparison import Comparison
from comrie.reconcile.copies import repair_from_copies
from comrie.reconcile.errors import RelationError, in_recipe
from comrie.reconcile.findings import Annotator
from comrie.reconcile.shelf import Shelf
from comrie.reconcile.summary import summarize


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
    shelf = Shelf(name, [*transcriptions, *foreign], decisions, root)

    def compare(relation: RelationRecipe) -> Comparison:
        with in_recipe(root, name, recipe, relation):
            return Comparison.of(relation, shelf)

    with in_recipe(root, name, recipe):
        _require_distinct_names(recipe.relations)
        copies = {
            each.name: compare(each) for each in recipe.relations if getattr(each, "second_copy", False)
        }
        changed = repair_from_copies(copies.values(), shelf)
        annotator = Annotator({each.name: shelf[each.name] for each in transcriptions})
    standing = {key: each for key, each in copies.items() if changed.isdisjoint(each.tables)}
    comparisons = [standing.get(relation.name) or compare(relation) for relation in recipe.relations]
    # A cell's one finding should come from the relation that can say most about it.
    for comparison in sorted(comparisons, key=lambda each: not each.is_copy):
        annotator.add(comparison)
    reconciliations = tuple(map(summarize, comparisons))
    return SourceResult(name, recipe.citation, annotator.tables(), reconciliations)


def _require_distinct_names(relations: Sequence[RelationRecipe]) -> None:
    for name, count in Counter(relation.name for relation in relations).items():
        if count > 1:
            raise RelationError(f"two relations are named {name!r}", "Give each its own name.")
