"""
One module for each value of ``algorithm=``. ``protocol`` says what such a module declares.

``project_and_lift`` and ``long_entries`` have routes but are no value of ``algorithm=``. The other
modules hold what several algorithms share.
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
