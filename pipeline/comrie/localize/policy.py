"""The thresholds that turn probabilities into statuses."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    # The chance of being wrong at which a reading is withheld, and at which it is published with a warning.
    suspect: float = 0.9
    doubtful: float = 0.5
    # The same where another table's cell may take the other half of the doubt.
    doubtful_shared: float = 0.35
    # The probability at which a damaged text has just one reading.
    one_reading: float = 0.85
    # The probability at which a key that is given by counting rows is published.
    counted: float = 0.99
    # Where the checks only bound a cell, a repair must be this likely to be worth proposing.
    worth_proposing: float = 0.2
    # A corrected value this many standard deviations from every prediction is probably the curator's error.
    disputed: float = 8.0
    # The probability at which a repair is used to check its neighbours, and the same for a key.
    usable: float = 0.7
    usable_key: float = 0.3
    # The probability at which a repair teaches the page's confusions, and at which it is not weighed again.
    sure: float = 0.9
    settled: float = 0.97
    # In a conflict, a cell within this log of odds of the culprit might be the culprit instead.
    rival: float = 1.5


POLICY = Policy()
