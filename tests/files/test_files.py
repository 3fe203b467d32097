"""The files of LattE, cdd, Normaliz and isl: by their manuals, and against the programs."""

import subprocess
from importlib.util import find_spec
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, Polyhedron, floor, var

from sage_kpf import LatticePoints, ResourceLimitError, any_of
from sage_kpf.algorithms.normaliz import in_fork

needs_normaliz = pytest.mark.skipif(not find_spec("PyNormaliz"), reason="it needs PyNormaliz")
TRIANGLE = [(x, y) for x in range(4) for y in range(3) if 2 * x + 3 * y <= 6]
x, y, k, n = var("x, y, k, n")


def read(name, text, format=None):
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return LatticePoints.read(Path(folder, name), format)


def points(found):
    return sorted(map(tuple, found))


TRIANGLES = [
    ("a", "3 3\n6 -2 -3\n0 1 0\n0 0 1\n"),
    ("a.latte", "1 3\n1 -1/3 -1/2\nnonnegative 2 2 1"),
    ("a.hrep.latte", "# A triangle.\n3 3 6 -2 -3 0 +1 0 0 0 010"),
    ("a.vrep.latte", "4 3\n1 0 0\n2 6 0\n1 0 2\n1 1/2 1/2\n"),
    (
        "a.ine",
        "* A triangle.\nits name\nbegin\n3 3 real\n6.0 -2e0 -3\n0 1 0\n0 0 1\nend\nincidence",
    ),
    ("a", "H-representation\nnonnegative\nbegin\n1 3 integer\n6 -2 -3\nend\nmaximize\n0 1 1\n"),
    ("a.ext", "V-representation\nbegin\n***** 3 rational\n1 0 0\n1 3 0\n1 0 4/2\nend\n*Totals"),
    ("a.txt", "# A triangle.\nP := { [x, y] : x, y >= 0 and\n 2x + 3y <= 6 };\ncard P;\n"),
    ("a.isl", "3 4\n1 1 0 0\n1 0 1 0\n1 -2 -3 6\n"),
    *(
        pytest.param("a.in", text, marks=needs_normaliz)
        for text in [
            "amb_space 3 /* monoid\n*/ polytope 3\n0 0\n3 0\n0 2\nEhrhartSeries",
            "amb_space 2\nconstraints 1 symbolic\n2x[1] + 3x[2] < 7;\nnonnegative\n",
            "amb_space auto\nvertices [[0, 0, 1], [6, 0, 2], [0, 2, 1]]\n",
            "amb_space 3\ninequalities 1\n-2 -3 6\nsigns 1 1 0\ngrading unit_vector 3\n",
        ]
    ),
]


@pytest.mark.parametrize(("name", "text"), TRIANGLES)
def test_each_format_as_any_editor_saves_it(name, text):
    spaced = text.replace(" ", " \t ").replace("\n", " \r\n\r\n")
    for data in text, spaced.encode("utf-8-sig"), text.replace("\n", "\r").encode("utf-16"):
        assert points(read(name, data)) == TRIANGLE


def test_equations_directions_and_nothing():
    line = "2 3\n0 1 0\n12 -2 -3\nlinearity 1 2\nnonnegative 1 2\n"
    assert points(read("a", line)) == [(0, 4), (3, 2), (6, 0)]
    for where in "linearity 1 2\n{}", "{}\nequality 1 2":
        text = where.format("begin\n3 3 integer\n0 1 0\n12 -2 -3\n0 0 1\nend")
        assert points(read("a", text)) == [(0, 4), (3, 2), (6, 0)]
    strip = read(
        "a", "V-representation\nlinearity 1 1\nbegin\n3 3 integer\n0 1 1\n1 0 0\n1 1 0\nend"
    )
    assert strip.polyhedron() == Polyhedron([(0, 0), (1, 0)], lines=[(1, 1)])
    cone = read("a", "V-representation\nbegin\n2 3 integer\n0 1 0\n0 1 2\nend\nhull")
    assert cone.polyhedron() == Polyhedron(rays=[(1, 0), (1, 2)])
    assert read("a", "V-representation\nbegin\n0 3 integer\nend").cardinality() == 0
    assert read("a", f"2 2\n0 1\n1{'0' * 5000} -1").cardinality() == 10**5000 + 1


