"""An output folder in which comrie replaces only what it wrote itself."""

import json
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from comrie.files.atomic import PARTIAL_SUFFIX, checksum, write_text
from comrie.files.locks import exclusive
from comrie.model.errors import InputError

MANIFEST = ".comrie-files.json"
FORMAT = 1
_USUAL_FILES = ("cells.parquet", "findings.csv", "index.html")
_REMEDY = "Move it away, or give --out another folder."

# For each file, the checksums that it may have: two while an old version is being replaced.
Manifest = Mapping[str, Collection[str]]


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """Give an empty folder to write in. If the block ends well, its files take the place of the last run's.

    Raises InputError, with nothing changed, rather than overwrite a file that comrie did not write or
    that has been edited since.
    """
    if out.exists() and not out.is_dir():
        raise InputError(out, "this is a file, not a folder", _REMEDY)
    out.mkdir(parents=True, exist_ok=True)
    with exclusive(out, f"Waiting for another comrie that is writing to {out}."):
        owned = _read_manifest(out)
        # Most clashes can be refused before the long work.
        _refuse_foreign(out, _USUAL_FILES, owned)
        for abandoned in out.glob(f".*{PARTIAL_SUFFIX}"):
            shutil.rmtree(abandoned, ignore_errors=True)
        with tempfile.TemporaryDirectory(PARTIAL_SUFFIX, ".", out) as staging:
            try:
                yield Path(staging)
            except OSError as error:
                error.filename = error.filename and str(error.filename).replace(Path(staging).name + "/", "")
                raise
            _install(Path(staging), out, owned)


def _install(staging: Path, out: Path, owned: Manifest) -> None:
    written = sorted(path for path in staging.rglob("*") if path.is_file())
    new = {path.relative_to(staging).as_posix(): [checksum(path)] for path in written}
    if not new:
        return
    _refuse_foreign(out, new, owned)
    # A kill from here on leaves old and new files together, and both must count as comrie's.
    _write_manifest(out, {name: [*owned.get(name, ()), *new.get(name, ())] for name in {*owned, *new}})
    for name in new:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (staging / name).replace(out / name)
    for name in owned.keys() - new.keys():
        if _is_ours(out, name, owned):
            (out / name).unlink()
            for folder in Path(name).parents[:-1]:
                with suppress(OSError):
                    (out / folder).rmdir()
    _write_manifest(out, new)


def _refuse_foreign(out: Path, names: Iterable[str], owned: Manifest) -> None:
    for name in names:
        path = out / name
        if (path.exists() or not _is_plain(out, name)) and not _is_ours(out, name, owned):
            cause = "has changed since comrie wrote it" if name in owned else "was not written by comrie"
            raise InputError(path, f"this file {cause}, and would be overwritten", _REMEDY)


def _is_plain(out: Path, name: str) -> bool:
    """Whether the name leads straight down from `out`, through no link and no `..`."""
    return not Path(name).is_absolute() and (out / name).resolve() == out.resolve() / name


def _is_ours(out: Path, name: str, owned: Manifest) -> bool:
    path = out / name
    return name in owned and _is_plain(out, name) and path.is_file() and checksum(path) in owned[name]


def _read_manifest(out: Path) -> Manifest:
    path = out / MANIFEST
    if not path.exists():
        return {}
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        manifest = json.loads(path.read_bytes())
        if manifest["format"] == FORMAT:
            return {name: list(checksums) for name, checksums in manifest["files"].items()}
    raise InputError(path, "this version of comrie cannot read the list of files that it wrote here", _REMEDY)


def _write_manifest(out: Path, files: Manifest) -> None:
    write_text(out / MANIFEST, json.dumps({"format": FORMAT, "files": files}, indent=1, sort_keys=True))
