"""
The kernel for thin networks with small flows.
It takes one arc after another, and keeps a count for each state of the nodes that are open.
"""
