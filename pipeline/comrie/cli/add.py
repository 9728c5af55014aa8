"""`comrie add`: copy a file into the workspace, and write its inferred recipe."""

import os
from pathlib import Path
from typing import Any

import click

from comrie.cli.reading import check_options, reading_options
from comrie.workspace import enclosing, recipe_path


@click.command("add")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--source", metavar="NAME", required=True, help="The folder in raw/: a new one, or one to add to."
)
@reading_options
def command(file: Path, source: str, **reading: Any) -> None:
    """Copy FILE into raw/NAME/, and add the tables found in it to source.toml there.

    The recipe is the one that `comrie check` infers. No file is ever overwritten.
    """
    options = check_options(**reading)
    from comrie.adding import add_file
    from comrie.outputs.report.wording import count

    root = Path(os.path.relpath(enclosing(Path()) or Path()))
    for table in add_file(root, source, file, options):
        names = ", ".join(column.name for column in table.recipe.columns)
        checks = ", ".join(dict.fromkeys(check.kind for check in table.recipe.checks)) or "none"
        click.echo(f"{source}/{table.name}: {count(len(table.grid), 'row')} of {names}; checks: {checks}")
    click.echo(f"Refine the names, units and checks in {recipe_path(root, source)}, then `comrie run`.")
