"""The delimited travel-time tables, with no decisions. The expected values are model-labelled."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

NAN = np.nan
FOCUS, MERINO = "gershanik/focus", "merino/distance"
# Unplaced cells have a test of their own, and so have the relations between tables.
LISTED_ELSEWHERE = ("unplaced", "source-conflict", "relation-conflict")

# The number of rows, and some whole rows by their position.
ROWS = {
    FOCUS: (
        431,
        {0: [0, NAN, 10, 921.1, 0.55], 37: [33, 0, 10, 913.7, 0.67], 430: [793.56, 0.12, 320, 515.4, 40.41]},
    ),
    MERINO: (150, {0: [0, 0], 57: [570, 61.6], 113: [1130, 121.5], 149: [1490, 156.9]}),
    "nelson/table-01": (
        53,
        {2: [80, 1347, NAN, NAN], 29: [134, 1596, 1718, 1750], 52: [180, 1636, NAN, NAN]},
    ),
    "nelson/table-02": (39, {1: [100, 85, 1369, NAN], 23: [200, 130, 1548, 1620], 36: [600, 130, NAN, 1549]}),
    "nelson/table-03": (43, {18: [122, 7.8, 7.8], 28: [142, NAN, 7.9], 42: [170, NAN, 8.1]}),
    "nelson/table-07": (10, {0: [1, 2.5, 2.8], 2: [3, 0.99, 1.02], 7: [8, 0.72, 0.88]}),
    "nelson/table-08": (
        45,
        {
            1: [1, 10, 79, 75, 75],
            8: [1, 45, 319, 323, 318],
            27: [2, 110, NAN, 622, NAN],
            44: [3, 180, 699, 700, 698],
        },
    ),
    "nelson/table-09": (
        32,
        {
            5: [1, 105, 1488, 1488, NAN, -3],
            17: [2, 110, NAN, 1548, NAN, NAN],
            21: [3, 130, 1586, 1585, NAN, 3],
            31: [3, 180, 1635, 1635, NAN, 1],
        },
    ),
    "nelson/table-10": (
        21,
        {9: [125, 1666, 1668, 5, 1, 1688, 1690, 12], 17: [165, 1889, 1891, 0, -7, 1950, 1956, 3]},
    ),
    "nelson/residuals": (9, {0: [80, 0, NAN], 2: [100, 1, 6], 8: [160, NAN, 21]}),
}

# Every error and warning that a table's own checks give, but for unplaced cells: line, text and proposal.
ERRORS = {
    FOCUS: [
        (47, "13:26.9", 807.9),
        (47, "3°93", 3.83),
        (65, "23°74", 23.47),
        (94, "13°57", 13.67),
        (99, "19°51", 19.86),
        (107, "09:38.6", 576.6),
    ],
    MERINO: [(22, "6.7", 67.0)],
    "nelson/table-07": [(2, "5", 3)],
    # The row for 25° came out as junk.
    "nelson/table-08": [(6, "50", 25), (6, "0,00", 186), (6, "0.01", 184)],
    "nelson/table-09": [(6, "32", 1598)],
    "nelson/residuals": [(1, "1000", 100), (1, "1100", 110), (1, "1200", 120), (1, "1600", 160)],
}
WARNINGS = {
    "nelson/table-10": [(10, "(4)", None)],
    # Its SKKS at 100 km fails throughout against Table I.
    "nelson/table-02": [(None, "", None)],
    FOCUS: [
        (28, "10:57.9", 657.0),
        (30, "28°57", 28.63),
        (54, "11:57.7", 717.1),
        (70, "09:59.8", 600.5),
        (97, "10:37.6", 636.6),
        (143, "32°66", 32.60),
    ],
    "nelson/table-01": [(30, "27:03", 1625)],
    # The second is the missing row for 115°.
    "nelson/table-08": [(6, "0,10", 190), (8, "110", None)],
}
MISREAD_DASHES = {
    "nelson/table-01": ["400", "6125", "4000", "40052", "609", "665", "240", "lited", "900"],
    "nelson/table-02": ["- 4500", "ana", "6800", "400"],
    "nelson/table-03": ["4030", "4668", "6129", "daila", "4003", "1000", "433", "448", "fight -"],
    "nelson/table-08": ["663", "6m", "6000 4000", "600", "6000"],
    "nelson/table-10": ["2009"],
    "nelson/residuals": ["- tenii"],
}
# For each field, the line of every cell that a merged line left without a sure text.
UNPLACED = {
    "nelson/table-08": {"nelson_s": [4, 10], "gutenberg_s": [4, 8, 10], "jeffreys_s": [4, 10]},
    "nelson/table-09": {
        "distance_deg": [8],
        "residual_gutenberg_s": sorted([2, 3, 4, 5, 6, 7] * 5 + [8, 8]),
        "residual_jeffreys_s": sorted([2, 4, 5, 7] * 5),
    },
}


@pytest.mark.parametrize("name", ROWS)
def test_shape_and_sample_rows(corpus, name):
    count, samples = ROWS[name]
    best = corpus[name].best_values()
    assert len(best) == count
    assert not best.duplicated(list(corpus[name].recipe.key)).any()
    np.testing.assert_allclose(best.iloc[list(samples)].to_numpy(float), list(samples.values()))


@pytest.mark.parametrize("name", ROWS)
@pytest.mark.parametrize(("severity", "expected"), [("error", ERRORS), ("warning", WARNINGS)])
def test_the_whole_list_of_findings(corpus, name, severity, expected):
    own = [f for f in corpus[name].findings if f.severity == severity and f.code not in LISTED_ELSEWHERE]
    assert Counter((f.line, f.raw, f.proposal) for f in own) == Counter(expected.get(name, []))


@pytest.mark.parametrize("name", ROWS)
def test_only_misread_dashes_are_taken_for_blanks(corpus, name):
    blanks = corpus[name].cells.query("status == 'blank' and raw not in ['', '-']")
    assert blanks["raw"].tolist() == MISREAD_DASHES.get(name, [])


@pytest.mark.parametrize("name", ROWS)
def test_values_that_nothing_places_are_lost(corpus, name):
    unplaced = corpus[name].cells.query("unplaced")
    assert unplaced.groupby("field")["line"].agg(list).to_dict() == UNPLACED.get(name, {})
    assert unplaced["status"].eq("lost").all()


def test_a_copied_neighbour_is_blamed_and_its_original_is_not(corpus):
    twins = corpus[FOCUS].cells.query("line == 99 and raw == '19°51'")
    assert twins["status"].tolist() == ["ok", "suspect"]
    assert corpus[FOCUS].values()["h"][twins["row"]].tolist() == [0.07, 0.08]


@pytest.mark.parametrize(("line", "raw"), [(5, "2°53"), (10, "7°13"), (55, "12°10")])
def test_equal_neighbours_are_right_where_the_curves_cross(corpus, line, raw):
    assert corpus[FOCUS].cells.query("line == @line and raw == @raw")["status"].tolist() == ["ok", "ok"]


def test_a_shifted_row_is_put_back(corpus):
    row = corpus["nelson/table-01"].cells.query("line == 4")
    assert row["value"].tolist() == [134, 1596, 1718, 1750]


def test_parentheses_are_kept(corpus):
    cells = corpus["nelson/table-01"].cells.query("bracketed")
    assert cells["value"].tolist() == [1320, 1334, 1347, 1361, 1493, 1508, 1523]


def test_nearly_every_legible_cell_is_published(corpus):
    cells = pd.concat(corpus[name].cells for name in ROWS)
    legible = cells[cells["raw"].str.contains("[0-9]") & (cells["status"] != "blank")]
    assert legible["value"].notna().mean() >= 0.97
