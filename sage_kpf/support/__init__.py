"""
Small tools that every layer uses: Sage's imports, linear algebra on tuples, the reading of input,
storage and plots.
"""
