"""Print exact values of Kostant's partition function at large weights, for ``make demo``."""

from time import perf_counter

from sage_kpf import KostantPartitionFunction

A10 = [46398, 36794, 92409, -16156, 29524, -68385, 93335, 50738, 75167, -54015, -285809]
CASES = [
    ("B5", "ambient", [1047, 974, 20, 44, -35]),
    ("A10", "ambient", A10),
    ("D6", "ambient", [8127, 601, -2870, -2908, 10823, 3639]),
    ("G2", "simple_roots", [3 * 10**30, 2 * 10**30 + 1]),
    ("F4", "fundamental_weights", [10**6] * 4),
    ("E6", "simple_roots", [10007, 15013, 20021, 30047, 21001, 11003]),
    ("E8", "simple_roots", [2, 3, 4, 6, 5, 4, 3, 2]),
]

for cartan_type, basis, weight in CASES:
    start = perf_counter()
    count = KostantPartitionFunction(cartan_type, basis)(weight)
    milliseconds = 1000 * (perf_counter() - start)
    print(f"{cartan_type} at {weight} ({basis}), in {milliseconds:.0f} ms:\n    {count}")
