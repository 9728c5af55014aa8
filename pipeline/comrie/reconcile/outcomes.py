"""How each pair comes out: pandera checks on the frame of pairs, from the strictest to the most lenient."""

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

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


def _schema(relation: Relation, rounding: pd.Series) -> pa.DataFrameSchema:
    checks = [pa.Check(lambda gap: gap.abs() <= rounding * _SHORT_OF_A_TIE + _FLOAT_NOISE, name=AGREES)]
    if (tolerance := relation.tolerance) is not None:
        checks.append(pa.Check(lambda gap: gap.abs() <= tolerance + _FLOAT_NOISE, name=WITHIN_TOLERANCE))
    if relation.expected:
        low, high = relation.expected.between or (-np.inf, np.inf)
        checks.append(pa.Check(lambda gap: gap.between(low, high), name=EXPECTED))
    return pa.DataFrameSchema({"difference": pa.Column(float, checks)}, name=relation.name)


def outcomes(relation: Relation, pairs: pd.DataFrame) -> pd.Series:
    """For pairs with a `difference` and a `rounding`, the name of the first check that each one passes."""
    schema = _schema(relation, pairs["rounding"])
    failures = pd.DataFrame({"check_number": [], "index": []})
    try:
        schema.validate(pairs, lazy=True)
    except SchemaErrors as errors:
        failures = errors.failure_cases
    outcome = pd.Series(CONFLICTS, index=pairs.index, dtype="str")
    for number, check in reversed(list(enumerate(schema.columns["difference"].checks))):
        outcome[~pairs.index.isin(failures.loc[failures["check_number"] == number, "index"])] = check.name
    return outcome


def verdict(outcome: pd.Series) -> Verdict:
    """The worst of them."""
    present = set(outcome)
    return next(
        (each for each in (CONFLICTS, EXPECTED, WITHIN_TOLERANCE, AGREES) if each in present), SKIPPED
    )
