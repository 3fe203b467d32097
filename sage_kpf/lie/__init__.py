"""
Lie theory: Cartan types, root data, Weyl groups, and the routes to a multiplicity.
The public functions on top of it are in ``rootsystems`` and ``multiplicities``.
"""
