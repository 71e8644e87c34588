#!/usr/bin/env bash
# CPack's .deb names its dependencies, and its program and library work.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

command -v dpkg-shlibdeps >/dev/null || skip "this is not a Debian system"
cpack --config "$build_folder/CPackConfig.cmake" -B "$scratch" >/dev/null
for package in openmpi-bin libnetcdf libboost-mpi; do
  expect "$package" dpkg-deb --field "$scratch"/sutgsf_*.deb Depends
done
dpkg-deb --extract "$scratch"/sutgsf_*.deb "$scratch/root"
usr="$scratch/root/usr"
expect "-640.989" mpirun -n 2 "$usr/bin/sutgsf" run "$usr/share/sutgsf/examples/nile.toml" -o "$scratch/nile"
build_and_run_outside_project -DCMAKE_PREFIX_PATH="$usr"
PYTHONPATH="$usr/lib/python3/dist-packages" expect "F = 8.0, on 2 ranks" \
  mpirun -n 2 /usr/bin/python3 -B "$usr/share/sutgsf/examples/python/ranks.py"
