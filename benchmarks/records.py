"""Compute an entry of docs/records.md, and then again by a second route."""

import argparse
import resource
import sys
from collections.abc import Callable
from random import Random
from time import perf_counter, process_time

from sage_kpf import KostantPartitionFunction, options
from sage_kpf.algorithms import signed_permutations, special_permutations

# The highest ranks at which another algorithm is quick enough to serve as the second route.
OTHER_ALGORITHM = {"A": 10, "B": 7, "C": 7, "D": 8}
LISTED = {"A": 7, "B": 5, "C": 5, "D": 5}

Routes = dict[str, Callable[[], object]]


def twice_rho(letter: str, rank: int, checkpoint: str | None) -> Routes:
    K, h = KostantPartitionFunction([letter, rank], "fundamental_weights"), [2] * rank

    def other_chamber() -> int:
        """2 rho is on many walls. Each chamber at it has other residues, and the same sum."""
        configuration, point, random = (
            K._setting.configuration,
            tuple(map(int, K._setting.point(h))),
            Random(0),
        )
        nearby = tuple(10**9 * x + random.randint(-(10**6), 10**6) for x in point)
        kernel = special_permutations if letter == "A" else signed_permutations
        formula = kernel.Formula(configuration, nearby, volume=False)
        return formula.values([point], [configuration.count_bound(point)])[0]

    other = "signed_permutations" if letter == "A" else "nested_sets"
    second = {other: lambda: K(h, other)}
    return {"default": lambda: K(h, checkpoint=checkpoint)} | (
        second if rank <= OTHER_ALGORITHM[letter] else {"another chamber": other_chamber}
    )


def chambers(letter: str, rank: int, checkpoint: str | None) -> Routes:
    K = KostantPartitionFunction([letter, rank])
    reordered = KostantPartitionFunction([letter, rank], roots=K.matrix().columns()[::-1])
    second = {
        "another order": lambda: reordered.chamber_count(checkpoint=checkpoint and checkpoint + "2")
    }
    return {"reverse search": lambda: K.chamber_count(checkpoint=checkpoint)} | (
        {"listing": lambda: len(K.chambers())} if rank <= LISTED[letter] else second
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog='make records ARGS="..."', description=__doc__)
    parser.add_argument("what", choices=["2rho", "chambers"])
    parser.add_argument("types", nargs="+", help="classical types, such as B9")
    parser.add_argument("--checkpoint", help="the start of the names of the checkpoint files")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--memory-limit", type=float)
    arguments = parser.parse_args()
    options.threads, options.memory_limit = arguments.threads, arguments.memory_limit

    for name in arguments.types:
        checkpoint = arguments.checkpoint and f"{arguments.checkpoint}-{arguments.what}-{name}"
        routes = twice_rho if arguments.what == "2rho" else chambers
        results = set()
        for route, compute in routes(name[0], int(name[1:]), checkpoint).items():
            start, cpu = perf_counter(), process_time()
            results.add(result := compute())
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
            times = f"{perf_counter() - start:.2f} s, {process_time() - cpu:.2f} s of CPU"
            print(f"{name}, {route}: {result} ({times}, peak so far {peak:.1f} GB)", flush=True)
        if len(results) > 1:
            print("THE ROUTES DIFFER")
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
