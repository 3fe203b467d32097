"""
Restriction to a subgroup. ``alternating`` has the one mechanism: a signed sum of values of a
partition function, over a Weyl group or its cosets. The other modules each set up such a sum.
"""
