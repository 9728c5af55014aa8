"""Arithmetic over columns, as recipes write it. Nothing here can run a recipe's code."""

import ast
from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import itemgetter
from typing import Annotated, Any

from pydantic import AfterValidator

MAX_LENGTH = 400

_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.Pow: "power",
    ast.Mod: "mod",
    ast.USub: "negative",
    ast.UAdd: "positive",
}
_FUNCTIONS = ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "radians", "degrees", "floor")
ROW_SHIFTS = {"next": 1, "previous": -1}


@lru_cache(maxsize=256)
def _parse(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise ValueError(f"an expression may have at most {MAX_LENGTH} characters")
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(f"{text!r} is not arithmetic") from None


def _fold(node: ast.expr, leaf: Callable[[tuple[str, int] | float], Any], apply: Callable[..., Any]) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return leaf(float(str(number)))
        case ast.Name(id=name):
            return leaf((name, 0))
        case ast.Call(func=ast.Name(id=shift), args=[ast.Name(id=name)], keywords=[]) if shift in ROW_SHIFTS:
            return leaf((name, ROW_SHIFTS[shift]))
        case ast.Call(func=ast.Name(id=function), args=[argument], keywords=[]) if function in _FUNCTIONS:
            return apply(function, _fold(argument, leaf, apply))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return apply(_OPERATORS[type(op)], _fold(operand, leaf, apply))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return apply(_OPERATORS[type(op)], _fold(left, leaf, apply), _fold(right, leaf, apply))
    allowed = ", ".join([*_FUNCTIONS, *ROW_SHIFTS])
    raise ValueError(
        f"{ast.unparse(node)!r} is not allowed; use numbers, columns, + - * / ** % and {allowed}"
    )


def terms(text: str) -> list[tuple[str, int]]:
    """The columns that an expression reads, each with its row shift: `next(a) - a` gives a at 1 and at 0."""
    found: list[Any] = []
    _fold(_parse(text), found.append, lambda *_: None)
    return [term for term in dict.fromkeys(found) if isinstance(term, tuple)]


def evaluate_terms(text: str, values: Mapping[tuple[str, int], Any]) -> Any:
    """Evaluate with an array for each of `terms(text)`. What is undefined comes out as NaN."""
    import numpy as np  # recipes are parsed in places that must start fast

    with np.errstate(all="ignore"):
        result = _compiled(text)(values)
    return np.where(np.isfinite(result), result, np.nan)


@lru_cache(maxsize=256)
def _compiled(text: str) -> Any:
    """Nested calls of numpy's functions, so that the tree is walked only once."""
    import numpy as np

    def leaf(term: tuple[str, int] | float) -> Any:
        return itemgetter(term) if isinstance(term, tuple) else lambda _: np.float64(term)

    def apply(name: str, *operands: Any) -> Any:
        function = getattr(np, name)
        return lambda values: function(*[operand(values) for operand in operands])

    return _fold(_parse(text), leaf, apply)


def shifted(column: Any, rows: int) -> Any:
    """The column as floats, with each row holding the value from `rows` further on."""
    import numpy as np

    given = np.asarray(column, dtype=float)
    values, kept = np.full(given.shape, np.nan), max(len(given) - abs(rows), 0)
    if rows >= 0:
        values[:kept] = given[rows:]
    else:
        values[-rows:] = given[:kept]
    return values


def evaluate(text: str, columns: Any) -> Any:
    """Evaluate over a frame, or a mapping of arrays."""
    return evaluate_terms(text, {(name, rows): shifted(columns[name], rows) for name, rows in terms(text)})


def _checked(text: str) -> str:
    terms(text)
    return text


Expression = Annotated[str, AfterValidator(_checked)]
