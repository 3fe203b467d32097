"""The notebooks run on the Sage kernel, and print what they were committed with."""

import copy
import json
import signal
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import pytest
from cysignals.pysignals import changesignal
from nbclient import NotebookClient
from oracles import ROOT


def printed(notebook):
    """The text of each cell's output, without pictures and white space."""
    texts = (
        (
            output.get("text") or output.data["text/plain"]
            for output in cell.get("outputs", [])
            if output.get("name") != "stderr" and "image/png" not in output.get("data", {})
        )
        for cell in notebook.cells
    )
    return ["".join("".join(each).split()) for each in texts]


def executed(notebook, kernel):
    """Run on the Sage kernel of this very Python, which need not be registered with Jupyter."""
    command = [sys.executable, "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"]
    # The client replaces Sage's handler of interrupts, which later tests need back.
    with (
        TemporaryDirectory() as folder,
        pytest.MonkeyPatch.context() as patch,
        changesignal(signal.SIGINT, signal.default_int_handler),
    ):
        (home := Path(folder, "kernels", "sagemath")).mkdir(parents=True)
        (home / "kernel.json").write_text(json.dumps({"argv": command, "display_name": "SageMath"}))
        patch.setenv("JUPYTER_PATH", folder)
        client = NotebookClient(copy.deepcopy(notebook), kernel_name=kernel, timeout=60)
        return client.execute(cwd=ROOT)


def test_notebooks():
    """They share one kernel, which is slow to start. Each begins without the others' names."""
    cells = []
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        committed = nbformat.read(path, as_version=4)
        assert any(printed(committed)) and committed.metadata.kernelspec.name == "sagemath"
        cells += [*committed.cells, nbformat.v4.new_code_cell("%display default\nreset()")]
    for number, cell in enumerate(cells):
        cell.id = str(number)
    together = nbformat.v4.new_notebook(cells=cells)
    assert printed(executed(together, "sagemath")) == printed(together) != []
