#!/usr/bin/env bash
# Run the kernels' tests under GCC's sanitizers, on copies in build/.
#
# Usage: tools/sanitize.sh PYTHON address|thread [pytest arguments]
#
# "address" includes the undefined-behaviour sanitizer. "thread" runs only the tests that need no
# Sage, because cysignals starts a thread on a stack that is too small for it.
set -euo pipefail
python=$(realpath --no-symlinks "$1")
kind=$2
shift 2
cd "$(dirname "$0")/.."

launch=(env)
if [[ $kind == address ]]; then
  # Python's own flags include -fwrapv, which would hide signed overflow.
  flags="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-wrapv -D_GLIBCXX_ASSERTIONS"
  runtime=libasan.so
  tests=(tests/{flows,polyhedra,restriction,sweeps} tests/kernels/test_threads.py tests/geometry/test_{chambers,linear_systems}.py)
  tests+=(tests/algorithms/test_{algorithms,signed_permutations,small_entries,torus_orbits}.py)
  tests+=(tests/counting/test_{formulas,moments}.py tests/lie/test_{multiplicity_routes,characters}.py)
  tests+=(tests/sets/test_{series,symbolic_calls}.py tests/lie/test_{few_boxes,invariants,parabolic_sums,powers}.py)
  tests+=(tests/runtime/test_checkpoints.py -k "not killed and not normaliz")
else
  flags="-fsanitize=thread"
  runtime=libtsan.so
  tests=(tests/kernels/test_threads.py)
  # It reserves fixed addresses, at which a randomized layout may already have put something.
  if setarch --addr-no-randomize true 2>/dev/null; then launch=(setarch --addr-no-randomize env); fi
fi

copy=build/sanitize-$kind
mkdir -p "$copy"
tar -c --exclude='*.so' sage_kpf tests tools setup.py pyproject.toml README.md LICENSE | tar -x -C "$copy"
cd "$copy"
SAGE_KPF_FLAGS="$flags -O1 -g1" "$python" setup.py --quiet build_ext --inplace
"$python" -c "from glob import glob; assert glob('sage_kpf/kernels/*/*.so'), 'the build failed'"

# libstdc++ must be loaded with the runtime, or the first exception aborts. Python leaks by design,
# and Sage needs the signals for itself.
"${launch[@]}" LD_PRELOAD="$(g++ -print-file-name=$runtime) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS="detect_leaks=0 handle_segv=0 handle_sigbus=0 handle_sigfpe=0 use_sigaltstack=0" \
  TSAN_OPTIONS="halt_on_error=1" \
  "$python" -m pytest --capture=sys "${tests[@]}" "$@"
