"""Check many files that have no recipe, on all cores, and write the outputs."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from comrie.files.atomic import explain
from comrie.infer import table_stem
from comrie.infer.names import unique
from comrie.model.errors import InputError
from comrie.model.result import SourceResult
from comrie.outputs.cells import write_cells
from comrie.outputs.findings import write_findings
from comrie.outputs.report import write_report
from comrie.outputs.tables import write_tables
from comrie.parallel import shared_map
from comrie.pipeline import CheckOptions, check_file

# Its monitor is a thread, which a fork would cut off.
tqdm.monitor_interval = 0
# A table of this name would overwrite `cells.parquet`.
RESERVED_NAME = "cells"
# Less work than this is done before other processes could start.
_FEWEST_FILES_SHARED = 8
_FEWEST_BYTES_SHARED = 100_000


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
        writing: list[Future[object]] = [pool.submit(write_tables, result, folder) for result in results]
        writing.append(pool.submit(write_cells, tables, folder / "cells.parquet"))
        write_findings([each for table in tables for each in table.findings], folder / "findings.csv")
        write_report(results, folder, Path(), failed)
    for job in writing:
        job.result()


def _outcomes(
    sources: Sequence[str], stems: Sequence[str], options: CheckOptions
) -> Iterator[SourceResult | str]:
    size = sum(path.stat().st_size for path in map(Path, sources) if path.is_file())
    fewest = 2 if size >= _FEWEST_BYTES_SHARED else _FEWEST_FILES_SHARED
    return shared_map(lambda file: _attempt(options, *file), list(zip(sources, stems, strict=True)), fewest)


def _attempt(options: CheckOptions, source: str, stem: str) -> SourceResult | str:
    try:
        return check_file(source, options, stem)
    except (InputError, OSError) as error:
        return explain(error)
    except Exception as error:  # one odd file among hundreds must not cost the others their results
        remedy = "Please report this fault in comrie, with the file."
        return str(InputError(source, f"checking failed with {error!r}", remedy))
