"""Share a list of work among the cores, in forked processes that inherit all that has been read."""

import gc
import math
import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
Result = TypeVar("Result")

_CHUNKS_A_CORE = 16
_BAR = "{desc}: {n}/{total} |{bar}| {elapsed}"
# Only a command may fork: a program that calls comrie may hold threads and locks of its own.
_cores = 1
_shows_progress = False
_work: Callable[[int], Any]


def use_all_cores(most: float = math.inf) -> None:
    global _cores
    _cores = int(min(len(os.sched_getaffinity(0)), most)) if hasattr(os, "sched_getaffinity") else 1


def show_progress() -> None:
    global _shows_progress
    _shows_progress = True
    # Its monitor is a thread, which a fork would cut off.
    tqdm.monitor_interval = 0


def shared_map(
    function: Callable[[Item], Result], items: Sequence[Item], fewest: int = 12, doing: str = ""
) -> Iterator[Result]:
    """As `map`. Fewer items than `fewest` are done before other processes could start.

    `doing` names the work in a progress bar, which a command shows on a terminal.
    """
    results = _map(function, items, fewest)
    if not (_shows_progress and doing and len(items) > 1):
        return results
    return iter(tqdm(results, doing, len(items), leave=False, disable=None, delay=0.5, bar_format=_BAR))


def _map(function: Callable[[Item], Result], items: Sequence[Item], fewest: int) -> Iterator[Result]:
    global _work
    workers = min(_cores, len(items))
    if workers < 2 or len(items) < fewest:
        yield from map(function, items)
        return
    _work = lambda at: function(items[at])  # noqa: E731
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _use_one_core)
    try:
        with warnings.catch_warnings():
            # The only other threads are Arrow's, which it starts again after a fork.
            warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
            results = pool.map(_do, range(len(items)), chunksize=1 + len(items) // (_CHUNKS_A_CORE * workers))
        yield from results
    finally:
        pool.shutdown(cancel_futures=True)


def _use_one_core() -> None:
    global _cores, _shows_progress
    _cores, _shows_progress = 1, False
    # To collect among inherited objects would copy every page that holds one.
    gc.freeze()


def _do(at: int) -> Any:
    return _work(at)
