"""
Normaliz's input files and cones. Normaliz itself reads them, in a fork and with long integers.

It gives them back only as facets, so it must find the vertices.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sage_kpf.algorithms.normaliz import MODULE, in_fork, is_installed
from sage_kpf.files.text import Malformed, blanked, line_at, lines_of, unsupported
from sage_kpf.formulas import forms
from sage_kpf.polyhedra.convex_sets import ConvexSet
from sage_kpf.polyhedra.input import Description
from sage_kpf.runtime.forks import ForkDied
from sage_kpf.sets import conditions
from sage_kpf.sets.descriptions import described
from sage_kpf.support.linear_algebra import IntVector, dot

# All other words in lower case are refused. Those with capitals ask for a result or a method.
_KEYWORDS = [
    "amb_space",
    "auto",
    "cone",
    "cone_and_lattice",
    "congruences",
    "constraints",
    "dehomogenization",
    "equations",
    "excluded_faces",
    "expansion_degree",
    "extreme_rays",
    "face_codim_bound",
    "generated_lattice",
    "grading",
    "hom_constraints",
    "inequalities",
    "inhom_congruences",
    "inhom_equations",
    "inhom_excluded_faces",
    "inhom_inequalities",
    "integral_closure",
    "lattice",
    "maximal_subspace",
    "nonnegative",
    "normalization",
    "nr_coeff_quasipol",
    "offset",
    "polyhedron",
    "polytope",
    "rees_algebra",
    "saturation",
    "signs",
    "sparse",
    "strict_inequalities",
    "strict_signs",
    "subspace",
    "support_hyperplanes",
    "symbolic",
    "total_degree",
    "transpose",
    "unit_matrix",
    "unit_vector",
    "vertices",
    "x",
]
_UNSUPPORTED_GOALS = "Fusion", "ProjectCone"
_GRADED = r"\b(grading|total_degree|polytope)\b"


def _facts(program: Any, cone: object, *, with_grading: bool) -> dict[str, Any]:  # noqa: ANN401
    """Return the properties of a cone that describe its points."""
    try:
        program.NmzCompute(cone, ["Sublattice", "SupportHyperplanes", "IsPointed", "BigInt"])
    except program.normaliz_error as error:
        raise Malformed(f"Normaliz gives no polyhedron for it: {error}") from None
    names = ["EmbeddingDim", "SupportHyperplanes", "Equations", "Congruences"]
    names += [x for x in ("ExcludedFaces",) if program.NmzIsComputed(cone, x)]
    if program.NmzResult(cone, "IsInhomogeneous"):
        names.append("Dehomogenization")
    elif with_grading and program.NmzIsComputed(cone, "Grading"):
        names.append("Grading")
    return {name: program.NmzResult(cone, name) for name in names}


def _is_last_unit(form: list[int] | None) -> bool:
    return form is not None and form == [0] * (len(form) - 1) + [1]


def _described(facts: dict[str, Any], *, is_polytope: bool) -> Description:
    """A cone with a grading stands for its points of degree 1. One without stands for itself."""
    length, level = facts["EmbeddingDim"], facts.get("Dehomogenization")
    if any(not isinstance(x, int) for row in facts["SupportHyperplanes"] for x in row):
        raise Malformed("a cone over a number field is not supported")
    if "Grading" in facts:
        level, denominator = facts["Grading"]
        if denominator != 1 and not is_polytope:
            raise Malformed(
                f"all degrees are multiples of {denominator}, so the set could be that of degree 1 "
                f"or of degree {denominator}: for the first add NoGradingDenom, and for the second "
                "put an inhomogeneous equation in place of the grading"
            )
    keys: list[forms.Key] = [*range(length)]
    members = []
    if _is_last_unit(level):
        length, keys[-1] = length - 1, forms.CONSTANT
    elif level is not None:
        members.append(("==", forms.of_row((-1, *level), keys)))

    def form(row: IntVector) -> forms.Form:
        return forms.combined((1, zip(keys, row, strict=True)))

    for kind, name in (">=", "SupportHyperplanes"), ("==", "Equations"), (">", "ExcludedFaces"):
        members += [(kind, form(row)) for row in facts.get(name, ())]
    members += [conditions.divisibility(form(row[:-1]), row[-1]) for row in facts["Congruences"]]
    return described(length, None, (), conditions.grouped("all", members))


def _fault(text: str, parse: Callable[[str], object], failure: type[Exception]) -> Malformed:
    """Normaliz names no line. It is the first up to which the text fails in the same way."""

    def message(own: str) -> str | None:
        try:
            parse(own)
        except failure as error:
            return str(error)
        return None

    lines, whole = text.rstrip().split("\n"), message(text)
    if message(text + "?") != whole and "character \n" in str(whole):
        return Malformed("the file ends too early", len(lines))
    starts = range(1, len(lines))
    place = bisect_left(starts, True, key=lambda n: message("\n".join(lines[:n]) + "\n") == whole)
    said = f"Normaliz says: {str(whole).split(': ', 1)[-1].strip()}"
    if "expecting a type" in said and re.search(r"\bpolytope\b", text):
        said += " For a polytope, amb_space is one more than the length of a vertex."
    return Malformed(said, place + 1)


def read(text: str) -> Description:
    text = blanked(text, r"/\*[\s\S]*?\*/|#.*")
    for word in re.finditer(r"(?<![\w.])[A-Za-z_]\w*", text):
        is_known = (
            word[0] in _KEYWORDS
            if word[0].islower()
            else not word[0].startswith(_UNSUPPORTED_GOALS)
        )
        if not is_known:
            raise unsupported("keyword", word[0], line_at(text, word.start()), _KEYWORDS)
    if not is_installed():
        raise ImportError("this file needs the extra [normaliz]: pip install pynormaliz")
    with TemporaryDirectory() as folder:

        def facts() -> dict[str, Any]:
            program = import_module(MODULE)

            def parse(own: str) -> object:
                Path(folder, "set.in").write_text(own, encoding="utf-8")
                return program.NmzCone(file=str(Path(folder, "set")))

            try:
                cone = parse(text)
            except program.normaliz_error:
                raise _fault(text, parse, program.normaliz_error) from None
            return _facts(program, cone, with_grading=bool(re.search(_GRADED, text)))

        found = in_fork(facts)
    return _described(found, is_polytope=bool(re.search(r"\b(polytope|NoGradingDenom)\b", text)))


def _facts_of_object(cone: object) -> dict[str, Any]:
    """Normaliz does not say whether it was given a grading, or has found one from the rays."""
    program = import_module(MODULE)
    facts = _facts(program, cone, with_grading=True)
    if "Grading" in facts and not _is_last_unit(facts["Grading"][0]):
        rays = program.NmzResult(cone, "ExtremeRays")
        if len({dot(facts["Grading"][0], ray) for ray in rays}) == 1:
            raise Malformed(
                "its rays have one degree, so it could stand for itself or for their convex hull: "
                "pass a Sage Cone or Polyhedron of its ExtremeRays()"
            )
    return facts


def of_cone(given: Any) -> Description:  # noqa: ANN401
    """Read a ``PyNormaliz.Cone``. It is not changed."""
    try:
        facts = in_fork(partial(_facts_of_object, given.cone))
    except ForkDied as death:
        raise Malformed(f"Normaliz gives no polyhedron for it: {death}") from None
    return _described(facts, is_polytope=False)


def text_of(given: Description) -> str:
    """The constant of a row comes last. With no inequality, Normaliz would take the orthant."""
    congruences = []
    for kind, content in conditions.conjuncts(given.condition) if given.condition else ():
        if kind != "divisible" or forms.floors_in([content[0]]):
            raise ValueError('of all logic, Normaliz has only congruences: use the format "isl"')
        constant, *normal = forms.as_row(content[0], range(given.length))
        congruences.append((*normal, constant, content[1]))
    weak = ConvexSet(given).weak_rows or [(1, *[0] * given.length)]
    matrices = {
        "inhom_inequalities": [(*row[1:], row[0]) for row in weak],
        "inhom_equations": [(*row[1:], row[0]) for row in given.equations],
        "inhom_congruences": congruences,
    }
    parts = (lines_of([[name, len(rows)], *rows]) for name, rows in matrices.items() if rows)
    return f"amb_space {given.length}\n" + "".join(parts)
