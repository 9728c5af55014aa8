"""The five tables that have only spaces between their cells, with no decisions.

The expected values are model-labelled from the OCR text and the tables' own differences.
"""

import numpy as np
import pytest

# A dot is a cell that the print leaves empty.
BATH = """
      0   0.0     .     .   0.0     .     .   0.0     .   0.0
     10   1.6     .     .   2.8     .     .   1.2     .   3.3
     20   3.2     .     .   5.6     .     .   2.4     .   6.6
     30   4.8     .     .   8.4     .     .   3.6     .   9.9
     40   6.4     .     .  11.2     .     .   4.8  13.4  13.2
     50   8.0     .     .  14.0     .     .   6.0  14.2  16.6
     60   9.6     .     .  16.8     .     .   7.2  15.1  19.9
     70  11.3     .     .  19.6     .     .   8.3  16.1  23.2
     80  12.9     .     .  22.3     .     .   9.4  17.2  26.5
     90  14.5     .     .  25.1     .     .  10.6  18.3  29.8
    100  16.1     .     .  27.9     .     .  11.8  19.5  33.1
    110  17.7  18.7  20.8  30.7     .  36.8  13.0  20.8  36.4
    120  19.3  20.2  22.1  33.5     .  39.0  14.2  22.1  39.7
    130  20.9  21.7  23.3  36.3     .  41.2  15.4  23.4  43.0
    140  22.5  23.2  24.6  39.1     .  43.4  16.6  24.8  46.4
    150  24.1  24.7  25.9  41.9     .  45.6  17.8  26.1  49.7
    160  25.7  26.2  27.2  44.7  45.9  47.7  19.0  27.5  53.0
    170  27.3  27.7  28.5  47.5  48.6  49.9  20.2  28.9  56.3
    180  28.9  29.2  29.7  50.3  51.4  52.1  21.4  30.3  59.6
    190  30.6  30.8  31.0  53.1  54.1  54.3  22.5  31.8  62.9
    200  32.2  32.3  32.3  55.9  56.8  56.5  23.7  33.2  66.2
    210  33.8  33.8  33.6  58.7  59.5  58.7  24.9     .  69.5
    220  35.4  35.3  34.8  61.4  62.2  60.9  26.0     .  72.8
    230  37.0  36.8  36.1  64.2  64.9  63.1  27.2     .  76.2
    240  38.6  38.3  37.4  67.0  67.6  65.3  28.4     .  79.5
    250  40.2  39.8  38.7  69.8  70.3  67.5  29.6     .  82.8
"""
JEFFREYS_BULLEN = """
    0.0   0.0   2.8   6.8    0.0    3.9   10.7
    0.2   4.0     .     .    6.6      .      .
    0.4   8.0   9.6     .   13.2      .      .
    0.6  12.0  13.1     .   19.8   21.7      .
    0.8  16.0  16.5  18.3   26.4   27.7   31.0
    1.0  20.0  19.9  21.1   33.0   33.6   36.1
    1.2  23.9  23.3  23.9   39.6   39.5   41.2
    1.4  27.9  26.7  26.8   46.3   45.5   46.3
    1.6  31.9  30.2  29.6   52.9   51.4   51.3
    1.8  35.9  33.6  32.5   59.5   57.4   56.4
    2.0  39.9  37.0  35.4   66.1   63.3   61.5
    2.2  43.9  40.4  38.3   72.7   69.2   66.6
    2.4  47.9  43.8  41.2   79.3   75.2   71.7
    2.6  51.9  47.3  44.0   85.9   81.1   76.7
    2.8  55.9  50.7  46.9   92.5   87.1   81.8
    3.0  59.8  54.1  49.7   99.1   93.0   86.9
    3.2  63.8  57.5  52.5  105.7   98.9   92.0
    3.4  67.8  60.9  55.4  112.3  104.9   97.1
    3.6  71.8  64.4  58.2  118.9  110.8  102.1
    3.8  75.8  67.8  61.1  125.6  116.8  107.2
"""
LABELS = {"bath/near-phases": BATH, "jeffreys-bullen/near-phases": JEFFREYS_BULLEN}

# Every error and warning: line, text and severity.
FINDINGS = {
    "bath/near-phases": [
        (9, "13,7", "warning"),
        (10, "4.2", "error"),
        (16, "17 .17", "error"),
        (21, "25.1", "error"),
    ],
    "jeffreys-bullen/near-phases": [
        (2, "(10%)", "warning"),
        (7, "21X", "warning"),
        (12, "1 343", "error"),
        (13, "RISER", "warning"),
        (13, "02", "error"),
        (13, "LR", "warning"),
        (14, "2", "error"),
    ],
    "gutenberg-richter/ratio": [],
    "gutenberg-richter/origin-times": [(8, "22 06", "error")],
    "gutenberg-richter/depth-phases": [(6, "63", "warning")],
}


