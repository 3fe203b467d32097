"""
The kernel of ``algorithm="brion"``, for any matrix.
It finds the vertices, and splits their cones into unimodular ones.
"""
