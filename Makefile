PYTHON ?= python3
SEEDS ?= 1-15
VENV := .venv
BIN := $(VENV)/bin
STUBS := $(VENV)/stubs-rp2 $(VENV)/stubs-esp32
HOME_ASSISTANT := $(VENV)/home-assistant
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check

# A little of each layer. To check what you are editing: make check QUICK_TESTS=tests/host/hil
QUICK_TESTS ?= tests/compat tests/emulator/test_pico.py \
	$(addprefix tests/firmware/,kernel/test_estimator.py kernel/test_fixed.py measuring output settings) \
	$(addprefix tests/host/,commands/test_analyze.py test_library.py test_scaling.py test_signals.py) \
	$(addprefix tests/host/recordings/,test_channels.py test_comtrade.py test_csv.py) \
	$(addprefix tests/tools/,test_compiler.py test_linker.py)

# Without cached bytecode, each test worker and each command that a test starts compiles anew.
unexport PYTHONDONTWRITEBYTECODE
# The matrices are tiny, so a second thread would only spin.
export OPENBLAS_NUM_THREADS := 1

check_firmware = MYPYPATH=$(VENV)/stubs-$(1) $(BIN)/mypy --config-file firmware/mypy.ini \
	--custom-typeshed-dir $(VENV)/stubs-$(1) --cache-dir .mypy_cache/$(1) --platform $(1)

.PHONY: demo live-demo check test test-peers test-esp32 test-long lint accuracy accuracy-page comparison picture bench bench-host bench-gateway image clean

demo: $(VENV)/installed
	@$(BIN)/pqmeter demo

live-demo: $(VENV)/installed
	@$(BIN)/pqmeter serve --device demo=demo --data $(VENV)/demo-history --open

check: lint image
	$(BIN)/pytest --exitfirst --failed-first $(QUICK_TESTS)

# Each worker collects all the tests and boots the emulator, so more than four gain little.
test: lint image
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-peers: image $(HOME_ASSISTANT)/installed
	PQMETER_HOME_ASSISTANT=$(abspath $(HOME_ASSISTANT))/bin/python $(BIN)/pytest tests/peers
	$(BIN)/pytest -m browser tests/host

test-esp32: $(VENV)/installed-dev
	$(BIN)/pytest -s tests/esp32

test-long: image
	$(BIN)/pytest -n auto -m long

lint: $(VENV)/installed-dev $(STUBS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy
	$(call check_firmware,rp2) --exclude /esp32/
	$(call check_firmware,esp32) --exclude '/rp2/|_rig/'

accuracy: $(VENV)/installed-dev
	@cd tools && ../$(BIN)/python -m accuracy --seeds $(SEEDS) $(ACCURACY_FLAGS)

accuracy-page:
	@$(MAKE) --no-print-directory accuracy ACCURACY_FLAGS="--page ../docs/generated/accuracy.md"

comparison: $(VENV)/installed-dev
	$(BIN)/python -m pqmeter.comparison.output.manual docs/generated/comparison.md

picture: $(VENV)/installed-dev
	$(BIN)/python tools/screenshot.py docs/view.svg

bench: image
	@cd tools && ../$(BIN)/python -m bench $(BENCH_FLAGS)

bench-host: $(VENV)/installed-dev
	$(BIN)/python tools/bench/recordings.py
	$(BIN)/python tools/bench/week_report.py
	$(BIN)/python tools/bench/log_size.py

bench-gateway: $(VENV)/installed-dev
	@cd tools && ../$(BIN)/python -m bench.gateway $(BENCH_FLAGS)

# Tests and benchmarks use the MicroPython that a package index can supply, and ask no other host.
image check test test-peers test-long bench: export PQMETER_UF2_SOURCE = registry

image: $(VENV)/installed-dev
	@$(BIN)/python -c "from pqmeter.installing.stock_image import stock_image; stock_image()"

clean:
	rm -rf $(VENV) .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(PIP) install --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(PIP) install --editable ".[dev]"
	@touch $@ $(VENV)/installed

# Its pins clash with ours, and pip would take minutes over them. It needs Python 3.11 or 3.12.
$(HOME_ASSISTANT)/installed: tests/peers/home-assistant.txt | $(VENV)/installed-dev
	$(PYTHON) -m venv --clear --without-pip $(@D)
	$(BIN)/uv pip install --quiet --no-deps --python $(@D)/bin/python --requirement $<
	@touch $@

# The stubs describe MicroPython's standard library, so they stay apart from CPython's packages.
$(VENV)/stubs-%: | $(BIN)/python
	$(PIP) install --target $@ "micropython-$*-stubs~=1.29.0"
