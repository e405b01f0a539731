# Every target sets up what it needs in .venv, from python3 and make alone.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

# The matrices are small: more BLAS threads only compete with each other.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
export MKL_NUM_THREADS := 1
export VECLIB_MAXIMUM_THREADS := 1

.PHONY: demo test test-quick lint docs refresh replicate validity bench
.NOTPARALLEL:

demo: $(VENV)/.package
	@$(BIN)/python examples/oil.py

test: $(VENV)/.extra-test
	$(BIN)/python -m pytest -n 2 --dist worksteal

test-quick: $(VENV)/.extra-test
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not simulation"

lint: $(VENV)/.extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy fracreg
	$(BIN)/lint-imports

refresh: $(VENV)/.extra-docs
	$(BIN)/python -m docs.refresh

docs: $(VENV)/.extra-docs
	$(BIN)/python -m docs.refresh --check
	$(BIN)/python -m sphinx -W --keep-going -b html docs docs/_build/html

replicate: $(VENV)/.extra-test
	$(BIN)/python -m benchmarks.replicate

validity: $(VENV)/.extra-test
	$(BIN)/python -m benchmarks.validity
	$(BIN)/python -m benchmarks.fcvar_size --jobs -1

bench: $(VENV)/.extra-test
	$(BIN)/python -m benchmarks.speed

# pip is the last thing that venv writes, so an interrupted set-up is redone.
$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.package: setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(VENV)/.extra-%: setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	@touch $@ $(VENV)/.package
