"""Counts and data that owe nothing to the package."""

import json
import subprocess
import sys
import textwrap
from functools import cache, lru_cache
from pathlib import Path

from sage.all import QQ, ZZ, CartanType, Polyhedron, RootSystem, matrix

# Hypothesis also draws the constants of whichever local modules are loaded. With all of ours loaded
# first, a test sees the same examples alone as in the suite.
import sage_kpf.all  # noqa: F401

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parents[1]


def reference(name):
    return json.loads((DATA / f"{name}.json").read_text())


@cache
def positive_roots(name):
    """Sage's positive roots, in the basis of simple roots."""
    lattice = RootSystem(CartanType(name)).root_lattice()
    return tuple(tuple(int(a[i]) for i in lattice.index_set()) for a in lattice.positive_roots())


def brute_force(columns, h):
    """Count by trying each multiple of each column. No entry of a column may be negative."""
    return _counter(*sorted((tuple(map(int, a)) for a in columns), reverse=True))(
        0, tuple(map(int, h))
    )


@lru_cache(maxsize=1)
def _counter(*columns):
    @cache
    def count(first, rest):
        if min(rest, default=0) < 0:
            return 0
        if first == len(columns) or not any(rest):
            return int(not any(rest))
        column = columns[first]
        # In this order, no later column reaches the coordinates before this column's first.
        if any(rest[: next(i for i, x in enumerate(column) if x)]):
            return 0
        total = 0
        while min(rest) >= 0:
            total += count(first + 1, rest)
            rest = tuple(x - y for x, y in zip(rest, column, strict=True))
        return total

    return count


def lattice_volume(f, h):
    """The volume of Sage's polytope, in the lattice of the kernel of the matrix."""
    A, polytope = f.matrix(), f.polytope(h)
    if polytope.dimension() < A.ncols() - A.rank():
        return 0
    if polytope.dimension() == 0:
        return 1
    kernel = (A * A.denominator()).change_ring(ZZ).right_kernel_matrix()
    pivots = kernel.pivots()
    points = matrix(QQ, polytope.vertices_list())[:, pivots] / kernel[:, pivots]
    return Polyhedron(vertices=points.rows(), base_ring=QQ).volume(engine="internal")


def run_python(script, timeout=120):
    """Run a script in a new process, and return what it prints."""
    command = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout
