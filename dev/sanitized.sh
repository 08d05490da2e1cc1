#!/usr/bin/env bash
# Compiles the kernels with warnings as errors, and runs their tests under GCC's address and
# undefined-behaviour sanitizers. Needs the environment of `dev/setup.sh tools`.
set -euo pipefail
cd "$(dirname "$0")/.."
unset PYTHONPATH
python=.env/tools/bin/python kernels=superellipse_tracker/kernels copy=.env/sanitized

headers=()
while read -r folder; do headers+=(-isystem "$folder"); done < <("$python" -c "import pybind11, sysconfig as s
print(pybind11.get_include(), s.get_path('include'), s.get_path('purelib') + '/cmeel.prefix/include/eigen3', sep='\n')")

rm -rf "$copy" && mkdir -p "$copy" && cp -a superellipse_tracker config msg "$copy" && rm -f "$copy/$kernels"/*.so
echo "Compiling the kernels with sanitizers ..." >&2
# Without NDEBUG, so that Eigen and the standard library check their indices too.
g++ -std=c++17 -O1 -g1 -shared -fPIC -fvisibility=hidden -D_GLIBCXX_ASSERTIONS "${headers[@]}" \
    -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror \
    -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
    "$kernels"/*.cpp -o "$copy/$kernels/_native.so"

# Python itself has no sanitizer, so the runtime must be loaded first; and it frees little on its way out.
export PYTHONPATH=$PWD/$copy ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc OMP_NUM_THREADS=1
preload="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)"
LD_PRELOAD=$preload "$python" -c "import sys
sys.path.remove('')
import pytest, superellipse_tracker.kernels._native as native
assert '$copy' in native.__file__
sys.exit(pytest.main(['--capture=sys', 'test/kernels', *sys.argv[1:]]))" "$@"
