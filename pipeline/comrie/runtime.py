"""Settings for a whole process, which only a command may make, and before it imports numpy."""

import atexit
import gc
import os

# comrie's matrices are small, so threads within them only get in each other's way.
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# Modules and weighed cells all stay alive, so frequent collection only costs time.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def tune_for_checking() -> None:
    for name in _THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
