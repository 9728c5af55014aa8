"""Plain text: cells between tabs, and words between spaces on the lines that have no tabs."""

import numpy as np

from comrie.model.arrays import Ints, Mask
from comrie.model.document import Tokens
from comrie.readers.text.characters import Characters, cells_between, in_reading_order


def read(characters: Characters) -> Tokens:
    tabs = characters.find("\t")
    tabbed = _tabbed_lines(characters, tabs)
    return in_reading_order(_words(characters, ~tabbed), _cells(characters, tabs, tabbed))


def _words(characters: Characters, wanted: Mask) -> Tokens:
    """The words of the wanted lines."""
    begin, end = characters.words if wanted.any() else (np.empty(0, np.int64),) * 2
    kept = np.repeat(wanted, characters.count_by_line(begin))
    return characters.tokens(begin[kept], end[kept])


def _cells(characters: Characters, delimiters: Ints, wanted: Mask) -> Tokens:
    """The cells between these delimiters on the wanted lines."""
    delimiters = delimiters[np.repeat(wanted, characters.count_by_line(delimiters))]
    stops = np.sort(np.concatenate([delimiters, characters.line_ends[wanted]]), kind="stable")
    begin, end, column = cells_between(characters, stops)
    return characters.tokens(*characters.trim(begin, end), column=column)


def _tabbed_lines(characters: Characters, tabs: Ints) -> Mask:
    """Lines whose tabs separate cells. Tabs only at a line's ends may be mere indentation or padding."""
    count = characters.count_by_line(tabs)
    if not len(tabs):
        return count > 0
    first, last = characters.trim(characters.line_begins, characters.line_ends)
    inner = np.searchsorted(tabs, last) > np.searchsorted(tabs, first)
    # Such a line is a row with one filled cell only if it has the company of undoubted rows.
    telling = np.flatnonzero(inner | ((count == 0) & (last > first)))
    tabs_of_telling = np.concatenate([[0], count[telling], [0]])
    place = np.searchsorted(telling, np.arange(len(count)))
    above, below = tabs_of_telling[place], tabs_of_telling[place + 1]
    lone_tab_fits = (count == 1) & ((above == 1) | (below == 1))
    return inner | lone_tab_fits | ((count > 1) & (above + below > 0))
