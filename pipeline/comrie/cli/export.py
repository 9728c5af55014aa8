"""`comrie export`: the clean tables as CSV, in long form, or as a workbook."""

from pathlib import Path

import click

from comrie.cli.check import DEFAULT_OUT
from comrie.model.errors import InputError
from comrie.workspace import enclosing

_DEFAULT_OUTS = {"csv": "exported", "long": "exported.csv", "xlsx": "exported.xlsx"}
_EXAMPLES = """\b
Examples:
  comrie export
  comrie export checked --format long
  comrie export --table 'gershanik/*' --out gershanik.xlsx
"""


@click.command("export", epilog=_EXAMPLES)
@click.argument("folder", required=False, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(list(_DEFAULT_OUTS)),
    help="csv: a file a table. long: one CSV file, a row a cell. xlsx: a workbook with flagged cells "
    "coloured. By default csv, unless --out ends in .xlsx.",
)
@click.option(
    "--out",
    metavar="PATH",
    type=click.Path(path_type=Path),
    help=f"By default {', '.join(_DEFAULT_OUTS.values())}, by the format.",
)
@click.option(
    "--table", "patterns", metavar="NAME", multiple=True, help="Only this table; * matches any text."
)
@click.option("--replace", is_flag=True, help="Overwrite files that are there already.")
def command(
    folder: Path | None, form: str | None, out: Path | None, patterns: tuple[str, ...], replace: bool
) -> None:
    """Write the clean tables of FOLDER in another form.

    FOLDER is a built workspace or the --out of `comrie check`. By default it is the workspace that holds the
    current folder, or else `checked`.
    """
    from comrie.outputs.export.published import read_evidence, read_tables
    from comrie.outputs.export.text import write_long, write_wide
    from comrie.outputs.report.wording import count

    form = form or ("xlsx" if out and out.suffix.lower() == ".xlsx" else "csv")
    folder, out = folder or enclosing(Path()) or Path(DEFAULT_OUT), out or Path(_DEFAULT_OUTS[form])
    tables = read_tables(folder, patterns)
    if form != "csv":
        paths = [out / _DEFAULT_OUTS[form] if out.is_dir() else out]
    elif out.suffix.lower() != ".csv":
        paths = [out / f"{table.name}.csv" for table in tables]
    elif len(tables) == 1:
        paths = [out]
    else:
        raise click.UsageError(
            "Several tables make several files: give --out a folder, or use --format long."
        )
    if not replace and (existing := next(filter(Path.exists, paths), None)):
        raise InputError(existing, "this file is there already", "Give --replace, or another --out.")
    if form == "xlsx":
        from comrie.outputs.export.workbook import write_workbook

        write_workbook(tables, read_evidence(folder), paths[0])
    elif form == "long":
        write_long(tables, paths[0])
    else:
        for table, path in zip(tables, paths, strict=True):
            write_wide(table, path)
    click.echo(f"Wrote {count(len(tables), 'table')} to {paths[0] if len(paths) == 1 else out}")
