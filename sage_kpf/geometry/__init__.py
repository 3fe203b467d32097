"""
The columns of a matrix as geometry: their lattice, cones, networks, chambers and vertices.
Nothing here counts lattice points.
"""
