"""A process that does one job after another, so that each need not import pandas afresh.

It reads a job a line as JSON, and answers each with a line: the log, and the failure if there was one.
"""

import gc
import json
import os
import signal
import sys
import traceback
from collections.abc import Callable
from typing import Any

from comrie.files.atomic import explain
from comrie.model.errors import InputError
from comrie.runtime import tune_for_checking


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    # Whatever a library prints must not be taken for an answer.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    tune_for_checking()
    # Modules are never garbage, and looking through them takes a tenth of a short build.
    gc.disable()
    from comrie.workflow import jobs

    gc.freeze()
    gc.enable()
    for line in sys.stdin:
        rule, *arguments = json.loads(line)
        print(json.dumps(_attempt(getattr(jobs, rule), arguments)), file=answers, flush=True)


def _attempt(job: Callable[..., list[str]], arguments: list[Any]) -> tuple[str, str | None]:
    try:
        return "".join(f"{line}\n" for line in job(*arguments)), None
    except (InputError, OSError) as error:
        return f"{explain(error)}\n", explain(error)
    except MemoryError:
        return traceback.format_exc(), f"{job.__name__} ran out of memory. Allow more, or split the source."
    except Exception as error:
        failure = (
            f"comrie itself failed ({error!r}). Please report it, with the {job.__name__} log from logs/."
        )
        return traceback.format_exc(), failure


if __name__ == "__main__":
    main()
