"""
Tableaux, and characters of the symmetric groups.
Whole products go by the bridge of ``characters``.
"""
