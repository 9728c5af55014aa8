"""A workbook with one case of each kind. `saved/` has it as LibreOffice 7.4 saves it in other formats."""

from datetime import datetime, time, timedelta

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

# A value, its number format, and its text.
SHOWN = [
    (1.5, "0.000", "1.500"),
    (2.675, "0.00", "2.68"),
    (1.2, "0.0##", "1.2"),
    (4, "00", "04"),
    (0.125, "0.0%", "12.5%"),
    (1234567.891, "#,##0.00", "1234567.89"),
    (0.596, "[>=100]0;0.000", "0.596"),
    (125.4, "[>=100]0;0.000", "125"),
    (5.55, "[<1]0.000;[<10]0.00;0.0", "5.55"),
    (-1200, '#,##0.0 "km.";[Red](#,##0.0)', "-1200.0"),
    (-45, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)', "-45"),
    (0, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)', "-"),
    (12.5, '"$"#,##0.00', "12.50"),
    (12.5, "#,##0.00\\ [$€-407]", "12.50"),
    (-33.5, '0.0"N";0.0"S"', "33.5S"),
    (12345678, "0.0,,", "12.3"),
    (317, '0"."00', "3.17"),
    (12, '0"000"', "12000"),
    (0.05, '"<"0.0', "<0.1"),
    (1345, '0"°"00"\'"', "13°45'"),
    (7, ";;;", ""),
    (3.17e-20, "0.00E+00", "3.17E-20"),
    (99960, "0.0E+00", "1.0E+05"),
    (12345, "##0.0E+0", "12.3E+3"),
    (time(6, 5), "h:mm", "6:05:00"),
    (time(18, 5), "h:mm AM/PM", "18:05:00"),
    (time(23, 39, 8), "hh:mm:ss", "23:39:08"),
    (timedelta(hours=30, minutes=5), "[h]:mm", "30:05:00"),
    (timedelta(hours=13, minutes=45, seconds=9), '[h]"°"mm"\'"ss\\"', "13°45'09\""),
    (timedelta(seconds=3659.96), "[mm]:ss.0", "61:00.0"),
    (datetime(1942, 4, 3), "d/m/yyyy", "1942-04-03"),
    (datetime(1942, 4, 3), "mmm", "Apr"),
    (datetime(1942, 4, 3), "mmmm\\ yyyy", "April 1942"),
    (datetime(1942, 4, 3), "yyyy", "1942"),
    (CellRichText("655", TextBlock(InlineFont(vertAlign="superscript"), "1")), "General", "655¹"),
    (CellRichText("CO", TextBlock(InlineFont(vertAlign="subscript"), "2")), "General", "CO₂"),
    (CellRichText(TextBlock(InlineFont(strike=True), "600"), "655"), "General", "655"),
    ("655\n12", "General", "655  12"),
    (" two\nlines ", "@", "two lines"),
]
# The second sheet.
LAID_OUT = [["x", "time"], ["1", "3.0 km", "0.500"], ["2", "300 m", ""], ["3", "4.0 km", "125.000"]]


def workbook():
    book = openpyxl.Workbook()
    for column, (value, number_format, _) in enumerate(SHOWN, 1):
        book.active.cell(1, column, value).number_format = number_format
        book.active.column_dimensions[book.active.cell(1, column).column_letter].width = 20
    sheet = book.create_sheet("more")
    for row in (["x", "time"], [1, 3, 0.5], [2, 300, 9], [3, 4, 125]):
        sheet.append(row)
    sheet.merge_cells("B1:C1")
    for cell, number_format in {"B2": '0.0" km"', "B3": '0" m"', "B4": '0.0" km"'}.items():
        sheet[cell].number_format = number_format
    sheet["C2"].number_format = sheet["C4"].number_format = "[>=100]0;0.000"
    sheet["C3"].font = Font(strike=True)
    sheet["C4"].comment = Comment("6", "a reader")
    sheet.row_dimensions[4].hidden = True
    return book
