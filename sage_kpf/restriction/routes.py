"""The routes to a branching multiplicity, and to the whole restriction of a module."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from operator import add

from sage_kpf import kernels
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.lie.modules import DominantWeightSearch
from sage_kpf.lie.plain_modules import PlainModule, as_counter
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Attempt, Plan, Route, direct, in_turns, trials
from sage_kpf.reductive.powers import Module
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.restriction.alternating import FIRST_SECONDS
from sage_kpf.restriction.embeddings import Embedding
from sage_kpf.restriction.schur_functors import as_tensors, restricted_tensors
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import IntVector, combination, dot, echelon

_FIRST_SECONDS = 1e-3
_SECONDS_PER_CUBED_RANK = 2e-7  # To list the roots of the group.
_SECONDS_PER_BOX = 1e-3
_SMALL_ENTRY = 2**20  # Sums of products of such entries fit a word.
_BYTES_PER_WEIGHT = 500

Pair = tuple[IntVector, IntVector]


def _set_up_seconds(embedding: Embedding) -> float:
    return _SECONDS_PER_CUBED_RANK * embedding.group.rank**3


def _by_characters(embedding: Embedding, pairs: Sequence[Pair]) -> Attempt:
    """Go through all weights of each module. Freudenthal's recursion gives their multiplicities."""
    group, subgroup = embedding.group.levi, embedding.subgroup.levi
    weights = embedding.weights[: group.rank]
    forms, heights = [*zip(*weights, strict=True)], [*map(subgroup.height, weights)]
    listings = [DominantWeightSearch(group, highest, None) for highest, _ in pairs]

    def plan(seconds: float) -> Plan:
        modules, total = [], 0.0
        for listing, (_, weight) in zip(listings[::-1], pairs[::-1], strict=True):
            module, needed = listing.finish(seconds)
            assert not isinstance(module, PlainModule)
            least = subgroup.height(weight)
            module.find_restricted(
                subgroup.native, forms, weight, heights, least, seconds / len(pairs)
            )
            modules.append(module)
            total += needed
        return Plan(total, lambda: [module.sum_terms() for module in modules[::-1]])

    return plan


def _schur_routes(
    embedding: Embedding,
    highest_weights: Sequence[IntVector],
    results: Callable[[list[Module]], Sequence[object]],
) -> Iterator[Route]:
    """Yield the route to some ``results`` of the whole restrictions, if all are of tensors."""
    found = [own for top in highest_weights if (own := as_tensors(embedding, top)) is not None]
    if len(found) == len(highest_weights):

        def run() -> Sequence[object]:
            return results([restricted_tensors(embedding, tensors) for tensors in found])

        yield trials("schur_functors", run, _SECONDS_PER_BOX * sum(1 + own.boxes for own in found))


def _without_charges(embedding: Embedding, highest: IntVector) -> tuple[IntVector, IntVector]:
    """Return the labels, and the shift of the restriction that the charges make."""
    rank = embedding.group.rank
    return highest[:rank], embedding.restricted((0,) * rank + highest[rank:])


def multiplicities(embedding: Embedding, pairs: Sequence[Pair]) -> list[int]:
    """Return the multiplicity for each pair of highest weights, by the cheapest route."""
    set_up, neutral = _set_up_seconds(embedding), []
    for highest, weight in pairs:
        labels, shift = _without_charges(embedding, highest)
        neutral.append((labels, combination((1, -1), (weight, shift))))
    routes = [in_turns("cosets", embedding.over_cosets(pairs), FIRST_SECONDS + 5 * set_up)]
    entries = (x for pair in [*neutral, embedding.weights] for labels in pair for x in labels)
    if kernels.BUILT and 0 < max(1, *map(abs, entries)) * embedding.group.rank < _SMALL_ENTRY:
        attempt = _by_characters(embedding, neutral)
        routes.append(in_turns("freudenthal", attempt, _FIRST_SECONDS + set_up))

    def picked(modules: list[Module]) -> list[int]:
        return [module[weight] for module, (_, weight) in zip(modules, neutral, strict=True)]

    routes += _schur_routes(embedding, [labels for labels, _ in neutral], picked)
    return [*map(int, choose(Question.BRANCHING, routes, pairs))]


def _by_kernel(embedding: Embedding, labels: IntVector) -> Attempt:
    group, subgroup, steps = embedding.group.levi, embedding.subgroup.levi, embedding.simple_roots
    top = embedding.restricted(labels + (0,) * embedding.group.charges)
    search = DominantWeightSearch(group, labels, None)

    def plan(seconds: float) -> Plan:
        lowest = group.drop_to_lowest(labels)
        reach = [dot(lowest, [*map(abs, column)]) for column in zip(*steps, strict=True)]
        if not group.rank or not subgroup.fits(32, top, reach, *steps):
            raise NotApplicable("it needs the kernels, a root, and weights that fit in a word")
        module, needed = search.finish(seconds)
        assert not isinstance(module, PlainModule)
        if (
            group.rank <= len(top) and len(echelon(steps).pivots) == group.rank
        ):  # No two weights meet.
            require_memory(int(_BYTES_PER_WEIGHT * module.images()) // subgroup.order())

        @stage("restricting")
        def run() -> list[tuple[IntVector, int]]:
            bytes_each = _BYTES_PER_WEIGHT + 40 * len(top)
            found = module.restriction(subgroup.native, top, steps, subgroup.heights, bytes_each)
            return sorted(as_counter(found).items())

        return Plan(needed + module.product_seconds(), run)

    return plan


def _restricted_weights(embedding: Embedding, highest: IntVector) -> Module:
    found = Module()
    for weight, n in tracked([*embedding.group.plain_weights(highest).items()], "restricting"):
        found[embedding.restricted(weight)] += n
    return found


def _neutral_restriction(embedding: Embedding, labels: IntVector) -> Module:
    subgroup, highest = embedding.subgroup, labels + (0,) * embedding.group.charges

    def in_python() -> list[tuple[IntVector, int]]:
        return sorted(subgroup.decomposed(_restricted_weights(embedding, highest)).items())

    def one_by_one() -> list[tuple[IntVector, int]]:
        weights = _restricted_weights(embedding, highest)
        dominant = sorted(x for x in weights if min(x[: subgroup.rank], default=0) >= 0)
        found = multiplicities(embedding, [(highest, weight) for weight in dominant])
        return [(weight, n) for weight, n in zip(dominant, found, strict=True) if n]

    first = _FIRST_SECONDS + _set_up_seconds(embedding)
    kernel = in_turns("freudenthal", _by_kernel(embedding, labels), first)
    routes = [
        kernel.or_else(direct("all_weights", in_python, math.inf), NotApplicable),
        *_schur_routes(embedding, [labels], lambda modules: sorted(modules[0].items())),
        direct("weight_by_weight", one_by_one, math.inf)._replace(on_request=True),
    ]
    return embedding.checked(Counter(dict(choose(Question.RESTRICTION, routes, labels))))


@stage("restricting", preparing=True)
def restriction(embedding: Embedding, module: Module) -> Module:
    """Return the highest weights of the restriction of any module."""
    found = Module()
    for highest, copies in tracked([*module.items()], "restricting"):
        labels, shift = _without_charges(embedding, highest)
        own = _neutral_restriction(embedding, labels)
        if len(module) == copies == 1 and not any(shift):
            return own
        for weight, n in own.items():
            found[tuple(map(add, weight, shift))] += copies * n
        require_memory_so_far(_BYTES_PER_WEIGHT * len(found))
    return found
