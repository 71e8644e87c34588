#!/usr/bin/env bash
# FetchContent from a local git URL, as a portable build inside a project with flags of its own.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

# A repository of the working tree, so that the test sees changes that are not committed yet.
mkdir "$scratch/repository"
cp -r "$source_folder"/{CMakeLists.txt,cmake,src} "$scratch/repository"
git -C "$scratch/repository" init --quiet --initial-branch main
git -C "$scratch/repository" add .
git -C "$scratch/repository" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit --quiet --message test
build_and_run_outside_project -DSUTGSF_GIT_URL="file://$scratch/repository" -DSUTGSF_CPU=portable -DCMAKE_CXX_FLAGS=-ffast-math
