"""Text to number and back."""

from functools import lru_cache

from comrie.model.column import Column
from comrie.notation.base import Notation, TextNotation
from comrie.notation.dates import Dates
from comrie.notation.decimal import Decimal
from comrie.notation.fractions import Fraction, RangeEnd
from comrie.notation.names import Names
from comrie.notation.position import Coordinate
from comrie.notation.sexagesimal import Sexagesimal

_NUMBERS: dict[str, type[Notation]] = {
    "decimal": Decimal,
    "minutes": Sexagesimal,
    "hours": Sexagesimal,
    "degrees": Sexagesimal,
    "fraction": Fraction,
    "range-from": RangeEnd,
    "range-to": RangeEnd,
    "latitude": Coordinate,
    "longitude": Coordinate,
}
_TEXTS: dict[str, type[TextNotation]] = {"date": Dates, "text": Names}


@lru_cache(maxsize=1024)
def notation_for(column: Column) -> Notation:
    return _NUMBERS[column.notation](column)


def text_notation_for(column: Column) -> TextNotation:
    return _TEXTS[column.notation](column)
