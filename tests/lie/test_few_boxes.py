"""The coefficients of few boxes, against the routes for any size and against Sage."""

from random import Random

from sage.all import ZZ, Partition, Partitions, SymmetricFunctions, var

from sage_kpf import explain, kostka_number, kronecker_coefficient, littlewood_richardson, using
from sage_kpf.lie import few_boxes
from sage_kpf.restriction.symmetric_groups import character_products

s = SymmetricFunctions(ZZ).s()


def test_all_small_coefficients():
    h = SymmetricFunctions(ZZ).h()
    for n in range(7):
        for a in Partitions(n):
            for b in Partitions(n):
                assert few_boxes.kostka(a, [0, *b[::-1]] if b else []) == s(h(b))[a]
                product = s(a).kronecker_product(s(b))
                assert all(few_boxes.kronecker(a, b, c) == product[c] for c in Partitions(n))
            for b in Partitions(7 - n):
                product = s(a) * s(b)
                for c in Partitions(7):
                    assert few_boxes.littlewood_richardson(c, a, b) == product[c]


def test_up_to_the_largest_sizes(monkeypatch):
    random = Random(0)
    monkeypatch.setattr(few_boxes, "_KEPT_BYTES", 10**6)  # So the cache is also cleared.
    for n in 14, 21, 29, 30:
        shapes = Partitions(n).list()
        widest = max(shapes[::7], key=Partition.dimension)
        for triple in [widest] * 3, random.choices(shapes, k=3), [[1] * n, [n], [1] * n]:
            terms = (term for _, term in character_products(triple))
            assert few_boxes.kronecker(*triple) == sum(terms) // ZZ(n).factorial()
        for shape in widest, *random.choices(shapes, k=5):
            assert few_boxes.kostka(shape, [1] * n) in (shape.dimension(), None)
            content = random.choice(shapes)
            assert kostka_number(shape, content) == kostka_number(shape, content, algorithm="pieri")
    for n in range(30, 66, 2):  # These pass one word.
        assert kostka_number([n // 2] * 2, [1] * n) == Partition([n // 2] * 2).dimension()
        assert kostka_number([n - 20, 10, 10], [1] * n) == Partition([n - 20, 10, 10]).dimension()
    for k in 1, 3, 4, 6, 7, 3000:
        triple = [
            [k * x for x in own] for own in ([7, 6, 5, 3, 2, 1], [5, 3, 2, 1, 1], [4, 3, 3, 2])
        ]
        found = littlewood_richardson(*triple)
        with using("folded_sum"):
            assert found == littlewood_richardson(*triple)


def test_other_input_takes_the_usual_way():
    for shape in (
        [1, 2],
        [4, -1],
        [2**64 + 2, 1],
        [2, 0, 1],
        [2.0, 1],
        "21",
        [var("n"), 1],
        [True, 2],
    ):
        assert few_boxes.kostka(shape, [1, 1, 1]) is None
    assert littlewood_richardson((3, 2, 1, 0), Partition([2, 1]), [ZZ(2), 1]).parent() is ZZ
    assert explain(kronecker_coefficient, *[[4, 3, 2, 1]] * 3).routes == ["few_boxes"]
