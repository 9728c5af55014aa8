"""Find a table's conventions, with the rest of its document as evidence."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Literal
from weakref import WeakKeyDictionary, proxy

from comrie.infer.rows import Rows
from comrie.model.errors import InputError
from comrie.notations.conventions import Conventions, conventions_of
from comrie.notations.separators import ConflictError

DecimalMark = Literal[".", ","]

# Every table of a book asks the same questions of it.
_COUNTS: WeakKeyDictionary[Rows, Callable[[str], int]] = WeakKeyDictionary()


def table_conventions(
    rows: Rows, columns: Sequence[Sequence[str]], decimal: DecimalMark | None
) -> Conventions:
    """Raises InputError where the evidence for the decimal mark conflicts."""
    document = proxy(rows)
    count = _COUNTS.setdefault(rows, cache(lambda pattern: document.count(pattern)))
    try:
        found = conventions_of(columns, count, decimal)
    except ConflictError as conflict:
        text = str(conflict)
        line = next((at for at, line in enumerate(rows.document.lines, 1) if text in line), None)
        readings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        cause = f"{text} may be {readings}, and the numbers around it use both decimal marks"
        remedy = "Give --decimal point if commas part thousands, or --decimal comma if they mark decimals."
        raise InputError(rows.document.source, cause, remedy, line) from None
    # Spreadsheets part cells with semicolons where the comma marks decimals.
    is_comma = found.separators.is_assumed and found.point == "." and rows.has_semicolons
    return conventions_of(columns, count, ",") if is_comma else found
