"""
What users ask for beyond a count of a matrix: a formula, a weighted sum, a list, or the flows of a
graph. Each module turns such a question into work for the algorithms.
"""
