PYTHON ?= python3
BIN := .venv/bin
# The vector code runs again without this processor's own instructions, and the kernels with bounds checks.
SWEEP_TESTS := tests/core/estimate/test_sweep.py tests/core/estimate/test_city_sweep.py
KERNEL_TESTS := tests/core tests/algorithms/anneal

.PHONY: demo test lint

demo: .venv/installed
	$(BIN)/geotrans demo

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile
	NUMBA_CPU_NAME=generic $(BIN)/pytest -q -n 2 $(SWEEP_TESTS)
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=.venv/boundscheck $(BIN)/pytest -q -n 2 --dist loadfile $(KERNEL_TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/installed
