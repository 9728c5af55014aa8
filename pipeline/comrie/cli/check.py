"""`comrie check`: find the tables in OCR output and check them, with no recipe."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from comrie.cli import CANNOT_RUN
from comrie.cli.reading import check_options, reading_options
from comrie.parallel import show_progress, use_all_cores

ERRORS_FOUND = 1
DEFAULT_OUT = "checked"


@click.command("check")
@click.argument("paths", metavar="FILE_OR_FOLDER...", nargs=-1, required=True)
@click.option(
    "--out",
    metavar="DIR",
    default=DEFAULT_OUT,
    show_default=True,
    type=click.Path(path_type=Path),
    help="The folder for the results.",
)
@click.option(
    "--decisions",
    metavar="FILE",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Apply a decisions.csv, or the decisions that the report exported.",
)
@reading_options
def command(paths: tuple[str, ...], out: Path, decisions: Path | None, **reading: Any) -> None:
    """Find the tables in each file, infer their layout and checks, and check every cell.

    A folder stands for all the files under it. Writes a Parquet file a table, cells.parquet, findings.csv
    and index.html. Exits 0 if there are no errors, 1 if there are, and 2 if any file could not be checked.
    """
    use_all_cores()
    show_progress()
    options = check_options(**reading)
    from comrie.checking import check_files, input_files, write_outputs
    from comrie.localize.locating import decisions_by_file
    from comrie.outputs.outdir import staged
    from comrie.outputs.report.overview import Overview
    from comrie.outputs.report.terminal import error_lines, summary_lines

    sources = input_files(paths, options.read)
    if decisions:
        options = replace(options, decisions=decisions_by_file(decisions, sources))
    with staged(out) as folder:
        results, failed = check_files(sources, options)
        if results:
            write_outputs(results, failed, folder)
    overview = Overview(results, failed)
    if results:
        lines = [*error_lines(overview, out / "findings.csv"), *summary_lines(overview)]
        click.echo("\n".join([*lines, f"The report is {out / 'index.html'}"]))
    for cause in failed.values():
        click.echo(cause, err=True)
    sys.exit(CANNOT_RUN if failed else ERRORS_FOUND if overview.open["error"] else 0)
