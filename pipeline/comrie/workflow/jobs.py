"""What each rule does, in a worker whose current folder is the workspace. Each returns its log."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from comrie.files.atomic import explain
from comrie.model.errors import InputError
from comrie.model.finding import Finding, Severity
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.outputs import write_cells, write_findings, write_tables
from comrie.outputs.datapackage import write_datapackage
from comrie.outputs.parquet import read_footer
from comrie.outputs.report import write_report
from comrie.outputs.report.markdown import write_reconciliation
from comrie.outputs.report.overview import Overview
from comrie.pipeline import check_source, transcribe_source
from comrie.workflow import state, store
from comrie.workflow.plan import HERE, related
from comrie.workflow.state import path_for, write_receipt
from comrie.workspace import PROCESSED, RAW, REPORTS, recipe_path


def transcribe(name: str) -> list[str]:
    tables = transcribe_source(HERE, name)
    store.save(tables, path_for(state.TRANSCRIBED, name))
    return [
        f"{t.name}: {len(t.grid)} rows, {len(t.cells)} cells, {len(t.set_aside)} texts set aside"
        for t in tables
    ]


def validate(name: str) -> list[str]:
    result = check_source(HERE, name, _transcribed)
    store.save(result, path_for(state.VALIDATED, name))
    statuses = {table.name: sorted(table.cells["status"].value_counts().items()) for table in result.tables}
    return [
        *(
            f"{table}: " + ", ".join(f"{n} {status}" for status, n in counts)
            for table, counts in statuses.items()
        ),
        *(f"{relation.name}: {relation.verdict}" for relation in result.reconciliations),
    ]


def publish(name: str) -> list[str]:
    return _receipted(path_for(state.PUBLISHED, name), _publish(_validated(name)))


def collect(names: Sequence[str]) -> list[str]:
    return _receipted(Path(state.COLLECTED), _collect([_validated(name) for name in names], names))


def report(names: Sequence[str]) -> list[str]:
    return _receipted(Path(state.REPORTED), _report([_validated(name) for name in names], {}))


def salvage(names: Sequence[str], unfinished: Mapping[str, Sequence[str]]) -> list[str]:
    """Finish what Snakemake cannot under --keep-going, since it runs no job that follows a failed one.

    `unfinished` gives the rules that each source still lacks. Those that were only held up by a broken
    source are published without it, and the summaries say which failed. Nothing here writes a rule's
    output, so the next run does these jobs properly.
    """

    @cache
    def transcribed(name: str) -> Sequence[Table]:
        return (
            transcribe_source(HERE, name) if "transcribe" in unfinished.get(name, ()) else _transcribed(name)
        )

    broken = {
        name: cause for name, cause in state.read_failures(HERE).items() if name and _is_own(name, cause)
    }
    results = {name: _validated(name) for name in names if name not in unfinished}
    for name in sorted(unfinished.keys() - broken.keys()):
        try:
            result = check_source(HERE, name, transcribed, without=broken)
            _publish(result)
        except (InputError, OSError) as error:
            broken[name] = explain(error)
            state.record_failure(name, broken[name])
        else:
            results[name] = result
            state.forget_failure(name)
    current = [results[name] for name in names if name in results]
    return [f"wrote {path}" for path in (*_collect(current, names), *_report(current, broken))]


def _is_own(name: str, failure: str) -> bool:
    """A source also fails on a bad ledger of another that it is checked against."""
    return not failure.startswith(tuple(f"{RAW}/{other}/" for other in related(name)))


def _transcribed(name: str) -> Sequence[Table]:
    return store.restore(path_for(state.TRANSCRIBED, name))


def _validated(name: str) -> SourceResult:
    return store.restore(path_for(state.VALIDATED, name))


def _receipted(receipt: Path, written: Sequence[Path]) -> list[str]:
    write_receipt(receipt, written)
    return [f"wrote {path}" for path in written]


def _publish(result: SourceResult) -> list[Path]:
    written = write_tables(result, Path(PROCESSED))
    _remove_stale(Path(PROCESSED, result.name), keep=written)
    return written


def _remove_stale(folder: Path, keep: Sequence[Path] = ()) -> None:
    """Remove the tables that comrie published here earlier, and none that a user put beside them."""
    for path in folder.glob("*.parquet"):
        is_current = any(path.exists() and path.samefile(each) for each in keep)
        if not is_current and read_footer(path).get("table") == f"{folder.name}/{path.stem}":
            path.unlink()
    with suppress(OSError):
        folder.rmdir()


def _collect(results: Sequence[SourceResult], sources: Sequence[str]) -> list[Path]:
    cells, package = Path(PROCESSED, "cells.parquet"), Path(PROCESSED, "datapackage.json")
    write_cells([table for result in results for table in result.tables], cells)
    write_datapackage(results, package)
    for folder in Path(PROCESSED).iterdir():
        if folder.is_dir() and folder.name not in sources:
            _remove_stale(folder)
    return [cells, package]


def _report(results: Sequence[SourceResult], failed: Mapping[str, str]) -> list[Path]:
    out = Path(REPORTS)
    findings = [finding for result in results for table in result.tables for finding in table.findings]
    findings += [
        Finding(Severity.ERROR, "source-failed", name, recipe_path(HERE, name).as_posix(), cause)
        for name, cause in failed.items()
    ]
    write_findings(findings, out / "findings.csv")
    write_reconciliation(results, out / "reconciliation.md", failed)
    write_report(results, out, HERE, failed)
    overview = Overview(results, failed)
    errors = sum(finding.is_open_error for finding in findings)
    state.write_tally(state.Tally(errors, f"{overview.verdict}. {overview.explanation}"))
    return [out / "findings.csv", out / "reconciliation.md", out / "index.html", *sorted(out.glob("pages/*"))]
