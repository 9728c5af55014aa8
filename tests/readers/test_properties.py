"""Any bytes give a document whose tokens stand in place, which `read` asserts, or an InputError."""

import io
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.model.errors import InputError
from comrie.readers.office.number_formats import formatted
from readers.samples import FILES, html, latex, markdown, read, saved, zipped
from readers.services import REPLIES
from readers.workbooks import workbook

SEEDED = settings(derandomize=True, max_examples=100, deadline=None, database=None)
FRAGMENTS = [
    *' \t\n\r\f\xa0,;"|│-+*&{}%$\\<>é𝑥',
    *("12.5", "|---|", "sep=", "<table>", "</table>", "<tr>", "<td>", "</td>", "<td rowspan=2 colspan=2>"),
    *("<!--", "<![", "&#", "&nbsp;", r"\begin{tabular}{r}", r"\end{tabular}", r"\\", r"\multicolumn"),
    *(
        "<sup>",
        "</sup>",
        "<br>",
        "<s>",
        "<p hidden>",
        "<tfoot>",
        "<img>",
        "<math><mfrac>",
        "<pre>",
        "-->",
        "&#10;",
    ),
    *(
        "<style>td{display:none}",
        "^",
        "_",
        "~~",
        "[^1]",
        r"\(",
        r"\)",
        r"\SI",
        r"\ang",
        r"\endhead",
        r"\phantom",
    ),
    r"\begin{tabular}{r@{.}l}",
]


def damaged(content, chance):
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        filling = (
            b"",
            chance.randbytes(1),
            chance.choice(FRAGMENTS).encode(),
            data[other : other + 40],
            b"9" * 5,
        )
        data[at : at + chance.choice([0, 1, 1, 30])] = chance.choice(filling)
    return bytes(data)


@SEEDED
@given(data=st.binary(max_size=40))
def test_any_bytes(tmp_path_factory, data):
    with suppress(InputError):
        assert len(read(tmp_path_factory.getbasetemp(), "any", data).tokens)


@SEEDED
@given(
    parts=st.lists(st.sampled_from(FRAGMENTS), max_size=40),
    name=st.sampled_from(["a.txt", "a.csv", "a.html"]),
)
def test_any_mix_of_syntax_keeps_the_files_own_lines(tmp_path_factory, parts, name):
    text = "".join(parts) + "."
    with suppress(InputError):
        document = read(tmp_path_factory.getbasetemp(), name, text)
        lines = document.source_maps[-1].source_lines if document.source_maps else document.lines
        assert lines == re.split("\r\n|\r|\n", text)


@SEEDED
@given(
    parts=st.lists(st.sampled_from(FRAGMENTS), max_size=12), write=st.sampled_from([html, latex, markdown])
)
def test_any_mix_of_syntax_in_a_cell(tmp_path_factory, parts, write):
    with suppress(InputError):
        assert len(
            read(tmp_path_factory.getbasetemp(), "a.md", write([["x", "y"], ["1", "".join(parts)]])).tokens
        )


@SEEDED
@given(
    codes=st.lists(
        st.sampled_from([*'0#?.,%@/;"\\_-ymdhs', "E+", "[h]", "[>1]", "General", "AM/PM"]), max_size=8
    ),
    value=st.floats() | st.floats(-1e6, 1e6) | st.text(max_size=2),
)
def test_any_number_format(codes, value):
    assert isinstance(formatted(value, "".join(codes)).text, str)


SAVED = {path.name: path.read_bytes() for path in sorted((Path(__file__).parent / "saved").iterdir())}
SAMPLES = FILES | REPLIES | SAVED | {"workbook.xlsx": saved(workbook())}


@pytest.mark.parametrize("name", ["workbook.xlsx", "workbook.ods", "table.docx"])
def test_archives_with_a_damaged_member(tmp_path, name):
    chance = random.Random(name)
    with zipfile.ZipFile(io.BytesIO(SAMPLES[name])) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    (main,) = (member for member in members if member.endswith(("sheet1.xml", "content.xml", "document.xml")))
    for _ in range(15):
        # Damage to the values alone leaves the XML well formed, so that it reaches the reader.
        values = re.sub(
            rb'(?<==")[^":]*(?=")|(?<=>)[^<]+(?=<)',
            lambda old: (
                chance.choice([b"", b"-1", b"0", b"1e999", b"x"]) if chance.random() < 0.01 else old[0]
            ),
            members[main],
        )
        with suppress(InputError):
            assert len(read(tmp_path, name, zipped(members | {main: values})).tokens)


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(tmp_path, name):
    chance = random.Random(name)
    for _ in range(15):
        with suppress(InputError):
            assert len(read(tmp_path, name, damaged(SAMPLES[name], chance)).tokens)
