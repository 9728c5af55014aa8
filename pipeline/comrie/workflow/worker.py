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
from typing import Any

from comrie.files.atomic import explain
from comrie.model.errors import InputError
from comrie.runtime import tune_for_checking

_idle: list[Any] = []


def ask(rule: str, *arguments: object) -> tuple[str, str | None]:
    try:
        worker = _idle.pop()
    except IndexError:
        # With -P, no file in the workspace can stand in for a module.
        command = [sys.executable, "-P", "-m", __name__]
        worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with suppress(BrokenPipeError):
        print(json.dumps([rule, *arguments]), file=worker.stdin, flush=True)
    if line := worker.stdout.readline():
        _idle.append(worker)
        return tuple(json.loads(line))
    failure = f"A {rule} job was stopped (status {worker.wait()}). If it lacked memory, allow more."
    return f"{failure}\n", failure


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Whatever a library prints must not be taken for an answer.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    tune_for_checking()
    from comrie.workflow import jobs

    gc.freeze()  # modules are never garbage
    for line in sys.stdin:
        rule, *arguments = json.loads(line)
        print(json.dumps(answer(getattr(jobs, rule), arguments)), file=answers, flush=True)


def _end_with_parent() -> None:
    """A job that outlived a killed run could write over the next run's files."""
    watch = select.poll()
    watch.register(sys.stdin, select.POLLHUP)
    watch.poll()
    os._exit(0)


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
