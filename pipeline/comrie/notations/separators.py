"""Which mark is a table's decimal point, and which parts its thousands."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from math import log10
from statistics import median
from typing import NamedTuple

_OTHER = {".": ",", ",": "."}
_SWAPPED = str.maketrans(".,", ",.")
_SHAPE = str.maketrans("23456789·", "11111111.", "+-")
_SECONDS = re.compile(r"^[01]+[:°] ?(?=[01]{1,2}[.,])")
# Shapes of numbers, with 1 for every digit but 0, in a table whose decimal mark is the point.
_KINDS = re.compile(
    r"(?P<grouped>1[01]{0,2}(?:, ?| ,)[01]{3})|(?P<either>1[01]{0,2}\. ?[01]{3})|(?P<small>1[01]{0,2})"
    r"|(?P<long>1[01]{0,2}(?:,[01]{2,3})*,[01]{3}(?:\.[01]+)?|1[01]{0,2}(?:\.[01]{3})*,[01]{3}\.[01]{3})"
    r"|(?P<thousandths>[01]*\.[01]{3})|(?P<decimal>(?:[01]*|[01]{1,3}(?:[ '’][01]{3})+)\.[01]+\D?)"
)
# A column with fewer marks than this share may owe them all to OCR.
_LEAST_MARKED = 0.2
_FEWEST_IN_ORDER = 6
_FEWEST_VOTES, _FEWEST_IN_DOCUMENT = 4, 10
# How likely it must be that OCR took every comma of a column for a point.
_LEAST_CHANCE = 0.01
# At this rate elsewhere on the page, it is likely however long the column.
_HIGH_SLIP_RATE = 0.3


class Separators(NamedTuple):
    point: str = "."
    # The other of the point and the comma, where the table parts thousands with it.
    group: str | None = None
    # How many of those marks OCR took for the decimal mark, and what share of them that is.
    slips: int = 0
    slip_rate: float = 0.0
    # Nothing but the three digits after each mark says that it parts thousands.
    is_assumed: bool = False


class ConflictError(ValueError):
    """Its argument is a number such as 1,234, where the evidence for both readings is strong."""


def separators_of(
    columns: Sequence[Sequence[str]], count: Callable[[str], int], given: str | None
) -> Separators:
    kinds = {point: [_kinds(texts, point) for texts in columns] for point in ".,"}
    point, is_sure = (given, True) if given else _point(columns, kinds, count)
    grouped = [own for texts, own in zip(columns, kinds[point], strict=True) if _shows_groups(texts, own)]
    if not grouped:
        return Separators(point)
    # Beside 0.75, as among per-share figures, 1.125 is no slip.
    slips = sum(own["either"] for own in grouped if own["either"] > own["decimal"] + own["thousandths"])
    kept = sum(own["grouped"] + own["long"] for own in grouped)
    return Separators(point, _OTHER[point], slips, slips / (slips + kept), not is_sure)


def is_grouped(texts: Sequence[str], separators: Separators) -> bool:
    """Whether a column parts thousands as its table does, though OCR may have made the marks points."""
    own = _kinds(texts, separators.point)
    if _shows_groups(texts, own):
        return True
    if not own["either"] or own["thousandths"] + own["decimal"] > own["small"]:
        return False
    is_likely = (
        separators.slip_rate >= _HIGH_SLIP_RATE or separators.slip_rate ** own["either"] > _LEAST_CHANCE
    )
    return is_likely or _has_hundreds(texts)


def is_orderly(texts: Sequence[str], least: float = 0.8) -> bool:
    """Whether the digits mostly rise or mostly fall, or turn gently, as a function's do."""
    values = [int(number[:15]) for number in re.sub("[^0-9\n]", "", "\n".join(texts)).split()]
    if len(values) < _FEWEST_IN_ORDER:
        return False
    steps = [after - before for before, after in pairwise(values)]
    bends = sorted(abs(after - before) for before, after in pairwise(steps))
    is_gentle = bends[int((least - 0.2) * len(bends))] < median(map(abs, steps)) / 3
    return is_gentle or max(
        sum(step >= 0 for step in steps), sum(step <= 0 for step in steps)
    ) >= least * len(steps)


def _kinds(texts: Sequence[str], point: str) -> Counter[str]:
    """How many numbers there are of each shape, supposing this decimal mark."""
    joined = "\0".join(texts)
    kinds: Counter[str] = Counter()
    for shape, many in Counter(
        (joined.translate(_SWAPPED) if point == "," else joined).translate(_SHAPE).split("\0")
    ).items():
        kinds[_kind(shape)] += many * bool(shape)
    # A raised point is never a comma.
    return Counter(other=kinds.total()) if point == "," and 2 * joined.count("·") > kinds.total() else kinds


