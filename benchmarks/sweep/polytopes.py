"""Random polytopes, with and without parameters."""

from functools import partial
from itertools import product
from math import factorial, prod
from random import Random
from typing import Any

from sage.all import QQ, SR, Polyhedron, PolynomialRing, PowerSeriesRing

import sage_kpf as kpf
from benchmarks import peers, shapes
from benchmarks.sweep.problems import Problem, forced, size
from sage_kpf.planning.catalog import Question

_OF_SLACKS = ["nested_sets"]
_METHODS = "cardinality", "cardinality", "volume", "ehrhart_series", "ehrhart_quasipolynomial"


def _hull(random: Random, most_dimension: int) -> tuple[str, Any]:
    d = random.randint(2, most_dimension)
    radius, denominator = random.choice([1, 3, 10, 1000 if d < 5 else 5]), random.choice([1, 1, 3])
    rays = shapes.random_hull(random, d, d + random.randint(1, 7), radius, denominator)
    vertices = [[QQ(x) / ray[0] for x in ray[1:]] for ray in rays]
    return f"LatticePoints(Polyhedron({vertices}))", Polyhedron(vertices)


def _rows(relations: Any) -> shapes.Rows:  # noqa: ANN401
    return [[int(x * row.vector().denominator()) for x in row] for row in relations]


def _by_normaliz(method: str, rows: shapes.Rows, cap: float) -> peers.Run:
    goal = {"cardinality": "NumberLatticePoints", "volume": "Multiplicity"}.get(method)
    height = [] if method == "cardinality" else [shapes.unit(len(rows[0]), 0)]
    run = peers.normaliz({"inequalities": rows + height}, goal or "HilbertSeries", cap)
    if run.count is None or method == "cardinality":
        return run
    if method == "volume":
        return run._replace(count=QQ(tuple(run.count)) / factorial(len(rows[0]) - 1))
    (numerator, steps, shift), t = run.count, PowerSeriesRing(QQ, "t", default_prec=8).gen()
    series = t**shift * t.parent()(numerator[:8]) / prod(1 - t**n for n in steps)
    return run._replace(count=[series[1], series[7]])


def of_polytope(random: Random, text: str, points: Any, rows: shapes.Rows) -> Problem:  # noqa: ANN401
    """``rows`` are the facets for the peers, if the polytope has full dimension."""
    method = random.choice(_METHODS)

    def call() -> Any:  # noqa: ANN401
        result = getattr(points(), method)()
        if method == "ehrhart_series":
            top, bottom = (
                QQ[["t"]](p.list()[:8], 8) for p in (result.numerator(), result.denominator())
            )
            result = (top / bottom).__getitem__
        return [result(1), result(7)] if method.startswith("ehrhart") else result

    others = {"Normaliz": partial(_by_normaliz, method, rows)}
    if method == "cardinality":
        others["LattE"] = partial(peers.latte_on_facets, rows)
    question = Question.DILATES if method.startswith("ehrhart") else Question.POLYTOPE
    rivals = forced(call, question, more=_OF_SLACKS)
    return Problem(f"{text}.{method}()", call, rivals, others if rows else {})


def hull(random: Random) -> Problem:
    text, P = _hull(random, 7)
    rows = _rows(P.inequalities()) if P.is_full_dimensional() else []
    return of_polytope(random, text, partial(kpf.LatticePoints, P), rows)


def facets(random: Random) -> Problem:
    """The orthant, with some bounds on single variables and some other inequalities."""
    d, bound, largest = random.randint(2, 10), size(random), random.choice([1, 1, 2, 9])
    rows = [[0, *shapes.unit(d, i)] for i in range(d)]
    bounded = random.sample(range(d), random.choice([0, 1, d]))
    rows += [[random.randint(1, bound), *shapes.unit(d, i, -1)] for i in bounded]
    for least in [1, *[-largest] * random.randint(0, 4)]:
        slopes = [-random.randint(least, largest) for _ in range(d)]
        rows.append([random.randint(1, bound * largest * d), *slopes])
    text = f"LatticePoints(ieqs={rows})"
    return of_polytope(random, text, partial(kpf.LatticePoints, ieqs=rows), rows)


