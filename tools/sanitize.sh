#!/usr/bin/env bash
# Run the kernels' tests under GCC's address and undefined-behaviour sanitizers, on a copy in build/.
# The thread sanitizer cannot run beside Sage: cysignals starts a thread on too small a stack.
#
# Usage: tools/sanitize.sh PYTHON [pytest arguments]
set -euo pipefail
python=$(realpath --no-symlinks "$1")
shift
cd "$(dirname "$0")/.."

copy=build/sanitize-address
mkdir -p "$copy"
tar -c --exclude='*.so' sage_kpf tests setup.py pyproject.toml README.md LICENSE | tar -x -C "$copy"
cd "$copy"

# Python's own flags include -fwrapv, which would hide signed overflow.
flags="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-wrapv -D_GLIBCXX_ASSERTIONS"
SAGE_KPF_FLAGS="$flags -O1 -g1" "$python" setup.py --quiet build_ext --inplace
"$python" -c "from glob import glob; assert glob('sage_kpf/kernels/*.so'), 'the build failed'"

# libstdc++ must be loaded with the runtime, or the first exception aborts. Python leaks by design,
# and Sage needs the signals for itself.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS="detect_leaks=0 handle_segv=0 handle_sigbus=0 handle_sigfpe=0 use_sigaltstack=0" \
  "$python" -m pytest --capture=sys "$@" \
  tests/test_{algorithms,chambers,formulas,networks,polytopes}.py
