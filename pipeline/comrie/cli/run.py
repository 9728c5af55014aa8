"""`comrie run`: build the workspace in the current folder."""

import sys

import click

from comrie.cli import CANNOT_RUN
from comrie.workflow.launch import launch
from comrie.workflow.state import read_tally
from comrie.workspace import REPORTS, source_names


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.option("--strict", is_flag=True, help="Exit 1 while an error is undecided.")
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE OPTIONS]...")
def command(strict: bool, options: tuple[str, ...]) -> None:
    """Build the workspace in the current folder: processed/ and reports/.

    Other options go to Snakemake, such as --keep-going, --dry-run, --forceall, --cores 4 or
    --profile profiles/slurm. Exits 0 when the workspace is built, and 2 when it could not be.
    """
    outcome = launch(options)
    if not outcome.succeeded:
        sys.exit(CANNOT_RUN)
    if not outcome.is_whole:
        return
    if not source_names(outcome.root):
        click.echo("\nraw/ holds no source yet. Add one with `comrie add FILE --source NAME`.")
        return
    tally = read_tally(outcome.root)
    click.echo(f"\n{tally.text}\nThe report is {outcome.root / REPORTS / 'index.html'}")
    if strict and tally.open_errors:
        sys.exit(1)
