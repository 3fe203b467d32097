"""
Functions of integer parameters that have one formula on each of some polyhedra: their arithmetic,
their simplification, and how they are shown.
"""
