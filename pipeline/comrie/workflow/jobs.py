"""What each rule does, in a worker whose current folder is the workspace.

Each returns its log. `failed` gives the cause for each source that --keep-going must leave out.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from comrie.files.atomic import write_text
from comrie.model.finding import Finding, Severity
from comrie.model.result import SourceResult
from comrie.outputs.cells import write_cells
from comrie.outputs.datapackage import write_datapackage
from comrie.outputs.findings import write_findings
from comrie.outputs.parquet import read_footer
from comrie.outputs.report import write_report
from comrie.outputs.report.markdown import write_reconciliation
from comrie.outputs.report.overview import Overview
from comrie.outputs.tables import write_tables
from comrie.pipeline import check_source, transcribe_source
from comrie.workflow import store
from comrie.workflow.fingerprints import write_checksums
from comrie.workflow.plan import COLLECTED, HERE, REPORTED, TALLY, Job
from comrie.workspace import PROCESSED, REPORTS, recipe_path

Failures = Mapping[str, str]


def transcribe(name: str, failed: Failures) -> list[str]:
    tables = transcribe_source(HERE, name)
    store.save(SourceResult(name, None, tuple(tables)), Job("transcribe", name).output)
    return [f"{table.name}: {len(table.grid)} rows, {len(table.cells)} cells" for table in tables]


def validate(name: str, failed: Failures) -> list[str]:
    result = check_source(
        HERE, name, lambda each: store.restore(Job("transcribe", each).output).tables, without=failed
    )
    store.save(result, Job("validate", name).output)
    counts = {table.name: sorted(table.cells["status"].value_counts().items()) for table in result.tables}
    lines = [f"{table}: {', '.join(f'{n} {status}' for status, n in counts[table])}" for table in counts]
    return lines + [f"{relation.name}: {relation.verdict}" for relation in result.reconciliations]


def publish(name: str, failed: Failures) -> list[str]:
    written = write_tables(store.restore(Job("validate", name).output), Path(PROCESSED))
    _remove_stale(Path(PROCESSED, name), keep=written)
    return _record(Job("publish", name), written)


def collect(names: Sequence[str], failed: Failures) -> list[str]:
    results, (cells, package) = _results(names, failed), map(Path, COLLECTED)
    write_cells([table for result in results for table in result.tables], cells)
    write_datapackage(results, package)
    for removed in {folder.name for folder in Path(PROCESSED).glob("*/")}.difference(names):
        _remove_stale(Path(PROCESSED, removed))
    return _record(Job("collect"), [cells, package])


def report(names: Sequence[str], failed: Failures) -> list[str]:
    results, (csv, markdown, index) = _results(names, failed), map(Path, REPORTED)
    findings = [finding for result in results for table in result.tables for finding in table.findings]
    findings += [
        Finding(Severity.ERROR, "source-failed", name, recipe_path(HERE, name).as_posix(), cause)
        for name, cause in failed.items()
    ]
    write_findings(findings, csv)
    write_reconciliation(results, markdown, failed)
    write_report(results, Path(REPORTS), HERE, failed)
    overview, errors = Overview(results, failed), sum(finding.is_open_error for finding in findings)
    write_text(Path(TALLY), json.dumps([errors, f"{overview.verdict}. {overview.explanation}"]))
    pages = filter(Path.is_file, sorted(Path(REPORTS).glob("pages/*")))
    return _record(Job("report"), [csv, markdown, index, Path(TALLY), *pages])


def _results(names: Sequence[str], failed: Failures) -> list[SourceResult]:
    return [store.restore(Job("validate", name).output) for name in names if name not in failed]


def _record(job: Job, written: Sequence[Path]) -> list[str]:
    write_checksums(job.output, map(str, written))
    return [f"wrote {path}" for path in written]


def _remove_stale(folder: Path, keep: Sequence[Path] = ()) -> None:
    """Remove the tables that comrie published here earlier, and none that a user put beside them."""
    for path in set(folder.glob("*.parquet")).difference(keep):
        # Where the file system ignores case, a current table may be listed under its old name.
        is_current = any(path.samefile(each) for each in keep)
        if not is_current and read_footer(path).get("table") == f"{folder.name}/{path.stem}":
            path.unlink()
    with suppress(OSError):
        folder.rmdir()
