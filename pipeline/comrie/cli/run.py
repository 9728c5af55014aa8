"""`comrie run`: start Snakemake on the packaged rules, in the current folder."""

import gc
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import click

from comrie.cli import CANNOT_RUN
from comrie.files.atomic import require_space
from comrie.model.errors import InputError
from comrie.workspace import REPORTS, bundled, source_names

# With any of these Snakemake does not build everything.
_PARTIAL = (
    *("dryrun", "touch", "targets", "until", "omit_from", "batch", "immediate_submit", "summary", "report"),
    *("detailed_summary", "list_rules", "dag", "rulegraph", "filegraph", "lint", "unlock"),
    "delete_all_output",
)


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.option("--strict", is_flag=True, help="Exit 1 while an error is undecided.")
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE OPTIONS]...")
def command(strict: bool, options: tuple[str, ...]) -> None:
    """Build the workspace in the current folder: processed/ and reports/.

    Other options go to Snakemake, such as --keep-going, --dry-run, --forceall, --cores 4 or
    --profile profiles/slurm. Exits 0 when the workspace is built, and 2 when it could not be.
    """
    gc.disable()  # modules are never garbage
    from snakemake.cli import args_to_api

    from comrie.workflow.plan import read_tally

    gc.freeze()
    gc.enable()
    parser, arguments = _parse(options)
    root = Path(arguments.directory or "")
    sources = source_names(root)  # refuses a folder that is no workspace, before Snakemake litters it
    require_space(root)
    if not args_to_api(arguments, parser):
        require_space(root)  # Snakemake words a failure of its own bookkeeping less plainly
        sys.exit(CANNOT_RUN)
    if any(getattr(arguments, name) for name in _PARTIAL):
        return
    if not sources:
        click.echo("\nraw/ holds no source yet. Add one with `comrie add FILE --source NAME`.")
        return
    open_errors, verdict = read_tally(root)
    click.echo(f"\n{verdict}\nThe report is {root / REPORTS / 'index.html'}")
    if strict and open_errors:
        sys.exit(1)


def _parse(options: tuple[str, ...]) -> tuple[ArgumentParser, Namespace]:
    from snakemake.cli import parse_args
    from snakemake.exceptions import CliException, WorkflowError
    from snakemake.settings.enums import Quietness
    from snakemake.utils import available_cpu_count

    try:
        parser, arguments = parse_args(["--snakefile", str(bundled() / "Snakefile"), *options])
    except (CliException, WorkflowError) as error:
        raise InputError("snakemake", str(error), "See `snakemake --help`.") from None
    if arguments.cores is None and arguments.jobs is None:
        arguments.cores = available_cpu_count()
    if arguments.quiet is None and not (arguments.dryrun or arguments.verbose):
        arguments.quiet = {Quietness.RULES, Quietness.HOST}
    return parser, arguments