def test_rows_that_could_be_vertices():
    text = "4 3\n1 1 1\n1 1 -1\n1 -1 1\n1 -1 -1\n"
    with pytest.raises(ValueError, match=r"inequalities or its vertices"):
        read("a.latte", text)
    assert [read("a", text, own).cardinality() for own in ("latte", "latte_vertices")] == [5, 9]


@pytest.mark.parametrize("context", ["", "\n# No parameters\n0 2\n"])
def test_a_matrix_of_polylib_may_have_an_empty_context(context):
    assert read("a.isl", "2 3\n1 1 0\n1 -1 5\n" + context).cardinality() == 6


CDD = "begin\n1 2 integer\n1 1\nend\n"
MALFORMED = [
    ("a", "", "line 1: expected the number of rows, not the end"),
    ("a", "2 2\n0 1\n\n5 x\n", "line 4: expected an entry of row 2"),
    ("a", "2 2\n0 1\n", "line 2: .* not the end of the file"),
    ("a", "1 2\n0 1\n5 -1\n", "line 3: expected a keyword or the end, after 1 rows"),
    ("a", "3 2\n0 1 0\n5 -1 -1\n", "line 2: a row must have 2 entries"),
    ("a", "3 3\n5 -1 -1\n0 1\n0 0 1\n", "line 3: a row must have 3 entries"),
    ("a", "1 2\n0 1\nlinearty 1 1", "line 3: .* did you mean 'linearity'"),
    ("a", "amb_space 2\npolytop 1\n1\n", "line 2: .* did you mean 'polytope'"),
    ("a", "{ [x] : 0 <= x <= size }", r"line 1: .* at 'size }'. Parameters come first"),
    ("a.isl", "2 4\n1 1 0 0\n1 -1 1 0\n0 3\n", "line 4: .* and no parameters"),
    ("a", "1 2\n0.33 1\n", "line 2: the decimal '0.33' may be rounded"),
    ("a", "1 2\n1/0 1\n", "line 2: '1/0' divides by 0"),
    ("a", "1 2\n1,000 1\n", "line 2: expected an entry"),
    ("a", "1 2\n0 1\nlinearity 1 2", "line 3: expected a row from 1 to 1"),
    ("a", "1 2\n0 1\nlinearity 1 1 1", "line 3: linearity has more than 1"),
    ("a", "1 2\n0 1\nnonnegative 1 0", "line 3: expected a variable from 1 to 1"),
    ("a", "1 2\n0 1\ninterior 1 1", "line 3: the option 'interior'"),
    ("a.vrep", "1 2\n-1 1\n", "line 2: this row of a list of vertices"),
    ("a", CDD + "project 1 1", "line 5: the option 'project'"),
    ("a", "hull\n" + CDD, "line 1: the option 'hull'"),
    ("a", "linearity: 1 1\n" + CDD, "line 1: 'linearity: 1 1' looks like an option"),
    ("a", "box linearity 1 1\n" + CDD, "line 1: .* looks like an option"),
    ("a", "V representation\n" + CDD, "line 1: .* looks like an option"),
    ("a", "H-representation\nequations 1 1\n" + CDD, "line 2: the option 'equations'"),
    ("a", CDD + CDD, "line 5: the option 'begin'"),
    ("a.ext", CDD, "line 1: expected H-representation or V-representation"),
    ("a", CDD.replace("end", "2 2"), "line 4: expected 'end' after 1 rows"),
    ("a", "{ [x] :\n x >= 0 and\n y <= 3 }", "line 3: isl says"),
    ("a", "{ [x] : 0 <= x <= 3 }\n* { [x] : x >= 2 }", "line 2: expected the end"),
    ("a", "{ rat: [x] : 0 <= x <= 3 }", "line 1: a set with 'rat'"),
    ("a", "{ [x] -> [y] : 0 <= x <= y <= 3 }", "isl"),
    ("a", "amb_space 2\nmonoid 1\n1 2\n", "line 2: the keyword 'monoid'"),
    ("a", "amb_space 1\npolynomial_equations 1\nx[1]^2;", "line 2: the keyword 'polynomial_eq"),
    *(
        pytest.param("a.in", *pair, marks=needs_normaliz)
        for pair in [
            ("amb_space 2\ncone 3\n1 0\n0 ? \n1 1\n", "line 4: Normaliz says"),
            ("amb_space 2\ncone 3\n1 0\n0 1\n", "line 4: the file ends too early"),
            ("amb_space 2\ncone 2\n1 0\n0 1\ngrading 2 2\n", "multiples of 2"),
            ("amb_space 2\npolytope 3\n0 0\n4 0\n0 4\n", "amb_space is one more"),
        ]
    ),
]


