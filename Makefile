PYTHON ?= python3
BIN := .venv/bin
PYQG := _build/pyqg/bin
QUICK := _build/quick
ROUNDING := _build/rounding
DISPATCH := from numpy._core._multiarray_umath import __cpu_dispatch__ as all; print(*all)

.PHONY: book reproduce renew lab test lint stored check check-rounding install bench scaling

# The paper-scale book, from the stored results where their code is unchanged.
book: install
	$(BIN)/eddybook build --profile paper

# The same with everything computed afresh, and each claim printed beside the record.
reproduce: install
	$(BIN)/eddybook build $(CHAPTERS) --profile paper --fresh --out _build/reproduced

# Bring the stored results and the record up to date with the code.
renew: install
	$(BIN)/eddybook build $(CHAPTERS) --profile paper --renew

lab: book .venv/lab-installed
	$(BIN)/python scripts/lab.py $(LAB_OPTIONS)

test: install
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

stored: install
	$(BIN)/eddybook check --stored

# A short run of every chapter, which no stored result serves, against the figures' baselines.
check: install
	$(BIN)/eddybook build $(CHAPTERS) --out $(QUICK)
	$(BIN)/eddybook check $(CHAPTERS) --out $(QUICK)

# The same check with none of this processor's own vector instructions in NumPy or the kernels.
check-rounding: install
	rm -rf $(ROUNDING)
	NPY_DISABLE_CPU_FEATURES="$$($(BIN)/python -c '$(DISPATCH)')" NUMBA_CPU_NAME=generic \
	NUMBA_CACHE_DIR=$(abspath $(ROUNDING))/numba $(BIN)/eddybook build $(CHAPTERS) --out $(ROUNDING)
	$(BIN)/eddybook check $(CHAPTERS) --out $(ROUNDING)

bench: install
	-@$(MAKE) --silent $(PYQG)/pyqg-installed
	$(BIN)/python benchmarks/run.py --pyqg $(PYQG)/python

scaling: install
	$(BIN)/python benchmarks/scaling.py

install: .venv/installed

# pyqg needs a C compiler and an older NumPy, so it has an environment of its own.
$(PYQG)/pyqg-installed:
	$(PYTHON) -m venv $(dir $(PYQG))
	$(PYQG)/pip install --quiet 'cython<3' 'numpy<2' 'setuptools<70' setuptools_scm wheel pyfftw==0.13.1
	$(PYQG)/pip install --quiet --no-build-isolation 'numpy<2' pyqg==0.7.2
	touch $@

.venv/lab-installed: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[lab]'
	touch $@

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "eddybook needs Python 3.11 or newer: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[book,dev]'
	touch $@
