"""One progress bar in the place of Snakemake's messages, which still go to its log file."""

import logging
import os
from typing import Any

from tqdm import tqdm

_BAR = "Building {bar:30} {n_fmt}/{total_fmt} jobs [{elapsed}]{postfix}"


class Progress(logging.Filter):
    """A filter for Snakemake's logger."""

    def __init__(self, logger: logging.Logger) -> None:
        super().__init__()
        self._logger = logger
        self._bar: Any = None
        self._errors: list[str] = []
        self._causes: list[str] = []
        self._log = ""

    def filter(self, record: Any) -> bool:
        # Snakemake makes its handlers only once it has started.
        for handler in self._logger.handlers:
            if isinstance(handler, logging.FileHandler):
                self._log = os.path.relpath(handler.baseFilename)
            elif handler.name == "DefaultStreamHandler":
                handler.addFilter(self._show)
        return True

    def _show(self, record: Any) -> bool:
        event = getattr(record, "event", None)
        if event == "run_info":
            self._bar = tqdm(total=record.stats["total"], bar_format=_BAR, leave=False, disable=None)
        elif event == "progress" and self._bar is not None:
            self._bar.update(record.done - self._bar.n)
        elif event == "job_info" and self._bar is not None:
            self._bar.set_postfix_str(" ".join([record.rule_name, *record.wildcards.values()]))
        elif hasattr(record, "is_cause"):
            self._causes.append(record.getMessage())
        # The members of a failed group are indented. A cluster keeps its own log of each job.
        elif record.levelno >= logging.ERROR and not getattr(record, "indent", False):
            self._errors += [record.getMessage(), *(f"See {log}" for log in getattr(record, "aux_logs", ()))]
        return str(record.msg).startswith("Nothing to be done")

    def close(self) -> str:
        """Take the bar away. Gives what to say if the run failed: comrie's causes, else Snakemake's."""
        if self._bar is not None:
            self._bar.close()
        messages = [*dict.fromkeys(self._causes or self._errors)] or ["The build was stopped."]
        return "\n".join([*messages, *([f"The log is {self._log}"] if self._log else [])])
