"""
What the kernels that write out polynomials share: the order of terms, and their way to Python.
"""
