"""The layout of the package: imports go down the layers, and private attributes stay private."""

import ast

import pytest
from oracles import ROOT

PACKAGE = ROOT / "sage_kpf"
MODULES = sorted(PACKAGE.rglob("*.py"))

# From the top down. A module imports only from its own layer and those below.
LAYERS = [
    "patching",
    "branching explanations margins modules multiplicities networks polytopes rootsystems series "
    "_formulas",
    "restriction",
    "reductive",
    "lie",
    "partition_function",
    "chambers methods",
    "flows",
    "files",
    "sets",
    "polyhedra",
    "counting",
    "sweeps",
    "algorithms",
    "residues",
    "mpns",
    "piecewise",
    "regions",
    "geometry",
    "quasipolynomial",
    "formulas",
    "support",
    "planning",
    "kernels",
    "runtime resources",
]
DEPTHS = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split()}

# Those of Python and of Sage.
FOREIGN_ATTRIBUTES = {"_replace", "_asdict", "_fields", "_exit", "_getframe", "_extra_kwds"}


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text())))


def imported(path):
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def home(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def is_private(name):
    return name.startswith("_") and not name.endswith("_")


def test_no_import_goes_up():
    for path in MODULES:
        if home(path) not in ("__init__", "all"):
            ours = [name.split(".")[1] for name in imported(path) if name.startswith("sage_kpf.")]
            assert all(DEPTHS[name] >= DEPTHS[home(path)] for name in ours), path


def test_one_module_imports_sage():
    importers = {path.name for path in MODULES for name in imported(path) if name[:5] == "sage."}
    assert importers == {"sage_imports.py"}


def test_no_module_reaches_into_another():
    for path in MODULES:
        own, used = set(FOREIGN_ATTRIBUTES), set()
        for node in nodes(path):
            if isinstance(node, ast.FunctionDef):
                own.add(node.name)
            elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                own.add(node.target.id)
            elif isinstance(node, ast.Attribute):
                (own if ast.unparse(node.value) == "self" else used).add(node.attr)
        used |= {name.split(".")[-1] for name in imported(path) if name.startswith("sage_kpf.")}
        assert not set(filter(is_private, used - own)), path


@pytest.mark.parametrize(
    "folder", sorted({path.parent for path in MODULES}), ids=lambda folder: folder.name
)
def test_folders_are_small_and_say_what_they_hold(folder):
    files = [path for path in folder.iterdir() if path.is_file() and path.suffix != ".so"]
    assert len(files) <= 25
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))


def test_no_assertion_can_be_suppressed():
    for path in (PACKAGE.parent / "tests").rglob("*.py"):
        for block in (node for node in nodes(path) if isinstance(node, ast.With)):
            if any(ast.unparse(item).startswith("suppress(") for item in block.items):
                assert not any(isinstance(node, ast.Assert) for node in ast.walk(block)), path
