# Each target sets up what it needs. `make help` lists them.
SYSTEM_PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PYTHON := $(BIN)/python
PIP := $(PYTHON) -m pip install --quiet --disable-pip-version-check
PYTEST := $(PYTHON) -m pytest -q
export PATH := $(BIN):$(PATH)

NATIVE := $(shell find plexyd clients/bridge clients/python include \
	-name '*.pyx' -o -name '*.pxd' -o -name '*.c' -o -name '*.h')
C_LIBRARY := $(wildcard clients/c/*.[ch] clients/c/*.in) clients/c/package.py plexyd/__init__.py
PYX := $(filter %.pyx,$(NATIVE))
COMPILED := $(subst /,.,$(basename $(patsubst clients/python/%,%,$(PYX:clients/bridge/%=%))))
SLOW_PACKAGES := $(wildcard tests/packages/*.slow.txt)
PACKAGES := $(filter-out $(SLOW_PACKAGES),$(wildcard tests/packages/*.txt))

.PHONY: help build dev test test-all check generate tables clean

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | expand -t 16

build: $(VENV)/.built ## Install plexyd, editable, into .venv

dev: build $(VENV)/.dev ## The same, with the test and lint tools

$(PYTHON):
	scripts/make-venv $(SYSTEM_PYTHON) $(VENV)

$(VENV)/.installed: pyproject.toml | $(PYTHON)
	$(PIP) --upgrade 'setuptools>=77' 'Cython>=3.1'
	$(PIP) --no-build-isolation --editable .
	@touch $@

$(VENV)/.built: $(VENV)/.installed setup.py $(NATIVE) $(C_LIBRARY)
	$(PYTHON) setup.py --quiet build_ext --inplace
	@touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/.installed
	$(PYTHON) -c 'import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*project["optional-dependencies"]["dev"], sep="\n")' > $@.txt
	$(PIP) --requirement $@.txt
	@touch $@

test: dev ## The quick tests
	scripts/need-packages $(PACKAGES)
	$(PYTEST) -n auto -m 'not slow and not vm'

test-all: test ## Also third-party programs, conformance, packaging and a real kernel in QEMU
	scripts/need-packages $(SLOW_PACKAGES)
	$(PIP) 'PyQt6>=6.8'  # Debian 12's Qt is too old for input methods on Wayland
	$(PYTEST) -n auto -m 'slow and not vm'
	$(PYTEST) -m vm

check: dev ## Lint, types, import rules, and that generated files are current
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	$(BIN)/cython-lint $(PYX) $(filter %.pxd,$(NATIVE))
	$(BIN)/mypy
	$(BIN)/stubtest --concise --mypy-config-file pyproject.toml \
		--allowlist .ci/stubtest-allowlist $(COMPILED)
	$(BIN)/lint-imports --no-cache
	$(PYTHON) -m plexyd.protocol.generate --check

generate: build ## Rewrite the files that derive from the schema
	$(PYTHON) -m plexyd.protocol.generate

tables: build ## Rewrite the Wayland and libei tables; XML="FOLDER..." holds the protocols
	$(PYTHON) -m plexyd.protocol.generate.object_tables $(XML)

clean: ## Remove all that was built
	rm -rf $(VENV) build dist *.egg-info clients/c/lib
	find plexyd clients -name '*.so' -delete

include $(wildcard make/*.mk)
