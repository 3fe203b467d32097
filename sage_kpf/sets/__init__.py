"""
Sets of integer points with logic: how they are read, cut into polyhedra, added up and listed.
"""
