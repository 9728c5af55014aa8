"""A statistical bulletin with invented figures, in Markdown as a commercial OCR writes it.

Its tables vary in size as a real bulletin's do. Two in three have sums, some are rounded, about one cell
in six is a dash or empty, and a few digits are wrong.
"""

import calendar
from pathlib import Path

import numpy as np

TABLES = 150
WRONG_SHARE = 0.004
NIL_SHARE = 0.15
_ROW_COUNTS = (4, 8, 12, 14, 17, 20, 21, 22, 28, 40)
_COLUMN_COUNTS = (2, 4, 5, 6, 7, 8, 9, 10, 12, 14)
_GOODS = ("Wheat", "Timber", "Coal", "Cotton", "Copper", "Salt", "Wool", "Sugar", "Hides", "Tin", "Oil")
_STATES = ("raw", "milled", "bonded", "in transit", "re-exported", "duty free")
_PROSE = "Figures for the latest month are preliminary, and may be revised in a later issue. " * 4

Rows = list[tuple[str, np.ndarray]]


def write_book(path: Path, tables: int = TABLES) -> Path:
    random = np.random.default_rng(0)
    path.write_text("".join(_page(random, number) for number in range(1, tables + 1)))
    return path


def _page(random: np.random.Generator, number: int) -> str:
    shape = random.choice(_ROW_COUNTS), random.choice(_COLUMN_COUNTS)
    headings, rows = (_by_article, _by_month, _rates)[number % 3](random, *shape)
    decimals = 2 if number % 3 == 2 else int(number % 4 == 0)
    body = [[label, *(_printed(random, value, decimals) for value in values)] for label, values in rows]
    table = "".join(f"| {' | '.join(row)} |\n" for row in (headings, ["---"] * len(headings), *body))
    return f"{number}\n\nTable {number}. Returns of trade\n\n(In thousands)\n\n{table}\n{_PROSE}\n\n"


def _amounts(random: np.random.Generator, rows: int, columns: int) -> np.ndarray:
    """Half the tables are of whole numbers, whose sums are exact. The others are rounded in print."""
    amounts = 10 ** random.uniform(1, 5, columns) * random.lognormal(0, 0.5, (rows, columns))
    amounts[random.random(amounts.shape) < NIL_SHARE] = 0
    return amounts.round() if random.random() < 0.5 else amounts


def _by_article(random: np.random.Generator, rows: int, columns: int) -> tuple[list[str], Rows]:
    """Sections with subtotals, a grand total, and a total column."""
    amounts = _amounts(random, rows, columns)
    amounts = np.column_stack([amounts.sum(axis=1), amounts])
    body: Rows = []
    for goods, section in zip(_GOODS, np.array_split(amounts, 1 + rows // 10), strict=False):
        body.append((f"{goods}:", np.full(columns + 1, np.nan)))
        body += [(f"{goods}, {_STATES[i % 6]}, class {1 + i // 6}", row) for i, row in enumerate(section)]
        body.append((f"Total {goods.lower()}", section.sum(axis=0)))
    headings = ["Article", "Total", *(f"Districts > District {n + 1}" for n in range(columns))]
    return headings, [*body, ("Grand total", amounts.sum(axis=0))]


def _by_month(random: np.random.Generator, rows: int, columns: int) -> tuple[list[str], Rows]:
    """Receipts and their total, less expenditures."""
    amounts = _amounts(random, rows, columns)
    total = amounts[:, 1:].sum(axis=1)
    amounts = np.column_stack([amounts[:, 1:], total, amounts[:, 0], total - amounts[:, 0]])
    receipts = [f"Receipts > {name}" for name in (*_names(columns - 1), "Total")]
    return ["Month", *receipts, "Expenditures", "Net"], list(zip(_months(rows), amounts, strict=True))


def _rates(random: np.random.Generator, rows: int, columns: int) -> tuple[list[str], Rows]:
    """Prices that wander, with nothing to add up."""
    prices = random.uniform(90, 110, columns) + random.normal(0, 0.6, (rows, columns)).cumsum(axis=0)
    prices[random.random(prices.shape) < NIL_SHARE] = np.nan
    headings = ["Month", *(f"Price > {name}" for name in _names(columns))]
    return headings, list(zip(_months(rows), prices, strict=True))


def _names(count: int) -> list[str]:
    return [f"{_GOODS[n % len(_GOODS)]}, {_STATES[n % len(_STATES)]}" for n in range(count)]


def _months(count: int) -> list[str]:
    return [
        (f"{1920 + n // 12}-" if n % 12 == 0 else "") + calendar.month_name[1 + n % 12] for n in range(count)
    ]


def _printed(random: np.random.Generator, value: float, decimals: int) -> str:
    if np.isnan(value) or value == 0:
        return "-" if value == 0 else "nan"
    text = f"{value:.{decimals}f}"
    return misread(random, text) if random.random() < WRONG_SHARE else text


def misread(random: np.random.Generator, text: str) -> str:
    """With one digit changed."""
    place = random.choice([i for i, glyph in enumerate(text) if glyph.isdigit()])
    return text[:place] + str((int(text[place]) + random.integers(1, 10)) % 10) + text[place + 1 :]
