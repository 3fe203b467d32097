"""
Run the default on random problems, beside each method that applies and the peers.

It lists the problems on which the default is slow or refuses. The exit status is 1 if two results
differ, or if a method crashes.
"""

import argparse
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from random import Random
from time import perf_counter
from typing import Any

import sage_kpf as kpf
from benchmarks.peers import Run
from benchmarks.problems import KINDS, Problem
from sage_kpf.runtime import forks

# The default is slow past this many times the best, plus these seconds.
SLOW, VERY_SLOW = (3, 0.05), (10, 0.2)
# A rival always gets this long, so that results are compared.
_LEAST_CAP = 0.15
_ON_SAGES_ALGEBRA = "laurent", "todd", "lasserre_zeron", "partial_fractions"


def timed(job: Callable[[], Any], cap: float) -> Run:
    """Run a job in a fork. A refusal gives no count, and any other error is its result."""

    def work() -> Run:
        forks.active, start = True, perf_counter()
        try:
            return Run(str(job()), perf_counter() - start)
        except kpf.ResourceLimitError:
            return Run(None, perf_counter() - start)
        except Exception as error:
            is_refusal = isinstance(error, ValueError) and " appl" in str(error)
            return Run(None if is_refusal else f"ERROR {error!r}", perf_counter() - start)

    with closing(forks.Fork(work)) as fork:
        return fork.result() if fork.run_for(cap) else Run(None, cap)


def contest(problem: Problem, cap: float, *, every_method: bool) -> dict[str, Run]:
    """The others get only the time in which they would put the default on the list."""
    runs = {"default": timed(problem.default, cap)}
    count, seconds = runs["default"]
    limit = max(cap / SLOW[0] if count is None else seconds / SLOW[0], _LEAST_CAP)
    for name, job in problem.rivals.items():
        if every_method or name not in _ON_SAGES_ALGEBRA:
            runs[name] = timed(job, limit)
    for name, peer in problem.peers.items():
        if every_method or seconds > SLOW[1]:
            with suppress(RuntimeError, ValueError, IndexError):  # A peer may run out of memory.
                runs[name] = peer(limit)
    return runs


def _warm_up() -> None:
    """Sage loads much of itself on first use."""
    kpf.count_lattice_points(kpf.LatticePoints(ieqs=[[0, 1, 0], [0, 0, 1], [99, -2, -3]]), "brion")
    kpf.VectorPartitionFunction([[1, 2, 3], [3, 5, 1]]).ehrhart_quasipolynomial([6, 9]).series()
    kpf.count_tables([3, 4, 5], [4, 4, 4])
    kpf.tensor_multiplicity("G2", [1, 0], [1, 0], [1, 0], "fundamental_weights")
    kpf.kronecker_coefficient([99, 1], [98, 2], [99, 1])


def main() -> int:
    parser = argparse.ArgumentParser(prog='make sweep ARGS="..."', description=__doc__)
    parser.add_argument("--problems", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cap", type=float, default=60, help="seconds for the default")
    parser.add_argument("--only", choices=KINDS, nargs="+", default=[*KINDS])
    parser.add_argument("--all", action="store_true", help="always run slow methods and the peers")
    arguments = parser.parse_args()
    kpf.options.progress = False
    _warm_up()
    slow = very_slow = unsolved = wrong = 0
    for number in range(arguments.problems):
        kind = arguments.only[number % len(arguments.only)]
        problem = KINDS[kind](Random(f"{arguments.seed} {kind} {number // len(arguments.only)}"))
        runs = contest(problem, arguments.cap, every_method=arguments.all)
        done = {name: run for name, run in runs.items() if run.count is not None}
        results = {str(run.count) for run in done.values()}
        if len(results) > 1 or any(result.startswith("ERROR") for result in results):
            wrong += 1
            print(
                f"DIFFERENT {problem.text}: { {name: run.count for name, run in done.items()} }",
                flush=True,
            )
        elif not done:
            unsolved += 1
        else:
            best = min(done, key=lambda name: done[name].seconds)
            ours = runs["default"].seconds if "default" in done else float("inf")
            if ours > SLOW[0] * done[best].seconds + SLOW[1]:
                slow += 1
                very_slow += ours > VERY_SLOW[0] * done[best].seconds + VERY_SLOW[1]
                print(
                    f"{runs['default']} against {done[best]} by {best}: {problem.text}", flush=True
                )
    print(
        f"Of {arguments.problems} problems, {wrong} have different results, and nothing solves "
        f"{unsolved}. The default is slow on {slow}, and very slow on {very_slow} of those."
    )
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
