#!/usr/bin/env bash
# Build an sdist, and from it a portable Linux wheel for every Python from 3.11 on.
#
# Usage: tools/make_wheel.sh PYTHON SOURCE OUTPUT, where PYTHON has the group "wheel".
set -euo pipefail
python=$(realpath --no-symlinks "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

SAGE_KPF_STABLE_ABI=1 "$python" -m build --outdir "$scratch" "$2" >"$scratch/log" 2>&1 ||
  { cat "$scratch/log" && exit 1; }
PATH="$(dirname "$python"):$PATH" "$python" -m auditwheel repair --wheel-dir "$3" "$scratch"/*.whl
mv "$scratch"/*.tar.gz "$3"
