"""
The kernel of ``algorithm="brion"``, for any matrix or polytope. It splits the cones at the
vertices, and sums over them for counts, volumes, moments and Ehrhart functions.
"""
