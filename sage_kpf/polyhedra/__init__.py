"""
Polytopes and their lattice points, with and without parameters: how they are read, brought to full
dimension, counted and listed.
"""
