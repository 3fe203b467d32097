"""
The kernel of ``algorithm="signed_permutations"``, for types B, C and D.
It adds up residues over the signed subsets of the coordinates.
"""
