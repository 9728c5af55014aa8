"""The status, value and finding of every cell of a table, as they are filled in."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from comrie.localize.margins import VOUCHABLE, Vouching, margin_columns
from comrie.localize.parsed import ParsedCells
from comrie.model.arrays import Mask
from comrie.model.decision import Decision
from comrie.model.evidence import Notice
from comrie.model.finding import Finding, Repair, Severity, Status
from comrie.model.texts import text_column

_STATUSES = list(Status)
_PUBLISHED = (Status.OK, Status.NORMALIZED, Status.DOUBTFUL, Status.CORRECTED, Status.CONFIRMED)
DECIDED_STATUS = {"correct": Status.CORRECTED, "confirm": Status.CONFIRMED, "blank": Status.BLANK}


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


class Results:
    """Every cell starts as its plain reading. Findings are kept by cell, so a cell has at most one."""

    def __init__(self, parsed: ParsedCells) -> None:
        self.parsed = parsed
        count = len(parsed.reading)
        self.value = parsed.plain_values()
        self.proposal, self.confidence, self.expected, self.spread, self.uncertainty = np.full(
            (5, count), np.nan
        )
        self.text: dict[int, str] = {}
        self.estimate = np.zeros(count, bool)
        self.findings: dict[int, Finding] = {}
        self._status = np.zeros(count, np.int8)
        self._status[parsed.blank] = _STATUSES.index(Status.BLANK)
        self._status[parsed.damaged] = _STATUSES.index(Status.NORMALIZED)
        self._status[parsed.damaged & np.isnan(self.value)] = _STATUSES.index(Status.LOST)
        frame = parsed.table.cells
        # Arrow gives up one text far faster than pandas does.
        self._places = {name: pa.array(frame[name].array) for name in ("field", "raw")}
        self._line, self._start = parsed.table.array("line"), parsed.table.array("start")

    def status(self, cell: int) -> Status:
        return _STATUSES[self._status[cell]]

    def has_status(self, *statuses: Status) -> Mask:
        return np.array([status in statuses for status in _STATUSES])[self._status]

    def line(self, cell: int) -> int:
        return int(self._line[cell])

    def field(self, cell: int) -> str:
        return str(self._places["field"][cell].as_py())

    def raw(self, cell: int) -> str:
        return str(self._places["raw"][cell].as_py())

    def set(self, cell: int, status: Status, value: float = math.nan) -> None:
        self._status[cell] = _STATUSES.index(status)
        self.value[cell] = value if status in _PUBLISHED else math.nan

    def printed(self, cell: int, value: float) -> float:
        """A value as the print has it, where the checks work on it unwrapped."""
        period = self.parsed.table.recipe.column(self.field(cell)).wraps
        return round(value % period, 10) if period else value

    def report(
        self,
        cell: int,
        severity: Severity,
        code: str,
        sentence: str,
        repairs: tuple[Repair, ...] = (),
        others: tuple[int, ...] = (),
    ) -> None:
        """Record the cell's finding, which may mark `others` too."""
        table = self.parsed.table
        self.findings[cell] = Finding(
            severity=severity,
            code=code,
            table=table.name,
            source=table.source,
            evidence=sentence[0].upper() + sentence[1:],
            field=self.field(cell),
            line=self.line(cell),
            start=int(self._start[cell]),
            raw=self.raw(cell),
            read=_number(self.parsed.literal[cell]),
            proposal=_number(self.printed(cell, self.proposal[cell])),
            confidence=_number(self.confidence[cell]),
            repairs=repairs,
            cells=(cell, *others),
        )

    def warning(self, notice: Notice) -> Finding:
        (code, sentence, cell, _, sums, severity), table = notice, self.parsed.table
        place = (self.field(cell), self.line(cell), int(self._start[cell]), self.raw(cell))
        return Finding(severity, code, table.name, table.source, sentence, *place, subject=code, sums=sums)

    def decide(self, cell: int, decision: Decision, value: float) -> None:
        self.set(cell, DECIDED_STATUS[decision.action], value)
        self.estimate[cell] = decision.estimate and decision.action == "correct"

    def frame(self, vouchings: Iterable[Vouching]) -> pd.DataFrame:
        parsed, cells = self.parsed, self.parsed.table.cells
        reading = parsed.plain_values()
        for name, members in parsed.fields.items():
            if period := parsed.table.recipe.column(name).wraps:
                self.expected[members] -= parsed.inherited[members]
                for numbers in (self.value, self.proposal, reading):
                    numbers[members] = (numbers[members] % period).round(10)
        marked = [column.name for column in parsed.table.recipe.columns if column.brackets]
        bracketed = np.zeros(len(cells), bool)
        if marked:
            own = cells["field"].isin(marked).to_numpy()
            bracketed[own] = cells["shown"][own].str.contains(r"^\(.*\d|\d.*\)$").to_numpy(bool)
        mark, plus_minus = parsed.annotations()
        text_of = np.full(len(cells), -1)
        text_of[list(self.text)] = np.arange(len(self.text))
        added = {
            "read": parsed.literal,
            "reading": reading,
            "value": self.value,
            "proposal": self.proposal,
            "status": text_column([status.value for status in _STATUSES], self._status),
            "text": text_column(list(self.text.values()), text_of),
            # Its last digits differ between machines.
            "confidence": self.confidence.round(6),
            "expected": self.expected,
            "spread": self.spread,
            "resolution": parsed.resolution,
            "uncertainty": self.uncertainty,
            "mark": mark,
            "plus_minus": plus_minus,
            "bracketed": bracketed & (self._status != _STATUSES.index(Status.BLANK)),
            "estimate": self.estimate,
        }
        is_vouchable = self.has_status(*VOUCHABLE) & ~np.isnan(self.value)
        added |= margin_columns(parsed.resolution, is_vouchable, vouchings, {})
        # `assign` is slow, since it inserts one column at a time.
        kept = cells.drop(columns=list(added), errors="ignore") if "status" in cells else cells
        return pd.concat([kept, pd.DataFrame(added, cells.index, copy=False)], axis=1)
