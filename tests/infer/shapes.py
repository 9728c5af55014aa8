"""Small printed tables, and what `comrie check` makes of them."""

import math

import numpy as np

from comrie.pipeline import CheckOptions, check_file


def printed(rows, gap=" "):
    return "".join(gap.join(map(str, row)) + "\n" for row in rows)


def roots(first=1, last=30):
    return [(n, f"{math.sqrt(n + 20):.4f}", f"{math.log(n + 20):.3f}") for n in range(first, last + 1)]


def checked(folder, text, name="table.txt", **options):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return check_file(path, CheckOptions(**options)).tables


def only(folder, text, name="table.txt", **options):
    (table,) = checked(folder, text, name, **options)
    return table


def findings(table):
    return [(finding.line, finding.raw, finding.proposal) for finding in table.findings]


def checks(table):
    """Each check as its kind and what it is on."""
    return [(check.kind, _subject(check)) for check in table.recipe.checks]


def _subject(check):
    if check.kind == "identity":
        return f"{check.field} = {check.equals}"
    if check.kind == "sum":
        return " - ".join([f"{check.total} = " + " + ".join(map(str, check.parts)), *map(str, check.less)])
    return " ".join(getattr(check, "fields", None) or [check.field])


def assert_values(table, name, expected):
    np.testing.assert_allclose(table.values()[name], np.array(expected, float), rtol=0, atol=1e-9)
