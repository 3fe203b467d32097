"""Time one job of sage_kpf in a new process, after the imports."""

import json
import resource
import subprocess
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from time import perf_counter
from typing import Any, NamedTuple


class Measurement(NamedTuple):
    result: Any
    seconds: float
    megabytes: float  # The peak, above Sage itself.


def measure(
    job: Callable[..., Any], *arguments: object, repeat: int = 1, warm_up: Sequence[object] = ()
) -> Measurement:
    """
    Run ``job(sage_kpf, *arguments)`` in ``repeat`` new processes, and return the median run.

    Any ``warm_up`` arguments are run first and not timed, to get Sage's lazy imports done.
    """
    request = json.dumps([job.__module__, job.__name__, arguments, warm_up])
    command = [sys.executable, "-m", __name__]
    runs = [
        Measurement(*json.loads(subprocess.check_output(command, input=request, text=True)))
        for _ in range(repeat)
    ]
    return sorted(runs, key=lambda run: run.seconds)[repeat // 2]


def _peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _serve() -> None:
    module, name, arguments, warm_up = json.load(sys.stdin)
    job = getattr(import_module(module), name)
    import_module("sage.all")
    before = _peak_megabytes()
    package = import_module("sage_kpf.all")
    if warm_up:
        job(package, *warm_up)
    start = perf_counter()
    result = job(package, *arguments)
    seconds = perf_counter() - start
    json.dump([result, seconds, _peak_megabytes() - before], sys.stdout, default=str)


if __name__ == "__main__":
    _serve()