@pytest.mark.parametrize(("name", "text", "message"), MALFORMED)
def test_a_malformed_file_is_refused_with_its_line(name, text, message):
    with pytest.raises(ValueError, match=message):
        read(name, text)


def test_limits_and_bad_arguments(tmp_path):
    for text in "0 " * (10**7 + 1), "3000 3000\n":
        with pytest.raises(ResourceLimitError, match="limit"):
            read("a", text)
    with pytest.raises(ValueError, match="unknown format 'lp'"):
        read("a", "", "lp")
    with pytest.raises(FileNotFoundError):
        LatticePoints.read(tmp_path / "none")
    with pytest.raises(TypeError, match=r"use LatticePoints\.read"):
        LatticePoints("a.in")
    (path := tmp_path / "a.ine").write_text("kept")
    for relations, message in ([x >= 0, x <= n], "parameters"), ([abs(x) <= 3, x != 1], "logic"):
        with pytest.raises(ValueError, match=message):
            LatticePoints(relations, [x]).write(path)
    with pytest.raises(ValueError, match="tells no format"):
        LatticePoints([x == 1], [x]).write(tmp_path / "a.txt")
    assert path.read_text() == "kept"


WORDS = "0 1 2 3 -1 1/2 .5 1e2 x # * \n \n begin end integer linearity nonnegative V-representation"


@settings(max_examples=400)
@given(st.sampled_from(TRIANGLES[:7]), st.data())
def test_a_damaged_file_gives_a_set_or_a_clear_error(case, data):
    name, text = case
    words = text.replace("\n", " \n ").split(" ")
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(words)))
        new = data.draw(
            st.lists(st.sampled_from(WORDS.split(" ")) | st.text(max_size=2), max_size=2)
        )
        words[start : start + data.draw(st.integers(0, 2))] = new
    try:
        assert isinstance(read(name, " ".join(words).replace("{", "")), LatticePoints)
    except ValueError as error:
        assert name in str(error) and ("line" in str(error) or "pass format" in str(error))


@st.composite
def polytopes(draw):
    d = draw(st.integers(1, 3))
    row = st.tuples(st.integers(-1, 9), *[st.integers(-3, 3)] * d)
    box = [(3, *(s * (i == j) for i in range(d))) for j in range(d) for s in (1, -1)]
    rows = box + draw(st.lists(row, max_size=3))
    return LatticePoints(ieqs=rows, eqns=draw(st.lists(row, max_size=1)))


@settings(max_examples=60)
@given(polytopes(), st.sampled_from(["a.latte", "a.ine", "a.ext", "a.vrep"]))
def test_what_is_written_is_read(original, name):
    with TemporaryDirectory() as folder:
        if name != "a.vrep" or original.dimension() >= 0:
            original.write(path := Path(folder, name))
            assert LatticePoints.read(path).polyhedron() == original.polyhedron()


