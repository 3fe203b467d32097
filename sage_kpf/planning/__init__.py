"""
How a route to a result is chosen: the names of the routes, the chooser, the race with a rival, the
trace, and what checkpoints keep of all that. Nothing here imports Sage, or knows how to count.
"""
