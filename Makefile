PYTHON ?= python3
BIN := .venv/bin
SYNC := $(BIN)/uv sync --frozen --inexact --extra book

.PHONY: book test lint bench lab

book: .venv/ready
	$(BIN)/codlib build

test: .venv/ready
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/ready
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: .venv/ready
	@for script in tests/benchmarks/bench_*.py; do $(BIN)/python $$script || exit; done

# JupyterLab must start from this folder, or it misses the pairing in pyproject.toml.
lab: .venv/ready
	$(SYNC) --extra lab
	CODLIB_DATA="$(if $(CODLIB_DATA),$$(cd "$(CODLIB_DATA)" && pwd))" $(BIN)/jupyter lab --notebook-dir=. chapters/01_cod_and_surveys.ipynb

.venv/ready: pyproject.toml uv.lock | $(BIN)/uv
	$(SYNC)
	@touch $@

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet 'uv>=0.8,<1'
