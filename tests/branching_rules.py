"""Rules of Sage's of every kind. One that takes long to make is a function."""

from sage.all import WeylCharacterRing, branching_rule, branching_rule_from_plethysm

RULES = [
    ("A3", "A2", "levi"),
    ("A4", "B2", "symmetric"),
    ("A3", "C2", "default"),
    ("A3", "A1xA1", "tensor"),
    ("A4", "A1xA2", "levi"),
    ("B3", "G2", "miscellaneous"),
    ("B3", "D3", "extended"),
    ("B3", "A2", "levi"),
    ("B2", "A1", "symmetric_power"),
    ("B2", "C2", "isomorphic"),
    ("C3", "C1xC2", "extended"),
    ("D4", "B3", "symmetric"),
    ("D4", "D4", "triality"),
    ("D4", "B1xB2", "orthogonal_sum"),
    ("G2", "A1", "i"),
    ("G2", "A2", "extended"),
    ("F4", "B4", "extended"),
    ("E6", "F4", "symmetric"),
    ("E6", "G2", "miscellaneous"),
    ("A2xA2", "A2", "diagonal"),
    ("A1xB2", "B2", "proj2"),
    (
        "B4",
        "A1",
        lambda: (
            branching_rule("B4", "B3", "levi")
            * branching_rule("B3", "B2", "levi")
            * branching_rule("B2", "A1", "levi")
        ),
    ),
    ("A1xA3", "A1xC2", lambda: ["identity", branching_rule("A3", "C2", "symmetric")]),
    (
        "C2",
        "A1",
        lambda: branching_rule_from_plethysm(WeylCharacterRing("A1", style="coroots")([3]), "C2"),
    ),
]


def labels_of(weight, ring):
    return tuple(int(weight.scalar(a)) for a in ring.space().simple_coroots())
