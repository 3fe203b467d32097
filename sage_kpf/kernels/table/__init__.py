"""
The kernel of ``algorithm="table"``, for small vectors.
It fills a box of counts, one column at a time.
"""
