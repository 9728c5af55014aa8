"""Which way text runs on a page. Each direction is laid out on its own, as if it stood upright."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from comrie.readers.boxes.words import Page, TableCell, Word

# A word of this many letters that is this much taller than wide runs up or down the page.
_TELLING_LETTERS = 3
_SIDEWAYS_SHAPE = 1.5
# One word alone may owe its height to a rule or a blot, so more is asked of it.
_LETTERS_OF_A_LONE_WORD = 6


def by_direction(page: Page) -> list[tuple[int, Page]]:
    """The page's text in each direction, turned upright; the direction with most words first."""
    in_tables = [
        cell.word for table in page.tables for row in table for cell in row if " " not in cell.word.text
    ]
    shapes = [tall for run in (*page.runs, in_tables) for tall in _shapes(run)]
    is_sideways = 2 * sum(shapes) > len(shapes)
    usual = _sideways_turn(page.runs) if is_sideways else 0
    runs: dict[int, list[list[Word]]] = defaultdict(list)
    tables: dict[int, list[list[list[TableCell]]]] = defaultdict(list)
    counts: Counter[int] = Counter()
    for run in filter(None, page.runs):
        turn = _stated_turn(run)
        turn = _apparent_turn(run, usual) if turn is None else turn
        runs[turn].append([_upright(word, turn) for word in run])
        counts[turn] += len(run)
    for table in page.tables:
        words = [cell.word for row in table for cell in row]
        turn = _stated_turn(words)
        turn = usual if turn is None else turn
        tables[turn].append([[c._replace(word=_upright(c.word, turn)) for c in row] for row in table])
        counts[turn] += len(words)
    return [(turn, Page(page.size, runs[turn], tables[turn])) for turn, _ in counts.most_common()]


def _upright(word: Word, turn: int) -> Word:
    return word._replace(box=word.box.upright(turn), turn=0)


def _stated_turn(words: Sequence[Word]) -> int | None:
    turns = Counter(word.turn for word in words if word.text)
    return max(turns, key=turns.__getitem__, default=None)


def _shapes(run: Sequence[Word]) -> list[bool]:
    """For each word that is long enough to tell, whether it is sideways."""
    telling = (word.box for word in run if sum(map(str.isalnum, word.text)) >= _TELLING_LETTERS)
    return [box.height > _SIDEWAYS_SHAPE * box.width for box in telling]


def _apparent_turn(run: Sequence[Word], usual: int) -> int:
    shapes = _shapes(run)
    if not shapes or sum(len(word.text) for word in run) < _LETTERS_OF_A_LONE_WORD:
        return usual
    if not any(shapes):
        return 0
    return usual or (_sideways_turn([run]) if all(shapes) else 0)


def _sideways_turn(runs: Sequence[Sequence[Word]]) -> int:
    """Sideways tables mostly run up the page, so that is taken unless the words go down it."""
    return 3 if sum(run[-1].box.top - run[0].box.top for run in runs if run) > 0 else 1
