r"""
Every public name, imported at once. This is also the file for Sage's ``load()``.

EXAMPLES::

    sage: from sage_kpf.all import *
    sage: VectorPartitionFunction([[1, 5, 10, 25, 50]])(100)
    292
"""

if __name__ != "sage_kpf.all":  # Under load(), the package may be in the current directory alone.
    __import__("sys").path.append("")

from sage_kpf import *  # noqa: F403
