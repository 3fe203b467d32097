"""
The kernel of ``algorithm="pieri"``, for small entries in high rank.
It adds and removes horizontal strips on arrays of exact Schur coefficients.
"""