def labelled(name):
    rows = [row.split() for row in LABELS[name].strip().splitlines()]
    return np.array([[np.nan if text == "." else float(text) for text in row] for row in rows])


@pytest.mark.parametrize("name", FINDINGS)
def test_every_finding(corpus, name):
    found = [f for f in corpus[name].findings if f.severity != "note" and f.cells]
    found.sort(key=lambda finding: (finding.line, finding.start))
    assert [(finding.line, finding.raw, finding.severity) for finding in found] == FINDINGS[name]


@pytest.mark.parametrize("name", LABELS)
def test_every_cell_is_in_its_column_and_none_is_wrong_but_clean(corpus, name):
    table, labels = corpus[name], labelled(name)
    statuses = np.column_stack([table.statuses(field) for field in table.values()])
    np.testing.assert_array_equal(statuses == "blank", np.isnan(labels))
    clean = np.isin(statuses, ["ok", "normalized"])
    np.testing.assert_allclose(table.values().to_numpy()[clean], labels[clean])


@pytest.mark.parametrize("name", LABELS)
def test_legible_cells_are_right_and_published(corpus, name):
    table, labels = corpus[name], labelled(name)
    statuses = np.column_stack([table.statuses(field) for field in table.values()])
    legible = ~np.isin(statuses, ["blank", "lost"])
    assert np.isclose(table.best_values(), labels)[legible].mean() >= 0.99
    assert table.values().notna().to_numpy()[legible].mean() >= 0.97


@pytest.mark.parametrize(
    ("name", "line", "raw", "status", "best"),
    [
        ("bath/near-phases", 10, "4.2", "suspect", 14.2),
        ("bath/near-phases", 21, "25.1", "suspect", 25.7),
        ("bath/near-phases", 21, "4T.7", "normalized", 47.7),
        ("bath/near-phases", 27, "112.8", "normalized", 72.8),
        ("jeffreys-bullen/near-phases", 4, "04", "normalized", 0.4),
        ("jeffreys-bullen/near-phases", 13, "22", "normalized", 2.2),
        ("jeffreys-bullen/near-phases", 13, "RISER", "lost", 38.3),
        ("jeffreys-bullen/near-phases", 13, "LR", "lost", 66.6),
        ("jeffreys-bullen/near-phases", 18, "1 38", "normalized", 63.8),
        ("gutenberg-richter/origin-times", 6, "I 42", "normalized", 102),
        ("gutenberg-richter/origin-times", 8, "22 06", "suspect", 1322),
        ("gutenberg-richter/origin-times", 44, "IO 00", "normalized", 600),
        ("gutenberg-richter/origin-times", 44, "12 IO", "normalized", 730),
    ],
)
def test_damaged_cells(corpus, name, line, raw, status, best):
    cells = corpus[name].cells
    (cell,) = cells[(cells["line"] == line) & (cells["raw"] == raw)].itertuples()
    assert cell.status == status
    assert (cell.value if status == "normalized" else cell.proposal) == pytest.approx(best)


def test_reflections_keep_their_parentheses(corpus):
    cells = corpus["jeffreys-bullen/near-phases"].cells
    assert cells.loc[cells["bracketed"], "value"].dropna().tolist() == [2.8, 6.8, 3.9, 9.6]


def test_ratio(corpus):
    rows = corpus["gutenberg-richter/ratio"].values().to_numpy().tolist()
    assert (len(rows), rows[0], rows[-1]) == (10, [10, 112, 147, 1.31], [100, 696, 833, 1.2])


def test_stations_and_their_times(corpus):
    times = corpus["gutenberg-richter/origin-times"].best_values().set_index("station")
    assert len(times) == 41
    assert {"De Bilt", "St. Louis", "Phu-Lien", "Kew", "Osaka", "Helwan"} <= set(times.index)
    assert times.loc["Hongkong"].tolist() == [27 * 60 + 55, 4 * 60 + 35, 5 * 60 + 43, 22 * 60 + 12]
    assert (times["p_s"] - times["p_o_s"] == times["origin_s"]).all()


def test_depth_phases_have_a_row_for_each_depth_and_distance(corpus):
    phases = corpus["gutenberg-richter/depth-phases"].values().set_index(["depth_radii", "distance_deg"])
    assert len(phases) == 18
    assert phases.loc[0.06, 76].tolist() == [84, 122]
    assert phases.index[phases.isna().any(axis=1)].tolist() == [(0.09, 30)]
