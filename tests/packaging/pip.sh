#!/usr/bin/env bash
# pip installs the module from a git URL with no download, and it runs on two ranks outside the checkout.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

python=$(sed -n 's/^SUTGSF_PYTHON:[A-Z]*=//p' "$build_folder/CMakeCache.txt")
"$python" -c 'import pip, mpi4py' || skip "pip or mpi4py is missing"
make_repository CMakeLists.txt README.md pyproject.toml apps cmake src
cd "$scratch"
# Without optimization it builds in half the time.
CMAKE_ARGS=-DCMAKE_BUILD_TYPE=None "$python" -m pip install --quiet --no-index --no-deps --no-cache-dir --target site \
  "git+file://$scratch/repository"
rm -rf repository
[[ -f site/sutgsf/_core.pyi && -f site/sutgsf/py.typed ]]
PYTHONPATH=site expect "F = 8.0, on 2 ranks" mpirun -n 2 "$python" "$source_folder/apps/examples/python/ranks.py"
