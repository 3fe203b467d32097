#!/usr/bin/env bash
# Install the last commit in each way that a user might, and count with it outside the checkout.
#
# Usage: tools/test_install.sh PYTHON, where PYTHON has Sage and the group "wheel".
set -euo pipefail
python=$(realpath --no-symlinks "$1")
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone --quiet "$root" source
"$root/tools/make_wheel.sh" "$python" source dist

# Arguments: a name, what to install, and whether the kernels should be built.
check() {
  "$python" "$root/tools/overlay_venv.py" "$1"
  "$1/bin/python" -m pip install --quiet --disable-pip-version-check --no-cache-dir \
    --ignore-installed --report "$1.json" "$2"
  "$1/bin/python" - "$1" "$3" <<'PYTHON'
import json, sys
from importlib import import_module
from pathlib import Path
import sage_kpf, sage_kpf.kernels

name, built = sys.argv[1:]
installed = [item["metadata"]["name"] for item in json.load(open(f"{name}.json"))["install"]]
assert sorted(installed) == ["sage_kpf", "tqdm"], installed
assert sage_kpf.__file__.startswith(sys.prefix), sage_kpf.__file__
assert str(sage_kpf.kernels.BUILT) == built
assert sage_kpf.KostantPartitionFunction("B3")([1388, 4024, 3826]) == 1263008000460819260
if built == "True":  # Each kernel must load, and the stable ABI changes how they take arguments.
    for bridge in Path(sage_kpf.kernels.__file__).parent.glob("*/bridge.pyi"):
        import_module(f"sage_kpf.kernels.{bridge.parent.name}.bridge")
    assert sage_kpf.kostka_number([3, 2, 1], [1] * 6) == 16
    assert len(sage_kpf.random_tables([3] * 6, [3] * 6, 9, 1)) == 9
print(f"{name}: ok")
PYTHON
}

CC=false CXX=false check wheel dist/*.whl True
CC=false CXX=false check no-compiler dist/*.tar.gz False
check sdist dist/*.tar.gz True
check git "git+file://$root" True
