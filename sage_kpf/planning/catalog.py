"""
The questions that have a choice of routes, and the name of every route. ``docs/routes.md`` says
what each does.

A name with a dot is a *variant*, and the part before the dot names its whole family. A *passage*
counts nothing: it restates a question as another one, and its result comes from the routes to that.
"""

from __future__ import annotations

from enum import Enum
from functools import cache


class Question(Enum):
    COUNT = "count or volume of a matrix"
    FORMULA = "formula on a chamber"
    ALL_FORMULAS = "formulas on all chambers"
    RAY = "Ehrhart function of a matrix"
    WRITING = "form of a formula"
    MOMENT = "sum or integral over a matrix"
    WEIGHTED = "weighted count"
    Q_ANALOG = "q-analog of a count"
    CHAMBERS = "chambers"
    POLYTOPE = "count or volume of a polytope"
    DILATES = "Ehrhart function of a polytope"
    POLYTOPE_MOMENT = "sum or integral over a polytope"
    PARAMETERS = "formula in parameters"
    ONE_PARAMETER = "count with one parameter"
    LOGIC = "set with logic"
    SYMBOLS = "formula in the symbols of arguments"
    TABLE = "tables"
    GRAPH = "graphs"
    SAMPLE = "samples"
    NETWORK = "flows"
    BLOCK = "flows on a block"
    MULTIPLICITY = "multiplicity"
    KOSTKA = "Kostka number"
    LITTLEWOOD_RICHARDSON = "Littlewood-Richardson coefficient"
    Q_MULTIPLICITY = "q-analog of a multiplicity"
    STRETCHING = "stretched multiplicity"
    DECOMPOSITION = "character or decomposition"
    POWER = "power of a module"
    INVARIANTS = "series of invariants"
    BRANCHING = "branching"
    RESTRICTION = "whole branching"
    KRONECKER = "Kronecker coefficient"
    PLETHYSM = "plethysm coefficient"
    BLATTNER = "Blattner multiplicity"

    __hash__ = object.__hash__  # That of Enum is slow enough to show in a small call.


_RESIDUES = "nested_sets special_permutations signed_permutations"
_ON_SAGES_ALGEBRA = "laurent lasserre_zeron todd partial_fractions"
_WITH_FORMULAS = f"{_RESIDUES} {_ON_SAGES_ALGEBRA} brion.facets"
_ON_TABLES = "pieri roots_of_unity"
_ON_POLYTOPES = "brion.facets brion.edges"

_ROUTES = {
    Question.COUNT: f"{_WITH_FORMULAS} {_ON_TABLES} brion.sage table.box table.remainders normaliz "
    "frontier margins lifting.reduced long_entries",
    Question.FORMULA: _WITH_FORMULAS,
    Question.ALL_FORMULAS: "nested_sets",
    Question.RAY: f"{_WITH_FORMULAS} brion.sage normaliz interpolation frontier",
    Question.WRITING: "floors",
    Question.MOMENT: "brion.facets repeated_columns lower_counts listing",
    Question.WEIGHTED: "brion.sage lasserre_zeron listing",
    Question.Q_ANALOG: "table.remainders number_of_parts",
    Question.CHAMBERS: "chamber_walk plain_walk",
    Question.POLYTOPE: f"{_ON_POLYTOPES} lifting.reduced lifting.rounded lifting.shadows "
    "bounded_slacks normaliz cell frontier margins",
    Question.DILATES: f"{_ON_POLYTOPES} bounded_slacks normaliz frontier",
    Question.POLYTOPE_MOMENT: f"{_ON_POLYTOPES} listing",
    Question.PARAMETERS: "moving_vertices fixed_polytope",
    Question.ONE_PARAMETER: "moving_vertices chamber_series",
    Question.LOGIC: "signed_sum disjoint_cells",
    Question.SYMBOLS: "conic_sum polyhedra stretching",
    Question.TABLE: f"{_ON_TABLES} margins",
    Question.GRAPH: "margins frontier",
    Question.SAMPLE: "margins frontier rejection bisection",
    Question.NETWORK: "exclusion",
    Question.BLOCK: f"{_ON_TABLES} margins frontier parallel_arcs",
    Question.MULTIPLICITY: f"{_ON_TABLES} freudenthal tableaux lrcalc folded_sum weyl_sum "
    "parabolic_sum",
    Question.KOSTKA: f"{_ON_TABLES} few_boxes",
    Question.LITTLEWOOD_RICHARDSON: "few_boxes tableaux",
    Question.Q_MULTIPLICITY: "graded_recursion charge weyl_sum",
    Question.STRETCHING: "folded_sum weyl_sum parabolic_sum",
    Question.DECOMPOSITION: "freudenthal tableaux",
    Question.POWER: "highest_weights all_weights",
    Question.INVARIANTS: "weyl_denominator weyl_terms polyhedra",
    Question.BRANCHING: "cosets freudenthal schur_functors",
    Question.RESTRICTION: "freudenthal all_weights schur_functors",
    Question.KRONECKER: "few_boxes characters character_polynomial cosets plane_sums",
    Question.PLETHYSM: "ribbons cycle_types monomials",
    Question.BLATTNER: "cosets",
}
ROUTES = {question: tuple(names.split()) for question, names in _ROUTES.items()}

