"""
Exact pivoting on systems of inequalities, in words or in integers of any size: dictionaries,
linear programs, vertices, and lattice points by linear programming.
"""
