"""How each pair comes out: pandera checks on the frame of pairs, from the strictest to the most lenient."""

import numpy as np
import pandas as pd
import pandera.pandas as pa

from comrie.model.relations import Relation
from comrie.model.result import Verdict

AGREES: Verdict = "agrees"
WITHIN_TOLERANCE: Verdict = "within tolerance"
EXPECTED: Verdict = "expected difference"
CONFLICTS: Verdict = "conflicts"
SKIPPED: Verdict = "skipped"

_FLOAT_NOISE = 1e-9
# Two roundings reach their sum only at a tie, so copies that differ by one in the last digit do not agree.
_SHORT_OF_A_TIE = 0.999


def _checks(relation: Relation, rounding: pd.Series) -> dict[Verdict, pa.Check]:
    agreeing = (rounding * _SHORT_OF_A_TIE).clip(upper=relation.tolerance)
    checks = {AGREES: pa.Check(lambda gap: gap.abs() <= agreeing + _FLOAT_NOISE)}
    if (tolerance := relation.tolerance) is not None:
        checks[WITHIN_TOLERANCE] = pa.Check.in_range(-tolerance - _FLOAT_NOISE, tolerance + _FLOAT_NOISE)
    if relation.expected:
        checks[EXPECTED] = pa.Check.in_range(*(relation.expected.between or (-np.inf, np.inf)))
    return checks


def outcomes(relation: Relation, pairs: pd.DataFrame) -> pd.Series:
    """For pairs with a `difference` and a `rounding`, the first check that each one passes."""
    checks = _checks(relation, pairs["rounding"])
    # The checks are called directly: failing is normal here, and a schema's error report is slow to make.
    passed = [check(pairs["difference"]).check_output.to_numpy(bool) for check in checks.values()]
    return pd.Series(np.select(passed, list(checks), CONFLICTS), index=pairs.index, dtype="str")


def verdict(outcome: pd.Series) -> Verdict:
    """The worst of them."""
    present = set(outcome)
    return next(
        (each for each in (CONFLICTS, EXPECTED, WITHIN_TOLERANCE, AGREES) if each in present), SKIPPED
    )
