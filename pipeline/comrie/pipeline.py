"""The steps from a file to validated tables. `check`, `run`, `decide` and the Python API all take them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import TableView
from comrie.files.atomic import checksum
from comrie.files.decisions import read_decisions
from comrie.infer import infer_tables
from comrie.infer.marks import DecimalMark
from comrie.layout import transcribe
from comrie.layout.witnesses import with_copies
from comrie.localize import localize
from comrie.localize.checksums import mismatch
from comrie.localize.discovering import with_discovered
from comrie.localize.locating import bind
from comrie.localize.relations.copies import copy_evidence
from comrie.localize.relations.findings import settle_relations
from comrie.model.decision import Decision
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.evidence import Expectation
from comrie.model.reading import ReadOptions
from comrie.model.recipe import WitnessFile
from comrie.model.relations import Relation, RelationError, full_name
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.parallel import shared_map
from comrie.readers import read_document
from comrie.recipes import line_of, load_source
from comrie.workspace import RAW, decisions_path, recipe_path, require_inside


@dataclass(frozen=True)
class CheckOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    decimal: DecimalMark | None = None
    # By the file that they are about, as it is given.
    decisions: Mapping[str, Sequence[Decision]] = field(default_factory=dict)
    witnesses: tuple[WitnessFile, ...] = ()
    # Input that is in memory, by the name that stands for it.
    documents: Mapping[str, Document] = field(default_factory=dict)

    def document(self, source: str, read: ReadOptions) -> Document:
        return self.documents.get(source) or read_document(Path(source), source, read)


_DEFAULTS = CheckOptions()


def check_file(path: str | Path, options: CheckOptions = _DEFAULTS, stem: str | None = None) -> SourceResult:
    """With no recipe. Raises InputError if the file cannot be read, or has no table."""
    tables = transcribe_file(str(path), options, stem)
    decisions = bind(options.decisions.get(str(path), ()), tables)
    checked = _for_each(lambda table: localize(table, decisions), tables, "Checking tables")
    return SourceResult(str(path), None, tuple(checked))


def transcribe_file(source: str, options: CheckOptions, stem: str | None = None) -> list[Table]:
    """Read a file, infer a recipe for each of its tables, and place their cells."""
    document = options.document(source, options.read)
    recipes = infer_tables(document, Path(source).name, options.decimal, stem)
    sha256 = None if source in options.documents else checksum(Path(source))
    about = {"sha256": sha256, "read": options.read, "witnesses": options.witnesses}
    tables = _for_each(
        lambda name: with_discovered(transcribe(document, recipes[name].model_copy(update=about), name)),
        recipes,
        "Placing cells",
    )
    return with_copies(tables, lambda witness: options.document(witness.file, witness.read))


def _for_each(step: Callable[[Any], Table], items: Iterable[Any], doing: str) -> list[Table]:
    """Do a step for each table of one file, on all cores. The file's text comes back with the first alone."""

    def without_text(numbered: tuple[int, Any]) -> Table:
        table = step(numbered[1])
        return replace(table, lines=()) if numbered[0] else table

    tables = list(shared_map(without_text, list(enumerate(items)), doing=doing))
    return [replace(table, lines=tables[0].lines) for table in tables]


def transcribe_source(root: Path, name: str, only: Collection[str] | None = None) -> list[Table]:
    """Read a source's files, each once, and place the cells of its tables as its recipe says."""
    read, tables = cache(lambda source, options: read_document(root / source, source, options)), []
    for table_name, recipe in load_source(root, name).tables.items():
        if only is None or table_name in only:
            source = Path(RAW, name, recipe.file).as_posix()
            document, actual = read(source, recipe.read), checksum(root / source)
            table = transcribe(document, recipe.model_copy(update={"sha256": actual}), f"{name}/{table_name}")
            changed = (
                () if recipe.sha256 in (None, actual) else (mismatch(table, root / source, recipe.sha256),)
            )
            tables.append(replace(table, findings=(*changed, *table.findings)))
    return with_copies(tables, lambda witness: read(Path(RAW, name, witness.file).as_posix(), witness.read))


