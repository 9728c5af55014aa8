import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from comrie.model.errors import InputError
from comrie.model.reading import ReadOptions
from readers.samples import TABLE, delimited, read, rows

DECIMAL_COMMAS = [[cell.replace(".", ",") for cell in row] for row in TABLE]


@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
@pytest.mark.parametrize("mark", [",", ";", "\t", "|", ", "])
def test_the_delimiter_is_found_under_a_title(tmp_path, name, mark):
    document = read(tmp_path, name, "Times\n\n" + delimited(TABLE, mark))
    assert rows(document) == [["Times"], *TABLE]


@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
@pytest.mark.parametrize("table", [DECIMAL_COMMAS, DECIMAL_COMMAS[1:]])
@pytest.mark.parametrize("mark", [";", "\t"])
def test_decimal_commas_are_no_delimiters(tmp_path, name, table, mark):
    assert rows(read(tmp_path, name, delimited(table, mark))) == table


def test_spaces_with_decimal_commas_are_words_in_text_and_ambiguous_in_csv(tmp_path):
    text = delimited(DECIMAL_COMMAS[1:], " ")
    assert rows(read(tmp_path, "a.txt", text)) == DECIMAL_COMMAS[1:]
    with pytest.raises(InputError, match="--delimiter"):
        read(tmp_path, "a.csv", text)
    assert rows(read(tmp_path, "a.csv", text, delimiter="space")) == DECIMAL_COMMAS[1:]


def test_excels_hint_names_the_delimiter_and_keeps_its_line(tmp_path):
    document = read(tmp_path, "a.csv", "sep=:\n1,5:2,5\n")
    assert (rows(document), rows(document, "line")) == ([["1,5", "2,5"]], [[2, 2]])


def test_quotes_that_enclose_no_field_are_text(tmp_path):
    text = 'a,b,c\n1,",3\n2,",15"\n"""","1,200","15"""\n'
    expected = [["a", "b", "c"], ["1", '"', "3"], ["2", ",15"], ['"', "1,200", '15"']]
    assert rows(read(tmp_path, "a.csv", text)) == expected


def test_tabbed_text_may_have_quoted_cells_and_bare_dittos(tmp_path):
    text = 'a\tb\tc\n1\t"1,200"\t3\n2\t"\t"\n'
    assert rows(read(tmp_path, "a.txt", text)) == [["a", "b", "c"], ["1", "1,200", "3"], ["2", '"', '"']]


def test_a_wrapped_heading_stays_in_its_row(tmp_path):
    document = read(tmp_path, "a.csv", 'x,"time\nin s",y\n1,2,3\n')
    assert rows(document) == [["x", "time in s", "y"], ["1", "2", "3"]]
    assert rows(document, "column")[0] == [0, 1, 2]


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    table=st.lists(
        st.lists(st.from_regex(r"([1., é][1.,; é\t]{0,4})?", fullmatch=True), min_size=2, max_size=4),
        max_size=4,
    ),
    mark=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_fields_are_those_that_the_csv_module_wrote(tmp_path_factory, table, mark, quoting):
    file, table = io.StringIO(), [["a", "b"], *table]
    csv.writer(file, delimiter=mark, quoting=quoting).writerows(table)
    document = read(tmp_path_factory.getbasetemp(), "a.csv", file.getvalue(), delimiter=mark)
    assert rows(document) == [[cell.strip() for cell in row] for row in table]


@pytest.mark.parametrize("option", [{"delimiter": ";;"}, {"encoding": "rot13"}, {"format": "doc"}])
def test_options_that_mean_nothing_are_refused(option):
    with pytest.raises(ValidationError):
        ReadOptions(**option)
