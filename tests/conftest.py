import gc
import sys

import pytest
from hypothesis import HealthCheck, settings

from sage_kpf import kernels, options
from sage_kpf.kernels.arithmetic.bridge import instruction_sets

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Each full collection of garbage would otherwise walk through all of Sage."""
    gc.freeze()
    gc.set_threshold(20000)


@pytest.fixture(autouse=True)
def default_options():
    yield
    options.threads = options.memory_limit = options.progress = options.executor = None
    options.verify_seconds = None


@pytest.fixture(autouse=True)
def few_forks(request, monkeypatch):
    """A fork for each of thousands of small calls would double the time of the tests."""
    isolation = sys.modules.get("sage_kpf.runtime.forks")
    if isolation and not request.node.get_closest_marker("forks"):
        monkeypatch.setattr(isolation, "active", False)


@pytest.fixture(autouse=True)
def no_races(request, monkeypatch):
    """Otherwise the path of a test would depend on who wins."""
    rivals = sys.modules.get("sage_kpf.planning.rivals")
    if rivals and not request.node.get_closest_marker("races"):
        monkeypatch.setattr(rivals, "active", False)


@pytest.fixture(params=instruction_sets())
def instruction_set(request, monkeypatch):
    """Each instruction set that this machine runs."""
    monkeypatch.setattr(kernels, "instruction_set", request.param)
    return request.param
