"""
Networks and tables: how they are read, reduced on their graph, and counted.
"""
