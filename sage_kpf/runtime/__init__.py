"""
How long work is run: progress, checkpoints, batches for an executor, and forks.
Nothing here imports Sage, or knows what is counted.
"""
