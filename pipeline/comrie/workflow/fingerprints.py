"""Changes that Snakemake would miss: it goes by dates, and sees neither imports nor edited outputs."""

import hashlib
import json
import shutil
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from comrie.files.atomic import checksum, write_text
from comrie.limits import MEGABYTE
from comrie.workspace import PACKAGE

_LIBRARIES = ("numpy", "pandas", "pandera", "pyarrow", "scipy", "obspy")


def fingerprint(raw: Iterable[Path]) -> str:
    """Covers the code and these files."""
    return _digest([_of_code(), [(str(path), _stamp(path)) for path in raw]])


def write_checksums(listing: Path, published: Iterable[str]) -> None:
    write_text(listing, json.dumps({name: checksum(Path(name)) for name in published}, indent=1))


def is_intact(output: Path) -> bool:
    """Whether a job's output is there and, if it lists published files, they are as it wrote them."""
    with suppress(OSError, ValueError, AttributeError, TypeError):
        listed = json.loads(output.read_bytes()) if output.suffix == ".json" else {}
        return output.is_file() and all(checksum(Path(name)) == was for name, was in listed.items())
    return False


# Cached, so that a file that is edited during a run still counts as changed in the next.
@cache
def _stamp(path: Path) -> str:
    with suppress(OSError):
        status = path.stat()
        return checksum(path) if status.st_size <= MEGABYTE else f"{status.st_size} at {status.st_mtime_ns}"
    return "unreadable"


@cache
def _of_code() -> str:
    """Covers the package, the libraries that it computes with, and the laws that others register."""
    paths = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("[!.]*.*"))
    files = [(str(p), _stamp(PACKAGE / p)) for p in paths if {"__pycache__", "bundle"}.isdisjoint(p.parts)]
    laws = [(law.name, law.dist and law.dist.version) for law in metadata.entry_points(group="comrie.laws")]
    versions = [[each.version for each in metadata.distributions(name=name)][:1] for name in _LIBRARIES]
    return _digest([files, sorted(laws), versions, shutil.which("tesseract") is not None])


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]
