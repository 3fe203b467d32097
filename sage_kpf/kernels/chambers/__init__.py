"""
The kernels that list and count chambers.
Both find the facets of one chamber from the pyramids over its walls.
"""