# For each passage, the question to which it leads.
PASSAGES: dict[Question, dict[str, Question | None]] = {question: {} for question in Question} | {
    Question.ALL_FORMULAS: {"chamber_by_chamber": Question.FORMULA},
    Question.WRITING: {"tables": None},
    Question.WEIGHTED: {"plain_count": Question.COUNT},
    Question.POLYTOPE: {"slacks": Question.COUNT},
    Question.DILATES: {"slacks": Question.RAY},
    Question.POLYTOPE_MOMENT: {"slacks": Question.MOMENT},
    Question.ONE_PARAMETER: {"dilates": Question.DILATES},
    Question.TABLE: {"as_network": Question.NETWORK},
    Question.GRAPH: {"incidence_matrix": Question.COUNT},
    Question.NETWORK: {"blocks": Question.BLOCK, "incidence_matrix": Question.COUNT},
    Question.KOSTKA: {"as_multiplicity": Question.MULTIPLICITY},
    Question.LITTLEWOOD_RICHARDSON: {"as_multiplicity": Question.MULTIPLICITY},
    Question.STRETCHING: {"value_by_value": Question.MULTIPLICITY},
    Question.DECOMPOSITION: {"weight_by_weight": Question.MULTIPLICITY},
    Question.RESTRICTION: {"weight_by_weight": Question.BRANCHING},
}
PASSAGE_NAMES = frozenset(name for passages in PASSAGES.values() for name in passages)

# The code that does the counting of each family. Routes that share it are no check on each other.
# Any other route sets up counts or formulas, and hands them on.
KERNELS = {
    **dict.fromkeys(["nested_sets", "conic_sum", "weyl_denominator", "weyl_terms"], "flags"),
    **dict.fromkeys(
        ["special_permutations", "signed_permutations", "pieri", "folded_sum"], "Schur basis"
    ),
    **dict.fromkeys(
        ["brion", "lasserre_zeron", "floors", "moving_vertices", "chamber_series"], "vertex cones"
    ),
    **dict.fromkeys(["lifting", "listing"], "lifting"),
    **dict.fromkeys(["frontier", "margins"], "sweeps"),
    "roots_of_unity": "necklaces",
    "character_polynomial": "characters",
    **{
        name: name
        for name in (
            *("laurent", "todd", "partial_fractions", "normaliz", "table", "cell"),
            *("parallel_arcs", "chamber_walk", "plain_walk", "freudenthal", "tableaux", "lrcalc"),
            *("graded_recursion", "charge", "few_boxes", "characters", "ribbons"),
        )
    },
}


def family(name: str) -> str:
    return name.partition(".")[0]


VARIANTS = frozenset(name for names in ROUTES.values() for name in names)
NAMES = VARIANTS | {*map(family, VARIANTS)} | PASSAGE_NAMES


def members(name: str, question: Question) -> list[str]:
    """Return the routes and passages to a question that a name stands for."""
    return [x for x in (*ROUTES[question], *PASSAGES[question]) if name in (x, family(x))]


@cache
def reaches(name: str, question: Question | None) -> bool:
    """Return whether a name serves a question, itself or through passages."""
    if question is None:
        return False
    onward = PASSAGES[question].values()
    return bool(members(name, question)) or any(reaches(name, inner) for inner in onward)
