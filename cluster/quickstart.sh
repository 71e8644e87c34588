#!/usr/bin/env bash
# Installs what is missing, builds, and runs a twin experiment and the Nile series on two MPI ranks.
set -euo pipefail
# shellcheck source=cluster/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

usage="usage: quickstart.sh [--prefix DIR [--mpi mpich|openmpi]]
With --prefix it needs no root: everything comes from conda-forge, and is installed in DIR."
refuse() {
  printf '%s\n' "$usage" >&2
  exit 2
}
prefix='' mpi='' packages_lacking=false
while (($#)); do
  case $1 in
    --prefix=* | --mpi=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
    --prefix) prefix=$(realpath -m -- "${2:-}") || refuse ;;
    --mpi)
      mpi=${2:-}
      [[ $mpi == mpich || $mpi == openmpi ]] || refuse
      ;;
    -h | --help) echo "$usage" && exit ;;
    *) refuse ;;
  esac
  shift 2
done
[[ -n $prefix || -z $mpi ]] || refuse
cd "$project"

[[ -n $prefix ]] || install_packages build
if $packages_lacking && [[ -t 0 ]] && find_conda >/dev/null; then
  read -r -p "Do that now, in $HOME/sutgsf-env? [y/N] " answer
  [[ $answer != [yY]* ]] || prefix=$HOME/sutgsf-env
fi

if [[ -n $prefix ]]; then
  # An environment keeps the MPI that it has.
  [[ -n $mpi || ! -x $prefix/bin/mpichversion ]] || mpi=mpich
  mapfile -t packages < <(packages_for conda build)
  make_environment "$prefix" "${packages[@]}" "${mpi:=openmpi}"
  folder=$prefix/var/sutgsf-build-$mpi
  build "$folder" -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib -DSUTGSF_BUILD_PYTHON=ON
  cmake --install "$folder" >/dev/null
  program=$prefix/bin/sutgsf examples=$prefix/share/sutgsf/examples
  printf -v ending 'The program, mpirun and Python with the module are in %s. To use them:\n  export PATH=%q:%s' \
    "$prefix/bin" "$prefix/bin" "\$PATH"
else
  ! $packages_lacking || echo "Trying to build with what there is." >&2
  folder=build program=build/bin/sutgsf examples=apps/examples
  build "$folder"
  ending="The program is $program, and the Python module is in build/python. Go on with docs/tutorial.md."
fi
use_local_mpi

# Each call has a folder of its own, so that it never replaces an earlier result.
results=$(mktemp -d "$folder/quickstart-XXXX")
chmod a+rx "$results"
show() {
  printf '\n$ %s\n' "$*"
  on_loopback "$@"
}
show mpirun -n 2 "$program" run "$examples/lorenz96-dense.toml" -o "$results/twin" --set filter.components=2
show mpirun -n 2 "$program" run "$examples/nile.toml" -o "$results/nile"
show "$program" plot "$results/nile" || true  # a cluster may lack matplotlib, and the message says so
printf '\n%s\n' "$ending"
