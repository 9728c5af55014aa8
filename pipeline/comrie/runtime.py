"""Settings for a whole process, which only a command may make, and before it imports numpy."""

import atexit
import ctypes
import gc
import os
from contextlib import suppress

# comrie's matrices are small, so threads within them only get in each other's way.
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# Modules and weighed cells all stay alive, so frequent collection only costs time.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
# glibc's M_TRIM_THRESHOLD and M_MMAP_THRESHOLD. By default it hands each large temporary array back to the
# kernel, and faulting the pages in again takes a twentieth of a build.
_BYTES_KEPT = {-1: 64 << 20, -3: 16 << 20}


def tune_for_checking() -> None:
    for name in _THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    with suppress(AttributeError):  # another C library
        for option, size in _BYTES_KEPT.items():
            ctypes.CDLL(None).mallopt(option, size)
