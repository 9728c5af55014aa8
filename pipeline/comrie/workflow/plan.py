"""What each job reads. Every start of Snakemake imports this, so it must not import pandas."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from comrie.limits import MEGABYTE
from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe
from comrie.readers import image_beside
from comrie.recipes import load_source
from comrie.workflow import fingerprints, state
from comrie.workflow.state import name_of, path_for
from comrie.workspace import decisions_path, recipe_path, source_names

# Snakemake works in the workspace, and relative paths keep this machine out of messages and outputs.
HERE = Path()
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


def related_sources(root: Path, name: str, recipe: SourceRecipe) -> list[str]:
    """The other sources that this one is checked against, as far as the workspace has them."""
    return sorted(other for other in recipe.sources_needed(name) if recipe_path(root, other).is_file())


def related(name: str) -> list[str]:
    recipe = _recipe(name)
    return related_sources(HERE, name, recipe) if recipe else []


def _transcribe(name: str) -> list[Path]:
    return [recipe_path(HERE, name), *printed_files(name)]


def _validate(name: str) -> list[Path]:
    names = [name, *related(name)]
    raw = [path for each in names for path in (decisions_path(HERE, each), *printed_files(each))]
    return [*(path_for(state.TRANSCRIBED, each) for each in names), recipe_path(HERE, name), *raw]


def _publish(name: str) -> list[Path]:
    return [path_for(state.VALIDATED, name)]


def _collect() -> list[Path]:
    return _of_every_source(state.VALIDATED, state.PUBLISHED)


def _report() -> list[Path]:
    return [*_of_every_source(state.VALIDATED), *(path for name in sources() for path in printed_files(name))]


def _of_every_source(*patterns: str) -> list[Path]:
    return [path_for(pattern, name) for pattern in patterns for name in sources()]


class Reads:
    """What one rule reads, in the two forms that its `input` and `params` take."""

    def __init__(self, paths_of: Callable[..., list[Path]]) -> None:
        self._paths_of = paths_of

    def _paths(self, wildcards: Iterable[str]) -> list[Path]:
        paths = self._paths_of(*map(name_of, wildcards))
        return [path for path in paths if _is_intermediate(path) or path.is_file()]

    def files(self, wildcards: Iterable[str]) -> list[str]:
        # Snakemake would take braces in a name for a wildcard. The fingerprint still covers that file.
        return [str(path) for path in self._paths(wildcards) if not re.search(r"\{.*\}", str(path))]

    def fingerprint(self, wildcards: Iterable[str]) -> str:
        return fingerprints.of_job(path for path in self._paths(wildcards) if not _is_intermediate(path))


def _is_intermediate(path: Path) -> bool:
    return path.parts[0] == state.STATE


transcribe, validate, publish = Reads(_transcribe), Reads(_validate), Reads(_publish)
collect, report = Reads(_collect), Reads(_report)


def targets(wildcards: Iterable[str]) -> list[str]:
    """The output of every job, since Snakemake lets an intermediate stay missing."""
    per_source = _of_every_source(state.TRANSCRIBED, state.VALIDATED, state.PUBLISHED)
    return [*map(str, per_source), state.COLLECTED, state.REPORTED, state.TALLY]


def memory_mb(wildcards: Iterable[str], attempt: int) -> int:
    """What to ask of a cluster, which grows with each of Snakemake's --retries."""
    return attempt * min(_BASE_MEMORY_MB + int(_MEMORY_MB_PER_MB * _megabytes(wildcards)), _MOST_MEMORY_MB)


def runtime_minutes(wildcards: Iterable[str], attempt: int) -> int:
    return attempt * (_BASE_MINUTES + int(_MINUTES_PER_MB * _megabytes(wildcards)))


def _megabytes(wildcards: Iterable[str]) -> float:
    """The size of the job's source, or for a summary, of them all."""
    names = [name_of(key) for key in wildcards] or sources()
    return sum(path.stat().st_size for name in names for path in printed_files(name)) / MEGABYTE
