"""`decisions.csv`, and the file that the report exports: the same columns, and `source`."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from comrie.files.atomic import atomic_write
from comrie.files.spreadsheet import csv_text, guard, is_guarded, pin, read_rows, unguard
from comrie.model.decision import Action, Cause, Decision
from comrie.model.errors import InputError

FORMAT = 1
REQUIRED_COLUMNS = ("format", "table", "field", "line", "start", "raw", "action")
COLUMNS = (*REQUIRED_COLUMNS, "value", "cause", "estimate", "reason", "by")
# An accepted proposal that is less likely than this to be what was printed is recorded as an estimate.
ESTIMATE_BELOW = 0.9

# A spreadsheet saves about ten figures of a number, so a longer one is written as text.
_SAFE_NUMBER = re.compile(r"-?(?=.{1,11}$)(0|[1-9][0-9]*)(\.[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]+")
# What a spreadsheet makes of a number: 01-May, Mai 87, 1/5/2026, 9:38:36, 1,23E+11, 1.234.567, #NAME?.
_CONVERTED = re.compile(
    r"[0-9]+[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3,4}[-. ]+[0-9]{2}|[0-9]+([./])[0-9]+(\1[0-9]+)+"
    r"|[0-9]+:[0-9:.,]+( [AP]M)?|[0-9.,]+E\+[0-9]+|#.*"
)
_TRUTH = {
    **dict.fromkeys(("true", "yes", "1", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"), True),
    **dict.fromkeys(("false", "no", "0", "", "falsch", "faux", "falso", "onwaar"), False),
}

CellKey = tuple[str, str, int, int]


def cell_key(decision: Decision) -> CellKey:
    return decision.table, decision.field, decision.line, decision.start


def table_name(name: str) -> str:
    """A table's name in its source's decisions: `focus` for `gershanik/focus`."""
    return name.rpartition("/")[2]


def same_effect(one: Decision, other: Decision) -> bool:
    """Whether two decisions on a cell publish the same, whoever made them and why."""
    if (one.raw, one.action, one.estimate) != (other.raw, other.action, other.estimate):
        return False
    try:
        return one.value == other.value or math.isclose(float(one.value), float(other.value), rel_tol=1e-12)
    except ValueError:
        return False


def read_decisions(path: Path) -> list[Decision]:
    """A source's decisions, one a cell; none if the file is absent."""
    if not path.exists():
        return []
    decisions: dict[CellKey, Decision] = {}
    for _, decision in read_export(path):
        earlier = decisions.setdefault(cell_key(decision), decision)
        if not same_effect(earlier, decision):
            cause = f"this row and line {earlier.file_line} decide the same cell differently"
            raise InputError(path, cause, "Delete one of them.", decision.file_line)
    return list(decisions.values())


def read_export(path: Path) -> Iterator[tuple[str, Decision]]:
    """Each decision with the input file that it was made on, or "" if the row does not say."""
    rows = read_rows(path)
    line, names = next(rows, (1, list(COLUMNS)))
    header = [name.strip().lower() for name in names]
    _check_header(header, path, line)
    for line, cells in rows:
        try:
            row = _by_name(header, cells)
            yield _text(row.get("source", "")), _decision(row, path, line)
        except ValueError as error:
            remedy = "Restore or retype the row; docs/reviewing.md describes the columns."
            raise InputError(path, str(error), remedy, line) from None


def write_decisions(path: Path, decisions: Iterable[Decision]) -> None:
    with atomic_write(path) as partial:
        partial.write_bytes(csv_text([COLUMNS, *map(_cells, decisions)]).encode())


def _cells(decision: Decision) -> list[str]:
    def text(cell: str) -> str:
        return pin(cell) if cell[:1].isdigit() or cell != cell.strip() else guard(cell)

    return [
        *(str(FORMAT), text(decision.table), text(decision.field), str(decision.line), str(decision.start)),
        *(pin(decision.raw), decision.action),
        decision.value if _SAFE_NUMBER.fullmatch(decision.value) else pin(decision.value),
        *(decision.cause, "yes" if decision.estimate else "no", text(decision.reason), text(decision.by)),
    ]


def _check_header(header: list[str], path: Path, line: int) -> None:
    remedy = f"The first row names the columns: {','.join(COLUMNS)}."
    if missing := [name for name in REQUIRED_COLUMNS if name not in header]:
        raise InputError(
            path, f"this is not a file of decisions: it has no column {missing[0]!r}", remedy, line
        )
    # Rewriting the file would drop such a column without a word.
    for name in filter(None, header):
        if name not in (*COLUMNS, "source") or header.count(name) > 1:
            raise InputError(path, f"the column {name!r} is unknown or repeated", remedy, line)


def _by_name(header: list[str], cells: list[str]) -> dict[str, str]:
    unnamed = [cell for name, cell in zip(header, cells, strict=False) if not name] + cells[len(header) :]
    if any(unnamed):
        raise ValueError(
            "the row has more cells than the header, perhaps from a comma outside quotation marks"
        )
    return dict.fromkeys(COLUMNS, "") | dict(zip(header, cells, strict=False))


def _decision(row: Mapping[str, str], path: Path, line: int) -> Decision:
    if (version := _whole_number(row, "format")) != FORMAT:
        raise InputError(path, f"the row has format {version}, not {FORMAT}", "Upgrade comrie.", line)
    action = _choice(row, "action", {name: name for name in get_args(Action)})
    value = _value(row["value"])
    if bool(value) != (action == "correct"):
        raise ValueError(f"the action {action!r} takes {'no' if value else 'a'} value")
    return Decision(
        table=_text(row["table"]),
        field=_text(row["field"]),
        line=_whole_number(row, "line"),
        start=_whole_number(row, "start"),
        raw=_text(row["raw"]),
        action=action,
        value=value,
        cause=_choice(row, "cause", {name: name for name in get_args(Cause)} | {"": "unknown"}),
        estimate=_choice(row, "estimate", _TRUTH),
        reason=_text(row["reason"]),
        by=_text(row["by"]),
        file=str(path),
        file_line=line,
    )


def _text(cell: str) -> str:
    return unguard(cell.lstrip()) if is_guarded(cell.lstrip()) else cell.strip()


def _value(cell: str) -> str:
    if is_guarded(cell.lstrip()):
        return _text(cell)
    cell = cell.strip()
    if _CONVERTED.fullmatch(cell):
        raise ValueError(f"the value {cell!r} is not a plain number; a spreadsheet may have converted it")
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell


def _whole_number(row: Mapping[str, str], name: str) -> int:
    if not (match := re.fullmatch(r"([0-9]{1,12})([.,]0{1,2})?", row[name].strip())):
        raise ValueError(f"{name} is {row[name]!r}, not a whole number")
    return int(match[1])


def _choice(row: Mapping[str, str], name: str, meanings: Mapping[str, Any]) -> Any:
    word = row[name].strip().lower()
    if word not in meanings:
        expected = "yes or no" if meanings is _TRUTH else ", ".join(filter(None, meanings))
        raise ValueError(f"{name} is {row[name]!r}; expected {expected}")
    return meanings[word]
