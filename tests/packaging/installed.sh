#!/usr/bin/env bash
# find_package after an install, from programs built with other flags than the library.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

cmake --install "$build_folder" --prefix "$scratch/first place" >/dev/null
prefix="$scratch/moved prefix"
mv "$scratch/first place" "$prefix"
for flags in "-O0" "-O3 -march=native -ffast-math"; do
  build_and_run_outside_project -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_FLAGS="$flags -Wall -Wextra -Werror"
done
expect "-640.989" "$prefix/bin/sutgsf" run "$prefix/share/sutgsf/examples/nile.toml" -o "$scratch/nile"
expect "estimates.png" "$prefix/bin/sutgsf" plot "$scratch/nile"
[[ -f $prefix/share/man/man1/sutgsf.1 && -f $prefix/share/bash-completion/completions/sutgsf ]]
# shellcheck disable=SC2016  # for the inner shell
expect "$prefix/" bash -c 'source "$1/share/sutgsf/cluster/settings.sh" && find_program && echo "$program"' - "$prefix"
[[ -x $prefix/share/sutgsf/cluster/submit.sh ]]

for header in filter/{estimate,gaussian,options}.hpp model/{batch,coordinates,limits}.hpp model/plugin.h \
  parallel/communicator.hpp study/{filter,tuning}.hpp {error,export,sutgsf}.hpp; do
  mpicxx -std=c++20 -DOMPI_SKIP_MPICXX -fsyntax-only -I"$prefix/include" -x c++ - <<<"#include <sutgsf/$header>"
done
cc -fsyntax-only -I"$source_folder/src" "$source_folder/apps/examples/plugin/model.c"

# A copy of Eigen that the linker could merge with a user's would crash under other alignments.
symbols=$(nm --dynamic --defined-only --demangle "$prefix"/lib*/libsutgsf.so)
[[ $symbols == *sutgsf::Filter* && $symbols != *Eigen* ]]
