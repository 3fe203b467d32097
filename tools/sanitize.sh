#!/usr/bin/env bash
# Run the kernels' tests under GCC's sanitizers, on a copy of the tree in build/.
#
# Usage: tools/sanitize.sh PYTHON {address|thread} [pytest arguments]
set -euo pipefail
python=$(realpath --no-symlinks "$1")
kind=$2
shift 2
cd "$(dirname "$0")/.."

case $kind in
  address) checks=address,undefined runtime=libasan.so ;;
  thread) checks=thread runtime=libtsan.so ;;
  *) echo "the sanitizer is address or thread, not $kind" >&2 && exit 2 ;;
esac

copy=build/sanitize-$kind
mkdir -p "$copy"
tar -c --exclude='*.so' sage_kpf tests setup.py pyproject.toml README.md LICENSE | tar -x -C "$copy"
cd "$copy"

# Python's own flags include -fwrapv, which would hide signed overflow.
flags="-fsanitize=$checks -fno-sanitize-recover=all -fno-wrapv -D_GLIBCXX_ASSERTIONS -O1 -g1"
SAGE_KPF_FLAGS=$flags "$python" setup.py --quiet build_ext --inplace
"$python" -c "from glob import glob; assert glob('sage_kpf/kernels/*.so'), 'the build failed'"

# libstdc++ must be loaded with the runtime, or the first exception aborts. Python leaks by design.
LD_PRELOAD="$(g++ -print-file-name=$runtime) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0 TSAN_OPTIONS="halt_on_error=1 ignore_noninstrumented_modules=1" \
  "$python" -m pytest --capture=sys "$@" \
  tests/test_{algorithms,chambers,formulas,networks,polytopes}.py
