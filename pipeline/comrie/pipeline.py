"""The steps from a file to validated tables. `check`, `run`, `decide` and the Python API all take them."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from comrie.constraints.schema import load_pandera
from comrie.files.atomic import checksum
from comrie.files.decisions import read_decisions
from comrie.infer import infer_tables
from comrie.infer.captions import warns_of_rounding
from comrie.infer.marks import DecimalMark
from comrie.layout import transcribe
from comrie.layout.transcription import row_spans
from comrie.layout.witnesses import with_copies
from comrie.localize import localize
from comrie.localize.checksums import mismatch
from comrie.localize.discovering import with_discovered
from comrie.localize.locating import bind
from comrie.localize.relations.source import RelatedTables
from comrie.localize.repeats import settle_repeats
from comrie.model.arrays import Ints
from comrie.model.decision import Decision
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.reading import ReadOptions
from comrie.model.recipe import WitnessFile
from comrie.model.result import Reconciliation, SourceResult
from comrie.model.table import Table
from comrie.parallel import shared_map
from comrie.readers import SECOND_ENGINE, read_document
from comrie.recipes import load_source
from comrie.workspace import RAW, decisions_path, recipe_path, require_inside


@dataclass(frozen=True)
class CheckOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    decimal: DecimalMark | None = None
    # By the file that they are about, as it is given.
    decisions: Mapping[str, Sequence[Decision]] = field(default_factory=dict)
    witnesses: tuple[WitnessFile, ...] = ()
    second_engine: bool = False
    # Input that is in memory, by the name that stands for it.
    documents: Mapping[str, Document] = field(default_factory=dict)

    def document(self, source: str, read: ReadOptions) -> Document:
        return self.documents.get(source) or read_document(Path(source), source, read)

    def witnesses_of(self, document: Document) -> tuple[WitnessFile, ...]:
        if not self.second_engine:
            return self.witnesses
        if document.scan is None:
            remedy = "Check the image itself, name it with --image, or leave out --second-engine."
            raise InputError(document.source, "there is no page image for a second engine to read", remedy)
        return (*self.witnesses, WitnessFile(file=str(document.scan.path), read=SECOND_ENGINE))


_DEFAULTS = CheckOptions()


def check_file(path: str | Path, options: CheckOptions = _DEFAULTS, stem: str | None = None) -> SourceResult:
    """With no recipe. Raises InputError if the file cannot be read, or has no table."""
    source = str(path)
    if (decisions := options.decisions.get(source, ())) or options.witnesses or options.second_engine:
        tables = transcribe_file(source, options, stem)
        return SourceResult(source, None, *validate(tables, bind(decisions, tables)))
    # Only decisions and witnesses need every table placed first. Without them each stays in one process.
    place, names = _placing(source, options, stem)
    return SourceResult(source, None, *validate(names, (), place=place))


def check_source(
    root: Path,
    name: str,
    transcribed: Callable[[str], Sequence[Table]],
    decided: bool = True,
    without: Collection[str] = (),
) -> SourceResult:
    """With a recipe. Relations are skipped if they need a source that is absent, or in `without`."""
    recipe = load_source(root, name)
    needed = sorted(recipe.sources_needed(name) - set(without))
    placed = {s: transcribed(s) for s in (name, *needed) if recipe_path(root, s).is_file()}
    decisions = {s: read_decisions(require_inside(root, decisions_path(root, s))) for s in placed if decided}
    related = RelatedTables(root, name, recipe.relations, placed, decisions)
    return SourceResult(name, recipe.citation, *validate(placed[name], decisions.get(name, ()), related))


def validate(
    items: Sequence[Any],
    decisions: Sequence[Decision],
    related: RelatedTables | None = None,
    place: Callable[[Any], Table] = lambda table: table,
) -> tuple[tuple[Table, ...], tuple[Reconciliation, ...]]:
    """Localise the errors of each table, then weigh the declared relations, then a book's repeats.

    `items` are the tables, or what `place` makes each from in the process that checks it.
    """
    load_pandera()
    checked = _for_each(lambda item: localize(place(item), decisions), items, "Checking tables")
    tables, declared = related.settle(checked) if related else (checked, ())
    tables, repeats = settle_repeats(tables)
    return tables, (*declared, *repeats)


def transcribe_file(source: str, options: CheckOptions, stem: str | None = None) -> list[Table]:
    """Read a file, infer a recipe for each of its tables, and place their cells."""
    tables = _for_each(*_placing(source, options, stem), "Placing cells")
    return with_copies(tables, lambda witness: options.document(witness.file, witness.read))


def _placing(
    source: str, options: CheckOptions, stem: str | None
) -> tuple[Callable[[str], Table], list[str]]:
    """What places the cells of a file's table, and the names of its tables."""
    document = options.document(source, options.read)
    recipes = infer_tables(document, Path(source).name, options.decimal, stem)
    sha256 = None if source in options.documents else checksum(Path(source))
    about = {"sha256": sha256, "read": options.read, "witnesses": options.witnesses_of(document)}
    beside, is_warned = row_spans(recipes.values()), warns_of_rounding(document.file_lines)

    def place(name: str) -> Table:
        recipe = recipes[name].model_copy(update=about)
        return with_discovered(transcribe(document, recipe, name, beside), is_warned)

    return place, list(recipes)


def transcribe_source(root: Path, name: str, only: Collection[str] | None = None) -> list[Table]:
    """Read a source's files, each once, and place the cells of its tables as its recipe says."""
    recipes = load_source(root, name).tables

    @cache
    def read(file: str, options: ReadOptions) -> tuple[Document, str]:
        source = Path(RAW, name, file).as_posix()
        return read_document(root / source, source, options), checksum(root / source)

    @cache
    def rows_in(file: str) -> Ints:
        return row_spans(recipe for recipe in recipes.values() if recipe.file == file)

    def place(key: str) -> Table:
        recipe, (document, actual) = recipes[key], files[key]
        beside = rows_in(recipe.file)
        table = transcribe(document, recipe.model_copy(update={"sha256": actual}), f"{name}/{key}", beside)
        changed = (
            () if recipe.sha256 in (None, actual) else (mismatch(table, root / table.source, recipe.sha256),)
        )
        return replace(table, findings=(*changed, *table.findings))

    files = {key: read(each.file, each.read) for key, each in recipes.items() if only is None or key in only}
    tables = _for_each(place, files, "Placing cells")
    return with_copies(tables, lambda witness: read(witness.file, witness.read)[0])


def build_sources(root: Path, names: Sequence[str], decided: bool = True) -> list[SourceResult]:
    """Transcribe and validate sources in this process."""
    transcribed = cache(partial(transcribe_source, root))
    return [check_source(root, name, transcribed, decided) for name in names]


def build_source(root: Path, name: str, decided: bool = True) -> SourceResult:
    return build_sources(root, [name], decided)[0]


def _for_each(step: Callable[[Any], Table], items: Iterable[Any], doing: str) -> list[Table]:
    """Do a step for each table, on all cores. Each process sends a file's text back only once."""
    sent: set[object] = set()

    def without_text(item: Any) -> Table:
        table = step(item)
        is_new = (table.source, table.recipe.read) not in sent
        sent.add((table.source, table.recipe.read))
        return table if is_new else replace(table, lines=())

    tables = list(shared_map(without_text, list(items), doing=doing))
    lines = {(table.source, table.recipe.read): table.lines for table in tables if table.lines}
    return [replace(table, lines=lines[table.source, table.recipe.read]) for table in tables]