def check_source(
    root: Path,
    name: str,
    transcribed: Callable[[str], Sequence[Table]],
    decided: bool = True,
    without: Collection[str] = (),
) -> SourceResult:
    """Validate a source. Relations are skipped if they need a source that is absent, or in `without`."""
    recipe = load_source(root, name)
    needed = sorted(recipe.sources_needed(name) - set(without))
    sources = [name, *(other for other in needed if recipe_path(root, other).is_file())]
    placed = {source: transcribed(source) for source in sources}
    decisions = {s: read_decisions(require_inside(root, decisions_path(root, s))) for s in sources if decided}
    tables = TableCache(name, placed, decisions)

    def compare(relation: Relation) -> Comparison:
        with _recipe_errors(root, name, f"relation {relation.name!r}: ", recipe.relations.index(relation)):
            return tables.compare(relation)

    with _recipe_errors(root, name):
        copies = [compare(relation) for relation in recipe.relations if relation.is_copy]
        outside = copy_evidence(copies)
        own = [tables.update(table.name, outside.get(table.name, ())) for table in placed[name]]
    comparisons = list(map(compare, recipe.relations))
    return SourceResult(name, recipe.citation, *settle_relations(own, comparisons))


class TableCache:
    """The tables that a source can name. Each is localised when it is first asked for."""

    def __init__(
        self, source: str, placed: Mapping[str, Sequence[Table]], decisions: Mapping[str, Sequence[Decision]]
    ) -> None:
        self._source, self._sources, self._decisions = source, set(placed), decisions
        self._placed = {table.name: table for tables in placed.values() for table in tables}
        self._alone = cache(self._localize)
        self._views: dict[str, TableView] = {}

    def view(self, reference: str) -> TableView:
        name = full_name(self._source, reference)
        if name not in self._views:
            self._views[name] = TableView(self._with_others(name))
        return self._views[name]

    def update(self, name: str, outside: Sequence[Expectation]) -> Table:
        """The table, localised again if other tables expect anything of it."""
        if outside:
            self._views[name] = TableView(self._with_others(name, outside))
        return self.view(name).table

    def compare(self, relation: Relation) -> Comparison:
        if (
            absent := {full_name(self._source, each).partition("/")[0] for each in relation.tables()}
            - self._sources
        ):
            return Comparison.skipped(
                relation, f"the source {min(absent)} is not in the workspace, or failed to build"
            )
        return Comparison.of(relation, self.view)

    def _with_others(self, name: str, outside: Sequence[Expectation] = ()) -> Table:
        named = [full_name(name.partition("/")[0], each) for each in self._table(name).recipe.references()]
        if not named and not outside:
            return self._alone(name)
        at_hand = [each for each in named if each.partition("/")[0] in self._sources]
        return self._localize(
            name, outside, {each: self._alone(each) for each in at_hand and [name, *at_hand]}
        )

    def _localize(self, name: str, *evidence: Any) -> Table:
        source, _, table = name.partition("/")
        decisions = [each for each in self._decisions.get(source, ()) if each.table == table]
        return localize(self._table(name), decisions, *evidence)

    def _table(self, name: str) -> Table:
        if name not in self._placed:
            known = ", ".join(self._placed)
            raise RelationError(f"there is no table {name!r}", f"The tables within reach are {known}.")
        return self._placed[name]


@contextmanager
def _recipe_errors(root: Path, source: str, prefix: str = "", relation: int | None = None) -> Iterator[None]:
    """Report a RelationError against the recipe, at the line that names the relation."""
    try:
        yield
    except RelationError as error:
        path, (cause, remedy) = Path(RAW, source, "source.toml"), error.args
        line = None if relation is None else line_of(root / path, ("relations", relation, "name"))
        raise InputError(path.as_posix(), prefix + cause, remedy, line) from None


def build_sources(root: Path, names: Sequence[str], decided: bool = True) -> list[SourceResult]:
    """Transcribe and validate sources in this process."""
    transcribed = cache(partial(transcribe_source, root))
    return [check_source(root, name, transcribed, decided) for name in names]


def build_source(root: Path, name: str, decided: bool = True) -> SourceResult:
    return build_sources(root, [name], decided)[0]
