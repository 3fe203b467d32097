"""The package as a script meets it: through the ``sage`` command, under the preparser."""

import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from oracles import ROOT

SEARCH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
SCRIPT = """
    dot = "mine"
    load("sage_kpf/mpns.py"); load("sage_kpf/chambers.py"); load("sage_kpf/residues.py")
    assert "KostantPartitionFunction" not in globals()
    load("sage_kpf/rootsystems.py")
    assert dot == "mine" and prod is sage.all.prod and "Configuration" not in globals()
    K = KostantPartitionFunction("B2")
    assert loads(dumps(K)) == K
    assert isinstance(K.nested_sets([7, 3])[0], NestedSet)
    assert isinstance(K.chamber([7, 3]), Chamber)
    R.<x, y> = QQ[]
    assert iterated_residue(1 / (x * y)) == 1

    load("sage_kpf/all.py")
    assert count_tables([2, 2], [2, 2]) == 3
    forked = parallel(ncpus=2)(lambda n: K([7 * n, 3 * n]))
    assert sorted(value for _, value in forked([1, 100])) == [30, 205851]
    assert "chambers" in dir(K) and "sage:" in sage.misc.sageinspect.sage_getdoc(K.volume)
    import sage_kpf.kernels
    print(sage_kpf.kernels.BUILT)
"""


def run_sage(script, folder):
    script.write_text(textwrap.dedent(SCRIPT))
    command = [shutil.which("sage", path=SEARCH), script]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("built", [True, False])
def test_load(built, tmp_path):
    checkout = tmp_path / "checkout"
    left_out = shutil.ignore_patterns("__pycache__", *["*.so"] * (not built))
    shutil.copytree(ROOT / "sage_kpf", checkout / "sage_kpf", ignore=left_out)
    done = run_sage(tmp_path / "script.sage", checkout)
    assert done.stdout.split() == [str(built)]
    assert done.stderr.count("kernels of sage_kpf are not built") == (not built)
