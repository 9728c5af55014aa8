"""What a build keeps in `.comrie/`: intermediates, receipts for published files, and failures."""

import json
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from comrie.files.atomic import checksum, write_text
from comrie.limits import MEGABYTE

STATE = ".comrie"
TRANSCRIBED = f"{STATE}/transcribed/{{source}}.zip"
VALIDATED = f"{STATE}/validated/{{source}}.zip"
PUBLISHED = f"{STATE}/published/{{source}}.json"
COLLECTED = f"{STATE}/collected.json"
REPORTED = f"{STATE}/reported.json"
TALLY = f"{STATE}/tally.json"
# The fingerprints of the workspace as the last whole `comrie run` left it.
SETTLED = f"{STATE}/settled"
_FAILED = f"{STATE}/failed"
FORMAT = 1

_LARGEST_HASHED = MEGABYTE


class Tally(NamedTuple):
    """How the last build came out."""

    open_errors: int
    text: str


def key_of(name: str) -> str:
    """A source's name as a wildcard, with nothing in it that Snakemake or a cluster's shell could act on."""
    return quote(name, safe="", errors="surrogateescape").replace("~", "%7E")


def name_of(key: str) -> str:
    return unquote(key, errors="surrogateescape")


def path_for(pattern: str, name: str) -> Path:
    return Path(pattern.format(source=key_of(name)))


def stamp(path: Path) -> str:
    """Changes whenever the file does, even if it is given an older date."""
    try:
        status = path.stat()
        is_small = path.is_file() and status.st_size <= _LARGEST_HASHED
        return checksum(path) if is_small else f"{status.st_size} bytes at {status.st_mtime_ns}"
    except OSError:
        return "unreadable"


def write_receipt(receipt: Path, published: Iterable[Path]) -> None:
    """Write the output of a job that publishes files: a list of them, with their stamps."""
    files = {path.as_posix(): stamp(path) for path in published}
    write_text(receipt, json.dumps({"format": FORMAT, "files": files}, indent=1))


def is_honoured(receipt: Path) -> bool:
    """Whether the files on a receipt are still as they were written."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        content = json.loads(receipt.read_bytes())
        return content["format"] == FORMAT and all(
            stamp(Path(name)) == was for name, was in content["files"].items()
        )
    return False


def record_failure(name: str, message: str) -> None:
    """Note why a source did not build. The summaries have the name ""."""
    write_text(Path(_FAILED, f"{key_of(name)}.txt"), message)


def forget_failure(name: str) -> None:
    Path(_FAILED, f"{key_of(name)}.txt").unlink(missing_ok=True)


def forget_failures() -> None:
    shutil.rmtree(_FAILED, ignore_errors=True)


def read_failures(root: Path) -> dict[str, str]:
    """Why each source failed in the last build."""
    paths = sorted((root / _FAILED).glob("*.txt"))
    return {name_of(path.name.removesuffix(".txt")): path.read_text(encoding="utf-8") for path in paths}


def write_tally(tally: Tally) -> None:
    write_text(Path(TALLY), json.dumps({"format": FORMAT, **tally._asdict()}))


def read_tally(root: Path) -> Tally:
    content = json.loads((root / TALLY).read_bytes())
    return Tally(content["open_errors"], content["text"])
