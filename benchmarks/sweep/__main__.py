"""
Run the default on random problems, beside each method that applies and the peers.

It lists the problems on which the default is slow or refuses, and then the estimated and the
measured time of each route. The exit status is 1 if two results
differ, or if a method crashes.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from random import Random
from time import perf_counter
from typing import Any

from sage.all import SR

import sage_kpf as kpf
from benchmarks.peers import Run
from benchmarks.sweep import matrices, modules, polytopes, restrictions, sparse
from benchmarks.sweep.estimates import Timing, report, timings
from benchmarks.sweep.problems import Problem
from sage_kpf.planning.trace import recording
from sage_kpf.runtime import forks

KINDS = matrices.KINDS | polytopes.KINDS | modules.KINDS | restrictions.KINDS | sparse.KINDS
# The default is slow past this many times the best, plus these seconds.
SLOW, VERY_SLOW = (3, 0.05), (10, 0.2)
# A rival always gets this long, so that results are compared.
_LEAST_CAP, _QUICK_LEAST_CAP = 1, 0.1
_ON_SAGES_ALGEBRA = "laurent", "todd", "lasserre_zeron", "partial_fractions"
_TIMINGS: list[Timing] = []  # Of all runs so far.


def timed(job: Callable[[], Any], cap: float) -> Run:
    """Run a job in a fork. A refusal gives no count, and any other error is its result."""

    def work() -> tuple[Run, list[Timing]]:
        forks.active, start = True, perf_counter()
        try:
            with recording() as record:
                result = job()
        except kpf.ResourceLimitError:
            result = None
        except Exception as error:
            is_refusal = isinstance(error, ValueError) and " appl" in str(error)
            result = None if is_refusal else f"ERROR {error!r}"
        seconds = perf_counter() - start
        return Run(None if result is None else str(result), seconds), [*timings(record)]

    with closing(forks.Fork(work)) as fork:
        run, own = fork.result() if fork.run_for(cap) else (Run(None, cap), [])
    _TIMINGS.extend(own)
    return run


def _is_past(limit: tuple[float, float], runs: dict[str, Run]) -> bool:
    best = min((run.seconds for run in runs.values() if run.count is not None), default=None)
    count, seconds = runs["default"]
    return best is not None and (count is None or seconds > limit[0] * best + limit[1])


def contest(problem: Problem, cap: float, *, quick: bool) -> dict[str, Run]:
    """The others get only the time in which they would put the default on the list."""
    runs = {"default": timed(problem.default, cap)}
    count, seconds = runs["default"]
    least = _QUICK_LEAST_CAP if quick else _LEAST_CAP
    limit = max((cap if count is None else seconds) / SLOW[0], least)
    for name, job in problem.rivals.items():
        if not (quick and name in _ON_SAGES_ALGEBRA and limit < _LEAST_CAP / 2):
            runs[name] = timed(job, limit)
    for name, peer in problem.peers.items():
        if not quick or seconds > SLOW[1] or count is None:
            with suppress(RuntimeError, ValueError, IndexError):  # A peer may run out of memory.
                runs[name] = peer(limit)
    if count is not None and _is_past(SLOW, runs):  # A fork can lose time to Sage's lazy imports.
        again = timed(problem.default, cap)
        runs["default"] = min(runs["default"], again, key=lambda run: run.seconds)
    return runs


def _verdicts(problem: Problem, runs: dict[str, Run], cap: float) -> tuple[list[str], str]:
    """Return what the problem counts as, and the reason."""
    done = {name: run for name, run in runs.items() if run.count is not None}
    results = {name: str(run.count) for name, run in done.items()}
    if done and problem.check and (checked := timed(problem.check, cap / 3).count) is not None:
        results["check"] = checked
    if len({*results.values()}) > 1 or any(x.startswith("ERROR") for x in results.values()):
        return ["different"], str({name: x[:200] for name, x in results.items()})
    if not done:
        return ["unsolved"], str(runs["default"])
    best = min(done, key=lambda name: done[name].seconds)
    verdicts = ["slow"] * _is_past(SLOW, runs) + ["very slow"] * _is_past(VERY_SLOW, runs)
    return verdicts, f"{runs['default']} against {done[best]} by {best}"


def _warm_up() -> None:
    """Sage sets much of itself up on first use, which every fork would repeat."""
    x, n = SR.var("x, n")
    kpf.count_lattice_points(kpf.LatticePoints(ieqs=[[0, 1, 0], [0, 0, 1], [99, -2, -3]]), "brion")
    kpf.VectorPartitionFunction([[1, 2, 3], [3, 5, 1]]).ehrhart_quasipolynomial([6, 9]).series()
    kpf.LatticePoints([x >= 0, 2 * x <= n], [x]).formula()([3])
    kpf.count_lattice_points(kpf.LatticePoints(ieqs=[[0, 1, 0], [0, 0, 1], [9, -2, -3]]), "table")
    kpf.count_tables([3, 4, 5], [4, 4, 4])
    kpf.stretched_tensor_multiplicity("G2", [1, 0], [1, 0], [1, 0], "fundamental_weights")
    kpf.kronecker_coefficient([99, 1], [98, 2], [99, 1])


def main() -> int:
    parser = argparse.ArgumentParser(prog='make sweep ARGS="..."', description=__doc__)
    parser.add_argument("--problems", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cap", type=float, default=60, help="seconds for the default")
    parser.add_argument("--only", choices=KINDS, nargs="+", default=[*KINDS])
    parser.add_argument(
        "--quick", action="store_true", help="leave out rivals that could only confirm a result"
    )
    arguments = parser.parse_args()
    kpf.options.progress = False
    _warm_up()
    totals: Counter[str] = Counter()
    for number in range(arguments.problems):
        turn, place = divmod(number, len(arguments.only))
        name = f"{arguments.seed} {arguments.only[place]} {turn}"
        problem = KINDS[arguments.only[place]](Random(name))
        runs = contest(problem, arguments.cap, quick=arguments.quick)
        verdicts, reason = _verdicts(problem, runs, arguments.cap)
        totals.update(verdicts)
        if verdicts:
            print(f"{verdicts[-1]} ({name}): {reason}: {problem.text}", flush=True)
    print(report(_TIMINGS))
    print(
        f"Of {arguments.problems} problems, {totals['different']} have different results, and "
        f"nothing solves {totals['unsolved']}. The default is slow on {totals['slow']}, and very "
        f"slow on {totals['very slow']} of those."
    )
    return int(totals["different"] > 0)


if __name__ == "__main__":
    sys.exit(main())
