"""
Sets of integer points with logic: how they are read, cut into polyhedra, added up and listed.
A call with symbols among its arguments is a signed sum of such sets.
"""
