"""Random input for the property tests."""

from hypothesis import strategies as st
from sage.all import QQ, ZZ, matrix, vector


@st.composite
def systems(draw, largest=3, rows=3):
    """A matrix without negative entries, and a vector near its cone."""
    height = draw(st.integers(1, rows))
    column = st.tuples(*[st.integers(0, largest)] * height).filter(any)
    columns = draw(st.lists(column, min_size=1, max_size=6))
    amounts = draw(st.tuples(*[st.integers(0, 3)] * len(columns)))
    noise = draw(st.tuples(*[st.sampled_from([0, 0, 0, 1, -1])] * height))
    A = matrix(ZZ, columns).T
    return A, A * vector(amounts) + vector(noise)


@st.composite
def disguises(draw, n):
    """A matrix of rank n that mixes n rows and adds a dependent one. It keeps every count."""
    entries = draw(st.lists(st.integers(-2, 2), min_size=n * (n + 1), max_size=n * (n + 1)))
    mix = matrix(QQ, n + 1, n, entries) / draw(st.integers(1, 2))
    return mix if mix.rank() == n else matrix.identity(n)
