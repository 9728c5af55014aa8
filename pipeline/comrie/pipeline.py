"""The steps from a file to validated tables. `check`, `run`, `decide` and the Python API all take them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from comrie.files.atomic import checksum
from comrie.files.decisions import read_decisions
from comrie.infer import infer_tables
from comrie.infer.marks import DecimalMark
from comrie.layout import transcribe
from comrie.localize import localize
from comrie.localize.checksums import mismatch
from comrie.localize.locating import bind
from comrie.model.decision import Decision
from comrie.model.reading import ReadOptions
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.readers import read_document
from comrie.recipes import load_source
from comrie.reconcile.needs import sources_needed
from comrie.reconcile.source import validate_source
from comrie.workspace import RAW, decisions_path, recipe_path, require_inside


@dataclass(frozen=True)
class CheckOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    decimal: DecimalMark | None = None
    # By the file that they are about, as it is given.
    decisions: Mapping[str, Sequence[Decision]] = field(default_factory=dict)


_DEFAULTS = CheckOptions()


def check_file(path: str | Path, options: CheckOptions = _DEFAULTS, stem: str | None = None) -> SourceResult:
    """With no recipe. Raises InputError if the file cannot be read, or has no table."""
    tables = transcribe_file(str(path), options, stem)
    decisions = bind(options.decisions.get(str(path), ()), tables)
    return SourceResult(str(path), None, tuple(localize(table, decisions) for table in tables))


def transcribe_file(source: str, options: CheckOptions, stem: str | None = None) -> list[Table]:
    """Read a file, infer a recipe for each of its tables, and place their cells."""
    document = read_document(Path(source), source, options.read)
    recipes = infer_tables(document, Path(source).name, options.decimal, stem)
    about = {"sha256": checksum(Path(source)), "read": options.read}
    return [transcribe(document, recipe.model_copy(update=about), name) for name, recipe in recipes.items()]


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
    return tables


def check_source(
    root: Path,
    name: str,
    transcribed: Callable[[str], Sequence[Table]],
    decided: bool = True,
    without: Collection[str] = (),
) -> SourceResult:
    """Validate a source. Relations are skipped if they need a source that is absent, or in `without`."""
    recipe = load_source(root, name)
    needed = sorted(sources_needed(name, recipe) - set(without))
    others = [other for other in needed if recipe_path(root, other).is_file()]
    foreign = [table for other in others for table in transcribed(other)]
    decisions = {
        each: read_decisions(require_inside(root, decisions_path(root, each)))
        for each in ((name, *others) if decided else ())
    }
    return validate_source(name, recipe, transcribed(name), foreign, decisions, root)


def build_sources(root: Path, names: Sequence[str], decided: bool = True) -> list[SourceResult]:
    """Transcribe and validate sources in this process."""
    transcribed = cache(partial(transcribe_source, root))
    return [check_source(root, name, transcribed, decided) for name in names]


def build_source(root: Path, name: str, decided: bool = True) -> SourceResult:
    return build_sources(root, [name], decided)[0]
