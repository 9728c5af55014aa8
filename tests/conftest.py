from collections.abc import Mapping
from functools import cache
from pathlib import Path

import pytest

from comrie.recipes import load_recipe

ROOT = Path(__file__).parents[1]


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail any test that would be skipped.")


def _refuse_skip(report, config):
    if report.skipped and not hasattr(report, "wasxfail") and config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"No test may skip here. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


@cache
def _transcribed(source):
    from comrie.pipeline import transcribe_source

    return transcribe_source(ROOT, source)


class Corpus(Mapping):
    """The checked tables by `source/table`. A source is built when it is first asked for."""

    def __init__(self, decided):
        self._decided = decided
        self._results = {}

    def source(self, name):
        """The whole SourceResult, with its reconciliations."""
        from comrie.pipeline import check_source

        if name not in self._results:
            self._results[name] = check_source(ROOT, name, _transcribed, self._decided)
        return self._results[name]

    def __getitem__(self, name):
        return {table.name: table for table in self.source(name.partition("/")[0]).tables}[name]

    def __iter__(self):
        for path in sorted(ROOT.glob("raw/*/source.toml")):
            yield from (f"{path.parent.name}/{table}" for table in load_recipe(path).tables)

    def __len__(self):
        return sum(1 for _ in self)


@pytest.fixture(scope="session")
def corpus():
    """The corpus as the engine judges it alone, with no decisions."""
    return Corpus(decided=False)


@pytest.fixture(scope="session")
def decided_corpus():
    """The corpus as it is published."""
    return Corpus(decided=True)
