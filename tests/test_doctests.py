"""The ``sage:`` examples, which pytest's own doctest support would silently skip."""

import inspect
import re
import subprocess
import sys
from importlib.util import find_spec
from shutil import which

from oracles import ROOT

import sage_kpf


def as_module(page, folder):
    """Sage's doctester does not read Markdown, so a page becomes the docstring of a module."""
    path = folder / f"{page.stem}_page.py"
    text = re.sub("^```.*", "", page.read_text(), flags=re.MULTILINE)
    path.write_text(f'r"""\n{text}"""\n')
    return path


def test_every_example_runs_and_passes(tmp_path):
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    files = [*sorted((ROOT / "sage_kpf").rglob("*.py")), *(as_module(p, tmp_path) for p in pages)]
    counts = {
        path: len(re.findall(r"^\s*sage: ", path.read_text(), re.MULTILINE)) for path in files
    }
    files, prompts = [path for path in files if counts[path]], sum(counts.values())
    # Sage 9.5 has only the script.
    runner = (
        ["-m", "sage.doctest"] if find_spec("sage.doctest.__main__") else [which("sage-runtests")]
    )
    command = [sys.executable, *runner, "--force-lib", "--random-seed=0", *files]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stdout + done.stderr
    assert sum(map(int, re.findall(r"\[(\d+) tests?,", done.stdout))) == prompts > 0


def test_no_public_argument_is_keyword_only():
    """Sage's ``?`` attaches the defaults of such a signature to the wrong arguments."""
    for item in (getattr(sage_kpf, name) for name in sage_kpf.__all__):
        members = vars(item).items() if inspect.isclass(item) else [("call", item)]
        for name, function in members:
            if inspect.isfunction(function) and (name[0] != "_" or name.endswith("__")):
                assert not inspect.getfullargspec(function).kwonlyargs, (item, name)


def test_every_public_name_has_an_example():
    for name in sage_kpf.__all__:
        item = getattr(sage_kpf, name)
        assert "sage: " in item.__doc__, name
        for attribute, method in vars(item).items() if inspect.isclass(item) else ():
            if inspect.isfunction(method) and not attribute.startswith("_"):
                assert "sage: " in (method.__doc__ or ""), f"{name}.{attribute}"
