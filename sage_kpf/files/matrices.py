"""
The formats of LattE and of cdd, which are both one matrix with a few keywords.

A row `(b, a)` is the inequality `b + ax >= 0`. In a list of vertices it is the point `a / b`, or
for `b = 0` the direction `a`. The rows under ``linearity`` are equations, or whole lines.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from sage_kpf.files.text import Malformed, Word, Words, lines_of, unsupported
from sage_kpf.polyhedra.convex_sets import ConvexSet
from sage_kpf.polyhedra.input import Description, of_object
from sage_kpf.resources import MOST_ENTRIES, require_few_entries
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.support.collections import quoted
from sage_kpf.support.inputs import read_number, sage_rational
from sage_kpf.support.linear_algebra import IntVector, Number, RationalVector, primitive_multiple
from sage_kpf.support.sage_imports import QQ, Polyhedron

_ANY = range(10**18)
_LINEARITY = "linearity", "equality", "partial_enum"
# Options of cdd and lrs that only steer their own work or output.
_HARMLESS = [
    "adjacency",
    "allbases",
    "cache",
    "debug",
    "digits",
    "dynout_off",
    "geometric",
    "incidence",
    "input_adjacency",
    "input_incidence",
    "lexmax",
    "lexmin",
    "logfile_on",
    "lponly",
    "maxcutoff",
    "maxindex",
    "mincutoff",
    "minindex",
    "mixcutoff",
    "output_decimal",
    "printcobasis",
    "printslack",
    "random",
    "seed",
    "stdout_off",
    "triangulation",
    "verbose",
    "volume",
]
_LIKE_AN_OPTION = r"(?i)\b(lin\w*ty|equality|partial_enum|non\W?neg|[hv]\W?rep)"
_OBJECTIVES = "maximize", "minimize"
_UNSUPPORTED = [
    "bound",
    "dualperturb",
    "eliminate",
    "extract",
    "hull",
    "maxdepth",
    "maxoutput",
    "preprojection",
    "project",
    "projection",
    "restart",
    "strict_inequality",
    "truncate",
    "voronoi",
]


class _Matrix:
    """The parts of a file, as they are read from its ``words``."""

    def __init__(self, words: Words) -> None:
        self.words = words
        self.rows: list[RationalVector] = []
        self.lines: list[int] = []  # On which the rows start.
        self.width = 0
        self.linearity: list[Word] = []
        self.nonnegative: list[Word] = []
        self.has_keywords = False

    def read_size(self) -> int | None:
        """Return the number of rows. lrs writes stars for one that it does not know."""
        first = self.words.take()
        height = None if first.text == "*****" else first.whole("the number of rows", _ANY)
        self.width = self.words.take().whole("the number of columns", _ANY[1:])
        require_few_entries(height or 1, self.width)
        return height

    def read_rows(self, height: int | None) -> None:
        """Rows may share a line or run over several, but not both: that is a wrong size."""
        words, shared, broken = self.words, None, None
        last_line = 0
        while len(self.rows) != height and (height is not None or words.next.text != "end"):
            row = [words.take() for _ in range(self.width)]
            shared = shared or (row[0].line if row[0].line == last_line else None)
            broken = broken or (row[0].line if row[0].line != row[-1].line else None)
            last_line = row[-1].line
            if shared and broken:
                raise Malformed(f"a row must have {self.width} entries", min(shared, broken))
            expected = f"an entry of row {len(self.rows) + 1}, which needs {self.width} numbers"
            self.rows.append(tuple(word.number(expected) for word in row))
            self.lines.append(row[0].line)
            if len(self.rows) * self.width > MOST_ENTRIES:
                require_few_entries(len(self.rows), self.width)

    def read_list(self, keyword: Word) -> list[Word]:
        self.has_keywords = True
        length = self.words.take().whole(f"the length of the list {keyword.text}", _ANY)
        found = []
        for _ in range(length):
            found.append(self.words.take())
            found[-1].whole(f"one of the {length} numbers of {keyword.text}", _ANY)
        if self.words.next.text.isdigit() and self.words.next.line == keyword.line:
            raise Malformed(f"{keyword.text} has more than {length} numbers", keyword.line)
        return found

    def _split(self) -> tuple[list[int], list[int]]:
        """Return the numbers of the ordinary rows, and those of the linearity."""
        numbers = range(1, len(self.rows) + 1)
        level = {
            word.whole(f"a row from 1 to {len(numbers)}", numbers) - 1 for word in self.linearity
        }
        return [i for i in range(len(numbers)) if i not in level], sorted(level)

    def as_inequalities(self) -> Description:
        weak, level = ([primitive_multiple(self.rows[i]) for i in own] for own in self._split())
        variables = range(1, self.width)
        for word in self.nonnegative:
            j = word.whole(f"a variable from 1 to {len(variables)}", variables)
            weak.append((0,) * j + (1,) + (0,) * (len(variables) - j))
            require_few_entries(len(weak), self.width)
        return Description(len(variables), tuple(weak), tuple(level))

    def as_vertices(self) -> Description:
        if self.nonnegative:
            raise Malformed(
                "nonnegative cannot go with a list of vertices", self.nonnegative[0].line
            )
        ordinary, level = self._split()
        for i in (*ordinary, *level):
            if self.rows[i][0] < 0 or (self.rows[i][0] and i in level):
                start = "0" if i in level else "a positive number, or with 0 for a direction"
                raise Malformed(
                    f"this row of a list of vertices must start with {start}", self.lines[i]
                )
        lines = [self.rows[i][1:] for i in level]
        rays = [self.rows[i][1:] for i in ordinary if not self.rows[i][0]]
        points = [[Fraction(x) / row[0] for x in row[1:]] for row in self.rows if row[0]]
        hull = partial(_hull, self.width - 1, points, rays, lines)
        return isolated_if_large(len(self.rows) * 2 ** min(self.width, 30), hull)


def _hull(length: int, *generators: Sequence[Sequence[Number]]) -> Description:
    """Return the hull of some points, rays and lines. Directions alone start at the origin."""
    points, rays, lines = ([[*map(sage_rational, x)] for x in own] for own in generators)
    if not points and (rays or lines):
        points = [[0] * length]
    rays, lines = ([x for x in own if any(x)] for own in (rays, lines))
    return of_object(Polyhedron(points, rays, lines, ambient_dim=length, base_ring=QQ))


def _unsupported(word: Word) -> Malformed:
    return unsupported("option", word.text, word.line, ["linearity", "nonnegative"])


def read_latte(text: str, *, vertices: bool | None) -> Description:
    """Nothing in the file tells ``vertices`` from inequalities. ``None`` is for the likelier."""
    matrix = _Matrix(words := Words(text))
    if words.next.text == "*****":
        raise words.next.error("the number of rows")
    matrix.read_rows(matrix.read_size())
    while (word := words.take()).text:
        if word.text in ("linearity", "nonnegative"):
            own = matrix.linearity if word.text == "linearity" else matrix.nonnegative
            own += matrix.read_list(word)
        elif word.text[0].isalpha():
            raise _unsupported(word)
        else:
            raise word.error(f"a keyword or the end, after {len(matrix.rows)} rows")
    if vertices is None and not matrix.has_keywords and {row[0] for row in matrix.rows} == {1}:
        raise Malformed(
            "each row starts with 1, so these could be LattE's inequalities or its vertices, or "
            'a matrix of PolyLib: pass format="latte", "latte_vertices" or "isl", or end the name '
            "in .hrep or .vrep"
        )
    return matrix.as_vertices() if vertices else matrix.as_inequalities()


def _read_cdd_option(matrix: _Matrix, word: Word, *, is_before: bool) -> None:
    """A line that ``is_before`` the representation and the matrix may also be a name."""
    words, option = matrix.words, word.text.lower()
    if option in _LINEARITY:
        matrix.linearity += matrix.read_list(word)
    elif option == "nonnegative" and words.next.text.isdigit():
        matrix.nonnegative += matrix.read_list(word)
    elif option == "nonnegative":
        matrix.nonnegative.append(word)  # lrs has it for all variables.
    elif option in _OBJECTIVES and matrix.width:
        for _ in range(matrix.width):
            words.take()
    elif option in _HARMLESS:
        words.rest_of_line(word.line)
    elif is_before:
        line = [word.text, *words.rest_of_line(word.line)]
        if option in _UNSUPPORTED and not any(map(str.isalpha, line[1:])):
            raise _unsupported(word)
        if re.search(_LIKE_AN_OPTION, " ".join(line)):
            message = f"{quoted(' '.join(line))} looks like an option, but is not written as one"
            raise Malformed(message, word.line)
    else:
        raise _unsupported(word) if option[0].isalpha() else word.error("an option or the end")


def read_cdd(text: str, *, vertices: bool) -> Description:
    """``vertices`` is what the name of the file suggests."""
    matrix, said = _Matrix(words := Words(text)), None
    while (word := words.take()).text.lower() != "begin":
        if not word.text:
            raise word.error("'begin'")
        if word.text.lower() in ("h-representation", "v-representation"):
            said = word.text.lower() == "v-representation"
        else:
            _read_cdd_option(matrix, word, is_before=said is None)
    if said is None and vertices:
        raise Malformed("expected H-representation or V-representation before 'begin'", word.line)
    height = matrix.read_size()
    if (word := words.take()).text.lower() not in ("integer", "rational", "real"):
        raise word.error("integer, rational or real")
    matrix.read_rows(height)
    if (word := words.take()).text.lower() != "end":
        raise word.error(f"'end' after {len(matrix.rows)} rows")
    while (word := words.take()).text:
        if not (said and word.text == "hull"):  # Older files say so of their vertices.
            _read_cdd_option(matrix, word, is_before=False)
    for word in [own for own in matrix.nonnegative if not own.text.isdigit()]:
        matrix.nonnegative.remove(word)
        matrix.nonnegative += (Word(str(j), word.line) for j in range(1, matrix.width))
    return matrix.as_vertices() if said else matrix.as_inequalities()


def _constraints(given: Description) -> tuple[list[IntVector], int]:
    """Return at least one row, of which so many at the start are equations."""
    rows = [*given.equations, *ConvexSet(given).weak_rows]
    return rows or [(1, *[0] * given.length)], len(given.equations)


def _generators(given: Description) -> tuple[list[RationalVector], int]:
    """Return the rows of a list of vertices, of which so many at the start are lines."""
    rows, equations = _constraints(given)
    trivial = (1, *[0] * given.length)
    P = Polyhedron(ieqs=[trivial, *rows[equations:]], eqns=rows[:equations], base_ring=QQ)
    generators = *P.lines(), *P.rays(), *P.vertices()
    return [(int(x.is_vertex()), *map(read_number, x)) for x in generators], len(P.lines())


def _linearity(count: int) -> list[object]:
    return ["linearity", count, *range(1, count + 1)]


def latte_text(given: Description, *, vertices: bool) -> str:
    """The keyword shows that the rows are inequalities, even where there is no equation."""
    if vertices:
        points, _ = _generators(given)
        if not points or not all(row[0] for row in points):
            raise ValueError("LattE's list of vertices needs a set that is bounded and not empty")
        return lines_of([[len(points), given.length + 1], *map(primitive_multiple, points)])
    rows, equations = _constraints(given)
    is_plain = not equations and any(row[0] != 1 for row in rows)
    keywords = [] if is_plain else [_linearity(equations)]
    return lines_of([[len(rows), given.length + 1], *rows, *keywords])


def cdd_text(given: Description, *, vertices: bool) -> str:
    rows, level = _generators(given) if vertices else _constraints(given)
    head: list[Sequence[object]] = [["V-representation" if vertices else "H-representation"]]
    head += [_linearity(level)] * (level > 0)
    size: list[object] = [len(rows), given.length + 1, "rational"]
    return lines_of([*head, ["begin"], size, *([*map(sage_rational, x)] for x in rows), ["end"]])
