"""Jinja, set up so that input text stays text: in HTML, and in Markdown."""

import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from comrie.outputs.report.plain_data import as_json
from comrie.outputs.report.relations import number
from comrie.outputs.report.trust import LEVELS
from comrie.outputs.report.wording import STATUSES, count

# An underscore inside a word is not emphasis, and column names are full of them.
_MARKDOWN_SYNTAX = re.compile(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)")


def render(template: str, **context: Any) -> str:
    return _environment(template.endswith(".html")).get_template(template).render(context)


def _as_markdown(value: Any) -> str:
    escaped = _MARKDOWN_SYNTAX.sub(r"\\\g<0>", " ".join(str(value).split()))
    return escaped.replace("<", "&lt;")


@cache
def _environment(html: bool) -> Environment:
    environment = Environment(
        loader=PackageLoader("comrie.outputs.report"),
        autoescape=html,
        finalize=None if html else _as_markdown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(number=number, counted=count, grouped="{:,}".format)
    environment.globals.update(statuses=STATUSES, levels=LEVELS)
    environment.policies["json.dumps_function"] = lambda data, **_: as_json(data).decode()
    return environment
