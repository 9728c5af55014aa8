"""docs/findings.md lists exactly the codes, statuses and severities that the package has."""

import ast
import re
from itertools import pairwise
from pathlib import Path

import comrie
from comrie.model.finding import Severity, Status

PAGE = (Path(__file__).parents[2] / "docs" / "findings.md").read_text(encoding="utf-8")
CODE = re.compile(r"[a-z]+(-[a-z]+)*")


def listed(heading):
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return sorted(re.findall(r"`(.+?)`", " ".join(re.findall(r"^\| (`.+?) \|", section, re.MULTILINE))))


def words(node):
    """The literal words that an expression may come out as, or hold as a tuple's first item."""
    match node:
        case ast.Constant(value=str() as word) if CODE.fullmatch(word):
            return [word]
        case ast.IfExp(body=body, orelse=other):
            return words(body) + words(other)
        case ast.Tuple(elts=[first, *_]):
            return words(first)
    return []


def codes_at(node):
    """A code follows a severity, is assigned to `code`, or is returned by `_objection`."""
    match node:
        case ast.Call(func=ast.Name(id="Expectation" | "Notice"), args=[code, *_]):
            return words(code)
        case ast.Call(args=items) | ast.Tuple(elts=items):
            pairs = pairwise(items)
            return [w for a, b in pairs if re.match(r"[Ss]everity\b", ast.unparse(a)) for w in words(b)]
        case ast.Assign(targets=[target], value=value) if re.match(r"\(?code\b", ast.unparse(target)):
            return words(value)
        case ast.keyword(arg="code", value=value):
            return words(value)
        case ast.FunctionDef(name="_objection"):
            return [w for each in ast.walk(node) if isinstance(each, ast.Return) for w in words(each.value)]
    return []


def test_the_page_and_the_source_have_the_same_codes():
    texts = [path.read_text(encoding="utf-8") for path in Path(comrie.__file__).parent.rglob("*.py")]
    nodes = [
        node
        for text in texts
        if re.search("Severity|Constraint|Expectation|RowFault", text)
        for node in ast.walk(ast.parse(text))
    ]
    codes = {code for node in nodes for code in codes_at(node)}
    assert listed("Codes") == sorted(codes)


def test_every_status_and_severity_is_described():
    assert listed("Statuses") == sorted(Status)
    assert listed("Severities") == sorted(Severity)
