"""
The kernel of ``algorithm="roots_of_unity"``, for tables and Kostka numbers.
It sums a symmetric function over the multisets of roots of unity, up to rotation.
"""
