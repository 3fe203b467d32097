"""
The kernel of ``algorithm="special_permutations"``, for type A, networks and tables.
It adds up residues over the subsets of the nodes.
"""
