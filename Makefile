# Everything installs into .venv. `make demo` takes only what the demo needs.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# The tests start the commands hundreds of times, and each start would compile them again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install check test lint

demo: .venv/.base
	$(BIN)/solderlife demo

install: .venv/.full

check: .venv/.full
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder -m "not (broker or browser or solver or slow)"

test: .venv/.full
	@.ci/system-packages
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: .venv/.full
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "solderlife needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/pip
	@echo "Installing solderlife into .venv"
	@$(PIP) --no-compile --editable '.[demo]'
	@touch $@

.venv/.full: pyproject.toml | $(BIN)/pip
	@echo "Installing solderlife with its training and test tools into .venv"
	@$(PIP) --no-compile --editable '.[demo,ui,training,dev]'
	@$(PIP) --no-deps 'pysparkplug>=0.6'  # the tests use its codec; its client pins an old paho
	@touch $@ .venv/.base
