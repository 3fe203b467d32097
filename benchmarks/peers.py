"""
LattE, barvinok, Normaliz and LiE, each in a process of its own: barvinok and Sage crash in one.
"""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

Rows = Sequence[Sequence[int]]

_MEMORY_CAP = 8 * 2**30
# The build of islpy that has barvinok is in a folder of its own.
_WITH_BARVINOK = f"import sys; sys.path.insert(0, {str(Path(sys.prefix, 'barvinok'))!r})"
_BARVINOK = """
import sys, time, islpy
points = islpy.Set(sys.stdin.read())
start = time.perf_counter()
count = points.card()
seconds = time.perf_counter() - start
print(seconds, count.n_piece() if points.dim(islpy.dim_type.param) else str(count).strip("{ }"))
"""
_BARVINOK_FORMULA = """
import json, sys, time, islpy
text, values = json.load(sys.stdin)
points = islpy.Set(text)
start = time.perf_counter()
count = points.card()
seconds, counts = time.perf_counter() - start, []
for entries in values:
    point = islpy.Point.zero(count.get_domain_space())
    for i, entry in enumerate(entries):
        point = point.set_coordinate_val(islpy.dim_type.param, i, islpy.Val(str(entry)))
    counts.append(int(str(count.eval(point))))
print(json.dumps([counts, seconds]))
"""
_BARVINOK_SUM = """
import sys, time, islpy
summand = islpy.PwQPolynomial(sys.stdin.read())
start = time.perf_counter()
total = summand.sum()
print(time.perf_counter() - start, str(total).strip("{ }"))
"""

_SAGE_SERIES = """
import json, sys, time
from sage.all import QQ, Polyhedron
rows = json.load(sys.stdin)
start = time.perf_counter()
Polyhedron(ieqs=rows, base_ring=QQ).generating_function_of_integral_points(result_as_tuple=True)
print(time.perf_counter() - start)
"""

_NORMALIZ = """
import json, sys, time, PyNormaliz_cpp as normaliz
given, goal = json.load(sys.stdin)
normaliz.NmzSetNumberOfNormalizThreads(1)
start = time.perf_counter()
cone = normaliz.NmzCone(**given)
normaliz.NmzCompute(cone, [goal] + ["NoGradingDenom"] * ("grading" in given))
result = normaliz.NmzResult(cone, goal)
print(json.dumps([time.perf_counter() - start, result]))
"""


class Run(NamedTuple):
    """``count`` is ``None`` if the peer gave no answer in ``seconds``."""

    count: Any
    seconds: float

    def __str__(self) -> str:
        return f"{'> ' if self.count is None else ''}{self.seconds:.3g} s"


