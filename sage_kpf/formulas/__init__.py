"""
What formulas are made of: waves, dense polynomials, short sums of rational functions, and their
typesetting. Nothing here knows of a matrix.
"""
