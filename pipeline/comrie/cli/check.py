"""`comrie check`: find the tables in OCR output and check them, with no recipe."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from comrie.cli import CANNOT_RUN
from comrie.cli.reading import check_options, reading_options
from comrie.parallel import use_all_cores
from comrie.runtime import tune_for_checking

if TYPE_CHECKING:
    from comrie.model.finding import Finding
    from comrie.model.table import Table

ERRORS_FOUND = 1
_MOST_ERRORS_SHOWN = 25
_MOST_UNCHECKED_SHOWN = 5


@click.command("check")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--out", metavar="DIR", required=True, type=click.Path(path_type=Path), help="The folder for the results."
)
@click.option(
    "--decisions",
    metavar="FILE",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Apply a decisions.csv, or the decisions that the report exported.",
)
@reading_options
def command(files: tuple[str, ...], out: Path, decisions: Path | None, **reading: Any) -> None:
    """Find the tables in each FILE, infer their layout and checks, and judge every cell.

    Writes a Parquet file a table, cells.parquet, findings.csv and index.html. Exits 0 if there are no
    errors, 1 if there are, and 2 if any file could not be checked.
    """
    tune_for_checking()
    use_all_cores()
    options = check_options(**reading)
    from comrie.checking import check_files, write_outputs
    from comrie.localize.locating import decisions_by_file
    from comrie.outputs.outdir import staged

    sources = list(dict.fromkeys(files))
    if decisions:
        options = replace(options, decisions=decisions_by_file(decisions, sources))
    with staged(out) as folder:
        results, failed = check_files(sources, options)
        if results:
            write_outputs(results, failed, folder)
    tables = [table for result in results for table in result.tables]
    errors = [finding for table in tables for finding in table.findings if finding.is_open_error]
    for line in _summary(tables, errors, out) if tables else ():
        click.echo(line)
    for cause in failed.values():
        click.echo(cause, err=True)
    sys.exit(CANNOT_RUN if failed else ERRORS_FOUND if errors else 0)


def _summary(tables: Sequence[Table], errors: Sequence[Finding], out: Path) -> Iterator[str]:
    from comrie.model.finding import Severity
    from comrie.outputs.report.wording import count

    for error in errors[:_MOST_ERRORS_SHOWN]:
        text = f"{error.source}:{error.line}: {error.evidence}"
        yield "".join(glyph if glyph.isprintable() else " " for glyph in text)
    if len(errors) > _MOST_ERRORS_SHOWN:
        yield f"... and {len(errors) - _MOST_ERRORS_SHOWN:,} more; {out / 'findings.csv'} has them all."
    warnings = sum(f.severity is Severity.WARNING and not f.decided for t in tables for f in t.findings)
    size = f"{count(len(tables), 'table')}, {count(sum(len(table.cells) for table in tables), 'cell')}"
    yield "\n" * bool(errors) + f"{size}: {count(len(errors), 'error')}, {count(warnings, 'warning')}."
    # "No errors" must not pass for "sound" where nothing could have shown an error.
    if unchecked := [t.name for t in tables if not any(t.checks_run.values())]:
        names = [*unchecked[:_MOST_UNCHECKED_SHOWN], *["..."] * (len(unchecked) > _MOST_UNCHECKED_SHOWN)]
        yield f"No check applies to the values of {count(len(unchecked), 'table')}: {', '.join(names)}"
    yield f"The report is {out / 'index.html'}"
