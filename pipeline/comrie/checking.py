"""Check files that have no recipe: infer one, then go the pipeline's own way."""

import multiprocessing
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from tqdm import tqdm

from comrie import outputs
from comrie.files.atomic import checksum, explain
from comrie.infer import infer_tables, table_stem
from comrie.infer.headings import unique
from comrie.infer.marks import DecimalMark
from comrie.layout import transcribe
from comrie.localize.locating import bind
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.model.reading import ReadOptions
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.outputs.report import write_report
from comrie.readers import read_document
from comrie.scans import judge_with_image

# A table of this name would overwrite `cells.parquet`.
RESERVED_NAME = "cells"
# Less work than this is done before other processes could start.
_FEWEST_FILES_SHARED = 8
_FEWEST_BYTES_SHARED = 100_000


@dataclass(frozen=True)
class CheckOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    decimal: DecimalMark | None = None
    # By the file that they are about, as it is given.
    decisions: Mapping[str, Sequence[Decision]] = field(default_factory=dict)


_DEFAULTS = CheckOptions()


def transcribe_file(source: str, options: CheckOptions, stem: str | None = None) -> list[Table]:
    """Each table of a file, placed by the recipe that is inferred for it."""
    path = Path(source)
    document = read_document(path, source, options.read)
    about = {"sha256": checksum(path), "read": options.read}
    recipes = infer_tables(document, path.name, options.decimal, stem)
    return [transcribe(document, recipe.model_copy(update=about), name) for name, recipe in recipes.items()]


def check_file(path: str | Path, options: CheckOptions = _DEFAULTS, stem: str | None = None) -> SourceResult:
    """Find and judge the tables of one file. Raises InputError if it cannot be read, or has none."""
    source = str(path)
    transcriptions = transcribe_file(source, options, stem)
    decisions = bind(options.decisions.get(source, ()), transcriptions)
    tables = (judge_with_image(table, decisions) for table in transcriptions)
    return SourceResult(source, None, tuple(tables))


def check_files(sources: Sequence[str], options: CheckOptions) -> tuple[list[SourceResult], dict[str, str]]:
    """The results in order, and the cause for each file that could not be checked."""
    stems = [RESERVED_NAME]
    for source in sources:
        stems.append(unique(table_stem(source), stems, "-"))
    outcomes = _outcomes(sources, stems[1:], options)
    shown = tqdm(outcomes, total=len(sources), unit="file", leave=False, disable=len(sources) < 2 or None)
    by_source = dict(zip(sources, shown, strict=True))
    results = [outcome for outcome in by_source.values() if isinstance(outcome, SourceResult)]
    return results, {source: cause for source, cause in by_source.items() if isinstance(cause, str)}


def write_outputs(results: Sequence[SourceResult], failed: Mapping[str, str], folder: Path) -> None:
    tables = [table for result in results for table in result.tables]
    # Arrow writes without the interpreter's lock, so the pages are made meanwhile.
    with ThreadPoolExecutor(1) as pool:
        writing: list[Future[object]] = [
            pool.submit(outputs.write_tables, result, folder) for result in results
        ]
        writing.append(pool.submit(outputs.write_cells, tables, folder / "cells.parquet"))
        outputs.write_findings([each for table in tables for each in table.findings], folder / "findings.csv")
        write_report(results, folder, Path(), failed)
    for job in writing:
        job.result()


def _outcomes(
    sources: Sequence[str], stems: Sequence[str], options: CheckOptions
) -> Iterator[SourceResult | str]:
    attempt = partial(_attempt, options)
    size = sum(path.stat().st_size for path in map(Path, sources) if path.is_file())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(len(sources), cores)
    if workers < 2 or (len(sources) < _FEWEST_FILES_SHARED and size < _FEWEST_BYTES_SHARED):
        yield from map(attempt, sources, stems)
        return
    # A plain fork is unsafe once Arrow has started its threads.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "comrie.localize"])
    with ProcessPoolExecutor(workers, context) as pool:
        yield from pool.map(attempt, sources, stems)


def _attempt(options: CheckOptions, source: str, stem: str) -> SourceResult | str:
    try:
        return check_file(source, options, stem)
    except (InputError, OSError) as error:
        return explain(error)
    except Exception as error:  # one odd file among hundreds must not cost the others their results
        remedy = "Please report this fault in comrie, with the file."
        return str(InputError(source, f"checking failed with {error!r}", remedy))
