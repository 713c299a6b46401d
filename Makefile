# Every target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-quick test-library test-qgis test-windows lint bench plugin

demo: $(VENV)/.installed
	$(BIN)/dispersion-gis demo demo

test: test-library test-qgis

# For use while you work: the solvers, the engine and the structure, with a few cases of each test.
test-quick: $(VENV)/.installed-test
	$(BIN)/python -m pytest -q -n auto --hypothesis-profile=quick \
		dispersion_gis tests/solvers tests/engine tests/test_structure.py

test-library: $(VENV)/.installed-test
	$(BIN)/python -m pytest -q -n auto

test-qgis: $(VENV)/.installed-test
	$(BIN)/python -m scripts.in_qgis

test-windows: | $(BIN)/python
	$(BIN)/python scripts/in_wine.py -q -n auto $(ONLY)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python scripts/check_qt6.py
	$(BIN)/bandit --quiet --recursive qgis_plugin $(addprefix dispersion_gis/,solvers engine)

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

plugin:
	$(PYTHON) scripts/build_plugin.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade pip

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
