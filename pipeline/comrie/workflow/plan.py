"""What each job reads. Every start of Snakemake imports this, so it must not import pandas."""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from comrie.limits import MEGABYTE
from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe
from comrie.recipes import load_source
from comrie.reconcile.needs import sources_needed
from comrie.scans import image_beside
from comrie.workflow.state import STATE, TRANSCRIBED, name_of, path_for, stamp
from comrie.workspace import PACKAGE, ledger_path, recipe_path, source_names

# Snakemake works in the workspace, and relative paths keep this machine out of messages and outputs.
HERE = Path()
_LIBRARIES = ("numpy", "pandas", "pandera", "pyarrow", "scipy", "obspy")
# A megabyte of text holds about 100,000 cells, and one of scans about a page.
_BASE_MEMORY_MB, _MEMORY_MB_PER_MB, _MOST_MEMORY_MB = 1000, 200, 16_000
_BASE_MINUTES, _MINUTES_PER_MB = 5, 1


@cache
def sources() -> list[str]:
    return source_names(HERE)


@cache
def _recipe(name: str) -> SourceRecipe | None:
    """None for a bad recipe, which its own job then reports, so that other sources can go on."""
    with suppress(InputError, OSError):
        return load_source(HERE, name)
    return None


@cache
def printed_files(name: str) -> list[Path]:
    """The files that a source's tables are read from, and the images that those describe."""
    recipe, found = _recipe(name), set()
    for table in recipe.tables.values() if recipe else ():
        path = recipe_path(HERE, name).parent / table.file
        found.add(path)
        with suppress(InputError, OSError):
            found.add(image_beside(path, table.read) or path)
    return sorted(found)


def related(name: str) -> list[str]:
    """The other sources in the workspace that this one is checked against."""
    recipe = _recipe(name)
    return sorted(sources_needed(name, recipe).intersection(sources())) if recipe else []


def transcribe_inputs(wildcards: Any) -> list[str]:
    name = name_of(wildcards.source)
    return _existing([recipe_path(HERE, name), *printed_files(name)])


def validate_inputs(wildcards: Any) -> list[str]:
    name = name_of(wildcards.source)
    names = [name, *related(name)]
    raw = [path for each in names for path in (ledger_path(HERE, each), *printed_files(each))]
    return [
        *(str(path_for(TRANSCRIBED, each)) for each in names),
        *_existing([recipe_path(HERE, name), *raw]),
    ]


def every(pattern: str) -> Callable[[Any], list[str]]:
    """An input function that gives this intermediate of every source."""
    return lambda _: [str(path_for(pattern, name)) for name in sources()]


def every_printed_file(_: Any) -> list[str]:
    return _existing(path for name in sources() for path in printed_files(name))


def _existing(paths: Iterable[Path]) -> list[str]:
    return [str(path) for path in paths if path.is_file()]


_first_stamp = cache(stamp)


def fingerprint(wildcards: Any, input: Iterable[str]) -> str:
    """A job's parameter that changes with the code or its raw inputs. Snakemake itself goes by dates."""
    raw = [(str(path), _first_stamp(Path(path))) for path in input if Path(path).parts[0] != STATE]
    return _digest([_code(), raw])


@cache
def _code() -> str:
    """Covers the package, the libraries that it computes with, and the laws that others register."""
    paths = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.*")]
    own = sorted(path for path in paths if not any(map(_is_not_code, path.parts)))
    laws = [(law.name, law.dist and law.dist.version) for law in metadata.entry_points(group="comrie.laws")]
    files = [(path.as_posix(), stamp(PACKAGE / path)) for path in own if (PACKAGE / path).is_file()]
    return _digest([files, sorted(laws), [_version(name) for name in _LIBRARIES]])


def _is_not_code(name: str) -> bool:
    return name.startswith(".") or name in ("__pycache__", "bundle")


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "absent"


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


def memory_mb(wildcards: Any, attempt: int) -> int:
    """What to ask of a cluster, which grows with each of Snakemake's --retries."""
    return attempt * min(_BASE_MEMORY_MB + int(_MEMORY_MB_PER_MB * _megabytes(wildcards)), _MOST_MEMORY_MB)


def runtime_minutes(wildcards: Any, attempt: int) -> int:
    return attempt * (_BASE_MINUTES + int(_MINUTES_PER_MB * _megabytes(wildcards)))


def _megabytes(wildcards: Any) -> float:
    """The size of the job's source, or for a summary, of them all."""
    names = [name_of(key) for key in wildcards] or sources()
    return sum(path.stat().st_size for name in names for path in printed_files(name)) / MEGABYTE
