from datetime import datetime, time, timedelta

import openpyxl
import pytest

from comrie.model.errors import InputError
from readers.samples import read, rows, saved, xlsx

SHOWN = [
    (1.5, "0.000", "1.500"),
    (2.675, "0.00", "2.68"),
    (-0.001, "0.00", "0.00"),
    (0.1 + 0.2, "General", "0.3"),
    (1e-7, "0.0E+00", "1.0E-07"),
    (-1200, '#,##0.0 "km.";[Red](#,##0.0)', "-1200.0"),
    (1.2, "0.0##", "1.2"),
    (4, "00", "04"),
    (0.125, "0.0%", "12.5%"),
    (time(0, 9, 38, 600000), "mm:ss.0", "9:38.6"),
    (timedelta(seconds=3659.96), "[mm]:ss.0", "61:00.0"),
    (time(1, 38), "h:mm", "1:38:00"),
    (time(23, 39, 8), "hh:mm:ss", "23:39:08"),
    (datetime(1942, 4, 3), "d/m/yyyy", "1942-04-03"),
    (" two\nlines ", "@", "two lines"),
]


def test_values_are_read_as_their_formats_show_them(tmp_path):
    workbook = openpyxl.Workbook()
    for column, (value, number_format, _) in enumerate(SHOWN, 1):
        workbook.active.cell(1, column, value).number_format = number_format
    assert rows(read(tmp_path, "a.xlsx", saved(workbook))) == [[text for *_, text in SHOWN]]


def test_sheets_are_blocks_and_merged_cells_span(tmp_path):
    workbook = openpyxl.Workbook()
    for row in ([], ["x", "time"], [1, 2, 3], [4]):
        workbook.active.append(row)
    workbook.active.merge_cells("B2:C2")
    workbook.create_sheet("empty")
    workbook.create_sheet("more").append([None, 5])
    document = read(tmp_path, "a.xlsx", saved(workbook))
    assert rows(document) == [["x", "time"], ["1", "2", "3"], ["4", "", ""], ["", "5"]]
    assert rows(document, "span")[0] == [1, 2]
    assert [row[0] for row in rows(document, "line")] == [2, 3, 4, 5]
    assert [row[0] for row in rows(document, "block")] == [0, 0, 0, 2]


def test_a_formula_that_was_never_calculated_is_no_blank(tmp_path):
    with pytest.raises(InputError, match="formula in B1"):
        read(tmp_path, "a.xlsx", xlsx([[1, "=A1*2"]]))
