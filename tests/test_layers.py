"""The imports follow the table in docs/architecture.md."""

import ast
import re

from oracles import ROOT


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module == "sage_kpf":
            yield from (alias.name for alias in node.names if alias.name != "*")
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("sage_kpf."):
            yield node.module.split(".")[1]


def test_no_import_goes_up():
    table = (ROOT / "docs/architecture.md").read_text().split("\n## ")[0]
    rows = re.findall(r"^\| [^|]+ \| (`[^|]+) \|", table, re.MULTILINE)
    depths = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}
    for path in (ROOT / "sage_kpf").rglob("*.py"):
        module = path.relative_to(ROOT / "sage_kpf").parts[0].removesuffix(".py")
        if module not in ("__init__", "all"):
            assert all(depths[name] >= depths[module] for name in imported(path)), path
