"""
Arrays of Schur coefficients, and the sums over strips on them.
This is C++ that other kernels share, so it has no bridge.
"""
