"""
The walls and flats of a set of columns.
The flag kernel and the chamber kernels share one table of them.
"""
