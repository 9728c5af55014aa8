"""`comrie init`: a new workspace."""

import shlex
import shutil
from pathlib import Path

import click

from comrie.files.atomic import atomic_write, write_text
from comrie.model.errors import InputError
from comrie.workspace import RAW, bundled

_SKELETON = ("Snakefile", "profiles", ".gitattributes")
# Sources with invented figures, which are kept out of the corpus.
_EXAMPLES = "examples"
_GITIGNORE = """\
.comrie/
.snakemake/
logs/
/reports/*
!/reports/findings.csv
!/reports/reconciliation.md
"""


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--example", is_flag=True, help="Put the seismological corpus and a statistical table in it.")
def command(folder: Path, example: bool) -> None:
    """Make a workspace in DIR. No file that is already there is changed."""
    sources = {Path(RAW, *name.parts[1:]): name for name in _files_of(RAW, _EXAMPLES)} if example else {}
    for name, original in sources.items():
        if (folder / name).exists() and (folder / name).read_bytes() != (bundled() / original).read_bytes():
            raise InputError(folder / name, "this file differs from the example's", "Give a new folder.")
    (folder / RAW).mkdir(parents=True, exist_ok=True)
    for name, original in ({name: name for name in _files_of(*_SKELETON)} | sources).items():
        if not (folder / name).exists():
            with atomic_write(folder / name) as partial:
                shutil.copyfile(bundled() / original, partial)
    if not (folder / ".gitignore").exists():
        write_text(folder / ".gitignore", _GITIGNORE)
    steps = [f"cd {shlex.quote(str(folder))}", *([] if example else ["comrie add FILE --source NAME"])]
    click.echo("\n    ".join([f"{folder} is a workspace. Next:", *steps, "comrie run"]))


def _files_of(*names: str) -> list[Path]:
    """The bundled files at or under these names, as paths within a workspace."""
    paths = (path for name in names for path in (bundled() / name, *(bundled() / name).rglob("[!.]*")))
    return sorted(path.relative_to(bundled()) for path in paths if path.is_file())
