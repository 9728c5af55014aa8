"""Any bytes give a document whose tokens stand in place, which `read` asserts, or an InputError."""

import random
import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comrie.model.errors import InputError
from readers.samples import FILES, read

SEEDED = settings(derandomize=True, max_examples=100, deadline=None, database=None)
FRAGMENTS = [
    *' \t\n\r\f\xa0,;"|│-+*&{}%$\\<>é𝑥',
    *("12.5", "|---|", "sep=", "<table>", "</table>", "<tr>", "<td>", "</td>", "<td rowspan=2 colspan=2>"),
    *("<!--", "<![", "&#", "&nbsp;", r"\begin{tabular}{r}", r"\end{tabular}", r"\\", r"\multicolumn"),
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


@pytest.mark.parametrize("name", FILES)
def test_damaged_files(tmp_path, name):
    chance = random.Random(name)
    for _ in range(15):
        with suppress(InputError):
            assert len(read(tmp_path, name, damaged(FILES[name], chance)).tokens)
