"""Groups with torus factors, and their reducible modules: products, powers and invariants."""
