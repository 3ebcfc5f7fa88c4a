# Each target does its own set-up. `make help` lists them.

BIN := .venv/bin
BIN313 := .venv313/bin
# The demo takes python3 if that will do. `make demo DEMO_PYTHON=3.12` chooses another.
DEMO_PYTHON ?= $(or $(filter 3.11 3.12 3.13,$(basename $(word 2,$(shell python3 --version)))),3.11)
DEMO_VENV := .venv$(filter-out 311,$(subst .,,$(DEMO_PYTHON)))
BLENDER_LIBRARIES := libgl1 libegl1 libx11-6 libxext6 libxi6 libxrender1 libxfixes3 libxkbcommon0 libsm6
# Blender 5.2 repeats the tests that touch Blender: all but these.
WITHOUT_BLENDER := tests/core tests/cli tests/project
# A file's tests stay together, so that its fixtures are made once. The workers fill the cores already.
PYTEST := OPENBLAS_NUM_THREADS=1 pytest -q --numprocesses=auto --maxprocesses=4 \
	--dist=loadfile --no-loadscope-reorder --timeout=600

# The first run writes the bytecode of what it imports. Without that, each process would lose seconds.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo benchmark test lint test-3.11 test-3.13 test-install zips kernels docs format pins libraries browser
.PHONY: test-windows wine warm-3.11 warm-3.13

# Each Python fills a cache of its own, so that neither passes on what the other has left.
test-3.11 warm-3.11: export DEPOWDER_CACHE := $(CURDIR)/build/cache-3.11
test-3.13 warm-3.13: export DEPOWDER_CACHE := $(CURDIR)/build/cache-3.13

help: ## List the targets
	@awk -F':.*## ' '/^[a-z0-9.-]+:.*## / {printf "%-14s%s\n", $$1, $$2}' Makefile

demo: $(DEMO_VENV)/.ready $(if $(filter 3.12,$(DEMO_PYTHON)),,libraries) ## Plan the sample part in the shop cell, into out/demo
	@if [ $(DEMO_PYTHON) = 3.12 ]; then echo "Blender has no module for Python 3.12, so the demo makes no .blend file." >&2; \
	elif $(DEMO_VENV)/bin/python -c 'import bpy'; then blend=--blend; \
	else echo "Blender's module does not load, so the demo makes no .blend file." >&2; fi; \
	set -x; $(DEMO_VENV)/bin/depowder demo --preset shop --out out/demo $$blend

# make benchmark PARTS=folder TABLES="shop paper" ONLY="leg wrist"
benchmark: .venv/.ready ## Plan the benchmark parts and score them; downloads them unless PARTS is given (slow)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.planning $(TABLES) $(if $(PARTS),--folder "$(PARTS)") $(if $(ONLY),--only $(ONLY))

# What takes one core runs two at a time; pytest then takes them all.
test: .venv/.ready ## Every check, as CI runs it
	@$(MAKE) --jobs=2 --no-print-directory warm-3.11 browser warm-3.13 lint
	@$(MAKE) --jobs=1 --no-print-directory --assume-old=warm-3.11 --assume-old=warm-3.13 test-3.11 test-3.13

lint: .venv/.ready ## Style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test-3.11: .venv/.ready browser warm-3.11 ## All tests, on Python 3.11 and Blender 4.5
	PATH="$(CURDIR)/$(BIN):$$PATH" $(PYTEST) --durations=10

test-3.13: .venv313/.ready libraries warm-3.13 ## The Blender tests, on Python 3.13 and Blender 5.2
	PATH="$(CURDIR)/$(BIN313):$$PATH" $(PYTEST) $(WITHOUT_BLENDER:%=--ignore=%)

test-install: .venv/.ready .venv313/.ready ## Install the last commit as users do, and plan with it (slow)
	scripts/try_install.sh $(BIN)/python $(BIN313)/python

test-windows: .venv/.ready wine ## The core's tests and the Windows zip, in Windows' Python under Wine (slow)
	$(BIN)/python scripts/wine_python.py 3.11 -m pytest -q --timeout=600 tests/core tests/jobs tests/cli/test_windows.py
	ZIP_PLATFORM=windows-x64 $(BIN)/pytest -q tests/extension

zips: .venv/.ready .venv313/.ready wine ## Build the Blender extension for each platform into dist/ (slow)
	$(BIN)/python scripts/build_zips.py

kernels: .venv/.ready ## Record which kernels each kind of plan calls, for compiling on all cores
	$(BIN)/python scripts/rehearse.py --record

docs: .venv/.ready ## Write docs/settings.md from the settings' declarations
	$(BIN)/python scripts/settings_reference.py

format: .venv/.ready ## Format the code and mend what ruff can
	$(BIN)/ruff check --fix --exit-zero --quiet .
	$(BIN)/ruff format .

COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --no-header --no-annotate --no-strip-markers
pins: .venv/.ready .venv313/.ready ## Bring requirements/ into line with pyproject.toml
	$(COMPILE) --python $(BIN)/python --group dev --output-file requirements/python3.11.txt
	$(COMPILE) --python $(BIN313)/python --group test --output-file requirements/python3.13.txt

# Compile the kernels once, or each of pytest's workers would.
warm-3.11: .venv/.ready
	$(BIN)/depowder demo --out build/warm-3.11

warm-3.13: .venv313/.ready
	$(BIN313)/depowder demo --out build/warm-3.13

libraries:
	@scripts/set_up_system.sh $(BLENDER_LIBRARIES)

wine:
	@scripts/set_up_system.sh wine wine64 binutils

browser: libraries
	@scripts/set_up_system.sh chromium

.venv/.ready: requirements/python3.11.txt pyproject.toml
	@scripts/set_up_python.sh 3.11 .venv && touch $@

.venv312/.ready: requirements/python3.13.txt pyproject.toml
	@scripts/set_up_python.sh 3.12 .venv312 && touch $@

.venv313/.ready: requirements/python3.13.txt pyproject.toml
	@scripts/set_up_python.sh 3.13 .venv313 && touch $@
