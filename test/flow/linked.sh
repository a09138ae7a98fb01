#!/bin/bash
# The target iSchur::flow of the installed package, in a program that has no plug-in. PREFIX is the installation.
# shellcheck source=test/flow/common.sh
source "$(dirname "$0")/common.sh"

cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.23)
project(linked C CXX)
find_package(iSchur REQUIRED COMPONENTS flow)
add_library(hooks MODULE ${FLOW}/Preload.cpp)
target_compile_features(hooks PRIVATE cxx_std_${STANDARD})
target_compile_definitions(hooks PRIVATE ISCHUR_OPM_VERSION=${VERSION})
target_compile_options(hooks PRIVATE -O1 -idirafter${FLOW}/missing)
target_link_libraries(hooks PRIVATE iSchur::flow opmsimulators opmcommon opmgrid dunecommon)
target_link_options(hooks PRIVATE LINKER:--version-script=${FLOW}/exports.map)
END
mkdir flow
cp -r "$project"/packages/flow/{Preload.cpp,exports.map,missing} flow
cmake -B build -DCMAKE_PREFIX_PATH="$PREFIX" -DFLOW="$PWD/flow" -DVERSION="$OPM_VERSION" \
  -DSTANDARD=$((OPM_VERSION < 202510 ? 17 : 20)) >stdout 2>stderr || fail "cmake"
cmake --build build >stdout 2>stderr || fail "the build"

expect_flows_answer
LD_PRELOAD=$PWD/build/libhooks.so ISCHUR=flow run 1 0 "${deck[@]}" --linear-solver=iSchur
once SMALL.PRT 'is the preconditioner'
same_answer
