r"""
Every public name, imported at once.

EXAMPLES::

    sage: from sage_kpf.all import *
    sage: VectorPartitionFunction([[1, 5, 10, 25, 50]])(100)
    292
"""

from sage_kpf import *  # noqa: F403
