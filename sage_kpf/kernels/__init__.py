"""
The compiled kernels, and the running of them. They take and return plain integers, and nothing here
imports Sage.

``native`` is the extension module, if ``BUILT`` says that there is one.
"""

try:
    from sage_kpf.kernels import _native as native
except ImportError:
    BUILT = False
else:
    BUILT = True

__all__ = ["BUILT", "native"]
