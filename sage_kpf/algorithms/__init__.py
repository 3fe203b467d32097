"""
One module for each value of ``algorithm=``. ``protocol`` says what such a module declares. By the
search in ``races``, ``choice`` picks among them and the default's own routes, ``frontier``,
``lifting`` and ``long_entries``.
"""

# Each is the name of a module here. Of two equally good algorithms, the earlier is taken.
NAMES = (
    "nested_sets",
    "special_permutations",
    "signed_permutations",
    "laurent",
    "brion",
    "table",
    "pieri",
    "roots_of_unity",
    "lasserre_zeron",
    "todd",
    "partial_fractions",
    "normaliz",
)
