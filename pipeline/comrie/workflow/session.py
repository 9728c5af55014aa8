"""One run of Snakemake: taking over the workspace, doing its jobs, and telling what failed."""

import atexit
import logging
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn

from snakemake.exceptions import WorkflowError
from snakemake.ioflags import update
from snakemake.logging import logger
from snakemake.persistence import FileBackupMixin

from comrie.files.atomic import PARTIAL_SUFFIX, explain, require_space, write_text
from comrie.files.failures import read_failure, record_failure
from comrie.files.locks import exclusive
from comrie.model.errors import InputError
from comrie.workflow import plan, worker
from comrie.workflow.fingerprints import is_intact
from comrie.workflow.plan import HERE, Job
from comrie.workspace import PROCESSED, RAW, REPORTS, STATE

_RECORDS_INTACT = Path(".snakemake/comrie")


class Session:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._published: set[Path] = set()
        self._failures: list[str] = []
        self._cores: dict[str, int] = {}
        logger.addFilter(self._without_stack)
        # After a failure Snakemake copies a backup over an update() file, which is not atomic, or deletes
        # the file if a cancelled job made no backup. Published files are always whole, and need neither.
        for name in ("backup_output", "restore_output"):
            setattr(FileBackupMixin, name, self._unless_published(getattr(FileBackupMixin, name)))
        try:
            if workflow.is_main_process:
                _take_over()
        except (InputError, OSError) as error:
            print(explain(error), file=sys.stderr)
            sys.exit(2)

    def published(self, paths: Iterable[str]) -> list[str]:
        outputs = [update(path) for path in paths]
        self._published.update(map(Path, outputs))
        return outputs

    def _unless_published(self, method: Callable[..., Any]) -> Callable[..., Any]:
        return lambda persistence, path: path in self._published or method(persistence, path)

    def inputs(self, rule: Job) -> Callable[[Iterable[str]], list[str]]:
        def of_job(wildcards: Iterable[str]) -> list[str]:
            job = rule.at(wildcards)
            # Snakemake records a failed job like any other, and would then trust the old published files.
            if self._workflow.is_main_process and not is_intact(job.output):
                self._workflow.dag.forcefiles.add(str(job.output))
            return plan.nameable([*(each.output for each in job.earlier()), *job.raw_files()])

        return of_job

    def run(self, job: Job, log: Iterable[str]) -> None:
        if failure := _attempt(job, {}, log, self._cores.get(job.source, 1)):
            self.fail(failure)

    def fail(self, message: str) -> NoReturn:
        self._failures.append(message)
        raise WorkflowError(message)

    def _without_stack(self, record: logging.LogRecord) -> bool:
        """Snakemake wraps a job's failure in the lines of code that led to it, which no curator needs."""
        record.msg = next((failure for failure in self._failures if failure in str(record.msg)), record.msg)
        return True

    def _unfinished(self) -> list[Job]:
        outputs = {Path(path) for job in self._workflow.dag.needrun_jobs() for path in job.output[:1]}
        return [job for job in plan.jobs() if job.output in outputs]

    def start(self) -> None:
        names = {job.source for job in self._unfinished()}
        for name in names:
            record_failure(HERE, name, None)
        # A source with much of the work shares its tables among as many of the cores.
        sizes, cores = (
            {name: plan.megabytes(name) for name in names - {""}},
            self._workflow.resource_settings.cores,
        )
        total = sum(sizes.values())
        self._cores = {
            name: max(round((cores or 1) * size / total), 1) for name, size in sizes.items() if size
        }

    def explain_failure(self) -> None:
        unfinished = self._unfinished()
        # An interrupted run has unfinished jobs too, but no failed ones.
        if self._workflow.execution_settings.keep_going and self._workflow.scheduler.failed:
            _keep_going(unfinished)
        for failure in dict.fromkeys(_failures(unfinished).values()):
            logger.error(failure, extra={"is_cause": True})


def _take_over() -> None:
    """Wait for any other run, then clear away whatever a killed one left."""
    plan.sources()
    Path(STATE).mkdir(exist_ok=True)
    atexit.register((held := ExitStack()).close)
    if held.enter_context(
        exclusive(Path(STATE, "lock"), "Waiting for another run in this workspace to finish.")
    ):
        shutil.rmtree(".snakemake/locks", ignore_errors=True)
        partial = [p for top in (STATE, PROCESSED, REPORTS) for p in Path(top).rglob(f".*{PARTIAL_SUFFIX}")]
        for path in filter(Path.is_file, partial):
            path.unlink()
    plan.sources.cache_clear()
    require_space(HERE)
    # Without its records, Snakemake would trust old outputs whatever their fingerprints.
    if not _RECORDS_INTACT.exists():
        for job in plan.jobs():
            job.output.unlink(missing_ok=True)
        write_text(_RECORDS_INTACT, "")


def _attempt(job: Job, failed: Mapping[str, str], log: Iterable[str] = (), cores: int = 1) -> str | None:
    text, failure = worker.ask(job.rule, cores, job.source or plan.sources(), failed)
    try:
        record_failure(HERE, job.source, failure)
        for path in log:
            Path(path).write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        return failure or explain(error)
    return failure


def _failures(jobs: Iterable[Job]) -> dict[str, str]:
    return {job.source: cause for job in jobs if (cause := read_failure(HERE, job.source))}


def _keep_going(unfinished: list[Job]) -> None:
    """Do the jobs that a failure held up, leaving out the failed sources. Snakemake would skip them."""
    failed = {
        name: cause
        for name, cause in _failures(unfinished).items()
        # A source also fails on the bad decisions of one that it is checked against.
        if not cause.startswith(tuple(f"{RAW}/{other}/" for other in plan.related(name)))
    }
    for job in unfinished:
        if job.source not in failed and (cause := _attempt(job, failed)):
            failed[job.source] = cause
    for job in unfinished:
        job.output.unlink(missing_ok=True)
