# Every target sets up what it needs. PYTHON and VENV choose another interpreter or folder.
PYTHON ?= python3
VENV ?= .venv
TESTS ?=
BYTECODE ?= --compile-bytecode

BIN := $(abspath $(VENV))/bin
INSTALL := $(BIN)/uv pip install --quiet $(BYTECODE) --python $(BIN)/python
export PATH := $(BIN):$(PATH)

.PHONY: lab test lint docs install requirements test-lowest

lab: install
	$(BIN)/lotta lab

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadgroup $(TESTS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run lint

docs: install
	$(BIN)/mkdocs build --strict --quiet

install: $(VENV)/.installed

requirements: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --group dev \
		--no-annotate --custom-compile-command "make requirements" -o requirements.txt pyproject.toml

test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv-lowest \
		--resolution lowest-direct --group test -e ".[app,classic,dask,formats]"
	PATH=$(abspath .venv-lowest)/bin:$$PATH .venv-lowest/bin/pytest --numprocesses 2 --dist loadgroup $(TESTS)

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

# Installing the project also builds the JupyterLab extension, where Node.js exists.
$(VENV)/.installed: requirements.txt pyproject.toml $(wildcard js/src/* notebooks/*.ipynb) | $(BIN)/uv
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps --reinstall-package lotta-widgets -e .
	touch $@
