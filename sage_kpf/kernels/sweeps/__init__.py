"""
The kernel of sweeps, for sparse systems and for margins.
It takes one step after another, and keeps a count for each state that tells the future.
"""
