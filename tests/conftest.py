import pytest
from hypothesis import HealthCheck, settings

from sage_kpf import kernels, options

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def default_options():
    yield
    options.threads = options.memory_limit = None


@pytest.fixture(params=kernels.native.instruction_sets())
def instruction_set(request):
    """Each instruction set that this machine runs."""
    kernels.native.use_instruction_set(request.param)
    yield request.param
    kernels.native.use_instruction_set(kernels.native.instruction_sets()[0])
