import io
import zipfile
from pathlib import Path

import pytest

from comrie.model.errors import InputError
from comrie.readers.office.number_formats import formatted
from readers.samples import TABLE, docx, ods, ods_cell, read, rows, saved, word_table
from readers.workbooks import LAID_OUT, SHOWN, workbook

SAVED = Path(__file__).parent / "saved"


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_reads_alike_in_each_format(tmp_path, caplog, kind):
    content = saved(workbook()) if kind == "xlsx" else (SAVED / f"workbook.{kind}").read_bytes()
    document = read(tmp_path, "book", content)
    assert (document.format, rows(document)) == (kind, [[text for *_, text in SHOWN], *LAID_OUT])
    assert rows(document, "span")[1] == [1, 2]
    assert ["'more' is hidden or has hidden rows" in record.message for record in caplog.records] == [True]


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (-5, "0.0;[Red]0.0", "-5.0"),
        (-5, "0.0;0.0-", "-5.0"),
        (-0.5, "[>=100]0;0.000", "-0.500"),
        (1500, '[>=1000]0.0,"k";0', "1.5k"),
        (0.5, "#.00", "0.50"),
        (0, "#,###", ""),
        (0.25, "# ?/?", "0.25"),
        (1234567, "# ### ##0", "1234567"),
        (1e-30, "General", "1E-30"),
        (1 / 4120, "General", "0.000242718446601942"),
        (59, "yyyy-mm-dd", "1900-02-28"),
        (-0.25, "[h]:mm", "-6:00:00"),
        (0.25347222, 'h"h "mm"m"', "6h 05m"),
        ("note", "0;0;0;", ""),
    ],
)
def test_number_formats(value, number_format, text):
    assert formatted(value, number_format).text == text


def test_the_1904_date_system():
    assert formatted(0, "d mmm yyyy", from_1904=True).text == "1904-01-01"


def test_ods_repeats_and_the_locale_of_the_displayed_text(tmp_path):
    amounts = [("1.234,50", "1234.5"), ("1,234", "1234"), ("1,234", "1.2341"), ("12,5 %", "0.125")]
    cells = "".join(ods_cell(text, f'value-type="float" value="{value}"') for text, value in amounts)
    cells += ods_cell("7", 'number-columns-repeated="2"') + '<table-cell number-columns-repeated="16000"/>'
    table = f'<table-row number-rows-repeated="2">{cells}</table-row>'
    table += (
        '<table-row number-rows-repeated="1048570"><table-cell number-columns-repeated="999"/></table-row>'
    )
    assert rows(read(tmp_path, "a.ods", ods(table))) == [["1234.50", "1234", "1.234", "12.5%", "7", "7"]] * 2


def test_an_ods_formula_that_was_never_calculated_is_no_blank(tmp_path):
    with pytest.raises(InputError, match="formula in row 1, column 2"):
        read(tmp_path, "a.ods", ods(f'<table-row>{ods_cell("1")}<table-cell formula="of:=1+1"/></table-row>'))


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


IN_WORD = {
    "655¹": run("655") + run("1", '<w:vertAlign w:val="superscript"/>'),
    "655²": run("655") + run("2", '<w:rStyle w:val="Mark"/>'),
    "655³": run("655") + run("3", '<w:position w:val="6"/>'),
    "7¹": run("7") + '<w:r><w:footnoteReference w:id="5"/></w:r>',
    "CO₂": run("CO") + run("2", '<w:vertAlign w:val="subscript"/>'),
    "655": run("9", "<w:vanish/>") + run("600", "<w:strike/>") + run("655", '<w:vanish w:val="0"/>'),
    "656": f"<w:del>{run('600')}</w:del><w:moveFrom>{run('1')}</w:moveFrom><w:ins>{run('656')}</w:ins>",
    "657": "<w:r><w:instrText>=SUM(B1:B9)</w:instrText></w:r>" + run("657"),
    "658": f"<w:sdt><w:sdtContent><w:hyperlink>{run('658')}</w:hyperlink></w:sdtContent></w:sdt>",
    "-8.42": "<w:r><w:noBreakHyphen/></w:r>" + run("8.42"),
    "-1.73": '<w:r><w:sym w:font="Symbol" w:char="F02D"/></w:r>' + run("1.73"),
    "655  12": run("655") + "<w:r><w:br/></w:r>" + run("12"),
    "655  13": run("655") + "</w:p><w:p>" + run("13"),
    "10²": f"<w:oMath><w:sSup><w:e>{run('10')}</w:e><w:sup>{run('2')}</w:sup></w:sSup></w:oMath>",
    "\ufffc": "<w:r><w:drawing/></w:r>",
}


def test_word_cells_as_they_are_displayed(tmp_path):
    styles = """<w:style w:styleId="Up"><w:rPr><w:vertAlign w:val="superscript"/></w:rPr></w:style>
    <w:style w:styleId="Mark"><w:basedOn w:val="Up"/></w:style>"""
    cells = "".join(f"<w:tc><w:p>{runs}</w:p></w:tc>" for runs in IN_WORD.values())
    assert rows(read(tmp_path, "a", docx(f"<w:tbl><w:tr>{cells}</w:tr></w:tbl>", styles))) == [list(IN_WORD)]


def test_word_spans_headings_and_deleted_rows(tmp_path):
    def row(properties, *cells):
        own = "".join(f"<w:tc><w:tcPr>{cell}</w:tcPr><w:p>{run(text)}</w:p></w:tc>" for text, cell in cells)
        return f"<w:tr><w:trPr>{properties}</w:trPr>{own}</w:tr>"

    table = (
        row("<w:tblHeader/>", ("x", '<w:vMerge w:val="restart"/>'), ("time", '<w:gridSpan w:val="2"/>'))
        + row("<w:tblHeader/>", ("9", "<w:vMerge/>"), ("P", ""), ("S", ""))
        + row("<w:del/>", ("9", ""), ("9", ""), ("9", ""))
        + row('<w:gridBefore w:val="1"/>', ("2", ""), ("3", ""))
    )
    document = read(tmp_path, "a", docx(f"<w:p>{run('Table 1')}</w:p><w:tbl>{table}</w:tbl>"))
    assert rows(document) == [["Table", "1"], ["x", "time"], ["", "P", "S"], ["", "2", "3"]]
    assert rows(document, "span")[1] == [1, 2]
    assert [row[0] for row in rows(document, "heading")] == [False, True, True, False]


@pytest.mark.parametrize(
    "frame",
    [
        "<w:tbl><w:tr><w:tc>{}</w:tc></w:tr></w:tbl>",
        "<w:p><w:r><w:pict><w:txbxContent>{}</w:txbxContent></w:pict></w:r></w:p>",
    ],
)
def test_a_word_table_in_a_frame_or_a_text_box(tmp_path, frame):
    assert rows(read(tmp_path, "a", docx(frame.format(word_table(TABLE))))) == TABLE


def test_other_office_files_are_named(tmp_path):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.bin", "")
    old = (
        (SAVED / "workbook.xls")
        .read_bytes()
        .replace("Workbook".encode("utf-16-le"), "Document".encode("utf-16-le"))
    )
    for content, cause in ((file.getvalue(), "xlsb"), (old, "no workbook")):
        with pytest.raises(InputError, match=cause):
            read(tmp_path, "a", content)
