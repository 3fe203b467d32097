"""Sets in the files, and in the Python objects, of Normaliz, LattE, cdd and isl."""
