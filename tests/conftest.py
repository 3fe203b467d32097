import sys

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from sage_kpf import kernels, options

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever local modules are loaded. Without them, a test
# sees the same examples on every machine, alone or in the suite.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(autouse=True)
def default_options():
    yield
    options.threads = options.memory_limit = options.progress = options.executor = None


@pytest.fixture(autouse=True)
def few_forks(request, monkeypatch):
    """A fork for each of thousands of small calls would double the time of the tests."""
    isolation = sys.modules.get("sage_kpf.algorithms.isolation")
    if isolation and not request.node.get_closest_marker("forks"):
        monkeypatch.setattr(isolation, "active", False)


@pytest.fixture(params=kernels.native.instruction_sets())
def instruction_set(request):
    """Each instruction set that this machine runs."""
    kernels.native.use_instruction_set(request.param)
    yield request.param
    kernels.native.use_instruction_set(kernels.native.instruction_sets()[0])
