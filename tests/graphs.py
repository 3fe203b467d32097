"""Networks for the tests."""

from sage.all import DiGraph


def digraph(nodes, arcs):
    return DiGraph([range(nodes), arcs], format="vertices_and_edges", multiedges=True, loops=True)


def excess_of(nodes, arcs, flow):
    return [
        sum(x * ((i == a[0]) - (i == a[1])) for a, x in zip(arcs, flow, strict=True))
        for i in range(nodes)
    ]


def grid(length):
    down = [((i, j), (i + 1, j)) for i in range(2) for j in range(length)]
    return DiGraph(down + [((i, j), (i, j + 1)) for i in range(3) for j in range(length - 1)])
