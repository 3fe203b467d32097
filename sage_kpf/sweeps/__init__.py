"""
Counts, lists and samples by sweeps: through any sparse system, or over the margins of a table.

``arrays``, ``proposals`` and ``samples`` need NumPy, which is slow to import. So other folders
import them only on use.
"""
