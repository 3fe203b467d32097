"""
What a partition function can be asked beyond a count: a formula, a weighted sum or a list.
Each module turns such a question about a ``Setting`` into work for the algorithms.
"""
