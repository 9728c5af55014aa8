"""Check many files that have no recipe, on all cores, and write the outputs."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from comrie.files.atomic import explain
from comrie.infer import table_stem
from comrie.infer.names import unique
from comrie.model.errors import InputError
from comrie.model.reading import ReadOptions
from comrie.model.result import SourceResult
from comrie.outputs.cells import write_cells
from comrie.outputs.findings import write_findings
from comrie.outputs.outdir import MANIFEST
from comrie.outputs.report import write_report
from comrie.outputs.tables import write_tables
from comrie.parallel import shared_map
from comrie.pipeline import CheckOptions, check_file
from comrie.readers import image_beside

# A table of this name would overwrite `cells.parquet`.
RESERVED_NAME = "cells"
_HIDDEN, _SYSTEM_FILES = (".", "~$", "__MACOSX"), ("thumbs.db", "desktop.ini")
# Less work than this is done before other processes could start.
_FEWEST_FILES_SHARED = 8
_FEWEST_BYTES_SHARED = 100_000
_FEWEST_CELLS_SHARED = 5000


def input_files(paths: Sequence[str], options: ReadOptions) -> list[str]:
    """Each path, or for a folder the files under it, but for page images that another of them describes."""
    files = []
    for path in paths:
        if not path or not Path(path).is_dir():
            files.append(path)
            continue
        found = list(_files_under(Path(path)))
        described = {image_beside(each, options) for each in found}
        files += [str(each) for each in found if each not in described]
        if not found:
            raise InputError(path, "this folder has no file to check", "Name the files, or another folder.")
    return list(dict.fromkeys(files))


def _files_under(folder: Path) -> Iterator[Path]:
    """In the order of their numbers. Hidden files and comrie's own outputs are left out."""
    if (folder / MANIFEST).exists():
        return
    for path in sorted(
        folder.iterdir(), key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), path.name)
    ):
        if path.name.startswith(_HIDDEN) or path.name.lower() in _SYSTEM_FILES:
            continue
        if not path.is_dir():
            yield path
        elif not path.is_symlink():
            yield from _files_under(path)


def table_stems(sources: Sequence[str]) -> list[str]:
    """For each file, a name of its own from which its tables take theirs."""
    stems = [RESERVED_NAME]
    for source in sources:
        stems.append(unique(table_stem(source), stems, "-"))
    return stems[1:]


def check_files(sources: Sequence[str], options: CheckOptions) -> tuple[list[SourceResult], dict[str, str]]:
    """The results in order, and the cause for each file that could not be checked."""
    outcomes = _outcomes(sources, table_stems(sources), options)
    by_source = dict(zip(sources, outcomes, strict=True))
    results = [outcome for outcome in by_source.values() if isinstance(outcome, SourceResult)]
    return results, {source: cause for source, cause in by_source.items() if isinstance(cause, str)}


def write_outputs(results: Sequence[SourceResult], failed: Mapping[str, str], folder: Path) -> None:
    tables = [table for result in results for table in result.tables]
    jobs: list[Callable[[], object]] = [
        partial(write_report, results, folder, Path(), failed),
        *(partial(write_tables, replace(r, tables=(table,)), folder) for r in results for table in r.tables),
        partial(write_cells, tables, folder / "cells.parquet"),
        partial(
            write_findings, [each for table in tables for each in table.findings], folder / "findings.csv"
        ),
    ]
    is_large = sum(len(table.cells) for table in tables) >= _FEWEST_CELLS_SHARED
    list(shared_map(operator.call, jobs, 2 if is_large else len(jobs) + 1, "Writing"))


def _outcomes(
    sources: Sequence[str], stems: Sequence[str], options: CheckOptions
) -> Iterator[SourceResult | str]:
    size = sum(path.stat().st_size for path in map(Path, sources) if path.is_file())
    fewest = 2 if size >= _FEWEST_BYTES_SHARED else _FEWEST_FILES_SHARED
    files = list(zip(sources, stems, strict=True))
    return shared_map(lambda file: _attempt(options, *file), files, fewest, "Checking files")


def _attempt(options: CheckOptions, source: str, stem: str) -> SourceResult | str:
    try:
        return check_file(source, options, stem)
    except (InputError, OSError) as error:
        return explain(error)
    except Exception as error:  # one odd file among hundreds must not cost the others their results
        remedy = "Please report this fault in comrie, with the file."
        return str(InputError(source, f"checking failed with {error!r}", remedy))
