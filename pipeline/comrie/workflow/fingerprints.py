"""Digests that change when something must be built again. Snakemake itself goes by dates."""

import hashlib
import shutil
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from comrie.workflow.state import SETTLED, STATE, stamp
from comrie.workspace import PACKAGE, PROCESSED, RAW, REPORTS

_LIBRARIES = ("numpy", "pandas", "pandera", "pyarrow", "scipy", "obspy")

# A file that is edited during a run must still count as changed in the next.
_first_stamp = cache(stamp)


def of_job(raw: Iterable[Path]) -> str:
    """Covers the code and these files."""
    return _digest([_of_code(), [(str(path), _first_stamp(path)) for path in raw]])


def of_inputs(root: Path) -> str:
    """Covers all that a build starts from."""
    return _digest([_of_code(), _listing(root / RAW), _listing(root / "profiles")])


def of_outputs(root: Path) -> str:
    """Covers all that a build leaves."""
    found = [each for top in (STATE, PROCESSED, REPORTS) for each in _listing(root / top)]
    return _digest([each for each in found if each[0] != root / SETTLED])


def _listing(folder: Path, above: tuple[Path, ...] = ()) -> list[tuple[Path, int, int]]:
    """Every file under a folder, through links too, with a time that no tool can set back."""
    if not folder.is_dir() or folder.resolve() in above:
        return []
    found = []
    for path in sorted(folder.iterdir()):
        if path.is_file():
            status = path.stat()
            found.append((path, status.st_size, status.st_ctime_ns))
        else:
            found += _listing(path, (*above, folder.resolve()))
    return found


@cache
def _of_code() -> str:
    """Covers the package, the libraries that it computes with, and the laws that others register."""
    paths = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.*")]
    own = sorted(path for path in paths if not any(map(_is_not_code, path.parts)))
    files = [(path.as_posix(), stamp(PACKAGE / path)) for path in own]
    laws = [(law.name, law.dist and law.dist.version) for law in metadata.entry_points(group="comrie.laws")]
    can_read_images = shutil.which("tesseract") is not None
    return _digest([files, sorted(laws), [_version(name) for name in _LIBRARIES], can_read_images])


def _is_not_code(name: str) -> bool:
    return name.startswith(".") or name in ("__pycache__", "bundle")


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "absent"


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]
