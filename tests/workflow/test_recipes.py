import codecs
import hashlib
import random
from contextlib import suppress

import pytest

from comrie import InputError
from comrie.pipeline import build_source, transcribe_source
from comrie.recipes import line_of, load_recipe, load_source
from workspaces import RECIPE, TABLE, TEXT, add_source


def refusal(root, old, new):
    assert old in RECIPE
    add_source(root, "a", recipe=RECIPE.replace(old, new))
    with pytest.raises(InputError) as caught:
        load_source(root, "a")
    assert caught.value.path == str(root / "raw/a/source.toml")
    return caught.value


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("file =", "flie =", 8, "'flie' is not a key of tables.fall. Did you mean 'file'?"),
        ("along =", "alnog =", 17, "'alnog' is not a key of tables.fall.checks[2]. Did you mean 'along'?"),
        ("[citation]", "[citaton]", 3, "Did you mean 'citation'?"),
        ("format = 1", "format = 1\nvalues = [1]", 2, "'values' is not a key of a recipe. Remove it"),
        ('file = "fall.txt"\n', "", 7, "tables.fall has no 'file'"),
        ('"smooth"', '"smoth"', 17, "unknown kind 'smoth'. Did you mean 'smooth'?"),
        ('kind = "step", ', "", 16, "tables.fall.checks[1] has no 'kind'"),
        ("decimals = 0", 'notation = "minute"', 12, "Did you mean 'minutes'?"),
        ("decimals = 1", 'decimals = "one"', 13, "decimals is 'one', but should be a whole number."),
        ("decimals = 1", "decimals = -1", 13, "is -1, but should be greater than or equal to 0."),
        ('key = ["time_s"]', 'key = "time_s"', 10, "should be a list in [ ]"),
        ('key = ["time_s"]', 'key = ["time"]', 10, "there is no column 'time'"),
        ('along = "time_s"', 'along = "time"', 17, "there is no column 'time'"),
        ("[2, 21]", "[21, 2]", 19, "must be [first, last]"),
        ("[2, 21]", "[2]", 19, "rows has too few items"),
        ("decimals = 1", "derive = \"__import__('os').getcwd()\"", 13, "is not allowed"),
        ("[tables.fall]", '[tables."../fall"]', 7, "letters, digits"),
        (
            "format = 1",
            "format = 2\nnew = true",
            1,
            "has format 2, and this version of comrie reads format 1",
        ),
        ("format = 1", "", 1, "Begin it with `format = 1`"),
        (RECIPE, "", 1, "the recipe is empty"),
        ('"Free fall"', '"Free fall', 9, "this is not valid TOML"),
        ('"Free fall"', "“Free fall”", 9, "curly quotation marks"),
        ("[citation]", "<<<<<<< HEAD\n[citation]", 3, "merge conflict"),
        ('"fall.txt"', '"fal.txt"', 8, "is not a file beside the recipe"),
        (RECIPE, RECIPE + TABLE.format(name="Fall"), 21, "would share a file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_recipe_gives_its_line_cause_and_remedy(tmp_path, old, new, line, words):
    error = refusal(tmp_path, old, new)
    assert words in str(error)
    assert error.line == line


@pytest.mark.parametrize(
    "name", ["../../../outside.txt", "{outside}", "link.txt", "up/outside.txt", "C:/x.txt"]
)
@pytest.mark.parametrize("form", ['file = "{}"', 'file = "fall.txt"\nread.image = "{}"'])
def test_a_recipe_cannot_reach_outside_its_workspace(tmp_path, name, form):
    (outside := tmp_path / "outside.txt").write_text(TEXT)
    folder = add_source(tmp_path / "workspace", "a")
    (folder / "link.txt").symlink_to(outside)
    (folder / "up").symlink_to(tmp_path)
    error = refusal(tmp_path / "workspace", 'file = "fall.txt"', form.format(name.format(outside=outside)))
    assert "leads out of" in error.cause


@pytest.mark.parametrize("name", ["source.toml", "decisions.csv"])
def test_a_recipe_or_ledger_may_not_be_a_link_to_outside(tmp_path, name):
    (tmp_path / "outside").write_text(RECIPE)
    folder = add_source(tmp_path / "workspace", "a")
    (folder / name).unlink(missing_ok=True)
    (folder / name).symlink_to(tmp_path / "outside")
    with pytest.raises(InputError, match="outside the workspace"):
        build_source(tmp_path / "workspace", "a")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_recipe_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    text = RECIPE.replace("Galilei", "Båth")
    (tmp_path / "clean.toml").write_bytes(text.encode())
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", ending).encode(encoding))
    assert load_recipe(tmp_path / "saved.toml") == load_recipe(tmp_path / "clean.toml")


def test_lines_are_found_past_comments_and_long_strings(tmp_path):
    path = tmp_path / "source.toml"
    path.write_text('# b = 1\na = """\nb = 2\n"""\n[[c]]\nb = 3\n[[c]]\nd = [\n{ e = [\n1,\n2] }]\nb = 4\n')
    found = [line_of(path, keys) for keys in (["c", 0, "b"], ["c", 1, "b"], ["c", 1, "d", 0, "e", 1], ["b"])]
    assert found == [6, 12, 11, None]


def test_any_damage_gives_a_recipe_or_a_clear_error(tmp_path):
    chance, folder = random.Random(1), add_source(tmp_path, "a")
    pieces = ['"', "[", "]", "{", "}", "=", ",", "\n", "1", "true", "[]", "{}", "kind", "nan", "\0", ""]
    loaded = 0
    for _ in range(200):
        at = chance.randrange(len(RECIPE))
        damaged = RECIPE[:at] + chance.choice(pieces) + RECIPE[at + chance.randrange(8) :]
        (folder / "source.toml").write_text(damaged)
        with suppress(InputError):
            loaded += bool(load_source(tmp_path, "a"))
    assert 0 < loaded < 100


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        (TEXT.encode(), None),
        (TEXT.replace("\n", "\r\n").encode(), "only in its line endings,"),
        (codecs.BOM_UTF8 + TEXT.encode(), "only in its byte-order mark,"),
        (
            codecs.BOM_UTF8 + TEXT.replace("\n", "\r\n").encode(),
            "only in its byte-order mark and its line endings,",
        ),
        (TEXT.replace("drop", "fall").encode(), "has changed since"),
    ],
    ids=["same", "crlf", "bom", "both", "edited"],
)
def test_a_checksum_mismatch_is_a_warning_that_names_its_cause(tmp_path, saved, words):
    declared = f'sha256 = "{hashlib.sha256(TEXT.encode()).hexdigest()}"\nkey ='
    (add_source(tmp_path, "a", recipe=RECIPE.replace("key =", declared)) / "fall.txt").write_bytes(saved)
    (table,) = transcribe_source(tmp_path, "a")
    found = [(finding.severity, finding.code, words in finding.evidence) for finding in table.findings]
    assert found == ([("warning", "checksum-mismatch", True)] if words else [])
    assert table.recipe.sha256 == hashlib.sha256(saved).hexdigest()
