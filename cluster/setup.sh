#!/usr/bin/env bash
# Sourced by quickstart.sh, .ci/run and the scripts in tests: installs packages, builds, and sets up MPI on one machine.

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# packages_for debian|conda ROLE...: prints those of that list that have any of the roles.
packages_for() {
  local list=$1 roles
  shift
  roles=$(IFS='|' && echo "$*")
  awk -v roles="^($roles)\$" '!/^#/ { for (i = 2; i <= NF; ++i) if ($i ~ roles) { print $1; next } }' \
    "$project/cmake/$list-packages.txt"
}

# Where the packages cannot be installed, it names them and sets `packages_lacking`: a cluster may have them as modules.
install_packages() {
  local package missing=() as_root=()
  for package in $(packages_for debian "$@"); do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  ((EUID == 0)) || as_root=(sudo)
  if command -v apt-get >/dev/null && may_become_root; then
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get -qq update || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get -qq install --yes --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}" >/dev/null && return 0
  fi
  # shellcheck disable=SC2034  # for quickstart.sh
  packages_lacking=true
  cat >&2 <<MESSAGE
These Debian packages are missing, and cannot be installed from here:
  ${missing[*]}
Ask an administrator for them, or load your site's modules for the same software; see docs/cluster.md.
Without root, this takes everything from conda-forge instead: cluster/quickstart.sh --prefix DIR
MESSAGE
}

find_conda() {
  type -P micromamba || type -P mamba || type -P conda || type -P "${MAMBA_EXE:-${CONDA_EXE:-conda}}"
}

# make_environment DIR PACKAGE...: makes it from conda-forge alone, or adds to it, and builds with it from here on.
make_environment() {
  local folder=$1 conda verb=create
  shift
  if ! conda=$(find_conda); then
    echo "This needs micromamba, mamba or conda on the PATH. Any of them installs without root." >&2
    return 2
  fi
  if [[ $folder == *[[:space:]:\;]* ]]; then
    echo "$folder: conda-forge's compilers cannot work in a folder with a space, a colon or a semicolon." >&2
    return 2
  fi
  [[ ! -d $folder ]] || rmdir --ignore-fail-on-non-empty -- "$folder"
  if [[ -d $folder/conda-meta ]]; then
    verb=install
  elif [[ -e $folder ]]; then
    echo "$folder is there already, and is no conda environment. Name a new folder." >&2
    return 2
  fi
  echo "Taking the compilers, MPI and the libraries from conda-forge into $folder"
  "$conda" "$verb" --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@" >/dev/null
  # A site's modules would mix their own compilers and MPI in.
  unset CFLAGS CPPFLAGS LDFLAGS CPATH LIBRARY_PATH LD_LIBRARY_PATH PYTHONPATH PYTHONHOME MPI_HOME MPI_ROOT
  export PATH=$folder/bin:$PATH CONDA_PREFIX=$folder CMAKE_PREFIX_PATH=$folder CC=gcc CXX=g++
}

may_become_root() {
  ((EUID == 0)) && return 0
  command -v sudo >/dev/null || return 1
  sudo -n true 2>/dev/null && return 0
  # Only an administrator is asked for a password: on a login node a failed sudo is reported.
  [[ -t 0 && " $(id -nG) " =~ \ (sudo|admin|wheel)\  ]] && sudo -v
}

# At most eight, to be fair to others on a login node.
build_jobs() {
  local cores
  cores=$(nproc)
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((cores < 8 ? cores : 8))}"
}

# build FOLDER [CMAKE OPTION]...
build() {
  local folder=$1 log
  shift
  if ! command -v cmake >/dev/null; then
    echo "cmake is missing, so nothing can be built." >&2
    return 1
  fi
  if ! log=$(cmake -S "$project" -B "$folder" "$@" 2>&1); then
    printf '%s\n\nConfiguring failed; the first error above names what is missing.\n' "$log" >&2
    return 1
  fi
  cmake --build "$folder" --parallel "$(build_jobs)"
}

# For runs on this machine alone: also as root, with more ranks than cores, and without a network.
use_local_mpi() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1
  export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader HYDRA_IFACE=lo UCX_TLS=self,sm FI_PROVIDER=tcp FI_TCP_IFACE=lo
  is_open_mpi_5 || export OMPI_MCA_oob_tcp_if_include=lo
}

is_open_mpi_5() {
  [[ $(mpirun --version 2>/dev/null) =~ \(Open\ MPI\)\ ([0-9]+) ]] && ((BASH_REMATCH[1] >= 5))
}

# on_loopback COMMAND...: Open MPI 5 refuses the loopback where there is another interface, so it gets a network of its
# own where the system allows that.
on_loopback() {
  local alone=(unshare --net sh -c 'ip link set lo up && exec "$@"' sh)
  ((EUID == 0)) || alone=(unshare --map-root-user "${alone[@]:1}")
  is_open_mpi_5 && "${alone[@]}" true 2>/dev/null || alone=()
  "${alone[@]}" "$@"
}
