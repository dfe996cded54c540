# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel-check benchmarks

demo: .venv/installed
	$(BIN)/stellwerk check stations/leschinsky-unprotected.stw \
		--only "points 1 never move" --only "cleared the fouling point of points 1" --only "meets a head"; test $$? = 1
	$(BIN)/stellwerk check stations/leschinsky.stw

test: .venv/installed-dev
	$(BIN)/pytest -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check:
	PYTHON=$(PYTHON) bash .ci/wheel-check

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks

# Debian's Python can lack ensurepip; the pip outside then installs into the new environment.
$(BIN)/pip:
	$(PYTHON) -m venv .venv || ($(PYTHON) -m venv --without-pip .venv && $(PYTHON) -m pip --python $(BIN)/python install pip)

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
