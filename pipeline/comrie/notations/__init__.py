"""Text to number and back."""

from functools import lru_cache

from comrie.model.column import Column
from comrie.notations.base import Notation, TextNotation
from comrie.notations.dates import Dates
from comrie.notations.decimal import Decimal
from comrie.notations.fractions import Fraction, RangeEnd
from comrie.notations.names import Names
from comrie.notations.position import Coordinate
from comrie.notations.sexagesimal import Sexagesimal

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