@lru_cache(maxsize=4096)
def _kind(shape: str) -> str:
    match = _KINDS.fullmatch(_SECONDS.sub("0", shape))
    return (match and match.lastgroup) or "other"


def _point(
    columns: Sequence[Sequence[str]], kinds: dict[str, list[Counter[str]]], count: Callable[[str], int]
) -> tuple[str, bool]:
    """The decimal mark, and whether any number proves it."""
    points, commas = (sum(map(_votes, kinds[point])) for point in ".,")
    totals = sum(kinds["."], Counter())
    doubtful = [t for t, own in zip(columns, kinds["."], strict=True) if 2 * own["grouped"] > own.total()]
    doubtful = [texts for texts in doubtful if not _has_hundreds(texts)]
    if doubtful and _conflict(points, commas, _FEWEST_VOTES):
        points, commas = _in_document(count, doubtful, 0)
    # 950 beside 1,050 shows that the comma parts thousands.
    beside_small = sum(own["grouped"] for own in kinds["."] if own["small"])
    if commas > points + beside_small and commas >= min(_FEWEST_VOTES, _LEAST_MARKED * totals.total()):
        # Among numbers such as 1.234, a few commas are misread points.
        is_proved = sum(own["long"] for own in kinds[","]) > totals["grouped"]
        return "," if 4 * commas >= totals["either"] or is_proved else ".", True
    if points or not totals["grouped"] + totals["either"]:
        return ".", True
    if not totals["grouped"] and any(_has_hundreds(texts, 2) for texts in columns):
        return ",", False
    points, commas = _in_document(count, doubtful, _FEWEST_IN_DOCUMENT)
    if not beside_small and commas >= _FEWEST_IN_DOCUMENT and commas > points:
        return ",", True
    return ".", points >= _FEWEST_IN_DOCUMENT


def _votes(kinds: Counter[str]) -> int:
    """How many numbers of a column read only with the supposed decimal mark."""
    telling = kinds["decimal"] + kinds["thousandths"]
    return kinds["long"] + telling * (telling + kinds["either"] >= _LEAST_MARKED * kinds.total())


def _in_document(count: Callable[[str], int], doubtful: Sequence[Sequence[str]], fewest: int) -> list[int]:
    """How many of the document's numbers read only with a decimal point, and only with a decimal comma."""
    decimal, grouped = r"^[0-9]+\%s([0-9]{1,2}|[0-9]{4,})$", r"^[0-9]{1,3}(\%s[0-9]{3}){2,}$"
    votes = [count(f"{decimal % mark}|{grouped % _OTHER[mark]}") for mark in ".,"]
    if doubtful and _conflict(votes[0], votes[1], fewest):
        raise ConflictError(next(text for text in doubtful[0] if _kinds([text], ".")["grouped"]))
    return votes


def _conflict(points: int, commas: int, fewest: int) -> bool:
    return min(points, commas) >= max(fewest, max(points, commas) / 2)


def _shows_groups(texts: Sequence[str], kinds: Counter[str]) -> bool:
    marked, either = kinds["grouped"] + kinds["long"], kinds["either"]
    # Among numbers with three decimals, it is a misread point.
    if not marked or kinds["thousandths"] > 3 * (marked + kinds["small"]):
        return False
    if marked > either or (marked >= max(2, _LEAST_MARKED * (marked + either)) and not is_orderly(texts)):
        return True
    return not kinds["thousandths"] and _has_hundreds(texts)


def _has_hundreds(texts: Sequence[str], fewest: int = 1) -> bool:
    """Whether unmarked numbers such as 950 stand among ones such as 1.050, and not as a series' lost `0.`."""
    small = [int(text) for text in texts if re.fullmatch("[1-9][0-9]{0,2}", text)]
    wholes = [int(m[1]) for text in texts if (m := re.fullmatch(r"([1-9][0-9]{0,2})[.,][0-9]{3}", text))]
    if not wholes or len(small) < max(fewest, len(wholes) / 20):
        return False
    is_nearer = log10(median(small) / min(wholes)) > 1.5
    has_commas = sum("," in text for text in texts) * 2 > len(wholes)
    return is_nearer and (has_commas or not is_orderly(texts))
