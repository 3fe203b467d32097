"""
What formulas are made of: waves, floors, dense polynomials, moments, short sums of rational
functions, and their typesetting. Nothing here knows of a matrix.
"""
