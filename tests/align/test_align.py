"""Words of space-separated text are placed in the right columns."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.layout.align import align_words
from comrie.layout.tokens import TokenArray
from comrie.model.column import Column
from comrie.model.document import TOKEN_COLUMNS, UNPLACED

WHOLE = Column(name="whole", decimals=0)
TENTHS = Column(name="tenths", decimals=1)
HUNDREDTHS = Column(name="hundredths", decimals=2)
THOUSANDTHS = Column(name="thousandths", decimals=3)
MINUTES = Column(name="minutes", notation="minutes", decimals=0)
TIME = Column(name="time", notation="minutes", decimals=1)
CARRIED = Column(name="carried", notation="minutes", decimals=1, carry=60)
NAME = Column(name="name", notation="text")


def words_of(lines):
    words = [
        (word[0], number, word.start(), UNPLACED, number, UNPLACED, 1)
        for number, line in enumerate(lines, 1)
        for word in re.finditer(r"\S+", line)
    ]
    return pd.DataFrame(words, columns=list(TOKEN_COLUMNS[:7])).astype({"text": "str"})


def cells_of(tokens, lines, columns):
    cells = align_words(TokenArray.of(tokens), lines, columns)
    return pd.DataFrame({"text": cells.text.to_pandas(), **cells.arrays})


def aligned(lines, columns, tokens=None):
    """Each line with `|` between its cells."""
    cells = cells_of(words_of(lines) if tokens is None else tokens, lines, columns)
    grid = [[""] * len(columns) for _ in lines]
    for cell in cells.itertuples():
        assert lines[cell.line - 1][cell.start :].startswith(cell.text)
        assert not grid[cell.line - 1][cell.column]
        grid[cell.line - 1][cell.column] = cell.text
    return ["|".join(row) for row in grid]


def assert_recovered(rows, columns):
    """Rows written with `|` between their cells come back from spaces alone."""
    assert aligned([" ".join(row.replace("|", " ").split()) for row in rows], columns) == rows


SMOOTH = [f"{n}|{n**0.5:.3f}|{-n / 7:.2f}|{n * 13.7 // 60:.0f}:{n * 13.7 % 60:04.1f}" for n in range(31, 46)]


@pytest.mark.parametrize(
    ("seen", "cells"),
    [
        ("38 6.164 -5.43 8:40.6", "38|6.164|-5.43|8:40.6"),
        ("386.164, -5.43 8:40.6", "38|6.164,|-5.43|8:40.6"),
        ("38 6.164-5.43 8:40.6", "38|6.164|-5.43|8:40.6"),
        ("386.164-5.438:40.6", "38|6.164|-5.43|8:40.6"),
        ("38.164 -5.43 8:40.6", "38|.164|-5.43|8:40.6"),
        ("38 6 .164 -5.43 8:40. 6", "38|6 .164|-5.43|8:40. 6"),
        ("38 6.164 - 5.43 8 40.6", "38|6.164|- 5.43|8 40.6"),
        ("38 = 6.164 —- -5.43 © 8:40.6", "38|6.164|-5.43|8:40.6"),
        ("38 - 6.164 -5.43 8:40.6", "38|6.164|-5.43|8:40.6"),
        ("38 6.164 0 -5.43 o 8:40.6", "38|6.164|-5.43|8:40.6"),
        ("38 = -6.164 -5.43 8:40. 6", "38|-6.164|-5.43|8:40. 6"),
        ("386.164 -5.43 -8:40.6", "38|6.164|-5.43|-8:40.6"),
        ("38 -5.43 8:40.6", "38||-5.43|8:40.6"),
        ("6.164 -5.43 8:40.6", "|6.164|-5.43|8:40.6"),
        ("38 - -5.43 8:40.6", "38|-|-5.43|8:40.6"),
        ("ae] ALS -5.43 TAMA", "ae]|ALS|-5.43|TAMA"),
        # As many words as columns, and yet none in its place.
        ("386.164 -5.43 = 8:40.6", "38|6.164|-5.43|8:40.6"),
        ("38 -5.43 8 40.6", "38||-5.43|8 40.6"),
    ],
)
def test_one_damaged_row_among_sound_ones(seen, cells):
    lines = [row.replace("|", " ") for row in SMOOTH]
    lines[7] = seen
    assert aligned(lines, [WHOLE, THOUSANDTHS, HUNDREDTHS, TIME]) == [*SMOOTH[:7], cells, *SMOOTH[8:]]


def test_columns_that_start_and_stop_part_way():
    def cell(value, printed):
        return f"{value:.1f}" if printed else ""

    rows = [
        f"{x}|{x / 6:.1f}|{cell(4 + x / 7.5, x >= 90)}|{cell(9 + x / 9, 40 <= x <= 150)}|{x / 3.5:.1f}"
        for x in range(10, 210, 10)
    ]
    assert_recovered(rows, [WHOLE, *[TENTHS] * 4])


def test_carried_minutes_in_a_word_of_their_own():
    rows = [
        *("1|41.0|50.2", "2|45.0|56.8", "3|49.0|1 3.4", "4|53.0|10.0", "5|57.0|16.6"),
        *("6|I I-0|23.2", "7|5.0|29.8", "8|9.0|36.4", "9|13.0|43.0", "10|17.0|49.6", "11|21.0|56.2"),
        "12|25.0|2 28",
    ]
    assert_recovered(rows, [WHOLE, CARRIED, CARRIED])


def test_names_with_spaces_before_minutes_and_seconds():
    rows = ["Oslo|24 18|1 39", "La Paz|31 02|I 42", "St. Johns|25 40|IO 00", "Rio de Janeiro|33 09|7 IO"]
    assert_recovered(rows, [NAME, MINUTES, MINUTES])


@pytest.mark.parametrize("carry", [None, 60])
@pytest.mark.parametrize("seed", range(3))
def test_scattered_times_with_minutes_and_seconds_apart(seed, carry):
    times = np.random.default_rng(seed).integers([1400, 90, 130], [2100, 600, 760], (25, 3))
    rows = ["|".join(["Oslo", *(f"{time // 60} {time % 60:02d}" for time in row)]) for row in times]
    assert_recovered(rows, [NAME, *[MINUTES.model_copy(update={"carry": carry})] * 3])


def test_columns_that_are_not_smooth_go_by_the_shape_of_their_text():
    rows = ["7|31.2|0.553", "41|88.0|0.127", "12|45.9|0.930", "96||0.408", "3|70.1|0.066", "58|12.6|"]
    rows += ["25|53.3|0.781", "80|27.4|0.342"]
    lines = [row.replace("|", " ") for row in rows]
    lines[2], lines[6] = "12 45.90.930", "25 53 .3 = 0.781"
    rows[6] = "25|53 .3|0.781"
    assert aligned(lines, [WHOLE, TENTHS, THOUSANDTHS]) == rows


def test_padding_says_which_of_like_columns_is_empty():
    lines = ["  17    4   31", "   5   28   12", "  30    9    7", "       14   22", "  11        19"]
    assert aligned(lines, [WHOLE] * 3)[3:] == ["|14|22", "11||19"]


def test_an_unused_column_takes_its_words():
    lines = [f"Δ = {n}0 ° {n * 11} {n * 17}" for n in range(3, 9)]
    cells = [row.split("|")[1:] for row in aligned(lines, [None, WHOLE, WHOLE, WHOLE])]
    assert cells == [[f"{n}0", str(n * 11), str(n * 17)] for n in range(3, 9)]


def test_columns_past_the_recipes_last_are_left_out():
    lines = [row.replace("|", " ") for row in SMOOTH]
    lines[7] = "386.164 -5.43 8:40.6"
    assert aligned(lines, [WHOLE, THOUSANDTHS]) == ["|".join(row.split("|")[:2]) for row in SMOOTH]


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        (Column(name="angle", notation="degrees", parts=3, decimals=0), "1{0}° 4{0}′ 2{0}″"),
        (Column(name="angle", notation="degrees", decimals=0), "1{0}° 4{0}′"),
        (Column(name="time", notation="hours", decimals=0), "{0}h 4{0}m 2{0}s"),
        (Column(name="count", decimals=0, thousands=" "), "{0} 23{0} 45{0}"),
        (Column(name="size", notation="fraction"), "{0} 3/4"),
    ],
)
def test_a_last_cell_of_several_words_is_not_cut_short(column, cell):
    assert_recovered([f"{n}|{cell.format(n)}" for n in range(1, 9)], [WHOLE, column])


def test_leader_dots_are_specks():
    lines = [f"{name} {'. ' * 45}{n} 2{n} 3 1{n}" for n, name in enumerate(["Oslo", "La Paz", "Kew"], 1)]
    rows = aligned(lines, [NAME, MINUTES, MINUTES])
    assert rows == ["Oslo|1 21|3 11", "La Paz|2 22|3 12", "Kew|3 23|3 13"]


def test_leading_digits_printed_only_when_they_change():
    logs = [f"{log:.5f}" for log in np.log10(1 + np.arange(150) / 1000)]
    cells = [log if at % 10 == 0 or log[3] != logs[at - 1][3] else log[4:] for at, log in enumerate(logs)]
    rows = ["|".join(cells[at : at + 10]) for at in range(0, 150, 10)]
    lines = [row.replace("|", " ") for row in rows]
    lines[7], lines[12] = lines[7].replace("979 0.03019", "9790.03019"), lines[12][:-4]
    rows[12] = rows[12][:-3]
    assert aligned(lines, [Column(name="log", decimals=5, carry=0.01)] * 10) == rows


def test_a_wide_table_with_every_third_cell_broken():
    cells = [[f"{np.log10(100 + 30 * row + at):.4f}" for at in range(30)] for row in range(8)]
    cells[4][::3] = [f"{cell[:3]} {cell[3:5]}S" for cell in cells[4][::3]]
    assert_recovered(["|".join(row) for row in cells], [Column(name="log", decimals=4)] * 30)


def test_a_column_from_a_box_outweighs_a_slight_preference():
    lines = ["1 20 21", "2 22 23", "3 24", "4 26 27"]
    assert aligned(lines, [WHOLE] * 3)[2] == "3|24|"
    tokens = words_of(lines)
    tokens.loc[tokens["text"] == "24", "column"] = 2
    assert aligned(lines, [WHOLE] * 3, tokens)[2] == "3||24"


def test_boxes_are_shared_out_and_united():
    lines = ["10 1.25 7.5", "11 1.50 7.6", "121.75 7 .7", "13 2.00 7.8", "14 2.25 7.9"]
    tokens = words_of(lines)
    left = 10 * tokens["start"]
    tokens = tokens.assign(page=1, left=left, right=left + 10 * tokens["text"].str.len())
    tokens = tokens.assign(top=100, bottom=120, ocr_confidence=0.9)
    tokens.loc[tokens["text"] == ".7", ["top", "ocr_confidence"]] = 96, 0.4
    cells = cells_of(tokens, lines, [WHOLE, HUNDREDTHS, TENTHS])
    assert all(cells[name].dtype == tokens[name].dtype for name in tokens if name in cells)
    row = cells.loc[cells["line"] == 3, ["text", "left", "right", "top", "bottom", "ocr_confidence"]]
    assert row.to_numpy().tolist() == [
        ["12", 0, 20, 100, 120, 0.9],
        ["1.75", 20, 60, 100, 120, 0.9],
        ["7 .7", 70, 110, 96, 120, 0.4],
    ]


def worn_page(random, misread):
    """Lines, and for each the offset of a glyph in the middle of each cell that it has."""
    x = np.arange(20, 60)
    curves = [
        x,
        40 * np.sin(x / random.uniform(4, 9)),
        np.exp(x / 12),
        random.uniform(10, 99, len(x)),
        900 / x,
    ]
    lines, middles = [], []
    for values in zip(*curves, strict=True):
        line, middle = "", {}
        for column, value in enumerate(values):
            text = f"{value:.{3 if column else 0}f}"
            if random.random() < misread:
                at = random.integers(len(text))
                text = text[:at] + random.choice([*"0123456789OlS,", " " + text[at], ""]) + text[at + 1 :]
            if column and random.random() < 0.02:
                continue
            line += random.choice([" ", "", " = ", " 0 "], p=[0.88, 0.04, 0.06, 0.02]) if column else ""
            middle[column] = len(line) + (len(text) - 1) // 2
            line += text
        lines.append(line)
        middles.append(middle)
    return lines, middles


@pytest.mark.parametrize("misread", [0.05, 0.45])
def test_worn_pages(misread):
    placed = []
    for seed in range(3):
        lines, middles = worn_page(np.random.default_rng(seed), misread)
        cells = cells_of(words_of(lines), lines, [WHOLE, *[THOUSANDTHS] * 4])
        spans = {(c.line, c.column): range(c.start, c.start + len(c.text)) for c in cells.itertuples()}
        placed += [
            offset in spans.get((line, column), ())
            for line, middle in enumerate(middles, 1)
            for column, offset in middle.items()
        ]
    assert np.mean(placed) >= 0.99


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.text("0123456789 .-:Il=(é", max_size=16), max_size=5),
    st.lists(
        st.sampled_from([None, NAME, WHOLE, TENTHS, CARRIED, Column(name="any")]), min_size=1, max_size=4
    ),
)
def test_any_text_gives_cells_in_order_that_stand_in_their_lines(lines, columns):
    for line, row in zip(lines, aligned(lines, columns), strict=True):
        assert re.search(".*".join(map(re.escape, row.split("|"))), line)
