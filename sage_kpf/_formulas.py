"""Saved formulas name this module and class, so it must stay."""

from sage_kpf.counting.formulas import ChamberFormula

__all__ = ["ChamberFormula"]
