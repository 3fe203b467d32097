"""The Ehrhart function of a set: that of a closed polytope, or else a formula in the dilation."""

from __future__ import annotations

from sage_kpf.counting.calls import along_multiples
from sage_kpf.planning.policy import named
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.regions.functions import Function
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.sets import conditions
from sage_kpf.sets.descriptions import condition_of, dilated, from_one_on, with_values
from sage_kpf.sets.terms import SetWithLogic
from sage_kpf.sets.totals import NOTHING, UNIT_WEIGHT, progress_file, sum_formula
from sage_kpf.support.sage_imports import Element


class Dilates:
    """Those of a set without parameters. The arguments are as for a partition function."""

    def __init__(self, points: SetWithLogic) -> None:
        self._points, given = points, points.given
        # Only a set that is no closed polytope needs them.
        self._dilates = dilated(given) if given.strict or given.condition else None

    def quasipolynomial(self, algorithm: str | None, path: PathLike | None) -> QuasiPolynomial:
        if self._dilates is None:
            if (closure := self._points.convex.closure) is None:
                return along_multiples(NOTHING, [-1], algorithm, path)
            return closure.ehrhart_quasipolynomial(algorithm, path)
        along_multiples(NOTHING, [-1], algorithm, None)
        with progress_file(self._points, path, "the Ehrhart function of a set"), named(algorithm):
            cases = sum_formula(SetWithLogic(from_one_on(self._dilates)), UNIT_WEIGHT)
        ring = QuasiPolynomialRing("t")
        return ring.element_class(ring, Function(["t"], cases).at_infinity().rational)

    def series(self, algorithm: str | None, path: PathLike | None) -> Element:
        if self._dilates is None and (closure := self._points.convex.closure) is not None:
            return closure.ehrhart_series(algorithm, path)
        q = self.quasipolynomial(algorithm, path)
        if self._dilates is None or not q:
            return q.series()
        at_zero = with_values(self._dilates, {"t": 0}, {})
        has_origin = conditions.holds(condition_of(at_zero), [0] * at_zero.length)
        return q.series() - q(0) + int(has_origin)
