"""One run of Snakemake: taking over the workspace, handing jobs to workers, and telling what failed."""

import atexit
import gc
import json
import logging
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NoReturn

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from comrie.files.atomic import PARTIAL_SUFFIX, explain, require_space, write_text
from comrie.files.locks import exclusive
from comrie.model.errors import InputError
from comrie.workflow import plan, state
from comrie.workspace import PROCESSED, REPORTS

_RECORDS_INTACT = Path(".snakemake/comrie")


class Session:
    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[str]] = []
        self._lock: int | None = None
        self._held = ExitStack()
        self._failures: list[str] = []
        atexit.register(self._held.close)
        logger.addFilter(self._without_stack)
        # Looking for garbage among Snakemake's modules would take a tenth of a run with nothing to do.
        gc.freeze()

    def begin(self) -> None:
        """Wait for any other run, then clear away whatever a killed one left."""
        try:
            plan.sources()
            Path(state.STATE).mkdir(exist_ok=True)
            waiting = "Waiting for another run in this workspace to finish."
            self._lock = self._held.enter_context(exclusive(Path(state.STATE, "lock"), waiting))
            plan.sources.cache_clear()
            if self._lock is not None:
                _clear_debris()
            require_space(plan.HERE)
            _void_unrecorded_outputs()
            _void_broken_receipts()
        except (InputError, OSError) as error:
            print(explain(error), file=sys.stderr)
            sys.exit(2)

    def run(self, rule: str, log: Iterable[str], key: str = "") -> None:
        """Do the job of one source, or else a summary of them all, and write its log."""
        name = state.name_of(key)
        text, failure = self._ask(rule, name or plan.sources())
        try:
            if failure:
                state.record_failure(name, failure)
            else:
                state.forget_failure(name)  # from an earlier attempt
            for path in log:
                Path(path).write_text(text, encoding="utf-8", errors="replace")
        except OSError as error:
            failure = failure or explain(error)
        if failure:
            self.fail(failure)

    def fail(self, message: str) -> NoReturn:
        self._failures.append(message)
        raise WorkflowError(message)

    def _without_stack(self, record: logging.LogRecord) -> bool:
        """Snakemake wraps a job's failure in the lines of code that led to it, which no curator needs."""
        record.msg = next((failure for failure in self._failures if failure in str(record.msg)), record.msg)
        return True

    def explain_failure(self, workflow: Any) -> None:
        """End a failed run with its causes, after bringing the summaries up to date under --keep-going."""
        unfinished = defaultdict(list)
        for job in workflow.dag.needrun_jobs():
            if key := job.wildcards.get("source"):
                unfinished[state.name_of(key)].append(job.rule.name)
        problem = None
        # An interrupted run has unfinished jobs too, but no failed ones.
        if unfinished and workflow.execution_settings.keep_going and workflow.scheduler.failed:
            _, problem = self._ask("salvage", plan.sources(), unfinished)
        for failure in filter(None, dict.fromkeys([*state.read_failures(plan.HERE).values(), problem])):
            print(f"\n{failure}", file=sys.stderr)

    def _ask(self, job: str, *arguments: object) -> tuple[str, str | None]:
        worker: Any = self._take_worker()
        with suppress(BrokenPipeError):
            print(json.dumps([job, *arguments]), file=worker.stdin, flush=True)
        if answer := worker.stdout.readline():
            self._idle.append(worker)
            return tuple(json.loads(answer))
        failure = f"A {job} job was stopped (status {worker.wait()}). If it lacked memory, allow more."
        return f"{failure}\n", failure

    def _take_worker(self) -> subprocess.Popen[str]:
        with suppress(IndexError):
            return self._idle.pop()
        worker = subprocess.Popen(
            # With -P, no file in the workspace can stand in for a module.
            [sys.executable, "-P", "-m", "comrie.workflow.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            # If Snakemake alone is killed, the next run must wait for the jobs that outlive it.
            pass_fds=() if self._lock is None else (self._lock,),
        )
        self._held.callback(worker.wait)
        self._held.callback(worker.terminate)
        return worker


def _clear_debris() -> None:
    shutil.rmtree(".snakemake/locks", ignore_errors=True)
    for folder in (state.STATE, PROCESSED, REPORTS):
        for path in Path(folder).rglob(f".*{PARTIAL_SUFFIX}"):
            if path.is_file():
                path.unlink()


def _void_unrecorded_outputs() -> None:
    """Once `.snakemake/` is deleted, Snakemake trusts old outputs for good, whatever their fingerprints."""
    if not _RECORDS_INTACT.exists():
        for output in plan.targets(()):
            Path(output).unlink(missing_ok=True)
        write_text(_RECORDS_INTACT, "")


def _void_broken_receipts() -> None:
    """A published file that was deleted or changed is written again."""
    published = [state.path_for(state.PUBLISHED, name) for name in plan.sources()]
    for receipt in (*published, Path(state.COLLECTED), Path(state.REPORTED)):
        if not state.is_honoured(receipt):
            receipt.unlink(missing_ok=True)
