"""Hold a source's tables against one another, and against those of the sources that its recipe names."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import TableView
from comrie.localize.relations.copies import copy_evidence
from comrie.localize.relations.findings import settle_relations
from comrie.localize.steps import localize
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.model.evidence import Expectation
from comrie.model.relations import Relation, RelationError, full_name
from comrie.model.result import Reconciliation
from comrie.model.table import Table
from comrie.recipes import line_of
from comrie.workspace import recipe_path


class RelatedTables:
    """The tables that a source can name. Another source's table is localised when it is first asked for."""

    def __init__(
        self,
        root: Path,
        source: str,
        relations: Sequence[Relation],
        placed: Mapping[str, Sequence[Table]],
        decisions: Mapping[str, Sequence[Decision]],
    ) -> None:
        """`placed` and `decisions` are by source."""
        self._root, self._source, self._relations = root, source, relations
        self._sources, self._decisions = set(placed), decisions
        self._placed = {table.name: table for tables in placed.values() for table in tables}
        self._alone: dict[str, Table] = {}
        self._views: dict[str, TableView] = {}

    def settle(self, own: Sequence[Table]) -> tuple[tuple[Table, ...], tuple[Reconciliation, ...]]:
        """`own` were localised alone. Second copies repair them, and then every relation is weighed."""
        self._alone |= {table.name: table for table in own}
        with self._recipe_errors():
            outside = copy_evidence([self._compare(each) for each in self._relations if each.is_copy])
            for name in (table.name for table in own if outside.get(table.name)):
                self._views[name] = TableView(self._with_others(name, outside[name]))
            tables = [self._view(table.name).table for table in own]
        return settle_relations(tables, list(map(self._compare, self._relations)))

    def _view(self, reference: str) -> TableView:
        name = full_name(self._source, reference)
        if name not in self._views:
            self._views[name] = TableView(self._with_others(name))
        return self._views[name]

    def _compare(self, relation: Relation) -> Comparison:
        if (
            absent := {_source_of(full_name(self._source, each)) for each in relation.tables()}
            - self._sources
        ):
            return Comparison.skipped(
                relation, f"the source {min(absent)} is not in the workspace, or failed to build"
            )
        with self._recipe_errors(relation):
            return Comparison.of(relation, self._view)

    def _with_others(self, name: str, outside: Sequence[Expectation] = ()) -> Table:
        named = [full_name(_source_of(name), each) for each in self._table(name).recipe.references()]
        if not named and not outside:
            return self._localized_alone(name)
        at_hand = [each for each in named if _source_of(each) in self._sources]
        references = {each: self._localized_alone(each) for each in at_hand and [name, *at_hand]}
        return localize(self._table(name), self._decisions.get(_source_of(name), ()), outside, references)

    def _localized_alone(self, name: str) -> Table:
        if name not in self._alone:
            self._alone[name] = localize(self._table(name), self._decisions.get(_source_of(name), ()))
        return self._alone[name]

    def _table(self, name: str) -> Table:
        if name not in self._placed:
            known = ", ".join(self._placed)
            raise RelationError(f"there is no table {name!r}", f"The tables within reach are {known}.")
        return self._placed[name]

    @contextmanager
    def _recipe_errors(self, relation: Relation | None = None) -> Iterator[None]:
        """Report a RelationError against the recipe, at the line that names the relation."""
        try:
            yield
        except RelationError as error:
            path, (cause, remedy), line = recipe_path(Path(), self._source), error.args, None
            if relation is not None:
                cause = f"relation {relation.name!r}: {cause}"
                line = line_of(self._root / path, ("relations", self._relations.index(relation), "name"))
            raise InputError(path.as_posix(), cause, remedy, line) from None


def _source_of(table: str) -> str:
    return table.partition("/")[0]
