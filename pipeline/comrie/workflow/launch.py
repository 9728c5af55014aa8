"""Starting Snakemake on the packaged rules, for `comrie run`."""

import gc
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from comrie.files.atomic import require_space, write_text
from comrie.model.errors import InputError
from comrie.workflow import fingerprints
from comrie.workflow.state import SETTLED
from comrie.workspace import bundled, source_names

# With any of these Snakemake does not build everything.
_PARTIAL = (
    *("dryrun", "touch", "targets", "until", "omit_from", "batch", "immediate_submit", "summary", "report"),
    *(
        "detailed_summary",
        "list_rules",
        "dag",
        "rulegraph",
        "filegraph",
        "lint",
        "unlock",
        "delete_all_output",
    ),
)
# Options that cannot give Snakemake anything to do.
_ORDINARY = re.compile(r"((--cores|--jobs|-c|-j)[ =]?(all|\d+) |(--keep-going|-k) )*")


class Outcome(NamedTuple):
    root: Path
    succeeded: bool
    is_whole: bool


def _is_settled(root: Path) -> bool:
    """Whether nothing has been touched since a whole build. Starting Snakemake to ask takes a second."""
    marker = root / SETTLED
    return marker.is_file() and marker.read_bytes() == _marker(root, fingerprints.of_inputs(root)).encode()


def _marker(root: Path, inputs: str) -> str:
    return f"{inputs} {fingerprints.of_outputs(root)}\n"


def launch(options: Sequence[str]) -> Outcome:
    is_ordinary = _ORDINARY.fullmatch("".join(f"{option} " for option in options))
    if is_ordinary and _is_settled(Path()):
        print("Nothing to be done (everything is up to date).", file=sys.stderr)
        return Outcome(Path(), succeeded=True, is_whole=True)
    parser, arguments = _parse(options)
    root = Path(arguments.directory or "")
    source_names(root)  # refuses a folder that is no workspace, before Snakemake litters it
    require_space(root)
    inputs = fingerprints.of_inputs(root)

    from snakemake.cli import args_to_api

    succeeded = args_to_api(arguments, parser)
    if not succeeded:
        # Snakemake words a failure of its own bookkeeping less plainly.
        require_space(root)
    is_whole = not any(getattr(arguments, name) for name in _PARTIAL)
    if succeeded and is_whole and is_ordinary:
        write_text(root / SETTLED, _marker(root, inputs))
    return Outcome(root, succeeded, is_whole)


def _parse(options: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    gc.disable()  # modules are never garbage
    from snakemake.cli import parse_args
    from snakemake.exceptions import CliException, WorkflowError
    from snakemake.settings.enums import Quietness
    from snakemake.utils import available_cpu_count

    try:
        parser, arguments = parse_args(["--snakefile", str(bundled() / "Snakefile"), *options])
    except (CliException, WorkflowError) as error:
        raise InputError("snakemake", str(error), "See `snakemake --help`.") from None
    finally:
        gc.freeze()
        gc.enable()
    if arguments.cores is None and arguments.jobs is None:
        arguments.cores = available_cpu_count()
    if arguments.quiet is None and not (arguments.dryrun or arguments.verbose):
        arguments.quiet = {Quietness.RULES, Quietness.HOST}
    return parser, arguments
