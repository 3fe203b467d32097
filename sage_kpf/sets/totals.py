"""Counts, sums, volumes and integrals of a set, as numbers or as formulas in its parameters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from math import lcm

from sage_kpf.counting.calls import values_at
from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Key
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.weights import ONE, Weight, by_parts, with_constants
from sage_kpf.polyhedra.convex_sets import ConvexSet
from sage_kpf.polyhedra.input import Description
from sage_kpf.polyhedra.moments import polytope_moment
from sage_kpf.polyhedra.parameter_routes import pieces_of
from sage_kpf.polyhedra.parametric import SHORT_ORDER
from sage_kpf.regions.pieces import Case, as_pieces, disjoint
from sage_kpf.regions.simplification import total
from sage_kpf.regions.values import value_of
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.sets.terms import SetWithLogic, Term, real_dimension
from sage_kpf.support.inputs import sage_rational
from sage_kpf.support.sage_imports import QQ, ZZ, Element, Integer, Rational

UNIT_WEIGHT = Weight((), {ONE: {(): QQ.one()}})
# An empty polytope goes through this matrix at -1, so that its arguments are checked like others.
NOTHING = UserCoordinates(None, [(1,)], 1)


def _of_nothing(algorithm: str | None, path: PathLike | None, *, volume: bool = False) -> Rational:
    return sage_rational(values_at(NOTHING, [(-1,)], algorithm, path, volume=volume)[0])


@contextmanager
def progress_file(points: SetWithLogic, path: PathLike | None, what: str) -> Iterator[None]:
    """Open the checkpoint of some work on a set."""
    given = points.given

    def problem() -> object:
        rows = given.length, sorted(points.convex.weak_rows), sorted(given.equations)
        if given.condition is None and what == "a formula in parameters":
            return rows
        return *rows, sorted(given.strict), given.parameters, given.condition

    with checkpoints.checkpoint_file(path, what, problem), stage(f"finding {what}"):
        yield


def each_term(terms: Sequence[Term]) -> Iterator[tuple[Term, AbstractContextManager[None]]]:
    """Yield each term, with a context that keeps its work apart in a checkpoint."""
    for term in tracked(terms, "adding up polyhedra"):
        rows = term.convex.given[:4]
        yield term, checkpoints.scope(rows) if len(terms) > 1 else nullcontext()


def cases_of(
    term: Term, weight: Weight, *, volume: bool, in_floors: bool = False
) -> Iterator[list[Case]]:
    """Yield the formula of a term for each constant of the weight."""
    convex, names = term.convex, term.convex.given.parameters
    if (family := convex.real_family if volume else convex.family) is None:
        return
    context, ring = convex.context(real=volume), polynomials_in(names)
    for constant, coefficients in weight.in_keys([*term.keys, *names]).items():
        yield [
            ((*context, *rows), value_of(names, content, constant).scaled(term.factor))
            for rows, content in pieces_of(
                family, ring, coefficients, volume=volume, in_floors=in_floors
            )
        ]


def _is_simple(cases: Sequence[Case]) -> bool:
    """The chambers of one family are joined already. Among cones, nothing else can be saved."""
    return len(cases) > 1 and not any(row[0] for rows, _ in cases for row in rows)


def _reads_better_in_floors(terms: Sequence[Term]) -> bool:
    """Counts of several segments have one floor at each end, where tables would be long."""
    if len(terms) == 1:
        return False
    steps = []
    for family in filter(None, (term.convex.family for term in terms)):
        if family.polytope.dimension > 1:
            return False
        steps += [a * family.polytope.denominator for (a,) in family.polytope.normals]
    return lcm(*steps) > SHORT_ORDER


def added_up(functions: Sequence[list[Case]]) -> list[Case]:
    return functions[0] if len(functions) == 1 and _is_simple(functions[0]) else total(functions)


def _formula(terms: Sequence[Term], weight: Weight, *, volume: bool) -> list[Case]:
    functions: list[list[Case]] = []
    in_floors = not volume and _reads_better_in_floors(terms)
    for term, scope in each_term(terms):
        with scope:
            functions += cases_of(term, weight, volume=volume, in_floors=in_floors)
    return added_up(functions)


def _number(terms: Sequence[Term], weight: Weight, *, volume: bool) -> Element:
    totals = dict.fromkeys(weight.parts, weight.base.zero())
    for term in tracked(terms, "adding up polyhedra"):
        if (points := term.convex.closure if volume else term.convex.points) is not None:
            moment = partial(polytope_moment, points, volume=volume)
            for constant, own in by_parts(weight.in_keys(term.keys), weight.base, moment).items():
                totals[constant] += term.factor * own
    return with_constants(totals, weight.base)


def _size(
    points: SetWithLogic, algorithm: str | None, path: PathLike | None, *, volume: bool
) -> Rational:
    def size_of(convex: ConvexSet, own_path: PathLike | None) -> Rational:
        own = convex.closure if volume else convex.points
        if own is None:
            return _of_nothing(algorithm, own_path, volume=volume)
        return (own.volume if volume else own.count)(algorithm, own_path)

    if points.given.condition is None:
        return size_of(points.convex, path)
    if volume:
        points.require_real_meaning("the volume")
    total = _of_nothing(algorithm, None, volume=volume)
    with progress_file(points, path, f"the {'volume' if volume else 'count'} of a set"):
        terms = points.real_terms()[1] if volume else points.terms(only_sizes=True)
        for term, scope in each_term(terms):
            with scope:
                total += term.factor * size_of(term.convex, None)
    return total


def count(points: SetWithLogic, algorithm: str | None, path: PathLike | None) -> Integer:
    return ZZ(_size(points, algorithm, path, volume=False))


def volume(points: SetWithLogic, algorithm: str | None, path: PathLike | None) -> Rational:
    return _size(points, algorithm, path, volume=True)


def sum_formula(points: SetWithLogic, weight: Weight) -> list[Case]:
    return _formula(
        points.terms(weight.floors, only_sizes=weight is UNIT_WEIGHT), weight, volume=False
    )


def sum_number(points: SetWithLogic, weight: Weight) -> Element:
    return _number(points.terms(weight.floors), weight, volume=False)


def _in_slabs(term: Term, floors: Sequence[Key]) -> Term:
    """Return the part of a term on which each floor has the value of a new last parameter."""
    given, zeros = term.convex.given, (0,) * len(floors)
    keys = [*term.keys, *given.parameters, *floors]
    bounds = [[forms.as_row(form, keys) for form in forms.floor_bounds(key)] for key in floors]
    own = Description(
        given.length,
        (*(row + zeros for row in given.inequalities), *(weak for weak, _ in bounds)),
        tuple(row + zeros for row in given.equations),
        (*(row + zeros for row in given.strict), *(strict for _, strict in bounds)),
        parameters=tuple(f"p{i}" for i in range(len(given.parameters) + len(floors))),
    )
    return term._replace(convex=ConvexSet(own))


@between_calls()
def _integral_with_floors(
    terms: Sequence[Term], weight: Weight, dimension: int, names: tuple[str, ...]
) -> list[Case]:
    """Integrate for each value of the floors, and then add that formula up over those values."""
    floors, size = weight.floors, len(names)
    numbered = {key: f"p{i}" for i, key in enumerate([*names, *floors])}
    inner = weight._replace(keys=tuple(numbered.get(key, key) for key in weight.keys))
    slabs = [_in_slabs(term, floors) for term in terms]
    slabs = [slab for slab in slabs if real_dimension(slab.convex) == dimension]
    keys, functions = (*names, *range(len(floors))), []
    for region, value in disjoint(as_pieces(_formula(slabs, inner, volume=True))):
        rows = tuple((row[0], *row[1 + size :], *row[1 : 1 + size]) for row in region.rows)
        outer = ConvexSet(Description(len(floors), rows, (), parameters=names))
        own = Weight(keys, value.terms_on_class((0,) * len(keys)))
        functions.append(_formula([Term(1, range(len(floors)), outer)], own, volume=False))
    return total(functions)


def integral_formula(points: SetWithLogic, weight: Weight) -> list[Case]:
    points.require_real_meaning("the volume")
    weight.require_real_points()
    dimension, terms = points.real_terms()
    if weight.floors:
        return _integral_with_floors(terms, weight, dimension, points.given.parameters)
    return _formula(terms, weight, volume=True)


def integral_number(points: SetWithLogic, weight: Weight) -> Element:
    if weight.floors:
        totals = (value.numbers_at(()) for _, value in integral_formula(points, weight))
        return with_constants(next(totals, {}), QQ)
    points.require_real_meaning("the volume")
    return _number(points.real_terms()[1], weight, volume=True)