def polytope_moment(random: Random) -> Problem:
    text, P = _hull(random, 4)
    x = PolynomialRing(QQ, [f"x{j + 1}" for j in range(P.ambient_dim())]).gens()
    degree, terms = random.randint(1, 4), random.choice([1, 3, 10])
    p = sum(random.randint(1, 9) * prod(random.choices(x, k=degree)) for _ in range(terms))
    method = "integral" if random.random() < 0.5 and P.is_full_dimensional() else "sum"

    def call() -> Any:  # noqa: ANN401
        return getattr(kpf.LatticePoints(P), method)(p)

    text, rivals = f"{text}.{method}({p})", forced(call, Question.POLYTOPE_MOMENT)
    if method == "integral":
        return Problem(text, call, {**rivals, "LattE in Sage": partial(P.integrate, p)})
    peer = partial(peers.barvinok_sum, p, _rows(P.inequalities()), _rows(P.equations()))
    rivals["a loop"] = lambda: sum(p(*y) for y in kpf.LatticePoints(P))
    return Problem(text, call, rivals, {"barvinok": peer})


def parameters(random: Random) -> Problem:
    """A formula is compared at some large values."""
    x, names = [f"x{i}" for i in range(random.randint(1, 5))], "nmk"[: random.randint(1, 3)]
    largest, forms = random.choice([1, 1, 2, 3, 20 if len(x) < 4 else 2]), [*x]
    for least in [1, *[-1] * random.randint(0, 3)]:
        terms = [f"{random.randint(least, 2)}*{name}" for name in names]
        terms += [f"{-random.randint(least, largest)}*{name}" for name in x]
        forms.append(" + ".join([str(random.randint(-3, 3)), *terms]))
    relations = [SR(form) >= 0 for form in forms]
    values = [[random.randint(0, 10**digits) for _ in names] for digits in (1, 2, 6, 6)]
    points = partial(kpf.LatticePoints, relations, x, [*names])
    conditions = " and ".join(f"{form} >= 0" for form in forms)
    text = f"[{', '.join(names)}] -> {{ [{', '.join(x)}] : {conditions} }}"
    return Problem(
        f"LatticePoints({relations}, {x}, {[*names]}).formula()",
        lambda: [*map(points().formula(), values)],
        {},
        {"barvinok": partial(peers.barvinok_formula, text, values)},
        lambda: [points().subs(dict(zip(names, v, strict=True))).cardinality() for v in values],
    )


def word_boundary(random: Random) -> Problem:
    """A few long lines with about 2^31, 2^53, 2^63 or 2^64 points, or vertices near powers of 2."""
    d, bits = random.randint(2, 4), random.choice([31, 53, 63, 64])
    if random.random() < 0.5:
        sides = [random.randint(1, 4) for _ in range(d - 1)]
        sides.append(2**bits // prod(sides) + random.randint(-1, 1))
        vertices, method = [*product(*([0, side - 1] for side in sides))], "cardinality"
    else:
        entries = [0, 1, -1, 2, *(sign * 2 ** (bits // 2 + k) for sign in (1, -1) for k in (0, 5))]
        vertices, method = [random.choices(entries, k=d) for _ in range(d + 2)], "volume"
    P, text = Polyhedron(vertices), f"LatticePoints(Polyhedron({vertices})).{method}()"

    def call() -> Any:  # noqa: ANN401
        return getattr(kpf.LatticePoints(P), method)()

    return Problem(text, call, forced(call, Question.POLYTOPE, more=_OF_SLACKS))


_KINDS = hull, facets, word_boundary, polytope_moment, parameters
KINDS = {kind.__name__: kind for kind in _KINDS}
