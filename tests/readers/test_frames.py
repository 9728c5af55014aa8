import io

import numpy as np
import pandas as pd
import pytest

from comrie.model.errors import InputError
from comrie.readers.frames import read_frame
from readers.samples import TABLE, assert_tokens_stand_in_place, rows


def read(frame):
    document = read_frame(frame, "frame")
    assert_tokens_stand_in_place(document)
    return document


def test_spanned_headings_from_read_html():
    page = """<table><thead><tr><th rowspan=2>Year<th colspan=2>Shocks<th><tr><th>Count<th>Depth<th>Note
    </thead><tr><td>1901<td>412<td>3.10<td>a<tr><td>1902<td><td>8.42<td></table>"""
    document = read(pd.read_html(io.StringIO(page))[0])
    body = [["1901", "412", "3.10", "a"], ["1902", "", "8.42", ""]]
    assert rows(document) == [["Year", "Shocks", ""], ["", "Count", "Depth", "Note"], *body]
    assert rows(document, "span")[0] == [1, 2, 1]
    assert [row[0] for row in rows(document, "heading")] == [True, True, False, False]


@pytest.mark.parametrize("labels", [[0, 1, 2], ["0", "1", "2"]])
def test_columns_and_rows_that_are_only_numbered_have_no_labels(labels):
    assert rows(read(pd.DataFrame(TABLE, columns=labels).drop(index=2))) == TABLE[:2] + TABLE[3:]


def test_labels_that_are_figures_and_an_index_of_several_levels():
    index = pd.MultiIndex.from_tuples([("North", 1901), ("North", 1902)], names=["Region", None])
    frame = pd.DataFrame([[1, 2], [3, 4]], index, [1, 2])
    assert rows(read(frame)) == [
        ["Region", "", "1", "2"],
        ["North", "1901", "1", "2"],
        ["North", "1902", "3", "4"],
    ]
    assert rows(read(pd.DataFrame({"a": [5, 6]}, range(1901, 1903)))) == [
        ["", "a"],
        ["1901", "5"],
        ["1902", "6"],
    ]


def test_values_of_every_kind():
    frame = pd.DataFrame(
        {
            "single": np.array([0.1, 2, np.nan], np.float32),
            "nullable": pd.array([1, None, 3], "Int64"),
            "sum": [0.1 + 0.2, -0.0, 3e-30],
            "day": pd.to_datetime(["1942-04-03", None, "1942-04-05"]),
            "text": ["two\nlines", "1\n2", None],
        }
    )
    assert rows(read(frame))[1:] == [
        ["0.1", "1", "0.3", "1942-04-03", "two lines"],
        ["2.0", "", "0.0", "", "1  2"],
        ["", "3", "3E-30", "1942-04-05", ""],
    ]


def test_an_empty_frame_is_refused():
    with pytest.raises(InputError, match=r"frame: .*empty"):
        read(pd.DataFrame())
