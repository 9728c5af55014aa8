"""`comrie run`: Snakemake on the packaged rules, in the current folder."""

import errno
import gc
import shutil
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import click

from comrie.cli import CANNOT_RUN
from comrie.limits import MEGABYTE
from comrie.workflow.state import read_tally
from comrie.workspace import REPORTS, bundled, source_names

_LEAST_FREE_BYTES = MEGABYTE
# With any of these Snakemake does not build everything, so the last tally may be out of date.
_NOT_A_FULL_BUILD = (
    *("dryrun", "touch", "targets", "until", "omit_from", "summary", "detailed_summary", "list_rules"),
    *("dag", "rulegraph", "filegraph", "lint", "unlock", "delete_all_output", "report"),
)


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.option("--strict", is_flag=True, help="Exit 1 while an error is undecided.")
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE OPTIONS]...")
def command(strict: bool, options: tuple[str, ...]) -> None:
    """Build the workspace in the current folder: processed/ and reports/.

    Other options go to Snakemake, such as --keep-going, --dry-run, --forceall, --cores 4 or
    --profile profiles/slurm. Exits 0 when the workspace is built, and 2 when it could not be.
    """
    parser, arguments = _parse(options)
    root = Path(arguments.directory or "")
    if not source_names(root):
        click.echo("raw/ holds no source yet. Add one with `comrie add FILE --source NAME`.", err=True)
    _require_space(root)
    if not _snakemake(parser, arguments):
        # Snakemake words a failure of its own bookkeeping less plainly.
        _require_space(root)
        sys.exit(CANNOT_RUN)
    if any(getattr(arguments, name, None) for name in _NOT_A_FULL_BUILD):
        return
    tally = read_tally(root)
    click.echo(f"\n{tally.text}\nThe report is {root / REPORTS / 'index.html'}")
    if strict and tally.open_errors:
        sys.exit(1)


def _parse(options: tuple[str, ...]) -> tuple[ArgumentParser, Namespace]:
    # Looking for garbage among Snakemake's modules would take a tenth of a run with nothing to do.
    gc.disable()
    from snakemake.cli import parse_args
    from snakemake.exceptions import CliException, WorkflowError
    from snakemake.settings.enums import Quietness
    from snakemake.utils import available_cpu_count

    gc.freeze()
    gc.enable()
    try:
        parser, arguments = parse_args(["--snakefile", str(bundled() / "Snakefile"), *options])
    except (CliException, WorkflowError) as error:
        raise click.UsageError(str(error)) from None
    if arguments.cores is None and arguments.jobs is None:
        arguments.cores = available_cpu_count()
    if arguments.quiet is None and not (arguments.dryrun or arguments.verbose):
        arguments.quiet = {Quietness.RULES, Quietness.HOST}
    return parser, arguments


def _snakemake(parser: ArgumentParser, arguments: Namespace) -> bool:
    from snakemake.cli import args_to_api

    return args_to_api(arguments, parser)


def _require_space(root: Path) -> None:
    if shutil.disk_usage(root).free < _LEAST_FREE_BYTES:
        raise OSError(errno.ENOSPC, "", str(root.absolute()))
