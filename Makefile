PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
READY = $(VENV)/installed

.PHONY: app benchmark demo test lint install

demo: $(READY)
	$(BIN)/disclosure audit --example adult

app: $(READY)
	$(BIN)/disclosure app

test: $(READY)
	$(BIN)/python -m pytest -q --numprocesses 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(wildcard disclosure streamlit_app.py)

# pytauargus gets an environment of its own. DATA names a folder of real tables: see docs/performance.md.
benchmark: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check matplotlib
	$(PYTHON) -m venv $(VENV)/argus
	$(VENV)/argus/bin/python -m pip install --quiet --disable-pip-version-check pytauargus
	$(BIN)/python -m benchmarks --argus $(VENV)/argus/bin/python $(if $(DATA),--data "$(DATA)")

install: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "Python 3.11 to 3.14 is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
