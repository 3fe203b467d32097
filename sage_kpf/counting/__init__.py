"""
From the user's coordinates to the counts, formulas, Ehrhart functions, sums and solutions of a
matrix. Each module gathers the routes to one kind of result, and hands them to the chooser.
"""
