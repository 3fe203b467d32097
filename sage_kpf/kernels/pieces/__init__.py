"""
The kernels for formulas in parameters: they find the pieces, and add up the polynomials on them.
"""
