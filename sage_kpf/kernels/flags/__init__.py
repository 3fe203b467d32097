"""
The kernel of ``algorithm="nested_sets"``: the search for flags, their iterated residues, and
their expansion into formulas.
"""
