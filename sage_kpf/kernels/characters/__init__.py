"""
Characters of simple Lie algebras with small weights: Freudenthal's recursion and its q-analog,
walks in the Weyl group, products, powers and restrictions.
"""
