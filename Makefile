# Every target works alone in a fresh clone: it makes a local environment and builds the kernels.
#
#   make demo               with the parts of Sage that it needs (passagemath) in .venv
#   make demo SAGE=sage     with the Sage you have, which is only read, through .venv-sage

PYTHON ?= python3
PYTHON_312 ?= python3.12
SAGE ?=
CONDA ?= micromamba
CONDA_SAGE ?= $(CURDIR)/.venv-conda-sage

ifeq ($(SAGE),)
VENV := .venv
CREATE = $(PYTHON) -m venv $(VENV)
PACKAGE := ".[passagemath-modular]"
WHOLE_SAGE = $(VENV)/sage.group
# The install compiles no modules. If Python may not keep them either, each import of Sage takes 10 s.
unexport PYTHONDONTWRITEBYTECODE
else
VENV := .venv-sage
# Only -c is common to the sage commands of all versions.
CREATE = $(SAGE) -c "import runpy; runpy.run_path('tools/overlay_venv.py')['main']('$(VENV)')"
PACKAGE := .
endif

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --only-binary :all: --no-compile
CPP := $(shell find sage_kpf/kernels -name '*.[ch]pp' -o -name '*.inc')
BRIDGES := $(shell find sage_kpf/kernels -name '*.pyx' -o -name '*.px[di]')
READY := $(VENV)/package.stamp $(WHOLE_SAGE)

.PHONY: demo sage test test-long test-install test-debian test-sagelite test-conda wheel sanitize docs lint bench sweep records clean
.NOTPARALLEL:

demo: $(VENV)/package.stamp
	$(BIN)/python tools/demo.py

sage: $(READY)
	. $(BIN)/activate && sage

test: $(READY) $(VENV)/test.group
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

test-long: $(READY) $(VENV)/test.group
	$(BIN)/python -m pytest -m long $(ARGS)

wheel: $(VENV)/wheel.group
	tools/make_wheel.sh $(BIN)/python . dist

test-install: $(READY) $(VENV)/wheel.group
	tools/test_install.sh $(BIN)/python

# It needs Debian's packages sagemath, python3-venv and python3-dev.
test-debian:
	$(MAKE) test SAGE=/usr/bin/sage VENV=.venv-debian

# sagelite needs Python 3.12.
test-sagelite:
	$(MAKE) test VENV=.venv-sagelite PYTHON=$(PYTHON_312) PACKAGE='. "sagelite[gap]"' WHOLE_SAGE=

# conda-forge's SageMath. CONDA may also be mamba or conda.
test-conda: $(CONDA_SAGE)/bin/sage
	$(CONDA) run --prefix $(CONDA_SAGE) $(MAKE) test SAGE=sage VENV=.venv-conda

$(CONDA_SAGE)/bin/sage:
	$(CONDA) create --yes --prefix $(CONDA_SAGE) --channel conda-forge sage

docs: $(READY) $(VENV)/docs.group
	$(BIN)/python -m sphinx --fail-on-warning --quiet docs build/html

sanitize: $(READY) $(VENV)/test.group $(VENV)/build.group
	tools/sanitize.sh $(BIN)/python thread $(ARGS)
	tools/sanitize.sh $(BIN)/python address $(ARGS)

lint: $(VENV)/lint.group
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/clang-format --dry-run --Werror $(CPP) benchmarks/*.cpp

bench: $(READY) $(VENV)/bench.group $(VENV)/barvinok.stamp
	$(BIN)/python -m benchmarks $(ARGS)

sweep: $(READY) $(VENV)/bench.group $(VENV)/barvinok.stamp
	$(BIN)/python -m benchmarks.sweep $(ARGS)

records: $(READY)
	$(BIN)/python -m benchmarks.records $(ARGS)

clean:
	rm -rf .venv .venv-* build dist *.egg-info sage_kpf/kernels/*/*.so

$(VENV)/venv.stamp:
	$(CREATE)
	$(INSTALL) "pip>=25.1"
	touch $@

# A user's install falls back quietly if the kernels do not compile. Here that is an error.
$(VENV)/package.stamp: $(VENV)/venv.stamp pyproject.toml setup.py tools/kernel_build.py $(BRIDGES) $(CPP)
	rm -f sage_kpf/kernels/*/bridge.*.so
	$(INSTALL) --editable $(PACKAGE)
	$(BIN)/python -c "import sage_kpf.kernels.arithmetic.bridge"
	$(INSTALL) pynormaliz || echo "PyNormaliz has no wheel here, so some polytopes will be slower."
	rm -f .venv*/package.stamp
	touch $@

$(VENV)/barvinok.stamp: $(VENV)/venv.stamp pyproject.toml
	$(INSTALL) --upgrade --target $(VENV)/barvinok --group barvinok
	touch $@

$(VENV)/%.group: $(VENV)/venv.stamp pyproject.toml
	$(INSTALL) --group $*
	touch $@
