"""Processes that do one job after another, so that each job need not import pandas afresh.

A worker reads a job a line as JSON, and answers with a line: the log, and the failure if there was one.
"""

import gc
import json
import os
import select
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from comrie.files.atomic import explain
from comrie.model.errors import InputError
from comrie.parallel import use_all_cores
from comrie.runtime import tune_for_checking

_idle: list[Any] = []


def _start() -> Any:
    # With -P, no file in the workspace can stand in for a module.
    command = [sys.executable, "-P", "-m", __name__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def start_early() -> None:
    """Let a worker do its imports while Snakemake does its own."""
    _idle.append(_start())


def ask(rule: str, cores: int, *arguments: object) -> tuple[str, str | None]:
    try:
        worker = _idle.pop()
    except IndexError:
        worker = _start()
    with suppress(BrokenPipeError):
        print(json.dumps([str(Path.cwd()), rule, cores, *arguments]), file=worker.stdin, flush=True)
    if line := worker.stdout.readline():
        _idle.append(worker)
        return tuple(json.loads(line))
    with suppress(BrokenPipeError):
        worker.stdin.close()  # ends any process that it had forked
    failure = f"A {rule} job was stopped (status {worker.wait()}). If it lacked memory, allow more."
    return f"{failure}\n", failure


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _end_with_parent()
    # Whatever a library prints must not be taken for an answer.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # A fork that held the pipe open would hide this process's death.
    os.register_at_fork(after_in_child=answers.close)
    os.register_at_fork(after_in_child=_end_with_parent)
    tune_for_checking()
    from comrie.workflow import jobs

    gc.freeze()  # modules are never garbage
    for line in sys.stdin:
        folder, rule, cores, *arguments = json.loads(line)
        os.chdir(folder)
        use_all_cores(cores)
        print(json.dumps(answer(getattr(jobs, rule), arguments)), file=answers, flush=True)


def _end_with_parent() -> None:
    """A job that outlived a killed run could write over the next run's files."""
    watch = select.poll()
    watch.register(0, select.POLLHUP)
    threading.Thread(target=lambda: watch.poll() and os._exit(0), daemon=True).start()


def answer(job: Any, arguments: Sequence[Any]) -> tuple[str, str | None]:
    try:
        return "".join(f"{line}\n" for line in job(*arguments)), None
    except (InputError, OSError) as error:
        return f"{explain(error)}\n", explain(error)
    except MemoryError:
        failure = f"{job.__name__} ran out of memory. Allow more, or split the source."
    except Exception as error:
        failure = (
            f"comrie itself failed ({error!r}). Please report it, with the {job.__name__} log from logs/."
        )
        return traceback.format_exc(), failure
    return f"{failure}\n", failure


if __name__ == "__main__":
    _serve()
