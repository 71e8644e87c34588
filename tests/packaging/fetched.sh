#!/usr/bin/env bash
# FetchContent from a local git URL, as a portable build inside a project with flags of its own.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

make_repository CMakeLists.txt cmake src
build_and_run_outside_project -DSUTGSF_GIT_URL="file://$scratch/repository" -DSUTGSF_CPU=portable -DCMAKE_CXX_FLAGS=-ffast-math
