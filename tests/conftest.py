import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import pytest

from comrie.files.locks import exclusive
from comrie.runtime import tune_for_checking

ROOT = Path(__file__).parents[1]

# As the commands do, and before any test imports numpy: each core already runs a pytest of its own.
tune_for_checking()


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail any test that would be skipped.")


def _refuse_skip(report, config):
    if report.skipped and not hasattr(report, "wasxfail") and config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"No test may skip here. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    return report if item.get_closest_marker("extra") else _refuse_skip(report, item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


def pytest_collection_modifyitems(items):
    # The files that take longest start first, so that the cores finish together.
    items.sort(key=lambda item: item.path.parent.name != "workflow")


class Corpus(Mapping):
    """The checked tables by `source/table`. A source is built when it is first asked for."""

    def __init__(self, decided, tmp_path_factory):
        self._decided = decided
        self._folder = tmp_path_factory.getbasetemp()
        if "PYTEST_XDIST_WORKER" in os.environ:
            self._folder = self._folder.parent
        self.source = cache(self._source)

    def _source(self, name):
        """The whole SourceResult, with its reconciliations."""
        from comrie.pipeline import check_source

        stage = "decided" if self._decided else "undecided"
        return self._once(
            f"{stage}-{name}", lambda: check_source(ROOT, name, self._transcribed, self._decided)
        )

    def _transcribed(self, name):
        from comrie.model.result import SourceResult
        from comrie.pipeline import transcribe_source

        return self._once(
            f"placed-{name}", lambda: SourceResult(name, None, tuple(transcribe_source(ROOT, name)))
        ).tables

    def _once(self, name, build):
        """Built by the first of pytest's processes that needs it, and read by the others."""
        from comrie.workflow import store

        path = self._folder / f"{name}.zip"
        with exclusive(path.with_suffix(".lock"), ""):
            if not path.exists():
                store.save(build(), path)
        return store.restore(path)

    def __getitem__(self, name):
        return {table.name: table for table in self.source(name.partition("/")[0]).tables}[name]

    def __iter__(self):
        from comrie.recipes import load_recipe

        for path in sorted(ROOT.glob("raw/*/source.toml")):
            yield from (f"{path.parent.name}/{table}" for table in load_recipe(path).tables)

    def __len__(self):
        return sum(1 for _ in self)


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    """The corpus as the engine judges it alone, with no decisions."""
    return Corpus(False, tmp_path_factory)


@pytest.fixture(scope="session")
def decided_corpus(tmp_path_factory):
    """The corpus as it is published."""
    return Corpus(True, tmp_path_factory)
