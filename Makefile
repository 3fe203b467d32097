# Every target works alone in a fresh clone: it makes a local environment and builds the kernels.
#
#   make demo               with a Sage of its own (passagemath, about 4 GB) in .venv
#   make demo SAGE=sage     with the Sage you have, which is only read, through .venv-sage

PYTHON ?= python3
PYTHON_312 ?= python3.12
SAGE ?=

ifeq ($(SAGE),)
VENV := .venv
CREATE := $(PYTHON) -m venv
PACKAGE := ".[passagemath]"
else
VENV := .venv-sage
CREATE := $(SAGE) -python tools/overlay_venv.py
PACKAGE := .
endif

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --only-binary :all:
CPP := $(shell find sage_kpf/kernels -name '*.[ch]pp' -o -name '*.inc')
BRIDGES := $(shell find sage_kpf/kernels -name '*.pyx' -o -name '*.px[di]')

.PHONY: demo test test-long test-install test-debian test-sagelite sanitize docs lint bench records clean
.NOTPARALLEL:

demo: $(VENV)/package.stamp
	$(BIN)/python tools/demo.py

test: $(VENV)/package.stamp $(VENV)/test.group
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

test-long: $(VENV)/package.stamp $(VENV)/test.group
	$(BIN)/python -m pytest -m long $(ARGS)

test-install: $(VENV)/package.stamp $(VENV)/build.group
	tools/test_install.sh $(BIN)/python

# It needs Debian's packages sagemath, python3-venv and python3-dev.
test-debian:
	$(MAKE) test SAGE=/usr/bin/sage VENV=.venv-debian

# sagelite needs Python 3.12.
test-sagelite:
	$(MAKE) test VENV=.venv-sagelite PYTHON=$(PYTHON_312) PACKAGE='. "sagelite[gap]"'

docs: $(VENV)/package.stamp $(VENV)/docs.group
	$(BIN)/python -m sphinx --fail-on-warning --quiet docs build/html

sanitize: $(VENV)/package.stamp $(VENV)/test.group $(VENV)/build.group
	tools/sanitize.sh $(BIN)/python thread $(ARGS)
	tools/sanitize.sh $(BIN)/python address $(ARGS)

lint: $(VENV)/lint.group
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/clang-format --dry-run --Werror $(CPP)

bench: $(VENV)/package.stamp $(VENV)/bench.group
	$(BIN)/python -m benchmarks $(ARGS)

records: $(VENV)/package.stamp
	$(BIN)/python -m benchmarks.records $(ARGS)

clean:
	rm -rf .venv .venv-* build *.egg-info sage_kpf/kernels/*/*.so

$(VENV)/venv.stamp:
	$(CREATE) $(VENV)
	$(INSTALL) "pip>=25.1"
	touch $@

# A user's install falls back quietly if the kernels do not compile. Here that is an error.
$(VENV)/package.stamp: $(VENV)/venv.stamp pyproject.toml setup.py tools/kernel_build.py $(BRIDGES) $(CPP)
	rm -f sage_kpf/kernels/*/bridge.*.so
	$(INSTALL) --editable $(PACKAGE)
	$(BIN)/python -c "import sage_kpf.kernels.arithmetic.bridge"
	rm -f .venv*/package.stamp
	touch $@

$(VENV)/%.group: $(VENV)/venv.stamp pyproject.toml
	$(INSTALL) --group $*
	touch $@
