"""The tables within a source's reach, each judged when it is first asked for."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from comrie.constraints.relations.operands import TableView
from comrie.localize import localize
from comrie.localize.position import settle_positions
from comrie.model.decision import Decision
from comrie.model.evidence import Expectation
from comrie.model.relations import RelationError
from comrie.model.table import Table
from comrie.reconcile.needs import full_name, position_checks


class TableCache:
    def __init__(
        self,
        source: str,
        transcriptions: Sequence[Table],
        decisions: Mapping[str, Sequence[Decision]],
        root: Path,
    ) -> None:
        self.source = source
        self._transcriptions = {each.name: each for each in transcriptions}
        self._decisions = decisions
        self._root = root
        self._alone: dict[str, Table] = {}
        self._current: dict[str, Table] = {}
        self._views: dict[str, TableView] = {}

    def __getitem__(self, reference: str) -> Table:
        name = self._resolve(reference)
        if name not in self._current:
            self._current[name] = self._settled(self._judged_alone(name))
        return self._current[name]

    def view(self, reference: str) -> TableView:
        table = self[reference]
        if table.name not in self._views or self._views[table.name].table is not table:
            self._views[table.name] = TableView(table)
        return self._views[table.name]

    def owns(self, name: str) -> bool:
        return name.partition("/")[0] == self.source

    def absent_sources(self, references: Iterable[str]) -> list[str]:
        """Those that are not in the workspace, or failed to build."""
        present = {self.source, *(name.partition("/")[0] for name in self._transcriptions)}
        return sorted({full_name(self.source, each).partition("/")[0] for each in references} - present)

    def judge_again(self, name: str, outside: Sequence[Expectation]) -> None:
        self._current[name] = self._settled(self._judge(name, outside))

    def _resolve(self, reference: str) -> str:
        name = full_name(self.source, reference)
        if name not in self._transcriptions:
            known = ", ".join(self._transcriptions)
            raise RelationError(f"there is no table {name!r}", f"The tables within reach are {known}.")
        return name

    def _judged_alone(self, name: str) -> Table:
        if name not in self._alone:
            self._alone[name] = self._judge(name, ())
        return self._alone[name]

    def _judge(self, name: str, outside: Sequence[Expectation]) -> Table:
        source, _, table = name.partition("/")
        decisions = [each for each in self._decisions.get(source, ()) if each.table == table]
        transcription = self._transcriptions[name]
        return localize(transcription, decisions, outside)

    def _settled(self, table: Table) -> Table:
        if not (checks := position_checks(table.recipe)):
            return table
        source = table.name.partition("/")[0]
        listings = [full_name(source, reference) for check in checks for reference in check.tables()]
        names = [self._resolve(name) for name in listings if not self.absent_sources([name])]
        return settle_positions(table, {name: self._judged_alone(name) for name in names})
