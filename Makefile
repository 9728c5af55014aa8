PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PIP := $(BIN)/python -m pip --disable-pip-version-check

.PHONY: all setup test test-all lint pins clean

all: setup
	@$(BIN)/comrie run

setup: $(READY)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("comrie needs Python 3.11 or later; try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) install --quiet $(PIP_ARGS) --requirement requirements.txt
	$(PIP) install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q pipeline
	touch $@

test: setup
	$(BIN)/python -m pytest --numprocesses auto $(PYTEST_ARGS)

test-all: setup
	@$(BIN)/python -m pytest --numprocesses auto -m "" $(PYTEST_ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile pipeline/comrie/workflow/rules.smk
	$(BIN)/lint-imports
	$(BIN)/mypy

# Pin the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --editable '.[taup,dev]'
	build/pins/bin/pip freeze --exclude comrie > requirements.txt

# The next run then builds from nothing. processed/ and reports/ stay until it does.
clean:
	rm -rf .comrie .snakemake logs build dist