def _run(command: Sequence[str], text: str, cap: float, folder: str | None = None) -> str | None:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_CAP, _MEMORY_CAP))

    try:
        done = subprocess.run(
            command,
            input=text,
            text=True,
            capture_output=True,
            timeout=cap,
            cwd=folder,
            preexec_fn=limit,
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode != 0:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def barvinok(rows: Rows, h: Sequence[int | str], cap: float) -> Run:
    """Count ``x >= 0`` with ``rows * x = h``. If ``h`` holds names, count the formula's pieces."""
    names = [f"x{j}" for j in range(len(rows[0]))]
    conditions = [f"{x} >= 0" for x in names]
    for row, total in zip(rows, h, strict=True):
        terms = " + ".join(f"{a}*{x}" for a, x in zip(row, names, strict=True) if a)
        conditions.append(f"{terms} = {total}")
    parameters = ", ".join(x for x in h if isinstance(x, str))
    text = f"{{ [{', '.join(names)}] : {' and '.join(conditions)} }}"
    # Its start-up is not timed, so it gets an allowance on top of the cap.
    output = _run(
        [sys.executable, "-c", _WITH_BARVINOK + _BARVINOK],
        f"[{parameters}] -> {text}" if parameters else text,
        cap + 1,
    )
    if output is None:
        return Run(None, cap)
    seconds, count = output.split()
    return Run(int(count), float(seconds))


def barvinok_formula(points: str, values: Rows, cap: float) -> Run:
    """Count a set in isl's syntax, and give its formula at some values of the parameters."""
    output = _run(
        [sys.executable, "-c", _WITH_BARVINOK + _BARVINOK_FORMULA],
        json.dumps([points, values]),
        cap + 2,
    )
    return Run(None, cap) if output is None else Run(*json.loads(output))


def barvinok_sum(polynomial: object, rows: Rows, equations: Rows, cap: float) -> Run:
    """Sum a polynomial in x1, x2, ... over `b + ax >= 0` on the rows, and 0 on the others."""
    names = [f"x{j}" for j in range(1, len(rows[0]))]
    conditions = [
        " + ".join([str(b), *(f"{a}*{x}" for a, x in zip(slopes, names, strict=True))]) + relation
        for each, relation in ((rows, " >= 0"), (equations, " = 0"))
        for b, *slopes in each
    ]
    text = f"{{ [{', '.join(names)}] -> {polynomial} : {' and '.join(conditions)} }}"
    if (
        output := _run([sys.executable, "-c", _WITH_BARVINOK + _BARVINOK_SUM], text, cap + 1)
    ) is None:
        return Run(None, cap)
    seconds, total = output.split()
    return Run(int(total), float(seconds))


@cache
def _latte_program() -> str:
    query = "from sage.features.latte import Latte_count; print(Latte_count().absolute_filename())"
    return (
        shutil.which("count")
        or subprocess.check_output([sys.executable, "-c", query], text=True).strip()
    )


def _latte(lines: Sequence[Sequence[object]], flags: Sequence[str], cap: float) -> Run:
    command = [_latte_program(), *flags, "polytope"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "polytope").write_text("".join(" ".join(map(str, x)) + "\n" for x in lines))
        start = perf_counter()
        if (output := _run(command, "", cap, folder)) is None:
            return Run(None, cap)
        seconds, count = perf_counter() - start, Path(folder, "numOfLatticePoints")
        return Run(int(count.read_text()) if count.exists() else output, seconds)


def latte(rows: Rows, h: Sequence[int], cap: float) -> Run:
    """Count ``x >= 0`` with ``rows * x = h``."""
    height, width = len(rows), len(rows[0])
    lines = [
        [height, width + 1],
        *([total, *(-a for a in row)] for row, total in zip(rows, h, strict=True)),
        ["linearity", height, *range(1, height + 1)],
        ["nonnegative", width, *range(1, width + 1)],
    ]
    return _latte(lines, ["--redundancy-check=none"], cap)


def latte_on_facets(rows: Rows, cap: float, *flags: str) -> Run:
    """Count the points with `b + ax >= 0` for all rows `(b, a)`."""
    return _latte([[len(rows), len(rows[0])], *rows], ["--redundancy-check=none", *flags], cap)


def normaliz(given: dict[str, Rows], goal: str, cap: float) -> Run:
    """Compute one property of a cone that is graded by its first coordinate."""
    length = len(next(iter(given.values()))[0])
    if goal == "NumberLatticePoints":  # For a graded cone it often finds no way to that.
        given = {
            "vertices" if key == "cone" else f"inhom_{key}": [[*row[1:], row[0]] for row in rows]
            for key, rows in given.items()
        }
    else:
        given = {**given, "grading": [[1] + [0] * (length - 1)]}
    request = json.dumps([given, goal])
    try:
        output = _run([sys.executable, "-c", _NORMALIZ], request, cap)
    except RuntimeError:  # It runs out of memory, or gives up.
        output = None
    return Run(None, cap) if output is None else Run(*json.loads(output)[::-1])


def sage_generating_function(rows: Rows, cap: float) -> Run:
    """Time Sage's own, by MacMahon's calculus. It refuses points with negative coordinates."""
    try:
        output = _run([sys.executable, "-c", _SAGE_SERIES], json.dumps(rows), cap)
    except RuntimeError:
        output = None
    return Run(None, cap) if output is None else Run("done", float(output))


@cache
def _lie_program() -> str:
    query = "from sage.interfaces.lie import lie; print(lie.command())"
    return subprocess.check_output([sys.executable, "-c", query], text=True).strip()


def lie(expression: str, cap: float) -> Run:
    """Evaluate an integer expression in LiE. The time of an empty run is taken off."""
    program, seconds = _lie_program(), []
    for line in ("0", expression):
        start = perf_counter()
        output = _run([program], f"maxobjects 9999999\n{line}\nquit\n", cap)
        seconds.append(perf_counter() - start)
    if output is None:
        return Run(None, cap)
    return Run(int(output.split()[-1]), max(seconds[1] - seconds[0], 0))
