PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
UV := uv==0.13.15

# uv is ten times faster than pip, but does not read pip's settings, so pip is the fallback.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -c constraints.txt -e "$(1)" \
	|| $(BIN)/python -m pip install --quiet -c constraints.txt -e "$(1)"

.PHONY: book test quick lint check wheel bench lowest setup lock

book: $(READY)
	$(BIN)/inspection-book build

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile

quick: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto -m "not slow"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict analysis tools book/_ext

check: $(READY)
	$(BIN)/inspection-book check

wheel: $(READY)
	bash .ci/wheel $(BIN)

bench: $(READY)
	$(call install,.[bench])
	$(BIN)/python -m benchmarks $(ONLY)

# The tests, on the oldest versions that pyproject.toml allows.
lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python _build/lowest
	$(BIN)/uv pip install --quiet --compile-bytecode --python _build/lowest \
		--resolution lowest-direct -e ".[dev]"
	_build/lowest/bin/pytest -n auto --dist loadfile

setup: $(READY)

lock: $(READY)
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal \
		--python-version 3.11 --no-header --no-annotate -o constraints.txt

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $(UV)
	$(call install,.[dev])
	touch $@