SETS = [
    LatticePoints([x >= 0, y > 0, 2 * x + 3 * y <= 60], [x, y]),
    LatticePoints([x >= -4, y >= -9, 2 * x + 3 * y == 61], [x, y]),
    LatticePoints(ieqs=[[1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1]]),
    LatticePoints(Polyhedron([(0, 0), (QQ(17) / 2, 1), (-3, QQ(22) / 3)])),
]
CONGRUENT = LatticePoints([x >= 0, y >= 0, x + y <= 9], [x, y], congruences=[(x - y + 1, 3)])


def test_isl_reads_and_counts_what_is_written(tmp_path):
    import islpy

    logic = [
        SETS[0] - CONGRUENT,
        LatticePoints([abs(x) + abs(y) <= 7, any_of(x != y, floor(x / 3) == 1)], [x, y]),
        LatticePoints([x >= 0, x <= 30, x == 5 * k + 1], [x], exists=[k]),
        LatticePoints([x >= 1, x <= 0], [x]),
    ]
    for original in *SETS, CONGRUENT, *logic:
        original.write(path := tmp_path / "a.isl")
        theirs = islpy.Set(path.read_text())
        assert theirs.count_val().to_python() == original.cardinality()
        assert points(LatticePoints.read(path)) == points(LatticePoints(theirs)) == points(original)
    original = LatticePoints([x >= 0, y >= k, 2 * x + y <= n], [x, y], [n, k])
    original.write(path)
    assert LatticePoints.read(path).formula() == original.formula()
    assert LatticePoints.read(path).sum(x) == original.sum(x)


@needs_normaliz
def test_normaliz_reads_and_counts_what_is_written(tmp_path):
    from PyNormaliz import Cone

    for original in *SETS, CONGRUENT:
        original.write(path := tmp_path / "a.in")
        count = in_fork(lambda: Cone(file=str(tmp_path / "a")).NumberLatticePoints())
        assert count == original.cardinality()
        assert points(LatticePoints.read(path)) == points(original)
    assert points(LatticePoints(Cone(polytope=[[0, 0], [3, 0], [0, 2]]))) == TRIANGLE
    graded = LatticePoints(
        Cone(
            equations=[[1, 1, -2]],
            grading=[[0, 1, 0]],
            signs=[[1, 1, 1]],
            inequalities=[[-1, 5, 0]],
        )
    )
    assert points(graded) == [(1, 1, 1), (3, 1, 2), (5, 1, 3)]
    assert (5, 5) in LatticePoints(Cone(cone=[[1, 3], [2, 1]]))
    cut = "amb_space 1\ninhom_inequalities 2\n1 0\n-1 3\ninhom_excluded_faces 1\n1 0\n"
    assert points(read("a", cut)) == [(1,), (2,), (3,)]
    for cone in Cone(cone=[[1, 0], [0, 1]]), Cone(monoid=[[2], [3]]):
        with pytest.raises(ValueError, match="this cone"):
            LatticePoints(cone)


def program(name):
    """Return the path of a program of the system, or of one that came with passagemath."""
    wheels = find_spec("sage_wheels")
    folders = [Path(own, "bin") for own in wheels.submodule_search_locations] if wheels else []
    found = which(name, path=":".join(map(str, folders))) or which(name)
    return found or pytest.skip(f"it needs the program {name}")


@pytest.mark.parametrize("original", SETS)
def test_latte_counts_what_is_written(original, tmp_path):
    flags = {"a.latte": [], "a.ine": ["--cdd"], "a.vrep": ["--vrep"]}
    for name in [*flags][: 1 + original.dimension()]:
        original.write(tmp_path / name)
        command = [program("count"), *flags[name], name]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        assert int(done.stdout.split()[-1]) == original.cardinality()


@pytest.mark.parametrize("original", SETS)
def test_cdd_converts_what_is_written(original, tmp_path):
    for name, other in ("a.ine", "a*.ext"), ("b.ext", "b*.ine"):
        original.write(tmp_path / name)
        subprocess.run([program("scdd_gmp"), name], cwd=tmp_path, capture_output=True, check=True)
        assert points(LatticePoints.read(next(tmp_path.glob(other)))) == points(original)
