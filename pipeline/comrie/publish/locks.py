"""Locks that end with the process that holds them, so that a kill leaves nothing to unlock."""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path


def exclusive(folder: Path, waiting: str) -> AbstractContextManager[bool]:
    """Hold a folder alone, printing `waiting` if another holder must finish first.

    Gives False where the file system has no locks.
    """
    return _locked(folder, fcntl.LOCK_EX, waiting)


def shared(folder: Path, waiting: str) -> AbstractContextManager[bool]:
    """Hold a folder together with any other shared holders."""
    return _locked(folder, fcntl.LOCK_SH, waiting)


@contextmanager
def _locked(folder: Path, mode: int, waiting: str) -> Iterator[bool]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield _acquire(descriptor, mode, waiting)
    finally:
        os.close(descriptor)


def _acquire(descriptor: int, mode: int, waiting: str) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        print(waiting, file=sys.stderr, flush=True)
        fcntl.flock(descriptor, mode)
    except OSError:
        return False
    return True
