"""Text to number and back. A recipe is parsed with these modules, so none imports pandas or pyarrow."""

from typing import cast

from comrie.model.column import Column
from comrie.notations.base import Notation, TextNotation


def notation_for(column: Column) -> Notation:
    return cast(Notation, column.traits)


def text_notation_for(column: Column) -> TextNotation:
    return cast(TextNotation, column.traits)
