"""
Make a virtual environment that sees the Sage whose Python runs this script.

Usage: PYTHON tools/overlay_venv.py DIRECTORY. The Makefile calls ``main`` through ``sage -c``.

pip installs into the new environment and never removes anything outside it. The option
--system-site-packages would not do, because Sage may itself live in a virtual environment.
"""

import importlib.util
import os
import site
import subprocess
import sys
import venv
from pathlib import Path


def main(directory: str) -> None:
    if importlib.util.find_spec("sage") is None:
        sys.exit(f"{sys.executable} has no Sage: set SAGE to the sage command")
    venv.create(directory, with_pip=True, symlinks=True)
    query = "import sysconfig; print(sysconfig.get_path('purelib'))"
    packages = subprocess.check_output([Path(directory, "bin/python"), "-c", query], text=True)
    folders = [*site.getsitepackages(), *filter(None, [site.ENABLE_USER_SITE and site.USER_SITE])]
    lines = [f"import site; site.addsitedir({folder!r})\n" for folder in folders]
    # Sage looks for its data, such as GAP's library, under the prefix of its Python.
    homes = {"SAGE_VENV": sys.prefix} | {
        name: os.environ[name] for name in ("SAGE_VENV", "SAGE_LOCAL") if name in os.environ
    }
    lines += [f"import os; os.environ.setdefault{home!r}\n" for home in homes.items()]
    # The name sorts late, so that this environment's own packages come first.
    Path(packages.strip(), "zz_existing_sage.pth").write_text("".join(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
