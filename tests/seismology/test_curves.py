import numpy as np
import pandas as pd
import pytest

from comrie.seismology.curves import Curve, Family

NAN = np.nan


def curve(y, statuses, x=(1, 2, 3, 4), **more):
    return Curve("t", pd.DataFrame({"x": x, "y": y, "y_status": statuses.split(), **more}), "x", "y")


def test_a_withheld_cell_is_bridged_openly():
    line = curve([10, NAN, 30, 40], "ok suspect ok ok")
    assert line.at(np.array([2, 2.5])).tolist() == [20, 25]
    assert list(line.caveats(np.array([2.5]))) == ["Bridges a suspect cell: t y at x 2."]
    assert list(line.caveats(np.array([1, 3, 3.5]))) == []


def test_a_blank_is_not_bridged_nor_a_lost_end_extrapolated():
    line = curve([10, NAN, 30, NAN], "ok blank ok lost")
    np.testing.assert_equal(line.at(np.array([0.5, 1, 1.5, 3, 3.5])), [NAN, 10, NAN, 30, NAN])


def test_corrected_and_doubtful_cells_are_named_on_a_falling_argument():
    line = curve(
        [40, 30, 20, 10],
        "doubtful corrected confirmed ok",
        (4, 3, 2, 1),
        y_estimate=[False, True, False, False],
    )
    assert list(line.caveats(np.array([3.5]))) == [
        "Rests on a corrected cell, which is an estimate: t y at x 3.",
        "Rests on a doubtful cell: t y at x 4.",
    ]
    assert list(line.caveats(np.array([1.5]))) == []


def test_an_argument_that_turns_back_is_refused():
    with pytest.raises(ValueError, match="turns back"):
        curve([1, 2, 3, 4], "ok ok ok ok", (1, 3, 2, 4))


def test_a_family_inverts_and_needs_only_the_curves_around_its_level():
    rows = pd.DataFrame({"h": [0, 0, 10, 10, 20, 20], "x": [0, 4, 0, 4, 2, 4], "y": [0, 4, 10, 14, 22, 24]})
    family = Family("t", rows, "h", "x", "y")
    x = np.array([1.0, 1, 1, 3, 3])
    np.testing.assert_allclose(family.at(x, np.array([5, 10, 15, 15, 21])), [6, 11, NAN, 18, NAN])
    np.testing.assert_allclose(family.level(x, np.array([6, 11, 16, 18, 24])), [5, 10, NAN, 15, NAN])
