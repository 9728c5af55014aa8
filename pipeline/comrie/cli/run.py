"""`comrie run`: start Snakemake on the packaged rules, in the current folder."""

import gc
import io
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr
from pathlib import Path

import click

from comrie.cli import CANNOT_RUN
from comrie.files.atomic import require_space
from comrie.model.errors import InputError
from comrie.workflow import worker
from comrie.workspace import RAW, REPORTS, STATE, bundled, source_names

# With one of these Snakemake builds nothing, and what it prints is the answer.
_QUERIES = (
    *("dryrun", "touch", "summary", "detailed_summary", "report", "lint", "unlock", "archive"),
    *("list_rules", "list_target_rules", "list_changes", "list_untracked", "dag", "rulegraph", "filegraph"),
    *("d3dag", "cleanup_metadata", "delete_all_output", "delete_temp_output"),
)
# With one of these it may leave the report as it was.
_SELECTIONS = ("targets", "until", "omit_from", "batch", "immediate_submit")


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.option("--strict", is_flag=True, help="Exit 1 while an error is undecided.")
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE OPTIONS]...")
def command(strict: bool, options: tuple[str, ...]) -> None:
    """Build the workspace in the current folder: processed/ and reports/.

    Other options go to Snakemake, such as --keep-going, --dry-run, --forceall, --cores 4,
    --profile profiles/slurm, or one file to build. Its messages go to .snakemake/log/ unless --verbose is
    given. Exits 0 when the workspace is built, and 2 when it could not be.
    """
    if Path(RAW).is_dir() and not Path(STATE).exists():
        worker.start_early()
    gc.disable()  # modules are never garbage
    from snakemake.cli import args_to_api
    from snakemake.logging import logger

    from comrie.workflow.plan import read_tally
    from comrie.workflow.progress import Progress

    gc.freeze()
    gc.enable()
    parser, arguments = _parse(options)
    root = Path(arguments.directory or "")
    sources = source_names(root)  # refuses a folder that is no workspace, before Snakemake litters it
    require_space(root)
    is_query, progress = any(getattr(arguments, name) for name in _QUERIES), Progress(logger)
    if shows_progress := not (is_query or arguments.verbose or arguments.quiet is not None):
        logger.addFilter(progress)
    succeeded, explanation = args_to_api(arguments, parser), progress.close()
    if not succeeded:
        require_space(root)  # Snakemake words a failure of its own bookkeeping less plainly
        if shows_progress:
            click.echo(explanation, err=True)
        sys.exit(CANNOT_RUN)
    if is_query or any(getattr(arguments, name) for name in _SELECTIONS):
        return
    if not sources:
        click.echo("raw/ holds no source yet. Add one with `comrie add FILE --source NAME`.")
        return
    open_errors, verdict = read_tally(root)
    click.echo(f"{verdict}\nThe report is {root / REPORTS / 'index.html'}")
    if strict and open_errors:
        sys.exit(1)


def _parse(options: tuple[str, ...]) -> tuple[ArgumentParser, Namespace]:
    from snakemake.cli import parse_args
    from snakemake.exceptions import CliException, WorkflowError
    from snakemake.utils import available_cpu_count

    try:
        # Snakemake names its profiles here.
        with redirect_stderr(io.StringIO()) as said:
            parser, arguments = parse_args(["--snakefile", str(bundled() / "Snakefile"), *options])
    except SystemExit:
        # The last line is the cause, after a page of usage.
        click.echo(said.getvalue().rstrip().rpartition("\n")[2], err=True)
        raise
    except (CliException, WorkflowError) as error:
        raise InputError("snakemake", str(error), "See `snakemake --help`.") from None
    if arguments.cores is None and arguments.jobs is None:
        arguments.cores = available_cpu_count()
    return parser, arguments
