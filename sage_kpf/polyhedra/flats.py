r"""
The points of a polyhedron that lie on none of some hyperplanes, as a signed sum of sections.

By Möbius inversion it is the sum of `\mu(X)` times the section by `X`, over the flats `X` of the
arrangement that meet the polyhedron (Beck and Zaslavsky, 2006).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sage_kpf.geometry.linear_systems import has_real_point, opposite
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, combination, primitive

_BYTES_PER_ENTRY = 40


def _on(equation: IntVector, rows: Iterable[IntVector]) -> list[IntVector]:
    """Return positive multiples of some forms on a hyperplane, without one of the coordinates."""
    j = _pivot(equation)
    lead, sign = abs(equation[j]), 1 if equation[j] > 0 else -1
    return [
        primitive(combination((lead, -sign * row[j]), (row, equation))) if row[j] else row
        for row in rows
    ]


class Section(NamedTuple):
    """
    A ``factor`` times the part of the polyhedron on the hyperplanes that are its ``equations``.

    Sections that have the same ``shape``, other than ``None``, have equally many integer points.
    """

    factor: int
    equations: list[IntVector]
    shape: frozenset[IntVector] | None


def _pivot(equation: IntVector) -> int:
    return next(j for j in range(1, len(equation)) if equation[j])


class _Flat(NamedTuple):
    """
    A flat, by some ``equations`` among the hyperplanes, with the polyhedron's ``rows`` on it.

    ``covers`` has each hyperplane of the flat that others cut out, and the mask of those others.
    """

    equations: list[IntVector]
    rows: list[IntVector]
    covers: dict[IntVector, int]
    solved: list[IntVector]  # The equation by which each coordinate that has gone was found.

    def shape(self, variables: int) -> frozenset[IntVector] | None:
        """Return its rows in the coordinates that are left, if any integers there give a point."""
        gone = {_pivot(row): row for row in self.solved}
        if any(j > variables or abs(row[j]) != 1 for j, row in gone.items()):
            return None
        return frozenset(tuple(a for j, a in enumerate(row) if j not in gone) for row in self.rows)


def _covers(forms: Iterable[IntVector], masks: Iterable[int]) -> dict[IntVector, int]:
    covers: dict[IntVector, int] = defaultdict(int)
    for form, mask in zip(forms, masks, strict=True):
        if any(form[1:]):
            covers[max(form, opposite(form))] |= mask
    return covers


def _inside(flat: _Flat, form: IntVector, equation: IntVector) -> _Flat | None:
    rows = [*dict.fromkeys(_on(form, flat.rows))]
    if not has_real_point(rows, []):
        return None
    covers = _covers(_on(form, flat.covers), flat.covers.values())
    return _Flat([*flat.equations, equation], rows, covers, [*flat.solved, form])


def flats(
    inequalities: Sequence[IntVector],
    equations: Sequence[IntVector],
    hyperplanes: Sequence[IntVector],
    variables: int = 0,
) -> list[Section]:
    """
    Return the sections. Their shapes may differ in so many first ``variables``, and no others.
    """
    if not hyperplanes:
        return [Section(1, [], None)]
    rows, forms, level = [*inequalities], [*map(primitive, hyperplanes)], [*equations]
    solved = []
    while level:
        if any((equation := primitive(level.pop()))[1:]):
            solved.append(equation)
            rows, forms, level = (_on(equation, each) for each in (rows, forms, level))
        elif equation[0]:
            return []
    if not all(map(any, forms)):
        return []
    masks = [1 << i for i in range(len(forms))]
    # By the mask of the hyperplanes that hold a flat, for the flats of one dimension.
    found: dict[int, _Flat | None] = {0: _Flat([], rows, _covers(forms, masks), solved)}
    moebius, sections, entries = {0: 1}, [], 0
    with between_calls(), stage("flats", counted=True) as progress:
        while found:
            lower: dict[int, _Flat | None] = {}
            for mask, flat in found.items():
                if flat is None:
                    continue
                sections.append(Section(moebius[mask], flat.equations, flat.shape(variables)))
                for form, more in flat.covers.items():
                    if (child := mask | more) not in lower:
                        lower[child] = _inside(flat, form, hyperplanes[more.bit_length() - 1])
                        moebius[child] = 0
                    # Weisner's theorem: add the parents that are off the child's first hyperplane.
                    if not mask & child & -child:
                        moebius[child] -= moebius[mask]
                entries += (len(flat.rows) + len(flat.covers)) * (len(forms[0]) + 4)
                require_memory_so_far(_BYTES_PER_ENTRY * entries)
                progress.advance()
            found = lower
    return sections


def by_shape(sections: Iterable[Section]) -> list[Section]:
    """Return one section of each shape, with the factors of all. It serves for counts alone."""
    found: dict[object, Section] = {}
    for number, section in enumerate(sections):
        if (first := found.setdefault(section.shape or number, section)) is not section:
            found[section.shape] = first._replace(factor=first.factor + section.factor)
    return [section for section in found.values() if section.factor]
