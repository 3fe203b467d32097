"""
Exact pivoting on systems of inequalities, in words or in integers of any size: dictionaries,
one solution, vertices, and lattice points by linear programming.
"""
