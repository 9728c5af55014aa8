"""Recording decisions in a workspace: each is tried on its table, then merged into `decisions.csv`."""

import filecmp
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from comrie.files.decisions import table_name
from comrie.localize import localize
from comrie.localize.decisions import refusal
from comrie.localize.locating import CellIndex
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.model.table import Table
from comrie.pipeline import transcribe_source
from comrie.recipes import load_source
from comrie.review.merging import MergeResult, merge
from comrie.workspace import RAW, decisions_path, require_inside, source_names


class TableFile(NamedTuple):
    source: str
    table: str
    # From the workspace.
    path: str


class Recorder:
    """Takes decisions with the file that each was made on. An invalid one does not stop the rest."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._sources = source_names(root)
        self._tables: dict[str, Table] = {}
        self._files_of = cache(self._list_files)
        self.refusals: list[InputError] = []

    def record(
        self, made: Iterable[tuple[str, Decision]], replace: bool, dry_run: bool
    ) -> Iterator[tuple[Table, MergeResult]]:
        for name, located in self._by_table(made).items():
            table = self._tables[name]
            path = require_inside(self._root, decisions_path(self._root, name.partition("/")[0]))
            for result in merge(path, self._valid(table, located), replace, dry_run):
                yield table, result

    def _by_table(self, made: Iterable[tuple[str, Decision]]) -> dict[str, list[Decision]]:
        by_origin, by_table = defaultdict(list), defaultdict(list)
        for file, decision in made:
            by_origin[file, "" if file else table_name(decision.table)].append(decision)
        for (file, table), decisions in by_origin.items():
            files = (
                self._tables_reading(file) if file else [each for each in self._files if each.table == table]
            )
            index = CellIndex(self._transcribed(files), decisions)
            for decision in decisions:
                try:
                    if not files:
                        raise refusal(
                            decision, f"no recipe here reads {file or table}", "Add it with `comrie add`."
                        )
                    found, located = index.locate(decision)
                    by_table[found.name].append(located)
                except InputError as error:
                    self.refusals.append(error)
        return by_table

    def _valid(self, table: Table, decisions: list[Decision]) -> list[Decision]:
        """Leave out any that would stop the next build, such as keeping a reading that does not exist."""
        while decisions:
            # Two decisions on one cell are for the merge to show as a conflict.
            firsts = {(d.field, d.line, d.start): d for d in reversed(decisions)}
            try:
                localize(table, list(firsts.values()))
                break
            except InputError as error:
                rest = [d for d in decisions if (d.file, d.file_line) != (error.path, error.line)]
                if len(rest) == len(decisions):
                    raise
                self.refusals.append(error)
                decisions = rest
        return decisions

    def _tables_reading(self, file: str) -> list[TableFile]:
        """The tables that read a file, or the copy that `comrie add` made of it."""
        parts = Path(file).parts
        if len(parts) > 2 and parts[0] == RAW and parts[1] in self._sources:
            return [each for each in self._files_of(parts[1]) if each.path == file]
        copies = [each for each in self._files if _same_bytes(Path(file), self._root / each.path)]
        return copies or [each for each in self._files if Path(each.path).name == Path(file).name]

    @property
    def _files(self) -> list[TableFile]:
        files = []
        for source in self._sources:
            # A broken recipe must not keep decisions from the other sources.
            with suppress(InputError):
                files += self._files_of(source)
        return files

    def _list_files(self, source: str) -> list[TableFile]:
        tables = load_source(self._root, source).tables.items()
        return [TableFile(source, name, Path(RAW, source, table.file).as_posix()) for name, table in tables]

    def _transcribed(self, files: list[TableFile]) -> Iterator[Table]:
        for source in dict.fromkeys(file.source for file in files):
            for table in transcribe_source(
                self._root, source, [f.table for f in files if f.source == source]
            ):
                yield self._tables.setdefault(table.name, table)


def _same_bytes(one: Path, other: Path) -> bool:
    try:
        return filecmp.cmp(one, other, shallow=False)
    except (OSError, ValueError):
        return False
