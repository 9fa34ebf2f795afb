PYTHON ?= python3
BIN := .venv/bin
# The kernels' own tests run with bounds checks, and the vector code's again without this processor's instructions.
SWEEP_TESTS := tests/core/estimate/test_sweep.py tests/core/estimate/test_city_sweep.py
KERNEL_TESTS := tests/core tests/algorithms/anneal
LOWEST := .venv/lowest
LOWEST_TESTS := tests/loaders/osm tests/loaders/layers tests/loaders/roads tests/loaders/tables \
	tests/loaders/od/test_models.py

.PHONY: demo test lint lowest

demo: .venv/installed
	$(BIN)/geotrans demo

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile $(addprefix --ignore=,$(KERNEL_TESTS))
	NUMBA_CPU_NAME=generic $(BIN)/pytest -q -n 2 $(SWEEP_TESTS)
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=.venv/boundscheck $(BIN)/pytest -q -n 2 --dist loadfile $(KERNEL_TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The oldest version that pyproject.toml allows of each dependency, in an environment of its own.
lowest: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct -e ".[dask,excel,omx,parquet]"
	$(BIN)/uv pip install --quiet --python $(LOWEST) pytest hypothesis
	$(LOWEST)/bin/geotrans plan --help > /dev/null
	$(LOWEST)/bin/geotrans demo -o $(LOWEST)/demo --format shapefile --format png
	$(LOWEST)/bin/pytest -q -W ignore $(LOWEST_TESTS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e ".[dev]"
	touch $@ .venv/installed
